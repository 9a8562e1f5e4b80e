//! The joint family's voice, which takes minutes to learn and is therefore kept.

use crate::{Adaptation, Bytes, Comparison, Problem, TakeId, TakeResult};
use serde::{Deserialize, Serialize};

/// Each take's id and text, oldest first. It tells whether a result is still up to date.
pub type Taught = Vec<(TakeId, String)>;

/// The browser's store holds this, so its shape is frozen.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct KeptVoice {
    pub file: Bytes,
    /// The takes that there were when it was learnt.
    pub taught: Taught,
}

/// Before and after for the joint family. Each take was heard by a voice that had not learnt it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CrossValidated {
    pub taught: Taught,
    /// How many different texts there were to test on. Confirming a guess adds one.
    pub sentences: usize,
    /// Their fit is not measured.
    pub takes: Vec<TakeResult>,
    pub overall: Comparison,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct FineTuning {
    /// What the kept voice was learnt from.
    pub learnt: Option<Adaptation>,
    /// Whether the takes differ from those that it was learnt from.
    pub is_outdated: bool,
    /// The share that is done, while the voice is being learnt.
    pub learning: Option<f32>,
    /// The same for a [`CrossValidated`].
    pub validating: Option<f32>,
    pub problem: Option<Problem>,
}
