//! The Gaussian-mixture family, which the papers adapt.

pub mod auto;
mod factors;
mod means;
pub mod methods;
mod space;
mod speech;
mod statistics;
mod transform;
mod voices;

pub(crate) use factors::Factorisation;
pub use factors::{ContentBasis, Factors, Modes};
use means::{Estimate, UNCHANGED, adapt_means};
pub use space::Space;
pub use speech::Speech;
pub use statistics::{Statistics, Sums};
pub use transform::{Target, TransformPrior};
pub use voices::{VoiceTransforms, Voices};

use crate::acoustic::{Analysis, Parts};
use crate::family::{Family, Mixtures, Thresholds, Voice};
use attune_hmm::features::Frames;
use attune_hmm::search::{DecodeOptions, Emissions};
use std::sync::Arc;

/// Neighbouring frames are so alike that this many say about as much as an independent one. The
/// priors on feature transforms and on the training speakers' models are made that much firmer.
pub const FRAMES_PER_OBSERVATION: f64 = 3.0;

pub(crate) static FAMILY: Family = Family {
    name: "gmm",
    title: "Gaussian mixtures",
    summary: "Each state of each sound has its own mixture of Gaussians.",
    parts: &[],
    language_part: None,
    methods: methods::METHODS,
    search: |parts| DecodeOptions::for_features(&parts.acoustic().projection),
    unadapted: |_| Ok(Arc::new(Unadapted)),
    acoustic_scale: 1.0,
    thresholds: &Thresholds {
        usual: -1.4,
        least_for_phrase: -5.7,
        least_for_digits: -5.0,
        least_for_english: 0.3,
        garbage: -7.0,
        in_phrase: [1.814, 1.478, 0.227, -0.025, 1.372, -1.597, 0.028, -0.098],
        against_rival: [
            0.407, 1.35, 0.02, -0.306, 3.038, 0.092, -0.394, 0.779, -0.242, 0.135, -0.222, -1.697,
            0.053, 0.783, -2.291, -0.043, -0.226,
        ],
        at_ends: [5.651, -0.256, -0.213, 0.434, 0.235],
        in_long_text: [5.053, 1.154, 0.237, -0.192],
        least_unevenness: 3.8,
    },
    // These suit the neural family too, because the lattice's margin carries most of the weight.
    confidence: [0.48, 2.79, 0.08, 0.14, -0.28, -1.11, 0.22, 0.0, 0.0],
    longest_utterance: None,
    pronunciation_judge: None,
    as_stored: |_, clip| clip.clone(),
    keeps_voice: false,
};

/// The acoustic model as trained.
pub struct Unadapted;

impl Voice for Unadapted {
    fn family(&self, _: &Analysis) -> Option<&'static Family> {
        Some(&FAMILY)
    }

    fn clip_emissions<'a>(&'a self, parts: &'a Parts, clip: &Analysis) -> Box<dyn Emissions + 'a> {
        Box::new(parts.scorer().emissions(&clip.features(parts)))
    }

    fn mixtures<'a>(&'a self, parts: &'a Parts, clip: &Analysis) -> Option<Mixtures<'a>> {
        Some((parts.scorer(), clip.features(parts)))
    }

    fn state_means(&self, parts: &Parts) -> Option<Frames> {
        Some(parts.scorer().state_means(parts.acoustic().gmm.dim))
    }
}
