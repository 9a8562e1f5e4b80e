//! The symmetric bilinear model, `μ̂_d = μ_d + aᵀ W_d b` (Song and others, 2009, equation 3). The
//! interactions `W` and contents `b` are learnt, and a new speaker is only the style vector `a`.

use super::FRAMES_PER_VOICE;
use crate::estimation::{SharedSystem, damaged};
use crate::families::gmm::{ContentBasis, Estimate, Factors, adapt_means};
use crate::family::{Knob, Method};

const STYLES: Knob = Knob { default: 40.0, least: 1.0, most: 64.0 };
const WHAT: &str = "styles";

pub(super) const METHOD: Method = Method {
    name: "bilinear-symmetric",
    title: "Symmetric bilinear",
    summary: "The bilinear model with your style confined to a mix of learnt styles: a few dozen \
              numbers, so it is quick but soon levels off.",
    parts: &[ContentBasis::PART, Factors::SYMMETRIC],
    rank: Some(STYLES),
    adapt: |parts, sentences, settings| {
        let factors = Factors::with_basis(parts, Factors::SYMMETRIC)?;
        let (modes, styles) = (&factors.modes, &factors.modes.speakers);
        if !modes.dims.is_square() || styles.is_empty() {
            return Err(damaged());
        }
        adapt_means(parts, sentences, |space, statistics| {
            let mut estimate = Estimate::default();
            let count = estimate.rank(settings.rank, STYLES, styles.ncols(), WHAT);
            let mut system = SharedSystem::zeros(count);
            system.add(&factors.systems(statistics, modes.mixture.nrows()), styles);
            let supported = (statistics.frames() / FRAMES_PER_VOICE) as usize;
            let solve = |count| system.solve(count, 0.0);
            let Some((count, style)) = estimate.solve_up_to(count, supported, WHAT, solve) else {
                return estimate;
            };
            let weights = SharedSystem::blend(styles, &style, space.dim());
            estimate.moving(factors.offsets(&weights), count)
        })
    },
    ..Method::PLAIN
};
