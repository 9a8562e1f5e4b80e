//! The factors of the log mixture weights, by alternating Newton steps for the speakers and for
//! the Gaussians (as for the weight projections of Povey and others, 2011).

use crate::bases::linear::noise;
use attune_core::adapt::learning::{Blend, WEIGHT_FACTORS, WeightBasis};
use attune_core::model::Gmm;
use nalgebra::{SMatrix, SVector};
use rayon::prelude::*;

const FIRST_ALTERNATIONS: usize = 7;
const LATER_ALTERNATIONS: usize = 2;
/// The prior precision of a loading, which keeps a Gaussian from belonging to one person.
const LOADING_PRECISION: f32 = 8.0;
/// Each Gaussian is taken to have been heard this often more, so that none dies out.
const EXTRA_COUNT: f32 = 0.5;

/// A blend followed by a one, for the weight itself.
type Extended = SVector<f32, { WEIGHT_FACTORS + 1 }>;

pub(super) fn first_blends(speakers: usize) -> Vec<Blend> {
    let noise = noise(WEIGHT_FACTORS, speakers);
    noise.as_slice().chunks(WEIGHT_FACTORS).map(Blend::from_column_slice).collect()
}

/// `counts` holds every Gaussian's count for each speaker.
pub(super) fn update(
    gmm: &mut Gmm,
    basis: &mut WeightBasis,
    blends: &mut [Blend],
    counts: &[&[f32]],
    is_first: bool,
) {
    for _ in 0..if is_first { FIRST_ALTERNATIONS } else { LATER_ALTERNATIONS } {
        let improve =
            |(blend, counts): (&mut Blend, &&[f32])| *blend = basis.improve(gmm, counts, *blend, 1);
        if basis.loadings.iter().any(|loading| *loading != Blend::zeros()) {
            blends.par_iter_mut().zip(counts).for_each(improve);
            standardise(gmm, basis, blends);
        }
        let improve = |state| improve_state(gmm, basis, state, blends, counts);
        let improved: Vec<_> =
            (0..gmm.state_count()).into_par_iter().flat_map_iter(improve).collect();
        (gmm.weights, basis.loadings) = improved.into_iter().unzip();
    }
}

/// Gives the blends the mean and covariance of their prior, without changing anyone's weights.
fn standardise(gmm: &mut Gmm, basis: &mut WeightBasis, blends: &mut [Blend]) {
    let mean = blends.iter().sum::<Blend>() / blends.len() as f32;
    let scatter = blends.iter().map(|blend| (blend - mean) * (blend - mean).transpose());
    let covariance =
        scatter.fold(SMatrix::identity(), |sum, more| sum + more) / (blends.len() + 1) as f32;
    let Some(root) = covariance.cholesky().map(|root| root.unpack()) else { return };
    let Some(inverse) = root.try_inverse() else { return };
    blends.iter_mut().for_each(|blend| *blend = inverse * (*blend - mean));
    for (weight, loading) in gmm.weights.iter_mut().zip(&mut basis.loadings) {
        *weight *= loading.dot(&mean).exp();
        *loading = root.transpose() * *loading;
    }
}

/// New weights and loadings for the Gaussians of one state.
fn improve_state(
    gmm: &Gmm,
    basis: &WeightBasis,
    state: usize,
    blends: &[Blend],
    counts: &[&[f32]],
) -> Vec<(f32, Blend)> {
    let gaussians = gmm.gaussians_of(state);
    let mut sums = vec![(Extended::zeros(), SMatrix::zeros()); gaussians.len()];
    let mut weights = Vec::new();
    let mut add = |blend: &Blend, counts: &[f32]| {
        let frames: f32 = counts.iter().sum();
        if frames > 0.0 {
            basis.weights(gmm, gaussians.clone(), blend, &mut weights);
            let extended: Extended = blend.push(1.0);
            let outer = extended * extended.transpose();
            for ((slope, curvature), (&count, weight)) in
                sums.iter_mut().zip(counts.iter().zip(&weights))
            {
                *slope += extended * (count - frames * weight);
                // Both counts bound the curvature somewhere along the step, so it does not overshoot.
                *curvature += outer * (0.5 * (count + frames * weight));
            }
        }
    };
    blends.iter().zip(counts).for_each(|(blend, counts)| add(blend, &counts[gaussians.clone()]));
    add(&Blend::zeros(), &vec![EXTRA_COUNT; gaussians.len()]);

    let precision: Extended = Blend::repeat(LOADING_PRECISION).push(0.0);
    let step = |(g, (slope, curvature)): (usize, (Extended, SMatrix<f32, _, _>))| {
        let slope = slope - precision.component_mul(&basis.loadings[g].push(0.0));
        let curvature = (curvature + SMatrix::from_diagonal(&precision)).cholesky();
        let step = curvature.map_or(Extended::zeros(), |c| c.solve(&slope).cap_magnitude(1.0));
        let weight = gmm.weights[g] * step[WEIGHT_FACTORS].exp();
        (weight.max(1e-6), basis.loadings[g] + step.fixed_rows::<WEIGHT_FACTORS>(0))
    };
    let improved: Vec<_> = gaussians.zip(sums).map(step).collect();
    let total: f32 = improved.iter().map(|(weight, _)| weight).sum();
    improved.into_iter().map(|(weight, loading)| (weight / total, loading)).collect()
}
