//! How firmly a method holds to its prior.

use crate::families::gmm::{Estimate, Statistics};
use crate::family::{Knob, Settings};

/// A multiple of a learnt prior's precision. The papers' is 1.
pub(super) const LEARNT_PRIOR: Knob = Knob { default: 1.0, least: 0.0, most: 100.0 };

/// Up to this many frames of speech, about a sentence, the papers' weight is the best.
const FIRM_FRAMES: f64 = 700.0;
const LOOSEST_WEIGHT: f64 = 0.3;

pub(super) fn prior_weight(settings: &Settings, knob: Knob) -> f64 {
    f64::from(settings.prior_weight.unwrap_or(knob.default))
}

/// Estimates at the weight that was given, or else at one that falls as the speech grows.
///
/// The model was fitted to the speakers that its priors come from, so a stranger lies further out
/// than they allow. A single sentence has a manner of its own, and needs the firmness all the same.
pub(super) fn with_loosening_prior(
    settings: &Settings,
    statistics: &Statistics,
    estimate: impl FnOnce(f64) -> Estimate,
) -> Estimate {
    let firmest = prior_weight(settings, LEARNT_PRIOR);
    if settings.prior_weight.is_some() || statistics.frames() <= FIRM_FRAMES {
        return estimate(firmest);
    }
    let weight = (firmest * FIRM_FRAMES / statistics.frames()).max(LOOSEST_WEIGHT);
    let mut estimate = estimate(weight);
    estimate.choices.push(format!("A prior weight of {weight:.2}, for this much speech"));
    estimate
}
