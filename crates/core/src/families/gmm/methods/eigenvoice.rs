//! Eigenvoices with maximum-likelihood weights, or MLED (Jeong, 2013, equations 51 to 53).

use super::FRAMES_PER_VOICE;
use crate::estimation::Learnt;
use crate::families::gmm::{Estimate, Space, Statistics, VoiceTransforms, Voices, adapt_means};
use crate::family::{Knob, Method};

pub(super) const RANK: Knob = Knob { default: 32.0, least: 1.0, most: 32.0 };
pub(super) const WHAT: &str = "eigenvoices";

pub(super) const METHOD: Method = Method {
    name: "eigenvoice",
    title: "Eigenvoices",
    summary: "Places you along the few main directions in which the training speakers differ. It \
              works from a second or two, then stops improving.",
    parts: &[VoiceTransforms::EIGENVOICES],
    rank: Some(RANK),
    adapt: |parts, sentences, settings| {
        let voices = VoiceTransforms::load(parts, VoiceTransforms::EIGENVOICES)?;
        adapt_means(parts, sentences, |space, statistics| {
            let mut estimate = Estimate::default();
            let rank = estimate.rank(settings.rank, RANK, voices.count(), WHAT);
            likeliest_blend(estimate, space, statistics, &voices, rank, WHAT)
        })
    },
    ..Method::PLAIN
};

/// The maximum-likelihood blend of the first `count` voices.
pub(super) fn likeliest_blend(
    mut estimate: Estimate,
    space: &Space,
    statistics: &Statistics,
    voices: &Voices,
    count: usize,
    what: &str,
) -> Estimate {
    let system = voices.system(space, statistics, count);
    let supported = (statistics.frames() / FRAMES_PER_VOICE) as usize;
    match estimate.solve_up_to(count, supported, what, |count| system.solve(count, 0.0)) {
        Some((count, blend)) => estimate.moving(voices.offsets(space, &blend), count),
        None => estimate,
    }
}
