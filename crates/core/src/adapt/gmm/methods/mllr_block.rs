//! MLLR whose matrix has three diagonal blocks (Jeong, 2013, section 3).

use super::mllr::{Shape, estimate};
use crate::adapt::Method;
use crate::adapt::gmm::adapt_means;

pub(super) const METHOD: Method = Method {
    name: "mllr-block",
    title: "Block MLLR",
    summary: "MLLR with each third of the features transformed on its own. A third of the \
              parameters, so it needs less speech.",
    parts: &[],
    rank: None,
    dim_rank: None,
    prior_weight: None,
    adapt: |parts, sentences, _| {
        adapt_means(parts, sentences, |space, heard| estimate(space, heard, Shape::Blocks))
    },
};
