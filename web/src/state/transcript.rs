//! New speech, as text that the visitor can correct.

use attune_messages::{Passage, TakeId, Vocabulary};
use attune_transcript::Segment;
use serde::{Deserialize, Serialize};
use std::rc::Rc;

/// What the list of transcripts shows of one.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Heading {
    /// It also tells when the transcript was begun.
    pub id: u64,
    /// The name of its file. `None` if it was dictated.
    pub file: Option<String>,
    /// Its first words.
    pub opening: String,
}

#[derive(Default)]
pub struct Transcript {
    pub heading: Heading,
    pub lines: Vec<Rc<Line>>,
    /// Whether the store has refused some of it, and it has not been copied or downloaded since.
    pub is_unsaved: bool,
}

/// The microphone or the file that passages are arriving from.
pub struct Source {
    pub file: Option<String>,
    pub vocabulary: Vocabulary,
    /// Whether its first words begin a new transcript. Until they come, the open one is untouched.
    pub begins_anew: bool,
    pub has_given_words: bool,
    /// The share of the file that is done.
    pub progress: f32,
    pub is_cancelled: bool,
    /// The time by the clock, in seconds, at which the transcript's own time was zero.
    pub origin: f64,
    /// The id under which the words so far of the passage being spoken are stored.
    pub open_line: Option<u64>,
}

/// A passage as it was recognised.
#[derive(Serialize, Deserialize)]
pub struct Heard {
    pub id: u64,
    pub passage: Passage,
    pub vocabulary: Vocabulary,
}

/// What the visitor has done to a passage. It is stored apart from the sound, at every keystroke.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Edits {
    pub correction: Option<String>,
    /// The text in the passage's editor, while that is open.
    pub draft: Option<String>,
    /// The take that was made of it.
    pub take: Option<TakeId>,
}

#[derive(Clone)]
pub struct Line {
    pub heard: Rc<Heard>,
    pub edits: Edits,
    /// What the model hears without the profile, once that has been asked.
    pub unadapted: Option<String>,
}

impl Line {
    pub fn new(heard: Rc<Heard>, edits: Edits) -> Rc<Self> {
        Rc::new(Self { heard, edits, unadapted: None })
    }

    pub fn text(&self) -> &str {
        self.edits.correction.as_ref().unwrap_or(&self.heard.passage.segment.text)
    }

    /// A passage that a reload cut off has only the words that had been shown of it.
    pub fn has_sound(&self) -> bool {
        !self.heard.passage.audio.wav.is_empty()
    }

    pub fn can_teach(&self) -> bool {
        self.has_sound() && !self.text().is_empty()
    }

    /// The passage as corrected.
    pub fn segment(&self) -> Segment {
        let heard = &self.heard.passage.segment;
        self.edits.correction.as_ref().map_or_else(|| heard.clone(), |text| heard.corrected(text))
    }
}

impl Transcript {
    pub fn line(&self, id: u64) -> Option<Rc<Line>> {
        self.lines.iter().find(|line| line.heard.id == id).cloned()
    }

    /// The line whose editor is open.
    pub fn edited(&self) -> Option<Rc<Line>> {
        self.lines.iter().find(|line| line.edits.draft.is_some()).cloned()
    }

    pub fn change(&mut self, id: u64, change: impl FnOnce(&mut Line)) {
        self.lines.iter_mut().find(|line| line.heard.id == id).map(Rc::make_mut).map(change);
    }

    /// The time at which the last passage ends, in seconds.
    pub fn end(&self) -> f64 {
        self.lines.last().map_or(0.0, |line| line.heard.passage.segment.end)
    }

    pub fn segments(&self) -> Vec<Segment> {
        self.lines.iter().map(|line| line.segment()).filter(|it| !it.text.is_empty()).collect()
    }
}
