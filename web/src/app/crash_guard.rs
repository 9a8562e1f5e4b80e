//! Notes heavy work in the browser while it runs. A note that is still there at the next start means
//! that the tab crashed, and that work then waits until the visitor asks for it.

use super::App;
use crate::browser::preferences::HEAVY_WORK;
use crate::state::HeavyWork;
use std::collections::BTreeSet;

impl App {
    pub(super) fn detect_crash(&self) {
        let noted = HEAVY_WORK.get().unwrap_or_default();
        let is_noted = |work: &HeavyWork| noted.split(' ').any(|name| name == work.name());
        self.interrupt(HeavyWork::ALL.into_iter().filter(is_noted).collect());
        self.noted_work.replace(noted);
    }

    pub(super) fn interrupt(&self, work: BTreeSet<HeavyWork>) {
        self.update(|state| {
            state.interrupted.extend(work);
            if state.interrupted.contains(&HeavyWork::StartingModel) {
                state.large.chosen = None;
            }
        });
    }

    /// Clears the record of a crash in this work, once the visitor has chosen what to do about it.
    pub fn forget_crash(&self, work: HeavyWork) {
        self.update(|state| state.interrupted.remove(&work));
    }

    /// Clears the note when the visitor leaves, since that is no crash. The Back button may restore
    /// the page, and the note is then written again.
    pub fn set_leaving(&self, is_leaving: bool) {
        self.is_leaving.set(is_leaving);
        self.note_heavy_work();
    }

    pub(super) fn note_heavy_work(&self) {
        let state = self.state();
        let running = if self.is_leaving.get() { BTreeSet::new() } else { state.heavy_work() };
        let names = Vec::from_iter(running.union(&state.interrupted).map(|it| it.name())).join(" ");
        if self.noted_work.replace(names.clone()) != names {
            if names.is_empty() { HEAVY_WORK.remove() } else { HEAVY_WORK.set(&names) }
        }
    }
}
