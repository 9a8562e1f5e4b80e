//! Trains a polynomial segment model from the sufficient statistics of the HMM's segments (Au Yeung
//! and Siu, equations 4 and 5), starting each component from one of the GMM's Gaussians.

use crate::corpus::Aligned;
use crate::thinning::Thinner;
use crate::{PartFiles, Progress, Training};
use attune_core::model::{Parts, SILENCE};
use attune_core::psm::{DURATIONS, Layout, PhoneDurations, Psm, SegmentStatistics};
use attune_core::{Error, ErrorKind, Result};
use nalgebra::{DMatrix, DMatrixView, DVector};
use rayon::prelude::*;
use std::ops::Range;

const ITERATIONS: usize = 5;
/// The weight in frames of a prior at the GMM's Gaussian, which steadies rare components.
const PRIOR_FRAMES: usize = 20;
/// The weight in segments of a prior at the HMM's geometric durations.
const PRIOR_SEGMENTS: f32 = 20.0;
/// Beyond this, a state's segments are sampled, which bounds memory.
const ENOUGH_SEGMENTS_PER_COMPONENT: usize = 400;

/// `order` is that of the trajectories: 1 for straight lines.
pub fn train(
    parts: &Parts,
    training: &Training,
    order: usize,
    progress: &dyn Progress,
) -> Result<PartFiles> {
    if order > Layout::HIGHEST_ORDER {
        let remedy = format!("Choose an order from 0 to {}", Layout::HIGHEST_ORDER);
        return Err(Error::new(
            ErrorKind::InvalidOption,
            format!("trajectories cannot have order {order}"),
            remedy,
        ));
    }
    let file = training.checkpoints.depending_on((parts.id(), order)).step("psm-2", || {
        let mut psm = Psm::untrained(parts, order);
        let aligned = training.align(parts, progress)?;
        let pools = gather(parts, &aligned, &mut psm, progress);
        progress.begin("Fitting trajectories", pools.len());
        let gmm = &parts.acoustic().gmm;
        let fit_state = |(state, pool): (usize, &Vec<f32>)| {
            progress.advance();
            fit(select(&psm, gmm.gaussians_of(state)), pool)
        };
        let fitted: Vec<Psm> = pools.par_iter().enumerate().map(fit_state).collect();
        for (state, own) in fitted.iter().enumerate() {
            let components = gmm.gaussians_of(state);
            psm.weights[components.clone()].copy_from_slice(&own.weights);
            psm.variances.columns_range_mut(components.clone()).copy_from(&own.variances);
            psm.trajectories
                .iter_mut()
                .zip(&own.trajectories)
                .for_each(|(all, own)| all.columns_range_mut(components.clone()).copy_from(own));
        }
        let utterances = aligned.iter().map(|take| &take.alignment.segments[..]);
        Ok(psm.to_file_with(parts, Some(PhoneDurations::learn(&parts.acoustic().hmm, utterances))))
    })?;
    Ok(vec![(Psm::PART, file)])
}

/// The statistics of each state's segments, one after another. Also counts the durations.
fn gather(
    parts: &Parts,
    aligned: &[Aligned],
    psm: &mut Psm,
    progress: &dyn Progress,
) -> Vec<Vec<f32>> {
    let (model, layout) = (parts.acoustic(), psm.layout());
    let mut lengths = psm.durations.map(|log| PRIOR_SEGMENTS * log.exp());
    let mut counts = vec![0; model.hmm.state_count()];
    for segment in aligned
        .iter()
        .flat_map(|take| &take.alignment.segments)
        .filter(|segment| segment.phone != SILENCE)
    {
        lengths[(segment.frames().len().min(DURATIONS) - 1, segment.state.into())] += 1.0;
        counts[usize::from(segment.state)] += 1;
    }
    psm.durations = DMatrix::from_fn(DURATIONS, counts.len(), |length, state| {
        (lengths[(length, state)] / lengths.column(state).sum()).ln()
    });

    progress.begin("Gathering segments", aligned.len());
    let enough = |state| model.gmm.gaussians_of(state).len() * ENOUGH_SEGMENTS_PER_COMPONENT;
    let wanted = Vec::from_iter((0..counts.len()).map(|state| counts[state].min(enough(state))));
    let (mut pools, mut thinner) = (vec![Vec::new(); counts.len()], Thinner::new(&wanted, &counts));
    for Aligned { alignment, features, .. } in aligned {
        for segment in alignment.segments.iter().filter(|segment| segment.phone != SILENCE) {
            let state = usize::from(segment.state);
            if thinner.keeps(state) {
                let mut statistics = SegmentStatistics::new(layout);
                segment.frames().for_each(|t| statistics.push(features.row(t)));
                statistics.append_to(&mut pools[state]);
            }
        }
        progress.advance();
    }
    pools
}

fn select(psm: &Psm, components: Range<usize>) -> Psm {
    let columns = |matrix: &DMatrix<f32>| matrix.columns_range(components.clone()).into_owned();
    Psm {
        weights: psm.weights[components.clone()].to_vec(),
        trajectories: psm.trajectories.iter().map(columns).collect(),
        variances: columns(&psm.variances),
        durations: DMatrix::zeros(0, 0),
    }
}

/// Expectation-maximisation for the mixture of one state.
fn fit(mut psm: Psm, pool: &[f32]) -> Psm {
    if pool.is_empty() {
        return psm;
    }
    let (layout, size) = (psm.layout(), psm.weights.len());
    let segments = DMatrixView::from_slice(pool, layout.size(), pool.len() / layout.size());
    let prior =
        DMatrix::from_columns(&Vec::from_iter((0..size).map(|c| imagined_segment(&psm, c))));
    for _ in 0..ITERATIONS {
        let sums = (segments * Psm::posteriors(&psm.parameters(0..size), pool).0.transpose()
            + &prior)
            .cast::<f64>();
        for (c, sums) in sums.column_iter().enumerate() {
            let terms = layout.order + 1;
            let design = DMatrix::from_fn(terms, terms, |r, s| sums[layout.power(r + s)]);
            let targets =
                DMatrix::from_fn(terms, layout.dim, |r, d| sums[layout.sums(r).start + d]);
            let Some(design) = design.cholesky() else { continue };
            let trajectory = design.solve(&targets);
            psm.weights[c] = sums[layout.segments()] as f32 / (segments.ncols() + size) as f32;
            for d in 0..layout.dim {
                let residue = sums[d] - trajectory.column(d).dot(&targets.column(d));
                psm.variances[(d, c)] = (residue / sums[layout.power(0)]).max(1e-6) as f32;
                psm.trajectories
                    .iter_mut()
                    .zip(trajectory.column(d))
                    .for_each(|(b, &value)| b[(d, c)] = value as f32);
            }
        }
    }
    psm
}

/// The expected statistics of [`PRIOR_FRAMES`] frames from a component that stands still.
fn imagined_segment(psm: &Psm, component: usize) -> DVector<f32> {
    let mut segment = SegmentStatistics::new(psm.layout());
    (0..PRIOR_FRAMES).for_each(|_| segment.push(psm.trajectories[0].column(component).as_slice()));
    let mut statistics = Vec::new();
    segment.append_to(&mut statistics);
    statistics
        .iter_mut()
        .zip(psm.variances.column(component))
        .for_each(|(square, variance)| *square += PRIOR_FRAMES as f32 * variance);
    statistics.into()
}

#[cfg(test)]
mod tests {
    use super::*;
    use attune_core::model::Gmm;
    use rand::{RngExt, SeedableRng};

    #[test]
    fn two_known_glides_are_recovered_from_segments_of_any_length() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let mut gmm = Gmm::empty(1);
        gmm.push_state([(0.5, [-1.0], [2.0]), (0.5, [1.0], [2.0])]);
        let start = Psm::constant(&gmm, &[0.5], 1);
        let mut pool = Vec::new();
        for n in 0..4000 {
            let ((level, slope), length) =
                (if n % 4 == 0 { (-2.0, 3.0) } else { (2.0, -1.0) }, rng.random_range(1..9));
            let mut segment = SegmentStatistics::new(start.layout());
            (0..length).for_each(|i| {
                segment.push(&[level
                    + slope * ((i as f32 + 0.5) / length as f32 - 0.5)
                    + rng.random_range(-1.5..1.5)])
            });
            segment.append_to(&mut pool);
        }
        let psm = fit(start, &pool);
        let found = [
            psm.trajectories[0].as_slice(),
            psm.trajectories[1].as_slice(),
            psm.variances.as_slice(),
            &psm.weights,
        ]
        .concat();
        for (found, expected) in found.iter().zip([-2.0, 2.0, 3.0, -1.0, 0.75, 0.75, 0.25, 0.75]) {
            assert!((found - expected).abs() < 0.1, "{found} for {expected}");
        }
    }
}
