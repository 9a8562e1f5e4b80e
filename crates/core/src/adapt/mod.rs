//! Speaker adaptation: aligned sentences in, a [`Voice`](crate::model::Voice) out.

mod method;

pub use method::{Adapted, Family, Knob, Method, Report, Sentence, Settings};

use crate::model::Unadapted;
use std::sync::Arc;

/// Every model family and, through it, every method. The page and the command both read this.
pub static FAMILIES: &[&Family] = &[&GMM];

static GMM: Family = Family {
    name: "gmm",
    title: "Gaussian mixtures",
    summary: "Each state of each sound has its own mixture of Gaussians.",
    parts: &[],
    unadapted: |_| Ok(Arc::new(Unadapted)),
    methods: &[],
};
