//! Expectation-maximisation, from one sub-state a state to the full number.

use super::pool::Pool;
use super::weights::Occupancies;
use super::{checkpointed, shared, vectors, weights};
use crate::{Checkpoints, Progress};
use attune_core::Result;
use attune_core::sgmm::{Observations, Sgmm, States, Statistics};
use nalgebra::{DMatrix, DVector};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// Each stage's progress towards the final number of sub-states, on a logarithmic scale.
const STAGES: [f64; 6] = [0.0, 0.25, 0.5, 0.75, 1.0, 1.0];
const PASSES_PER_STAGE: usize = 3;
/// Before the last stage, a pass reads only about this many frames for each thing that it learns.
const FRAMES_PER_SUBSTATE: usize = 150;
const FRAMES_PER_GAUSSIAN: usize = 1500;
const LEAST_FRAMES_PER_SUBSTATE: usize = 40;
/// A state's sub-states grow with this power of its frames.
const OCCUPANCY_POWER: f64 = 0.3;
/// The halves of a split sub-state start about this many standard deviations from its means.
const SPLIT_DISTANCE: f64 = 0.6;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Learn {
    Everything,
    /// The shared parameters come from elsewhere.
    States,
}

pub(super) fn grow(
    mut model: Sgmm,
    pool: &Pool<Observations>,
    substates: usize,
    learn: Learn,
    checkpoints: &Checkpoints,
    progress: &dyn Progress,
) -> Result<Sgmm> {
    // Requantising the background at each checkpoint would invalidate its Gaussian selections.
    let background = model.background.clone();
    let states = model.states.count() as f64;
    for (stage, share) in (1..).zip(STAGES) {
        model = checkpointed(checkpoints, &format!("sgmm-stage-{stage}"), || {
            let wanted = states * (substates as f64 / states).powf(share);
            split(&mut model, &allot(pool, wanted), stage as u64);
            let count = model.states.weights.len();
            let title = format!("SGMM stage {stage} of {}, {count} sub-states", STAGES.len());
            progress.begin(&title, PASSES_PER_STAGE);
            let gaussians = if learn == Learn::Everything { model.gaussians.len() } else { 0 };
            let enough = (FRAMES_PER_SUBSTATE * count).max(FRAMES_PER_GAUSSIAN * gaussians);
            let stride = if stage == STAGES.len() { 1 } else { (pool.frames() / enough).max(1) };
            let mut per_frame = 0.0;
            for turn in (0..PASSES_PER_STAGE).map(|pass| stage * PASSES_PER_STAGE + pass) {
                let statistics = pool.statistics(&model, stride, turn, learn == Learn::Everything);
                per_frame = statistics.log_likelihood / statistics.frames as f64;
                maximise(&mut model, &statistics, &pool.groups, learn);
                // The first sub-states have furthest to go, and are the cheapest to update.
                if stage == 1 {
                    maximise(&mut model, &statistics, &pool.groups, learn);
                }
                progress.advance();
            }
            progress.note(&format!("{title}: log-likelihood {per_frame:.2} per frame"));
            if learn == Learn::Everything {
                shared::normalise(&mut model);
            }
            Ok(Sgmm { background: background.clone(), ..model })
        })?;
    }
    Ok(model)
}

/// Updates v and c, then M and Σ, then w, each given the new values of those before it.
pub(super) fn maximise(model: &mut Sgmm, statistics: &Statistics, groups: &[usize], learn: Learn) {
    let occupancies = Occupancies::new(model, statistics);
    vectors::update(model, statistics, &occupancies, groups);
    if learn == Learn::Everything {
        shared::update(model, statistics);
        weights::update(model, &occupancies);
    }
}

/// Shares about `total` sub-states among the states.
fn allot(pool: &Pool<Observations>, total: f64) -> Vec<usize> {
    let sizes = |multiple: f64| {
        pool.counts.iter().enumerate().map(move |(state, count)| {
            let most = pool.frames_of(state) / LEAST_FRAMES_PER_SUBSTATE;
            ((multiple * count.powf(OCCUPANCY_POWER)) as usize).min(most).max(1)
        })
    };
    let (mut low, mut high) = (0.0, total);
    for _ in 0..30 {
        let middle = (low + high) / 2.0;
        if sizes(middle).sum::<usize>() as f64 > total { high = middle } else { low = middle }
    }
    sizes(low).collect()
}

/// Halves the heaviest sub-state of each state until it has `sizes` of them.
fn split(model: &mut Sgmm, sizes: &[usize], seed: u64) {
    let size = model.subspace_size();
    let Some(metric) = shared::average_metric(model).cholesky() else { return };
    let root = metric.l();
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let mut nudge = || {
        let direction =
            DVector::<f64>::from_fn(size, |_, _| rng.random_range(-1.0..1.0)).normalize();
        (root.tr_solve_lower_triangular_unchecked(&direction) * SPLIT_DISTANCE).cast::<f32>()
    };
    let (mut starts, mut weights, mut vectors) = (vec![0], Vec::new(), Vec::new());
    for (state, &wanted) in sizes.iter().enumerate() {
        for m in model.states.substates_of(state) {
            weights.push(model.states.weights[m]);
            vectors.push(model.states.vectors.column(m).into_owned());
        }
        let first = starts[state] as usize;
        while weights.len() - first < wanted {
            let by_weight = |&a: &usize, &b: &usize| f32::total_cmp(&weights[a], &weights[b]);
            let heaviest = (first..weights.len()).max_by(by_weight).unwrap_or(first);
            let nudge = nudge();
            weights[heaviest] /= 2.0;
            weights.push(weights[heaviest]);
            vectors.push(&vectors[heaviest] + &nudge);
            vectors[heaviest] -= nudge;
        }
        starts.push(weights.len() as u32);
    }
    model.states = States { starts, weights, vectors: DMatrix::from_columns(&vectors) };
}
