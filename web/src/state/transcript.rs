//! New speech, as text that the visitor can correct.

use attune_messages::{Cue, Passage, Vocabulary};
use std::rc::Rc;

#[derive(Default)]
pub struct Transcript {
    /// The name of its file. `None` if it was dictated.
    pub file: Option<String>,
    pub lines: Vec<Rc<Line>>,
    /// The vocabulary of the passages that are arriving.
    pub vocabulary: Vocabulary,
    /// The share that is done, while a file is being transcribed.
    pub progress: Option<f32>,
    /// The id of the line that is being corrected.
    pub editing: Option<u64>,
    pub shows_unadapted: bool,
    /// Whether it holds dictation or corrections that have been neither copied nor downloaded.
    pub is_unsaved: bool,
}

#[derive(Clone)]
pub struct Line {
    pub id: u64,
    pub passage: Rc<Passage>,
    pub vocabulary: Vocabulary,
    pub correction: Option<String>,
    /// What the model hears without the profile, once that has been asked.
    pub unadapted: Option<String>,
    pub is_learnt: bool,
}

impl Line {
    pub fn text(&self) -> &str {
        self.correction.as_ref().unwrap_or(&self.passage.cue.text)
    }
}

impl Transcript {
    pub fn line(&self, id: u64) -> Option<Rc<Line>> {
        self.lines.iter().find(|line| line.id == id).cloned()
    }

    pub fn change(&mut self, id: u64, change: impl FnOnce(&mut Line)) {
        self.lines.iter_mut().find(|line| line.id == id).map(Rc::make_mut).map(change);
    }

    /// The time at which the last passage ends, in seconds.
    pub fn end(&self) -> f64 {
        self.lines.last().map_or(0.0, |line| line.passage.cue.end)
    }

    pub fn cues(&self) -> Vec<Cue> {
        let cue = |line: &Rc<Line>| match line.correction.clone() {
            Some(text) => Cue { text, words: Vec::new(), ..line.passage.cue },
            None => line.passage.cue.clone(),
        };
        self.lines.iter().map(cue).filter(|cue| !cue.text.is_empty()).collect()
    }
}
