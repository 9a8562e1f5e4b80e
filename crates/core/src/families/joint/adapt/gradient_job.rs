//! One step's gradient, as work for another thread of a browser, which shares no memory.

use super::super::voice::JointVoice;
use super::training_example::TrainingExample;
use crate::Result;
use crate::acoustic::Parts;
use attune_whisper::Adapter;
use serde::{Deserialize, Serialize};

/// It holds all that is needed besides the model.
#[derive(Serialize, Deserialize)]
pub struct GradientJob {
    pub(super) example: TrainingExample,
    pub(super) rank: usize,
    pub(super) values: Vec<f32>,
}

#[derive(Serialize, Deserialize)]
pub struct GradientResult {
    /// It comes back with the targets that were found for it.
    pub(super) example: TrainingExample,
    pub(super) gradient: Vec<f32>,
}

impl GradientJob {
    /// `parts` must be the same model as the trainer's.
    pub fn run(mut self, parts: &Parts) -> Result<GradientResult> {
        let voice = JointVoice::of(parts)?;
        let adapter = Adapter::new(&voice.layout(self.rank), self.values);
        let gradient = self.example.gradient(&voice, &parts.acoustic().hmm, &adapter);
        Ok(GradientResult { example: self.example, gradient })
    }
}
