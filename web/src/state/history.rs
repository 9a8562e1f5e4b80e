//! Undo and redo in a transcript.

use super::Revision;

/// A revision for each of some lines, by their ids. Applying a step gives the step that reverses it.
pub struct Step {
    /// What the visitor did, in words that follow "Undo".
    pub label: &'static str,
    pub revisions: Vec<(u64, Revision)>,
}

/// The next step of each kind comes last.
#[derive(Default)]
pub struct History {
    pub undo: Vec<Step>,
    pub redo: Vec<Step>,
}
