//! Maximum a posteriori means (Gauvain and Lee, 1994): `μ̂ = (τ μ + Σ γ x) / (τ + Σ γ)`.

use super::prior_weight;
use crate::families::gmm::{Estimate, Statistics, adapt_means};
use crate::family::{Knob, Method};
use nalgebra::DMatrix;

const TAU: Knob = Knob { default: 15.0, least: 0.0, most: 100.0 };

pub(super) const METHOD: Method = Method {
    name: "map",
    title: "MAP",
    summary: "Moves each Gaussian towards the frames heard in it, and leaves the rest alone. Safe, \
              but it needs minutes of speech.",
    prior_weight: Some(TAU),
    adapt: |parts, sentences, settings| {
        adapt_means(parts, sentences, |space, statistics| {
            let mut offsets = DMatrix::zeros(space.dim(), space.gaussian_count());
            let own = refinements(statistics, &offsets, prior_weight(settings, TAU) as f32);
            statistics.add_to(&mut offsets, &own);
            Estimate::default().moving(offsets, own.len())
        })
    },
    ..Method::PLAIN
};

/// For each Gaussian that was heard, the step from its prior offset to its MAP offset.
pub fn refinements(statistics: &Statistics, prior: &DMatrix<f32>, tau: f32) -> DMatrix<f32> {
    let left = statistics.observations.after(&prior.select_columns(&statistics.gaussians));
    let mut steps = left.pull.component_div(&left.precision);
    for (mut step, count) in steps.column_iter_mut().zip(&statistics.counts) {
        step *= count / (count + tau);
    }
    steps
}
