//! What a recognition weighed, for fitting its weights.

use super::Pipeline;
use super::confidence::all_predictors;
use super::stages::{Effort, Recognised, Request};
use crate::acoustic::Analysis;
use crate::family::{Calibration, Choice, ConfidenceVector, Context};

pub struct Observation {
    /// The name of the calibration that was used, and its weights.
    pub name: String,
    pub calibration: Calibration,
    pub choices: Vec<Choice>,
    /// The recognised words, with the predictors of their confidences.
    pub words: Vec<(String, ConfidenceVector)>,
}

impl Pipeline<'_> {
    #[doc(hidden)]
    pub fn observe(&mut self, clip: &Analysis, context: Context) -> Observation {
        let recognised = self.run(clip, Request::new(Effort::Confidences, &context));
        let Recognised { words, choices, .. } = recognised.unwrap_or_default();
        let predictors = all_predictors(&words);
        Observation {
            name: self.calibration_name(clip).into(),
            calibration: self.calibration(clip),
            choices,
            words: words.into_iter().map(|word| word.word).zip(predictors).collect(),
        }
    }
}
