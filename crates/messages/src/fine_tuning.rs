//! The joint family's voice, which takes minutes to learn and is therefore kept.

use crate::{Adaptation, Bytes, Comparison, Problem, TakeId, TakeResult};
use serde::{Deserialize, Serialize};

/// Each take's id and text, oldest first. A result keeps these to tell whether it is out of date.
pub type TakeTexts = Vec<(TakeId, String)>;

/// The browser's store holds this, so its shape is frozen.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct KeptVoice {
    pub file: Bytes,
    /// The profile's takes at the time when the voice was learnt.
    pub take_texts: TakeTexts,
}

/// The joint family's errors before and after fine-tuning. Each take was recognised with a voice
/// that was not trained on it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CrossValidated {
    pub take_texts: TakeTexts,
    /// How many different texts there were to test on. Confirming a guess adds one.
    pub sentences: usize,
    /// The words recognised in each take. Likelihood is not measured here, so every `fit` is 0.
    pub takes: Vec<TakeResult>,
    pub overall: Comparison,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct FineTuning {
    /// What the kept voice was learnt from.
    pub learnt: Option<Adaptation>,
    /// Whether the takes have changed since the kept voice was learnt.
    pub is_outdated: bool,
    /// The share of the training that is done, from 0 to 1. `None` when there is no training.
    pub learning: Option<f32>,
    /// The share of the cross-validation that is done. `None` when none is running.
    pub validating: Option<f32>,
    pub problem: Option<Problem>,
}
