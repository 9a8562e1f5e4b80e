//! The papers' experiments, and the table of methods across a reload.

use super::App;
use crate::browser::address;
use crate::browser::preferences::COMPARISON;
use crate::state::{Place, Preset};
use attune_messages::{Request, Row, decode, encode};

impl App {
    /// One that is asked for while the model loads starts when it has loaded.
    pub fn run_experiment(&self, preset: &'static Preset) {
        address::name_section("experiment");
        self.update(|state| (state.preset, state.section) = (Some(preset), address::section()));
        self.dismiss(Place::Experiment);
        self.change_plan(|plan| plan.experiment = Some(preset.experiment()));
        self.reveal("experiment-tiles");
        self.sample_is_due.set(true);
        self.catch_up();
    }

    pub(super) fn remember_table(&self, rows: &[Row]) {
        let state = self.state();
        if state.own_model.is_none() && !rows.is_empty() && state.report.table != rows {
            let digits = String::from_iter(encode(&rows).iter().map(|byte| format!("{byte:02x}")));
            COMPARISON.set(&format!("{} {digits}", state.site.release));
        }
    }

    /// The engine uses only those rows whose takes and settings are unchanged.
    pub(super) fn recall_table(&self) -> Option<()> {
        let (kept, state) = (COMPARISON.get()?, self.state());
        let digits =
            kept.strip_prefix(&state.site.release).filter(|_| state.own_model.is_none())?;
        let digits = digits.trim();
        let byte = |at: usize| u8::from_str_radix(digits.get(at..at + 2)?, 16).ok();
        let bytes = (0..digits.len()).step_by(2).map(byte).collect::<Option<Vec<_>>>()?;
        self.tell(Request::Recall(decode(&bytes)?));
        Some(())
    }
}
