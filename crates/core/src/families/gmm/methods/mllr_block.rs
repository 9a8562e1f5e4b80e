//! MLLR whose matrix has three diagonal blocks (Jeong, 2013, section 3).

use super::mllr::{Shape, estimate};
use crate::families::gmm::adapt_means;
use crate::family::Method;

pub(super) const METHOD: Method = Method {
    name: "mllr-block",
    title: "Block MLLR",
    summary: "MLLR with each third of the features transformed on its own. A third of the \
              parameters, so it needs less speech.",
    adapt: |parts, sentences, _| {
        adapt_means(parts, sentences, |space, heard| estimate(space, heard, Shape::Blocks))
    },
    ..Method::PLAIN
};
