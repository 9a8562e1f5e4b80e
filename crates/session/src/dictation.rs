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

    pub fn transcribe(&mut self, pipeline: &mut Pipeline, utterance: Utterance) -> Passage {
        let (start, end) = (self.start + utterance.start(), self.start + utterance.end());
        let heard = self.stream.transcribe(pipeline, &utterance);
        let may_be_foreign = heard.as_ref().is_some_and(Segment::may_be_foreign);
        let segment = heard.map_or(Segment::from_text(start, end, ""), |it| it.delayed(self.start));
        // Judging it finds the faults, such as clipping, that would make it unfit to learn from.
        let clip = Clip::from_channels(&[&utterance.samples], SAMPLE_RATE)
            .unwrap_or(Clip { samples: utterance.samples, warnings: Vec::new() });
        Passage { segment, audio: sound::keep(clip), audio_start: start, may_be_foreign }
    }
}
