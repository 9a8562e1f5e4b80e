//! The families and methods on offer, and the visitor's choice among them.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Family {
    pub name: String,
    pub title: String,
    pub summary: String,
    pub methods: Vec<Method>,
    /// The model parts that the family needs for recognition, besides the acoustic model.
    pub parts: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Method {
    pub id: MethodId,
    pub title: String,
    pub summary: String,
    /// The range of each setting, in the order of [`Settings`]. `None` if the method lacks it.
    pub knobs: [Option<Knob>; 3],
    /// Whether its prior weight falls as the speech grows, unless a weight is given.
    pub loosens_prior: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Knob {
    pub default: f32,
    pub least: f32,
    pub most: f32,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct MethodId {
    pub family: String,
    pub name: String,
}

/// The family that joins Whisper's decoder to the HMM, and makes the fewest mistakes.
pub const JOINT: &str = "joint";
/// The family with Whisper's encoder alone.
pub const NEURAL: &str = "neural";

/// A family that is downloaded only when the visitor asks for it, with the names of its parts.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LargeModel {
    pub family: String,
    /// Whisper's parts, which all models share.
    pub pretrained: Vec<String>,
    /// The parts that are trained for one acoustic model, so a visitor's own model must have them.
    pub trained: Vec<String>,
    pub language: Option<String>,
}

/// Rank, feature rank and prior weight. `None` takes the method's default.
pub type Settings = [Option<f32>; 3];

/// Two systems, each given the same number of sentences to learn from.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Experiment {
    /// A method without a name is its family's unadapted model.
    pub arms: [(MethodId, Settings); 2],
    pub sentences: usize,
}

/// What the visitor wants computed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Plan {
    /// The method of the visitor's profile.
    pub method: MethodId,
    pub settings: Vec<(MethodId, Settings)>,
    /// Adapt on what the recogniser heard, without being told the text.
    pub unsupervised: bool,
    /// Methods whose learning curves are drawn beside the profile's.
    pub rivals: Vec<MethodId>,
    /// Whether to fill in the table of all methods.
    pub compare_all: bool,
    /// Whether the table tests every take with the full search, which takes minutes.
    pub thorough: bool,
    /// The method whose row of the table is open. It is measured even if the others are not.
    pub opened: Option<MethodId>,
    pub experiment: Option<Experiment>,
    /// Whether dictation may start soon, so that its voice and search should be made in advance.
    pub expects_speech: bool,
    /// The large family that hears new speech, in place of the profile's method.
    pub large: Option<String>,
    /// Whether a large family is on its way, so that the small one need not be made ready.
    pub awaits_large: bool,
    /// Whether the visitor has cancelled the learning of the joint family's voice.
    pub declines_training: bool,
    /// Whether to cross-validate the joint family, which takes minutes.
    pub wants_cross_validation: bool,
    /// Whether the map of speakers, which needs a download, has come into view.
    pub wants_map: bool,
    /// The take whose gain is wanted phone by phone. The newest, if `None`.
    pub inspected: Option<crate::TakeId>,
}

impl Plan {
    pub fn settings_of(&self, method: &MethodId) -> Settings {
        self.settings.iter().find(|(id, _)| id == method).map_or([None; 3], |(_, values)| *values)
    }

    pub fn set_settings(&mut self, method: &MethodId, values: Settings) {
        self.settings.retain(|(id, _)| id != method);
        if values != [None; 3] {
            self.settings.push((method.clone(), values));
        }
    }
}
