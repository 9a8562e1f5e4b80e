//! The factors of the log mixture weights, by alternating Newton steps for the speakers and for
//! the Gaussians (as for the weight projections of Povey and others, 2011).

use crate::bases::linear::noise;
use attune_core::adapt::learning::{WEIGHT_FACTORS, WeightBasis, WeightFactors};
use attune_core::model::Gmm;
use nalgebra::{SMatrix, SVector};
use rayon::prelude::*;

const FIRST_ALTERNATIONS: usize = 7;
const LATER_ALTERNATIONS: usize = 2;
/// The prior precision of a loading, which keeps a Gaussian from belonging to one person.
const LOADING_PRECISION: f32 = 8.0;
/// This is added to each Gaussian's count, so that no weight falls to zero.
const EXTRA_COUNT: f32 = 0.5;

/// A blend followed by a one, for the weight itself.
type Extended = SVector<f32, { WEIGHT_FACTORS + 1 }>;

pub(super) fn first_factors(speakers: usize) -> Vec<WeightFactors> {
    let noise = noise(WEIGHT_FACTORS, speakers);
    noise.as_slice().chunks(WEIGHT_FACTORS).map(WeightFactors::from_column_slice).collect()
}

/// `counts` holds every Gaussian's count for each speaker.
pub(super) fn update(
    gmm: &mut Gmm,
    basis: &mut WeightBasis,
    weight_factors: &mut [WeightFactors],
    counts: &[&[f32]],
    is_first: bool,
) {
    for _ in 0..if is_first { FIRST_ALTERNATIONS } else { LATER_ALTERNATIONS } {
        let improve = |(factors, counts): (&mut WeightFactors, &&[f32])| {
            *factors = basis.improve(gmm, counts, *factors, 1)
        };
        if basis.loadings.iter().any(|loading| *loading != WeightFactors::zeros()) {
            weight_factors.par_iter_mut().zip(counts).for_each(improve);
            standardise(gmm, basis, weight_factors);
        }
        let improve = |state| improve_state(gmm, basis, state, weight_factors, counts);
        let improved: Vec<_> =
            (0..gmm.state_count()).into_par_iter().flat_map_iter(improve).collect();
        (gmm.weights, basis.loadings) = improved.into_iter().unzip();
    }
}

/// Gives the blends the mean and covariance of their prior, without changing anyone's weights.
fn standardise(gmm: &mut Gmm, basis: &mut WeightBasis, weight_factors: &mut [WeightFactors]) {
    let mean = weight_factors.iter().sum::<WeightFactors>() / weight_factors.len() as f32;
    let scatter =
        weight_factors.iter().map(|factors| (factors - mean) * (factors - mean).transpose());
    let covariance = scatter.fold(SMatrix::identity(), |sum, more| sum + more)
        / (weight_factors.len() + 1) as f32;
    let Some(root) = covariance.cholesky().map(|root| root.unpack()) else { return };
    let Some(inverse) = root.try_inverse() else { return };
    weight_factors.iter_mut().for_each(|factors| *factors = inverse * (*factors - mean));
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
    weight_factors: &[WeightFactors],
    counts: &[&[f32]],
) -> Vec<(f32, WeightFactors)> {
    let gaussians = gmm.gaussians_of(state);
    let mut sums = vec![(Extended::zeros(), SMatrix::zeros()); gaussians.len()];
    let mut weights = Vec::new();
    let mut add = |factors: &WeightFactors, counts: &[f32]| {
        let frames: f32 = counts.iter().sum();
        if frames > 0.0 {
            basis.weights(gmm, gaussians.clone(), factors, &mut weights);
            let extended: Extended = factors.push(1.0);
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
    weight_factors
        .iter()
        .zip(counts)
        .for_each(|(factors, counts)| add(factors, &counts[gaussians.clone()]));
    add(&WeightFactors::zeros(), &vec![EXTRA_COUNT; gaussians.len()]);

    let precision: Extended = WeightFactors::repeat(LOADING_PRECISION).push(0.0);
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
