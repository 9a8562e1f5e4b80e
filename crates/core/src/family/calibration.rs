//! The few weights that `attune calibrate` fits on transcribed speech.

use crate::Result;
use crate::acoustic::Parts;
use attune_base::store::{Stored, require};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::sync::Arc;

/// The weights of the logistic regression that gives a word's confidence, or its predictors.
pub type ConfidenceVector = [f32; 9];
/// The weights of the joint family's score, or what an edit changes in its predictors.
pub type RescoringVector = [f32; 20];

const BUILT_IN: &[u8] = include_bytes!("../../../../static/model/calibration.attune");

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Calibration {
    pub confidence: ConfidenceVector,
    /// Only the joint family has these.
    pub rescoring: Option<RescoringVector>,
}

/// A calibration for each family, and in the joint family for each Whisper, by its name.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Calibrations(pub BTreeMap<String, Calibration>);

impl Calibrations {
    pub const PART: &str = "calibration";

    /// The model's own, or those of the built-in model if it has none.
    pub fn of(parts: &Parts) -> Result<Arc<Self>> {
        if parts.has(Self::PART) {
            return parts.load(Self::PART, Self::from_bytes);
        }
        parts.derive("built-in calibration", || Self::from_bytes(BUILT_IN))
    }
}

impl Stored for Calibrations {
    const KIND: &'static str = "calibration";
    const VERSION: u16 = 1;

    fn check(&self) -> Result<(), String> {
        let is_sound = |Calibration { confidence, rescoring }: &Calibration| {
            confidence.iter().chain(rescoring.iter().flatten()).all(|weight| weight.abs() < 1e3)
        };
        require(self.0.values().all(is_sound), "its weights are out of range")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn version_1_still_opens() {
        let file = include_bytes!("../../tests/fixtures/calibration-1.attune");
        let Calibration { confidence, rescoring } =
            Calibrations::from_bytes(file).unwrap().0["toy"];
        assert_eq!((confidence[8], rescoring.unwrap()[19]), (8.0, 19.0));
    }
}
