//! What every model family offers: voices that score speech, and methods that adapt them.

mod calibration;
mod context;
mod example;
mod method;
mod second_pass;
mod thresholds;
mod voice;

pub use calibration::{Calibration, Calibrations, ConfidenceVector, RescoringVector};
pub use context::{Context, Contexts};
pub use example::Example;
pub use method::{Adapted, Knob, Method, Report, Settings};
pub use second_pass::{Choice, Rescored, Rescoring, Rival, SecondPass, WrittenWord};
pub(crate) use thresholds::Thresholds;
pub(crate) use voice::Mixtures;
pub use voice::{Fit, Voice};

use crate::acoustic::{Analysis, Parts};
use crate::{Error, ErrorKind, Result};
use attune_hmm::search::DecodeOptions;
use serde::Serialize;
use std::sync::Arc;

type MakeVoice = fn(&Parts) -> Result<Arc<dyn Voice>>;

/// A kind of acoustic model over the shared features, tied states and search.
#[derive(Serialize)]
pub struct Family {
    pub name: &'static str,
    pub title: &'static str,
    /// A sentence or two for someone new to the field.
    pub summary: &'static str,
    /// The parts that it needs besides the acoustic model.
    pub parts: &'static [&'static str],
    /// The part that holds a language model of its own, which it uses if the model has that part.
    #[serde(skip)]
    pub language_part: Option<&'static str>,
    /// The default comes first.
    pub methods: &'static [Method],
    #[serde(skip)]
    pub(crate) search: fn(&Parts) -> DecodeOptions,
    #[serde(skip)]
    pub(crate) unadapted: MakeVoice,
    /// Brings its scores into the range of a GMM's log-likelihoods, which the search's weights assume.
    #[serde(skip)]
    pub(crate) acoustic_scale: f32,
    #[serde(skip)]
    pub(crate) thresholds: &'static Thresholds,
    /// The weights of a word's confidence, for a model whose [`Calibrations`] have none for it.
    #[serde(skip)]
    pub(crate) confidence: ConfidenceVector,
    /// For a family whose second pass reads whole sentences, the most frames that it can take.
    #[serde(skip)]
    pub(crate) longest_utterance: Option<usize>,
    /// The voice that judges a person's pronunciations, if it judges better than the mixtures do.
    #[serde(skip)]
    pub(crate) pronunciation_judge: Option<MakeVoice>,
    /// A clip as this family will hear it once it has been stored in a profile.
    #[serde(skip)]
    pub(crate) as_stored: fn(&Parts, &Analysis) -> Analysis,
    #[serde(skip)]
    pub(crate) keeps_voice: bool,
}

impl Family {
    pub fn default_method(&self) -> Result<&'static Method> {
        self.method_or_default(None)
    }

    /// The method with this name, or else the default.
    pub fn method_or_default(&self, name: Option<&str>) -> Result<&'static Method> {
        self.method(name.unwrap_or(self.methods[0].name))
    }

    pub fn method(&self, name: &str) -> Result<&'static Method> {
        let names = self.methods.iter().map(|method| method.name);
        self.methods
            .iter()
            .find(|method| method.name == name)
            .ok_or_else(|| unknown(&format!("{} method", self.name), name, names))
    }

    /// The parts that a voice of this family needs besides the acoustic model, with `method` or
    /// unadapted. The family's own language model is optional, and so is not among them.
    #[doc(hidden)]
    pub fn parts_for(&self, method: Option<&Method>) -> impl Iterator<Item = &'static str> + use<> {
        self.parts.iter().chain(method.map_or(&[][..], |method| method.parts)).copied()
    }

    /// Whether a part holds Whisper's weights, which are fetched and not trained.
    #[doc(hidden)]
    pub fn is_pretrained(part: &str) -> bool {
        [attune_whisper::EncoderFile::PART, attune_whisper::DecoderFile::PART].contains(&part)
    }

    /// Whether its voices take so long to learn that a profile keeps one. Other families' are learnt
    /// again whenever a profile is opened.
    pub fn keeps_voice(&self) -> bool {
        self.keeps_voice
    }

    pub fn unadapted(&self, parts: &Parts) -> Result<Arc<dyn Voice>> {
        (self.unadapted)(parts)
    }

    /// The search's settings that suit this family of this model.
    pub fn decode_options(&self, parts: &Parts) -> DecodeOptions {
        (self.search)(parts)
    }
}

pub(crate) fn unknown<'a>(what: &str, name: &str, known: impl Iterator<Item = &'a str>) -> Error {
    let remedy = format!("Choose one of {}", known.collect::<Vec<_>>().join(", "));
    Error::new(ErrorKind::InvalidOption, format!("there is no {what} called \"{name}\""), remedy)
}
