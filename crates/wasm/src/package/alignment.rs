//! Where the words of a known text lie in a recording.

use super::values::{Result, to_js};
use super::{Audio, Engine, Voice};
use attune_core::transcribe::{AlignedWord, Aligner, Format, Span};
use serde::Serialize;
use wasm_bindgen::prelude::*;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Alignment {
    words: Vec<Span>,
    phones: Vec<Span>,
    srt: String,
    vtt: String,
    log_likelihood: f64,
    warnings: Vec<String>,
}

#[wasm_bindgen]
impl Engine {
    pub fn align(&self, voice: &Voice, audio: &Audio, text: &str) -> Result<JsValue> {
        let speaker = voice.speaker.borrow();
        let aligner = Aligner::new(&self.recogniser, text, speaker.idiolect())?;
        let words = aligner.align_clip(speaker.voice(), &audio.clip)?;
        let spoken = self.spoken(&words);
        let said = spoken.iter().filter(|word| word.start < word.end).map(|word| &*word.label);
        Ok(to_js(&Alignment {
            log_likelihood: self.fit(voice, audio, &Vec::from_iter(said).join(" "))?,
            words: spoken,
            phones: words.iter().flat_map(|word| word.phones.clone()).collect(),
            srt: AlignedWord::subtitles(&words, text, Format::Srt),
            vtt: AlignedWord::subtitles(&words, text, Format::Vtt),
            warnings: audio.warnings.iter().cloned().chain(AlignedWord::warning(&words)).collect(),
        }))
    }
}

impl Engine {
    /// The log-likelihood per frame of the whole recording, if it says just `text`.
    pub fn fit(&self, voice: &Voice, audio: &Audio, text: &str) -> Result<f64> {
        let (parts, transcript) = (self.recogniser.parts(), self.recogniser.transcript(text)?);
        Ok(voice.speaker.borrow().voice().fit_clip(parts, &transcript, &audio.clip)?.per_frame())
    }

    /// A word that was not said keeps its place in the list, and takes no time.
    fn spoken(&self, words: &[AlignedWord]) -> Vec<Span> {
        let mut spans = Vec::<Span>::new();
        for word in words {
            let due = spans.last().map_or(0.0, |span| span.end);
            let unsaid =
                self.recogniser.words(if word.spoken.is_empty() { &word.text } else { "" });
            spans.extend(unsaid.into_iter().map(|label| Span::new(label, due, due)));
            spans.extend_from_slice(&word.spoken);
        }
        spans
    }
}
