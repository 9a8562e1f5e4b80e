//! The papers' experiments, and the table of methods across a reload.

use super::App;
use crate::browser::address;
use crate::browser::preferences::COMPARISON;
use crate::state::{HeavyWork, Place, Preset};
use attune_messages::{Request, Row, decode, encode};

impl App {
    /// Starts a preset's experiment. If the model is still loading, it starts once that is done.
    pub fn run_experiment(&self, preset: &'static Preset) {
        self.name_section("experiment");
        self.update(|state| state.preset = Some(preset));
        self.dismiss(Place::Experiment);
        self.change_plan(|plan| plan.experiment = Some(preset.experiment()));
        self.reveal("experiment-tiles");
        self.sample_is_due.set(true);
        self.catch_up();
    }

    pub fn close_experiment(&self) {
        let Some(preset) = self.update(|state| state.preset.take()) else { return };
        self.name_section(preset.paper);
        self.change_plan(|plan| plan.experiment = None);
        self.focus(format!("presets-{}", preset.paper));
    }

    /// Opens the experiment that the address names, which the Back button may have changed.
    pub(super) fn follow_experiment(&self) {
        let named = address::preset().and_then(|name| Preset::named(&name));
        let is_open =
            |preset: &&Preset| self.state().preset.is_some_and(|it| it.name == preset.name);
        let Some(preset) = named.filter(|preset| !is_open(preset)) else { return };
        self.update(|state| {
            let experiment = address::read_experiment(&state.families, preset.experiment());
            (state.preset, state.plan.experiment) = (Some(preset), Some(experiment));
        });
        self.sample_is_due.set(true);
    }

    pub fn compare_all(&self, is_wanted: bool) {
        self.forget_crash(HeavyWork::Comparing);
        self.change_plan(|plan| plan.compare_all = is_wanted);
    }

    pub(super) fn remember_table(&self, rows: &[Row]) {
        let state = self.state();
        if state.own_model.is_none() && !rows.is_empty() && state.report.table != rows {
            let digits = String::from_iter(encode(&rows).iter().map(|byte| format!("{byte:02x}")));
            COMPARISON.set(&format!("{} {digits}", state.site.release));
        }
    }

    /// Sends the engine the rows from before a reload. It uses those whose takes and settings match.
    pub(super) fn restore_table(&self) -> Option<()> {
        let (kept, state) = (COMPARISON.get()?, self.state());
        let digits =
            kept.strip_prefix(&state.site.release).filter(|_| state.own_model.is_none())?;
        let digits = digits.trim();
        let byte = |at: usize| u8::from_str_radix(digits.get(at..at + 2)?, 16).ok();
        let bytes = (0..digits.len()).step_by(2).map(byte).collect::<Option<Vec<_>>>()?;
        self.tell(Request::RestoreRows(decode(&bytes)?));
        Some(())
    }
}
