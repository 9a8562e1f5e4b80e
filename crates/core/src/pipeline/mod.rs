//! Recognition, from a clip to the words that its sound bears out. The page, the package and the
//! command all run this one pipeline.

mod aligner;
mod confidence;
mod doubts;
mod listener;
mod n_best;
mod observation;
mod phrases;
mod respelling;
mod sentences;
mod stages;
mod stream;
mod verification;
mod writing;

pub use aligner::{AlignedWord, Aligner};
pub use listener::{Listener, Vocabulary};
pub use n_best::ScoredHypothesis;
pub use observation::Observation;
pub use stream::Stream;

use crate::acoustic::Analysis;
use crate::engine::Recogniser;
use crate::family::{Context, Contexts, Example, Voice};
use crate::{Error, ErrorKind, Result};
use attune_audio::segmenter::Utterance;
use attune_text::is_filled_pause;
use attune_transcript::{Heard, Origin, RunningText, Segment, Wording};
use listener::Expected;
use serde::{Deserialize, Serialize};
use stages::{Effort, Recognised, Request};
use std::ops::Range;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Recognition {
    /// Empty if no speech was heard, or none that the vocabulary allows.
    pub words: Vec<String>,
    /// Which of the phrases it was.
    pub phrase: Option<usize>,
}

/// A search and a voice, ready to recognise. A [`Speaker`](crate::recogniser::Speaker) lends one.
pub struct Pipeline<'a> {
    recogniser: &'a Recogniser,
    listener: &'a mut Listener,
    voice: &'a dyn Voice,
}

impl<'a> Pipeline<'a> {
    /// For trying many voices with one search.
    pub fn new(
        recogniser: &'a Recogniser,
        listener: &'a mut Listener,
        voice: &'a dyn Voice,
    ) -> Self {
        Self { recogniser, listener, voice }
    }

    pub fn listener(&self) -> &Listener {
        self.listener
    }

    /// Hears the clip as one utterance. For a long one, see [`Pipeline::recognise_all`].
    pub fn recognise(&mut self, clip: &Analysis) -> Recognition {
        if self.is_too_long(clip) {
            return self.recognise_all(clip);
        }
        self.words(clip, Context::default())
    }

    fn words(&mut self, clip: &Analysis, context: Context) -> Recognition {
        let recognised = self.run(clip, Request::new(Effort::Words, &context));
        let Recognised { mut words, phrase, .. } = recognised.unwrap_or_default();
        words.retain(|word| word.written.is_none() || !is_filled_pause(&word.word));
        Recognition { words: words.into_iter().map(|word| word.word).collect(), phrase }
    }

    /// As [`Pipeline::recognise`], one utterance at a time. A phrase is still the whole clip.
    pub fn recognise_all(&mut self, clip: &Analysis) -> Recognition {
        let is_phrase = matches!(self.listener.expected, Expected::Phrases(_));
        let Some(samples) = clip.samples().filter(|_| !is_phrase) else {
            return self.recognise(clip);
        };
        let clips =
            self.listener.segmenter().cut(samples).map(|one| Analysis::new(one.condensed()));
        let mut contexts = Contexts::default();
        let words = clips.flat_map(|clip| self.words(&clip, contexts.of_next_utterance()).words);
        Recognition { words: words.collect(), phrase: None }
    }

    /// For unsupervised adaptation: the clip, with the words recognised in it as its text.
    pub fn label(&mut self, clip: &Analysis) -> Result<Example> {
        let words = self.recognise(clip).words;
        if words.is_empty() {
            let remedy = "Record it again, closer to the microphone";
            return Err(Error::new(ErrorKind::NoSpeech, "no words were recognised", remedy));
        }
        let transcript = self.recogniser.pronouncer().transcript(words)?;
        Ok(Example {
            origin: Origin::Guessed,
            ..self.recogniser.example(clip.clone(), transcript)?
        })
    }

    /// Returns `None` if the sound is not speech, or not what the vocabulary allows. To join
    /// segments into running text, use a [`Stream`].
    pub fn transcribe(&mut self, utterance: &Utterance) -> Option<Segment> {
        self.hear(utterance, Wording::default(), Context::default()).joined()
    }

    /// As [`Pipeline::transcribe`], a sentence at a time and with what was left out.
    #[doc(hidden)]
    pub fn hear(&mut self, utterance: &Utterance, wording: Wording, context: Context) -> Heard {
        self.write(utterance, Request { effort: Effort::Confidences, wording, context: &context })
    }

    /// Cuts and transcribes a whole recording of mono samples at [`SAMPLE_RATE`](crate::SAMPLE_RATE).
    pub fn transcribe_all(&mut self, samples: &[f32]) -> Vec<Segment> {
        let (mut text, mut contexts) = (RunningText::default(), Contexts::default());
        let utterances = self.listener.segmenter().cut(samples);
        let heard =
            utterances.map(|one| self.hear(&one, Wording::default(), contexts.of_next_utterance()));
        heard.flat_map(|heard| text.push(heard)).collect()
    }

    /// The text so far of an utterance that is still being said, from the first pass alone.
    pub fn preview(&mut self, utterance: &Utterance) -> String {
        let heard = self.write(utterance, Request::new(Effort::Preview, &Context::default()));
        let Some(segment) = heard.joined() else { return String::new() };
        let is_open = segment.phrase.is_none() && !segment.text.ends_with(".m.");
        segment.text.trim_end_matches(|mark| is_open && matches!(mark, '.' | '?')).into()
    }

    /// Whether the clip must be cut at its pauses before the second pass can take it.
    fn is_too_long(&self, clip: &Analysis) -> bool {
        let longest = self.listener.longest_utterance.filter(|_| clip.samples().is_some());
        longest.is_some_and(|longest| clip.cepstra().frames.len() > longest)
    }
}

/// When a frame of the utterance's `clip` begins, to the millisecond.
fn time_of(utterance: &Utterance, clip: &Analysis, frame: usize) -> f64 {
    ((utterance.start() + f64::from(clip.cepstra().time_of(frame))) * 1e3).round() / 1e3
}

/// As [`time_of`], for some frames of a `clip` of the utterance's condensed samples.
fn times_of(utterance: &Utterance, clip: &Analysis, frames: &Range<usize>) -> Range<f64> {
    let sample = |frame: usize| clip.cepstra().first_sample as usize + frame * attune_base::HOP;
    let Range { start, end } = utterance.times_of(sample(frames.start)..sample(frames.end));
    (start * 1e3).round() / 1e3..(end * 1e3).round() / 1e3
}
