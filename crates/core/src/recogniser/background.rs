//! A model of any speech at all, for a text to be judged against.

use crate::features::Frames;
use crate::model::{Gmm, GmmScorer, Parts};
use crate::search::{BLOCK, Emissions};
use std::sync::Arc;

/// One mixture with a Gaussian for each tied state, matching that state's mean and variance.
pub(super) struct Background(GmmScorer);

impl Background {
    pub fn of(parts: &Parts) -> Arc<Self> {
        parts
            .derive("background", || Ok(Self::new(&parts.acoustic().gmm)))
            .expect("making it cannot fail")
    }

    fn new(gmm: &Gmm) -> Self {
        let merge = |state: usize| {
            let average = |value: &dyn Fn(usize) -> f32| {
                gmm.gaussians_of(state).map(|g| gmm.weights[g] * value(g)).sum::<f32>()
            };
            let mean: Vec<f32> = (0..gmm.dim).map(|d| average(&|g| gmm.mean(g)[d])).collect();
            let variance = (0..gmm.dim)
                .map(|d| average(&|g| gmm.variance(g)[d] + (gmm.mean(g)[d] - mean[d]).powi(2)))
                .collect();
            (1.0 / gmm.state_count() as f32, mean, variance)
        };
        let mut merged = Gmm::empty(gmm.dim);
        merged.push_state((0..gmm.state_count()).map(merge));
        Self(GmmScorer::new(&merged))
    }

    pub fn log_likelihoods(&self, features: &Frames) -> Vec<f32> {
        let mut emissions = self.0.emissions(features);
        let block = |frame| {
            let mut scores = [0.0; BLOCK];
            emissions.score(0, frame, &mut scores);
            scores
        };
        (0..features.len()).step_by(BLOCK).flat_map(block).take(features.len()).collect()
    }
}
