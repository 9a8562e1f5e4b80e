//! The papers' experiments, and the table of methods across a reload.

use super::App;
use crate::browser::preferences::COMPARISON;
use attune_messages::{Experiment, Request, Row, decode, encode};

impl App {
    /// Runs on the visitor's takes, or on the first sample speaker if there are fewer than two.
    pub fn run_experiment(&self, preset: (usize, usize), experiment: Experiment) {
        self.update(|state| state.preset = Some(preset));
        self.change_plan(|plan| plan.experiment = Some(experiment));
        let lacks_speech = self.state().takes.len() < 2 && self.state().sample.is_none();
        let sample = self.state().site.samples.first().filter(|_| lacks_speech).cloned();
        sample.into_iter().for_each(|sample| self.run_sample(sample));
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
