//! A stream of speech, from the microphone or a file, as the page's passages.

use crate::sound;
use attune_core::SAMPLE_RATE;
use attune_core::audio::Clip;
use attune_core::recogniser::Pipeline;
use attune_core::transcribe::{Segment, Stream, Utterance};
use attune_messages::{Passage, Vocabulary};

pub struct Dictation {
    pub stream: Stream,
    pub vocabulary: Vocabulary,
    /// The time in the transcript of the first sample.
    pub start: f64,
    /// Whether someone is waiting for the words of the passage being spoken.
    pub is_live: bool,
}

impl Dictation {
    /// Previews are of free speech, and would mislead about digits or phrases.
    pub fn wants_previews(&self) -> bool {
        self.is_live && self.vocabulary == Vocabulary::Free
    }

    /// A passage for each sentence, or one without text. They share all of the utterance's sound.
    pub fn transcribe(&mut self, pipeline: &mut Pipeline, utterance: &Utterance) -> Vec<Passage> {
        let mut segments = self.stream.sentences(pipeline, utterance);
        if segments.is_empty() {
            segments.push(Segment::from_text(utterance.start(), utterance.end(), ""));
        }
        let (rate, length) = (f64::from(SAMPLE_RATE), utterance.samples.len());
        let cut = |pair: &[Segment]| {
            ((pair[0].end.midpoint(pair[1].start) - utterance.start()) * rate) as usize
        };
        let ends = Vec::from_iter(segments.windows(2).map(cut).chain([length]));
        let mut first = 0;
        let passage = |(segment, end): (Segment, usize)| {
            let own = first..end.clamp(first, length);
            let audio_start = self.start + utterance.start() + first as f64 / rate;
            first = own.end;
            // Judging it finds the faults, such as clipping, that would make it unfit to learn from.
            let clip = Clip::from_channels(&[&utterance.samples[own.clone()]], SAMPLE_RATE)
                .unwrap_or_else(|_| Clip {
                    samples: utterance.samples[own].into(),
                    warnings: Vec::new(),
                });
            Passage { segment: segment.delayed(self.start), audio: sound::keep(clip), audio_start }
        };
        segments.into_iter().zip(ends).map(passage).collect()
    }
}

/// The text of each passage, when they are heard as one recording. That is how the joint family
/// heard them with the profile, and one at a time it would do worse and flatter the profile.
pub fn texts_in_context(pipeline: &mut Pipeline, passages: &[Vec<f32>]) -> Vec<String> {
    let segments = pipeline.transcribe_all(&passages.concat());
    let (mut words, mut end) = (segments.iter().flat_map(|segment| &segment.words).peekable(), 0.0);
    let text = |passage: &Vec<f32>| {
        end += passage.len() as f64 / f64::from(SAMPLE_RATE);
        let own = std::iter::from_fn(|| words.next_if(|word| word.start.midpoint(word.end) < end));
        Vec::from_iter(own.map(|word| word.text.as_str())).join(" ")
    };
    passages.iter().map(text).collect()
}
