//! A speaker's mixture weights, as a few factors in their logarithms. A model of many speakers has
//! Gaussians for accents and rooms that one speaker never visits, and these turn them down.

use crate::acoustic::Gmm;
use crate::families::gmm::Statistics;
use nalgebra::{SMatrix, SVector};
use std::ops::Range;

pub const WEIGHT_FACTORS: usize = 8;
const NEWTON_STEPS: usize = 3;
/// The longest Newton step, in standard deviations of the prior.
const TRUST_RADIUS: f32 = 1.5;
/// In a state, the weights that the factors give count as this many independent frames.
const PRIOR_FRAMES: f32 = 10.0;

/// A speaker's factors, which are standard normal a priori.
pub type WeightFactors = SVector<f32, WEIGHT_FACTORS>;

/// `weight ∝ the model's weight × exp(loading · blend)` within each state.
pub struct WeightBasis {
    pub loadings: Vec<WeightFactors>,
}

impl WeightBasis {
    /// The speaker's weights for the Gaussians of one state.
    pub fn weights(
        &self,
        gmm: &Gmm,
        gaussians: Range<usize>,
        factors: &WeightFactors,
        out: &mut Vec<f32>,
    ) {
        let raised =
            |g: usize| gmm.weights[g] * self.loadings[g].dot(factors).clamp(-20.0, 20.0).exp();
        out.clear();
        out.extend(gaussians.map(raised));
        let total: f32 = out.iter().sum();
        out.iter_mut().for_each(|weight| *weight /= total);
    }

    /// What the speaker adds to every log weight.
    pub fn log_weight_offsets(&self, gmm: &Gmm, factors: &WeightFactors) -> Vec<f32> {
        let (mut log_weight_offsets, mut weights) =
            (Vec::with_capacity(gmm.gaussian_count()), Vec::new());
        for gaussians in (0..gmm.state_count()).map(|state| gmm.gaussians_of(state)) {
            self.weights(gmm, gaussians.clone(), factors, &mut weights);
            log_weight_offsets
                .extend(gaussians.zip(&weights).map(|(g, own)| (own / gmm.weights[g]).ln()));
        }
        log_weight_offsets
    }

    /// Moves `blend` towards the most probable one, given each Gaussian's count.
    pub fn improve(
        &self,
        gmm: &Gmm,
        counts: &[f32],
        mut factors: WeightFactors,
        steps: usize,
    ) -> WeightFactors {
        let mut weights = Vec::new();
        for _ in 0..steps {
            let (mut slope, mut curvature) = (-factors, SMatrix::identity());
            for gaussians in (0..gmm.state_count()).map(|state| gmm.gaussians_of(state)) {
                let frames: f32 = counts[gaussians.clone()].iter().sum();
                if frames == 0.0 {
                    continue;
                }
                self.weights(gmm, gaussians.clone(), &factors, &mut weights);
                let loadings = self.loadings[gaussians.clone()].iter().zip(&weights);
                let expected: WeightFactors =
                    loadings.clone().map(|(loading, &w)| loading * w).sum();
                for ((loading, weight), &count) in loadings.zip(&counts[gaussians]) {
                    let centred = loading - expected;
                    slope += centred * count;
                    curvature += centred * (centred * (frames * weight)).transpose();
                }
            }
            let Some(curvature) = curvature.cholesky() else { break };
            factors += curvature.solve(&slope).cap_magnitude(TRUST_RADIUS);
        }
        factors
    }

    pub(crate) fn fit(
        &self,
        gmm: &Gmm,
        statistics: &Statistics,
        start: WeightFactors,
    ) -> WeightFactors {
        self.improve(gmm, &statistics.all_counts(gmm), start, NEWTON_STEPS)
    }
}

/// Moves the boosted weights towards each state's own counts (Gauvain and Lee, 1994).
pub(crate) fn mixture_weights_by_map(
    gmm: &Gmm,
    statistics: &Statistics,
    log_weight_offsets: &mut [f32],
) {
    let counts = statistics.all_counts(gmm);
    for gaussians in (0..gmm.state_count()).map(|state| gmm.gaussians_of(state)) {
        let frames: f32 = counts[gaussians.clone()].iter().sum();
        for g in gaussians.filter(|_| frames > 0.0) {
            let own = PRIOR_FRAMES * log_weight_offsets[g].exp() + counts[g] / gmm.weights[g];
            log_weight_offsets[g] = (own / (PRIOR_FRAMES + frames)).ln();
        }
    }
}
