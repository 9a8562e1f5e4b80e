//! Learnt feature projections: linear discriminant analysis, then a semi-tied rotation that suits
//! diagonal Gaussians.

use super::pools::Pools;
use crate::corpus::Aligned;
use crate::sgmm::descending;
use attune_core::features::{Frames, Projection, splice};
use attune_core::model::{Gmm, GmmScorer, SILENCE};
use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

const ROW_SWEEPS: usize = 40;
/// States whose statistics one thread sums; fixed, so that rounding is the same on any machine.
const STATES_PER_CHUNK: usize = 64;

/// The directions of spliced cepstra that best separate the states of speech, scaled to unit
/// variance within a state. Returns `None` if there is too little data.
pub(super) fn discriminant(aligned: &[Aligned], states: usize) -> Option<Projection> {
    let inputs = Projection::INPUTS;
    let mut scatter = DMatrix::<f64>::zeros(inputs, inputs);
    let mut sums = vec![(0.0, DVector::<f64>::zeros(inputs)); states];
    for Aligned { take, alignment, .. } in aligned {
        let spliced = splice(&take.cepstra.frames);
        let mut speech = Vec::new();
        for segment in alignment.segments.iter().filter(|segment| segment.phone != SILENCE) {
            let (count, sum) = &mut sums[usize::from(segment.state)];
            for frame in segment.frames().map(|t| spliced.row(t)) {
                *count += 1.0;
                sum.iter_mut().zip(frame).for_each(|(sum, &x)| *sum += f64::from(x));
                speech.extend(frame);
            }
        }
        scatter += outer_products(&Frames::new(inputs, speech)).cast::<f64>();
    }
    sums.retain(|(count, _)| *count > 0.0);
    let dim = Projection::deltas().dim();
    let frames: f64 = sums.iter().map(|(count, _)| count).sum();
    if sums.len() <= dim {
        return None;
    }
    let mut between = DMatrix::zeros(inputs, inputs);
    sums.iter().for_each(|(count, sum)| between.ger(1.0 / count, sum, sum, 1.0));
    let within = (scatter - &between) / frames;
    let total: DVector<f64> = sums.iter().map(|(_, sum)| sum).sum();
    between.ger(-1.0 / frames, &total, &total, 1.0);

    let whitener = within.cholesky()?.l().try_inverse()?;
    let directions = descending(&whitener * between * whitener.transpose());
    Some(Projection::from_matrix(&(directions.columns(0, dim).transpose() * whitener).cast()))
}

/// One global semi-tied transform (Gales, 1999, "Semi-tied covariance matrices for hidden Markov
/// models", section III). The means of `gmm` are moved with it.
pub(super) fn semi_tied(pools: &Pools, gmm: &mut Gmm) -> Option<DMatrix<f32>> {
    let dim = gmm.dim;
    let scorer = GmmScorer::new(gmm);
    let speech: Vec<usize> =
        (0..gmm.state_count()).filter(|&state| !pools.is_silence[state]).collect();
    let of_chunk = |states: &[usize]| {
        states
            .iter()
            .map(|&state| weighted_scatter(gmm, &scorer, state, &pools.frames[state]))
            .sum::<DMatrix<f32>>()
            .cast()
    };
    let chunks: Vec<DMatrix<f64>> = speech.par_chunks(STATES_PER_CHUNK).map(of_chunk).collect();
    let scatters = chunks.into_iter().reduce(|a, b| a + b)?;
    let frames = speech.iter().map(|&state| pools.frames[state].len()).sum::<usize>() as f64;
    let invert = |d: usize| {
        Some(
            DMatrix::from_column_slice(dim, dim, scatters.column(d).as_slice())
                .cholesky()?
                .inverse(),
        )
    };
    let inverses: Vec<DMatrix<f64>> = (0..dim).map(invert).collect::<Option<_>>()?;

    let mut transform = DMatrix::<f64>::identity(dim, dim);
    for (d, inverse) in (0..ROW_SWEEPS).flat_map(|_| inverses.iter().enumerate()) {
        let cofactors = transform.clone().try_inverse()?.column(d).into_owned();
        let row = inverse * &cofactors;
        transform.set_row(d, &(row.transpose() * (frames / row.dot(&cofactors)).sqrt()));
    }
    let transform = transform.cast::<f32>();
    gmm.means =
        Frames::new(dim, std::mem::take(&mut gmm.means)).transformed(&transform).values().to_vec();
    Some(transform)
}

/// Column `d` is the flattened scatter of the frames about their likeliest Gaussians, each divided
/// by its variance in dimension `d`.
fn weighted_scatter(gmm: &Gmm, scorer: &GmmScorer, state: usize, frames: &Frames) -> DMatrix<f32> {
    let gaussians = gmm.gaussians_of(state);
    let mut residuals = vec![Vec::new(); gaussians.len()];
    scorer.posteriors(frames, std::iter::repeat(state as u16), |t, first, posteriors| {
        let best = (0..posteriors.len())
            .max_by(|&a, &b| posteriors[a].total_cmp(&posteriors[b]))
            .unwrap_or(0);
        residuals[best]
            .extend(frames.row(t).iter().zip(gmm.mean(first + best)).map(|(x, mean)| x - mean));
    });
    let mut scatters = DMatrix::zeros(gmm.dim * gmm.dim, gaussians.len());
    for (mut column, residuals) in scatters.column_iter_mut().zip(residuals) {
        column.copy_from_slice(outer_products(&Frames::new(gmm.dim, residuals)).as_slice());
    }
    scatters
        * DMatrix::from_fn(gaussians.len(), gmm.dim, |g, d| {
            1.0 / gmm.variance(gaussians.start + g)[d]
        })
}

fn outer_products(frames: &Frames) -> DMatrix<f32> {
    frames.columns() * frames.columns().transpose()
}

#[cfg(test)]
mod tests {
    use super::super::mixtures;
    use super::*;
    use rand::{RngExt, SeedableRng};

    #[test]
    fn the_semi_tied_transform_undoes_a_known_mixing() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let mixing = DMatrix::from_row_slice(2, 2, &[1.0, 0.5, -0.3, 1.0]);
        let state = |spread: [f32; 2]| {
            Frames::new(
                2,
                (0..20_000).map(|i| spread[i % 2] * rng.random_range(-1.0..1.0)).collect(),
            )
            .transformed(&mixing)
        };
        let mut pools = Pools::of([[1.0, 3.0], [3.0, 1.0], [2.0, 2.0]].map(state).into());
        let mut product = mixing.clone();
        for _ in 0..10 {
            let transform = semi_tied(&pools, &mut mixtures::fit(&pools, None, 3, 1)).unwrap();
            pools.transform(&transform);
            product = transform * product;
        }
        assert!(
            (product[(0, 1)] / product[(0, 0)]).abs() < 0.02
                && (product[(1, 0)] / product[(1, 1)]).abs() < 0.02,
            "{product}"
        );
    }
}
