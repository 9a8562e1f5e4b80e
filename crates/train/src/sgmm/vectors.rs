//! Updates of what belongs to the states: the sub-state vectors and their weights.
//!
//! Each vector is pulled towards the average of its phone's, as if it had seen a few frames from
//! there. That leaves common states alone, and holds rare ones where the data cannot.

use super::shared::average_metric;
use super::weights::{HALVINGS, Occupancies};
use attune_core::sgmm::{Cells, Gaussian, Sgmm, Statistics, packed};
use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;
use std::ops::Range;

const PULL_FRAMES: f64 = 6.0;
/// Added to each sub-state's count, so that no weight is zero.
const WEIGHT_SMOOTHING_FRAMES: f32 = 3.0;
const GAUSSIANS_PER_TASK: usize = 64;

/// `groups` gives each state a number that it shares with those that it is pulled towards.
pub(super) fn update(
    model: &mut Sgmm,
    statistics: &Statistics,
    occupancies: &Occupancies,
    groups: &[usize],
) {
    let size = model.subspace_size();
    let pull = average_metric(model) * PULL_FRAMES;
    let linear = projected_sums(model, statistics)
        + pull.clone().cast::<f32>() * centres(model, &occupancies.totals, groups);
    let metrics = packed::pack(size, model.gaussians.iter().map(Gaussian::metric));
    let projections = model.weight_projections.transpose();
    let weight_products = packed::outer_products(size, projections.as_slice());
    let of_block = |block: Range<usize>| {
        let slope = occupancies.slope(model, block.clone());
        let quadratics = &metrics * occupancies.counts.columns_range(block.clone());
        let weight_gradients = &projections * slope.excess;
        let weight_curvatures = &weight_products * slope.curvature;
        let mut updated = Vec::new();
        for (at, m) in block.enumerate() {
            let vector = model.states.vectors.column(m);
            let quadratic = packed::unpack(size, quadratics.column(at).as_slice()) + &pull;
            let gradient = linear.column(m).map(f64::from) - &quadratic * vector.map(f64::from);
            let curvature =
                packed::unpack(size, weight_curvatures.column(at).as_slice()) + &quadratic;
            let step = curvature.cholesky().map(|curvature| {
                curvature.solve(&(&gradient + weight_gradients.column(at).map(f64::from)))
            });
            // The means' part of the objective is quadratic, but the weights' is only nearly so.
            let try_step = |step: DVector<f64>| {
                let moved = vector + step.map(|value| value as f32);
                let mut logits = &model.weight_projections * &moved;
                let gain = step.dot(&gradient) - 0.5 * step.dot(&(&quadratic * &step))
                    + (occupancies.objective(m, logits.as_mut_slice()) - slope.objectives[at]);
                (gain >= 0.0).then_some(moved)
            };
            let steps = std::iter::successors(step, |step| Some(step / 2.0));
            updated.extend(steps.take(HALVINGS).find_map(try_step).unwrap_or(vector.into()).iter());
        }
        updated
    };
    let vectors: Vec<f32> = occupancies.blocks().flat_map_iter(of_block).collect();
    model.states.vectors.copy_from_slice(&vectors);
    model.states.weights = occupancies.totals.iter().map(|n| n + WEIGHT_SMOOTHING_FRAMES).collect();
    model.states.normalise_weights();
}

/// `Σ_ti γ_jmi(t) M_iᵀ Σ_i⁻¹ o_t` for each sub-state.
fn projected_sums(model: &Sgmm, statistics: &Statistics) -> DMatrix<f32> {
    let of_task = |(gaussians, cells): (&[Gaussian], &[Cells])| {
        let mut sums = DMatrix::zeros(model.subspace_size(), model.states.weights.len());
        for (gaussian, cells) in gaussians.iter().zip(cells) {
            let projected = gaussian.projection() * cells.sum_columns(model.dim());
            for (&substate, column) in cells.substates.iter().zip(projected.column_iter()) {
                sums.column_mut(substate as usize).axpy(1.0, &column, 1.0);
            }
        }
        sums
    };
    let gaussians = model.gaussians.par_chunks(GAUSSIANS_PER_TASK);
    let tasks = gaussians.zip(statistics.cells.par_chunks(GAUSSIANS_PER_TASK));
    tasks.map(of_task).collect::<Vec<_>>().into_iter().sum()
}

/// For each sub-state, the average vector of its group.
fn centres(model: &Sgmm, counts: &[f32], groups: &[usize]) -> DMatrix<f32> {
    let states = &model.states;
    let of_substates: Vec<usize> =
        (0..states.count()).flat_map(|j| states.substates_of(j).map(move |_| groups[j])).collect();
    let mut totals = vec![0.0; groups.iter().max().map_or(0, |last| last + 1)];
    let mut sums = DMatrix::zeros(model.subspace_size(), totals.len());
    for (m, &group) in of_substates.iter().enumerate() {
        totals[group] += counts[m] + 1.0;
        sums.column_mut(group).axpy(counts[m] + 1.0, &states.vectors.column(m), 1.0);
    }
    DMatrix::from_fn(sums.nrows(), of_substates.len(), |s, m| {
        sums[(s, of_substates[m])] / totals[of_substates[m]]
    })
}
