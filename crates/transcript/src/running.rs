//! Joins what is heard in one utterance after another into running text.

use super::doubts::Doubts;
use super::{Segment, Wording, dictation};
use attune_text::spoken_punctuation::Dictation;
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// How speech is to be written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Style {
    pub wording: Wording,
    /// Whether "comma", "new paragraph" and the like are commands and not words.
    pub spoken_punctuation: bool,
}

/// What was recognised in one utterance.
#[derive(Clone, Debug, Default)]
pub struct Heard {
    /// Each is about a sentence long.
    pub segments: Vec<Segment>,
    /// The times of sounds that may have been speech, but that gave no words.
    pub left_out: Vec<Range<f64>>,
}

impl Heard {
    /// All of it as one segment.
    pub fn joined(self) -> Option<Segment> {
        self.segments.into_iter().reduce(Segment::joined_with)
    }
}

/// What one recording's earlier utterances mean for its next.
#[derive(Clone, Debug, Default)]
pub struct RunningText {
    style: Style,
    previous: Option<Segment>,
    doubts: Doubts,
    dictation: Dictation,
}

impl RunningText {
    pub fn new(style: Style) -> Self {
        Self { style, ..Self::default() }
    }

    pub fn style(&self) -> Style {
        self.style
    }

    /// The utterance's segments, as a continuation of those before them.
    pub fn push(&mut self, Heard { mut segments, left_out }: Heard) -> Vec<Segment> {
        if self.style.spoken_punctuation && segments.iter().all(|one| one.phrase.is_none()) {
            let earlier = self.previous.as_ref().and_then(|previous| previous.words.last());
            segments = dictation::obey(&mut self.dictation, earlier, segments);
        }
        left_out.into_iter().for_each(|times| self.doubts.leave_out(times));
        for segment in &mut segments {
            self.previous.as_ref().inspect(|previous| segment.follow(previous));
            self.doubts.add(segment);
            self.previous = Some(segment.clone());
        }
        segments
    }

    pub fn is_empty(&self) -> bool {
        self.previous.is_none()
    }

    /// Where the text so far may be invented or incomplete.
    pub fn warnings(&self) -> Vec<String> {
        self.doubts.warnings()
    }
}
