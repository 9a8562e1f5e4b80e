//! MLLR under the prior of the training speakers' transforms (Jeong, 2013, equations 58 and 59).

use super::mllr::{self, Shape};
use super::{LEARNT_PRIOR, with_loosening_prior};
use crate::estimation::{Learnt, Prior, StoredPrior};
use crate::families::gmm::{Estimate, Space, Statistics, adapt_means};
use crate::family::Method;

pub(super) const METHOD: Method = Method {
    name: "maplr",
    title: "MAPLR",
    summary: "MLLR that prefers transforms like those of the training speakers, which steadies it \
              on a sentence or two.",
    parts: &[StoredPrior::MAPLR],
    prior_weight: Some(LEARNT_PRIOR),
    adapt: |parts, sentences, settings| {
        let prior = StoredPrior::load(parts, StoredPrior::MAPLR)?;
        adapt_means(parts, sentences, |space, heard| {
            with_loosening_prior(settings, heard, |weight| estimate(space, heard, &prior, weight))
        })
    },
    loosens_prior: true,
    ..Method::PLAIN
};

fn estimate(space: &Space, statistics: &Statistics, prior: &Prior, weight: f64) -> Estimate {
    if weight == 0.0 {
        return mllr::estimate(space, statistics, Shape::Full);
    }
    let systems = statistics.systems(&space.extended_means);
    let Some(posterior) = prior.given(&systems.grams, weight) else {
        let mut estimate = mllr::estimate(space, statistics, Shape::Full);
        estimate.fallbacks.insert(0, "the prior is too weak to help, so it used MLLR".into());
        return estimate;
    };
    let weights = posterior.solve(&systems.cross).cast::<f32>();
    Estimate::default().moving(weights.transpose() * &space.extended_means, weights.len())
}
