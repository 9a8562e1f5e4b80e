//! Undo and redo in a transcript.

use super::Revision;

/// A revision for each of some lines, by their ids. Applying a step gives the step that reverses it.
pub struct Step {
    /// What the visitor did, in words that follow "Undo".
    pub label: &'static str,
    pub revisions: Vec<(u64, Revision)>,
}

/// Two stacks: the next step to undo or redo is the last in its list.
#[derive(Default)]
pub struct History {
    pub undo: Vec<Step>,
    pub redo: Vec<Step>,
}
