//! Reference speaker weighting (Au Yeung and Siu, equations 7 to 11).
//!
//! The references are nearly collinear, which makes equation 10 ill conditioned. With the unadapted
//! model as one more reference, the same span has a far better basis: that model, and the others'
//! offsets from it.

use super::eigenvoice::likeliest_blend;
use crate::estimation::Learnt;
use crate::families::gmm::{Estimate, VoiceTransforms, adapt_means};
use crate::family::{Knob, Method};

const REFERENCES: Knob = Knob { default: 64.0, least: 1.0, most: 64.0 };

pub(super) const METHOD: Method = Method {
    name: "rsw",
    title: "Reference speaker weighting",
    summary: "Describes you as a weighted mix of real training speakers. One weight a speaker, so \
              a single sentence is enough.",
    parts: &[VoiceTransforms::REFERENCES],
    rank: Some(REFERENCES),
    adapt: |parts, sentences, settings| {
        let stored = VoiceTransforms::load(parts, VoiceTransforms::REFERENCES)?;
        adapt_means(parts, sentences, |space, statistics| {
            let mut estimate = Estimate::default();
            let count =
                estimate.rank(settings.rank, REFERENCES, stored.count(), "reference speakers");
            let voices = stored.with_unadapted(space, count);
            likeliest_blend(estimate, space, statistics, &voices, count + 1, "weights")
        })
    },
    ..Method::PLAIN
};
