//! What an adaptation method looks like from outside.

use super::{Example, Voice};
use crate::acoustic::Parts;
use crate::{Error, ErrorKind, Result};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Method {
    pub name: &'static str,
    pub title: &'static str,
    /// A sentence or two for someone new to the field.
    pub summary: &'static str,
    /// The parts that it needs besides its family's.
    pub parts: &'static [&'static str],
    /// The [`Settings`] that it heeds.
    pub rank: Option<Knob>,
    pub dim_rank: Option<Knob>,
    pub prior_weight: Option<Knob>,
    #[serde(skip)]
    pub(crate) loosens_prior: bool,
    #[serde(skip)]
    pub(crate) adapt: fn(&Parts, &[&Example], &Settings) -> Result<Adapted>,
}

/// A setting's default and its useful range.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Knob {
    pub default: f32,
    pub least: f32,
    pub most: f32,
}

/// What is left out takes the method's default, and what a method does not have is ignored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Settings {
    /// The number of basis vectors: K_R for the two-mode methods.
    pub rank: Option<u32>,
    /// K_D, the rank of the feature-dimension mode.
    pub dim_rank: Option<u32>,
    /// The weight of the prior: τ for MAP, else a multiple of the learnt prior's precision.
    pub prior_weight: Option<f32>,
}

#[derive(Clone)]
pub struct Adapted {
    pub voice: Arc<dyn Voice>,
    pub report: Report,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Report {
    /// Frames of speech, pauses aside, that the estimate rests on.
    pub frames: usize,
    pub free_parameters: usize,
    /// What the method chose for itself, in words for the user.
    pub choices: Vec<String>,
    /// Why the method did less than it was asked to, and what it did instead.
    pub fallback: Option<String>,
}

impl Method {
    /// A method with no parts and no settings, for others to be written as changes to.
    pub(crate) const PLAIN: Self = Self {
        name: "",
        title: "",
        summary: "",
        parts: &[],
        rank: None,
        dim_rank: None,
        prior_weight: None,
        loosens_prior: false,
        adapt: |_, _, _| unreachable!("every method gives its own"),
    };

    /// Whether a prior weight that is not given falls below its default as the speech grows.
    pub fn loosens_prior(&self) -> bool {
        self.loosens_prior
    }

    /// The same examples and settings always give the same voice.
    pub fn estimate(
        &self,
        parts: &Parts,
        examples: &[&Example],
        settings: &Settings,
    ) -> Result<Adapted> {
        settings.check()?;
        (self.adapt)(parts, examples, settings)
    }
}

impl Settings {
    pub fn check(&self) -> Result<()> {
        if self.rank == Some(0) || self.dim_rank == Some(0) {
            return Err(Error::new(
                ErrorKind::InvalidOption,
                "a rank is 0",
                "Choose a rank of 1 or more",
            ));
        }
        match self.prior_weight.filter(|weight| !(0.0..=1e12).contains(weight)) {
            Some(weight) => Err(Error::new(
                ErrorKind::InvalidOption,
                format!("the prior weight is {weight}"),
                "Choose a weight from 0 to 1e12",
            )),
            None => Ok(()),
        }
    }
}
