//! Corrections of a transcript. Every change of a passage's text is a [`Step`], and can be undone.

use super::App;
use crate::browser;
use crate::state::{History, Line, Place, Revision, Step};
use crate::wording::count;
use std::rc::Rc;

const EDITOR: &str = "correction";

impl App {
    /// Opens the line's editor, with the cursor's word selected if it is in that line.
    pub fn edit_line(&self, id: u64) {
        self.save_draft();
        let Some(line) = self.state().transcript.line(id) else { return };
        self.type_draft(id, line.text().into());
        self.focus(EDITOR);
        let cursor = self.state().transcript.cursor.filter(|cursor| cursor.line == id);
        let words = &line.segment.words;
        if let Some(at) = cursor.map(|cursor| cursor.word).filter(|&at| at < words.len()) {
            let length = |text: &str| text.encode_utf16().count();
            let start: usize = words[..at].iter().map(|word| length(&word.text) + 1).sum();
            let word = words[at].text.trim_end_matches(['.', ',', '?', '!', ';', ':']);
            let selected = start..start + length(word);
            self.once_drawn(move || browser::select(EDITOR, selected));
        }
    }

    pub fn edit_at_cursor(&self) {
        let place = self.state().transcript.place().map(|(cursor, _)| cursor);
        self.stop_playing();
        self.update(|state| state.transcript.cursor = place);
        place.inspect(|cursor| self.edit_line(cursor.line));
    }

    pub fn type_draft(&self, id: u64, text: String) {
        self.change_edits(id, |edits| edits.draft = Some(text));
    }

    pub fn close_editor(&self, id: u64, is_saved: bool) {
        if is_saved {
            self.save_draft();
        } else {
            self.change_edits(id, |edits| edits.draft = None);
        }
        self.focus(format!("correct-{id}"));
    }

    /// Saves the open editor's text as a correction, if it differs from the line's.
    pub(super) fn save_draft(&self) {
        let Some(line) = self.state().transcript.edited() else { return };
        let (id, draft) = (line.heard.id, line.edits.draft.iter());
        let text = Vec::from_iter(draft.flat_map(|it| it.split_whitespace())).join(" ");
        if text == line.text() {
            return self.change_edits(id, |edits| edits.draft = None);
        }
        self.update(|state| state.transcript.change(id, |edits, _| edits.draft = None));
        let revision =
            Revision { correction: Some(text), is_unchecked: false, ..line.edits.revision.clone() };
        self.revise(Step { label: "the correction", revisions: vec![(id, revision)] });
    }

    /// Goes back to the words that were first heard. Unlike Undo, this works after a reload too.
    pub fn restore_line(&self, id: u64) {
        self.update(|state| state.transcript.change(id, |edits, _| edits.draft = None));
        let turns = self.state().transcript.line(id).map(|line| line.turns().to_vec());
        let first = Revision { turns: turns.unwrap_or_default(), ..Revision::default() };
        self.revise(Step { label: "the restoring", revisions: vec![(id, first)] });
        self.focus(format!("correct-{id}"));
    }

    pub fn replace_everywhere(&self) {
        self.save_draft();
        let (replacement, mut places) = (self.state().transcript.replacement.clone(), 0);
        let replaced = |line: &Rc<Line>| {
            let (text, count @ 1..) = replacement.apply(line.text()) else { return None };
            places += count;
            let (correction, is_unchecked) = (Some(text), !line.is_checked());
            Some((
                line.heard.id,
                Revision { correction, is_unchecked, ..line.edits.revision.clone() },
            ))
        };
        let revisions = self.state().transcript.lines.iter().filter_map(replaced).collect();
        self.revise(Step { label: "the replacement", revisions });
        self.update(|state| state.transcript.replacement = Default::default());
        let note =
            format!("Replaced “{}” in {}.", replacement.wrong.trim(), count(places, "place"));
        self.notify(Place::Transcript, false, note);
    }

    /// Applies a new step, and clears the steps that could have been redone.
    pub(super) fn revise(&self, step: Step) {
        if !step.revisions.is_empty() {
            let reverse = self.apply(step);
            self.history(|history| {
                history.undo.push(reverse);
                history.redo.clear();
            });
        }
    }

    pub fn undo(&self) {
        self.save_draft();
        let Some(step) = self.history(|history| history.undo.pop()) else { return };
        let reverse = self.retrace(step);
        self.history(|history| history.redo.push(reverse));
    }

    pub fn redo(&self) {
        self.save_draft();
        let Some(step) = self.history(|history| history.redo.pop()) else { return };
        let reverse = self.retrace(step);
        self.history(|history| history.undo.push(reverse));
    }

    fn history<T>(&self, change: impl FnOnce(&mut History) -> T) -> T {
        self.update(|state| change(&mut state.transcript.history))
    }

    /// As [`App::apply`], and shows the visitor where that has changed the text.
    fn retrace(&self, step: Step) -> Step {
        step.revisions.first().inspect(|(id, _)| self.reveal(format!("passage-{id}")));
        self.apply(step)
    }

    /// Returns the step that reverses this one. The profile's words follow the corrections, and so
    /// does a take that was made of a passage.
    fn apply(&self, Step { label, revisions }: Step) -> Step {
        self.dismiss(Place::Transcript);
        let (mut old, mut new) = (Vec::new(), Vec::new());
        for (id, revision) in revisions {
            old.extend(self.state().transcript.line(id));
            self.update(|state| state.transcript.change(id, |edits, _| edits.revision = revision));
            new.extend(self.state().transcript.line(id));
        }
        self.store_edits(&Vec::from_iter(new.iter().map(|line| line.heard.id)));
        // A change of speaker alone leaves a line's words and its take as they are.
        let changed = old
            .iter()
            .zip(&new)
            .filter(|(old, new)| (old.text(), old.correction()) != (new.text(), new.correction()));
        let (before, after): (Vec<_>, Vec<_>) = changed.unzip();
        let [dropped, added] = [&before, &after]
            .map(|lines| Vec::from_iter(lines.iter().filter_map(|it| it.correction())));
        self.exchange_corrections(&dropped, &added);
        for line in after.iter().filter(|line| line.can_teach()) {
            let correction = line.edits.take.map(|take| (line.heard.id, take, line.text().into()));
            self.corrections.borrow_mut().extend(correction);
        }
        self.carry_correction();
        let revisions = old.iter().map(|line| (line.heard.id, line.edits.revision.clone()));
        Step { label, revisions: revisions.collect() }
    }

    /// Takes some lines out of the profile's own text, and adds others.
    pub(super) fn exchange_corrections(&self, dropped: &[&str], added: &[&str]) {
        if dropped.is_empty() && added.is_empty() {
            return;
        }
        self.change_words(|words| {
            let mut lines = Vec::from_iter(words.text.lines());
            for old in dropped.iter().filter(|old| !old.is_empty()) {
                lines.iter().rposition(|line| line == old).map(|at| lines.remove(at));
            }
            lines.extend(added.iter().filter(|new| !new.is_empty()));
            words.text = lines.join("\n").trim().into();
        });
    }
}
