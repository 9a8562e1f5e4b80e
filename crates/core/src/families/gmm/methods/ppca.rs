//! Bayesian adaptation with a probabilistic PCA prior (Huang's review, equations 15 to 17).
//!
//! The review iterates `E[x]`. Here each mean's own departure from the subspace is integrated out,
//! which gives the same fixed point in one solve.

use super::eigenvoice::{RANK, WHAT};
use super::{LEARNT_PRIOR, with_loosening_prior};
use crate::estimation::{Learnt, Observations};
use crate::families::gmm::{Estimate, Space, Statistics, VoiceTransforms, Voices, adapt_means};
use crate::family::Method;

/// Keeps the model proper when the eigenvoices span all the training speakers.
const LEAST_NOISE: f32 = 1e-3;

pub(super) const METHOD: Method = Method {
    name: "ppca",
    title: "PPCA",
    summary: "Eigenvoices as a prior rather than a cage: it starts like them, and with more \
              speech each Gaussian is free to become your own.",
    parts: &[VoiceTransforms::EIGENVOICES],
    rank: Some(RANK),
    prior_weight: Some(LEARNT_PRIOR),
    adapt: |parts, sentences, settings| {
        let voices = VoiceTransforms::load(parts, VoiceTransforms::EIGENVOICES)?;
        adapt_means(parts, sentences, |space, heard| {
            with_loosening_prior(settings, heard, |weight| {
                estimate(space, heard, &voices, settings.rank, weight as f32)
            })
        })
    },
    loosens_prior: true,
    ..Method::PLAIN
};

fn estimate(
    space: &Space,
    statistics: &Statistics,
    voices: &Voices,
    rank: Option<u32>,
    weight: f32,
) -> Estimate {
    let mut estimate = Estimate::default();
    let rank = estimate.rank(rank, RANK, voices.count(), WHAT);
    // Tipping and Bishop's σ². The eigenvoices are stored at their standard deviations, and σ² is
    // nothing beside an eigenvalue of a whole supervector, so they are the loadings as they stand.
    let explained: f32 = voices.variances.iter().take(rank).sum();
    let noise = (voices.total_variance - explained).max(LEAST_NOISE);
    // The whole system is divided by the prior's weight, so that a weight of zero is no exception.
    let Observations { precision, pull } = &statistics.observations;
    let damping = precision.map(|precision| 1.0 / (weight + precision * noise));
    let observations = Observations {
        precision: precision.component_mul(&damping),
        pull: pull.component_mul(&damping),
    };
    let system = voices.system(space, &Statistics { observations, ..statistics.clone() }, rank);
    let solved = estimate.solve_up_to(rank, rank, WHAT, |rank| system.solve(rank, 1.0));
    let Some((rank, blend)) = solved else { return estimate };
    let mut offsets = voices.offsets(space, &blend);
    let left = statistics.observations.after(&offsets.select_columns(&statistics.gaussians));
    statistics.add_to(&mut offsets, &(left.pull.component_mul(&damping) * noise));
    estimate.moving(offsets, rank + pull.len())
}
