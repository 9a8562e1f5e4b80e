//! A model of any speech at all, for screening to compare a text with.

use crate::acoustic::{Gmm, GmmScorer, Parts};
use attune_hmm::features::Frames;
use attune_hmm::search::{BLOCK, Emissions};
use std::sync::Arc;

const BACKGROUND_GAUSSIANS: usize = 3500;

/// One mixture made of an even sample of the model's own Gaussians. Merging each state's into one
/// would be smoother, but fits rooms so much worse than the model that wrong texts would pass.
pub(super) struct Background(GmmScorer);

impl Background {
    pub fn of(parts: &Parts) -> Arc<Self> {
        parts
            .derive("background", || Ok(Self::new(&parts.acoustic().gmm)))
            .expect("making it cannot fail")
    }

    fn new(gmm: &Gmm) -> Self {
        let sampled =
            (0..gmm.gaussian_count()).step_by(gmm.gaussian_count().div_ceil(BACKGROUND_GAUSSIANS));
        let total: f32 = sampled.clone().map(|g| gmm.weights[g]).sum();
        let mut sample = Gmm::empty(gmm.dim);
        sample.push_state(sampled.map(|g| (gmm.weights[g] / total, gmm.mean(g), gmm.variance(g))));
        Self(GmmScorer::new(&sample))
    }

    pub fn log_likelihoods(&self, features: &Frames) -> Vec<f32> {
        let mut emissions = self.0.emissions(features);
        let blocks = 0..features.len().div_ceil(BLOCK);
        blocks.flat_map(|block| emissions.whole_block(0, block)).take(features.len()).collect()
    }
}
