//! A learnt voice, as it is stored.

use super::super::voice::JointVoice;
use super::RANK;
use crate::acoustic::Parts;
use crate::family::{Adapted, Report};
use crate::{Error, ErrorKind, Result};
use attune_base::store::{Quantised, Stored, require};
use attune_kernels::dot;
use attune_whisper::{Adapter, Factor, Layout};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// A factor is stored to this fraction of its root mean square, which takes about five bits a value.
const STEP: f32 = 0.12;
/// No training comes near this, and larger values could overflow the networks.
const LARGEST_VALUE: f32 = 10.0;

/// What a [`Trainer`](super::Trainer) has learnt: small changes to Whisper's weights.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LearntVoice {
    /// The checksum of the head that it was learnt under, which names the encoder in turn.
    head: u32,
    rank: usize,
    /// In the order of a [`Layout`]. There are none if no sentence could be used.
    factors: Vec<Quantised>,
    material: Material,
}

/// What a trainer had to go on.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Material {
    /// Sentences.
    pub offered: usize,
    pub used: usize,
    /// Of speech, in the sentences that were used.
    pub frames: usize,
}

impl LearntVoice {
    pub(super) fn new(
        voice: &JointVoice,
        layout: &Layout,
        values: &[f32],
        material: Material,
    ) -> Self {
        let rounded = |factor: &Factor| {
            let own = &values[factor.values.clone()];
            Quantised::new(own, 1, STEP * (dot(own, own) / own.len() as f32).sqrt())
        };
        let factors = layout.factors().flatten().filter(|_| material.used > 0).map(rounded);
        Self { head: voice.neural.id, rank: layout.rank(), factors: factors.collect(), material }
    }

    /// The number of sentences that it was learnt from.
    pub fn sentence_count(&self) -> usize {
        self.material.used
    }

    /// The number of sentences that it was given, with those that could not be used.
    pub(crate) fn sentences_offered(&self) -> usize {
        self.material.offered
    }

    /// The adapter's values, if they were learnt for these weights and in this layout.
    pub(super) fn values_for(&self, voice: &JointVoice, layout: &Layout) -> Option<Vec<f32>> {
        let values = Vec::from_iter(self.factors.iter().flat_map(Quantised::values));
        (self.head == voice.neural.id && values.len() == layout.size()).then_some(values)
    }

    /// The voice, ready to recognise with. Fails if it was learnt for other weights.
    pub fn adapted(&self, parts: &Parts) -> Result<Adapted> {
        let unadapted = JointVoice::of(parts)?;
        if self.factors.is_empty() {
            return Ok(Adapted { voice: unadapted, report: self.report(0) });
        }
        let layout = unadapted.layout(self.rank);
        let Some(values) = self.values_for(&unadapted, &layout) else {
            let (cause, remedy) = ("the voice was learnt for another model", "Learn it again");
            return Err(Error::new(ErrorKind::Mismatch, cause, remedy));
        };
        let report = self.report(values.len());
        Ok(Adapted {
            voice: Arc::new(unadapted.with_adapter(Adapter::new(&layout, values))),
            report,
        })
    }

    fn report(&self, free_parameters: usize) -> Report {
        let Material { offered, used, frames } = self.material;
        let fallback = format!(
            "{} of the {offered} sentences teach this model their words but not the voice, because \
             they last over 29 s or come from an older profile. Adapt again from shorter recordings.",
            offered.saturating_sub(used)
        );
        Report {
            frames,
            free_parameters,
            choices: Vec::new(),
            fallback: (used < offered).then_some(fallback),
        }
    }
}

impl Stored for LearntVoice {
    const KIND: &'static str = "learnt voice";
    const VERSION: u16 = 1;

    fn check(&self) -> Result<(), String> {
        let is_sound = |factor: &Quantised| {
            factor.has_shape(factor.rows(), 1)
                && factor.values().iter().all(|x| x.abs() < LARGEST_VALUE)
        };
        require((1..=RANK.most as usize).contains(&self.rank), "its rank is out of range")?;
        require(self.factors.iter().all(is_sound), "its weights are out of range")
    }
}
