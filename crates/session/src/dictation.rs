//! A stream of speech, from the microphone or a file, as the page's passages.

use crate::sound;
use attune_core::SAMPLE_RATE;
use attune_core::audio::Clip;
use attune_core::recogniser::Pipeline;
use attune_core::transcribe::{DOUBTFUL, Segment, Stream, Utterance, Word};
use attune_messages::{Cue, Passage, TimedWord, Vocabulary};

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

    pub fn transcribe(&mut self, pipeline: &mut Pipeline, utterance: Utterance) -> Passage {
        let (start, end) = (self.start + utterance.start(), self.start + utterance.end());
        let silent = Cue { start, end, text: String::new(), words: Vec::new() };
        let heard = self.stream.transcribe(pipeline, &utterance);
        let may_be_foreign = heard.as_ref().is_some_and(Segment::may_be_foreign);
        let cue = heard.map_or(silent, |segment| self.cue(segment));
        // Judging it finds the faults, such as clipping, that would make it unfit to learn from.
        let clip = Clip::from_channels(&[&utterance.samples], SAMPLE_RATE)
            .unwrap_or(Clip { samples: utterance.samples, warnings: Vec::new() });
        Passage { cue, audio: sound::keep(clip), audio_start: start, may_be_foreign }
    }

    fn cue(&self, segment: Segment) -> Cue {
        let word = |word: &Word| TimedWord {
            text: word.text.clone(),
            start: self.start + word.start,
            end: self.start + word.end,
            is_doubtful: word.confidence < DOUBTFUL,
        };
        Cue {
            start: self.start + segment.start,
            end: self.start + segment.end,
            // A phrase is shown as it was written, which its words need not spell out.
            words: segment.words.iter().filter(|_| segment.phrase.is_none()).map(word).collect(),
            text: segment.text,
        }
    }
}
