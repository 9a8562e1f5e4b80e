//! A smaller phonetic subspace from a finished model, without its training speech.

use super::growth::{Learn, maximise};
use super::shared::normalise;
use super::weights::softmax;
use attune_core::sgmm::{Sgmm, Statistics};
use nalgebra::DMatrix;

const ITERATIONS: usize = 5;
const FRAMES_PER_SUBSTATE: f32 = 400.0;
const LEAST_WEIGHT: f32 = 0.002;

/// Keeps the `size` leading directions, and trains them on the statistics that speech drawn from
/// the whole model would be expected to give.
pub(super) fn reduced(mut model: Sgmm, size: usize) -> Sgmm {
    if size >= model.subspace_size() {
        return model;
    }
    normalise(&mut model);
    let statistics = expected_statistics(&model);
    let leading = |matrix: &DMatrix<f32>| matrix.columns(0, size).into_owned();
    model.states.vectors = model.states.vectors.rows(0, size).into();
    model.weight_projections = leading(&model.weight_projections);
    model.gaussians.iter_mut().for_each(|gaussian| gaussian.subspace = leading(&gaussian.subspace));
    let groups: Vec<usize> = (0..model.states.count()).collect();
    (0..ITERATIONS).for_each(|_| maximise(&mut model, &statistics, &groups, Learn::Everything));
    normalise(&mut model);
    model
}

pub(super) fn expected_statistics(model: &Sgmm) -> Statistics {
    let mut statistics = Statistics::new(model, true);
    let mut logits = &model.weight_projections * &model.states.vectors;
    for (m, mut weights) in logits.column_iter_mut().enumerate() {
        softmax(weights.as_mut_slice());
        for (cells, &weight) in statistics.cells.iter_mut().zip(weights.iter()) {
            if weight > LEAST_WEIGHT {
                cells.substates.push(m as u32);
                cells.counts.push(weight * FRAMES_PER_SUBSTATE);
            }
        }
    }
    for (i, (gaussian, cells)) in model.gaussians.iter().zip(&mut statistics.cells).enumerate() {
        let substates: Vec<usize> = cells.substates.iter().map(|&m| m as usize).collect();
        let means = &gaussian.subspace * model.states.vectors.select_columns(&substates);
        statistics.scatters[i] = (gaussian.whitener.covariance() * cells.count()).into();
        for (mean, &count) in means.column_iter().zip(&cells.counts) {
            statistics.scatters[i].add(mean.as_slice(), count);
            cells.sums.extend(mean.iter().map(|value| value * count));
        }
    }
    statistics
}
