//! The asymmetric bilinear model, `μ̂ = μ + A b` (Song and others, 2009, equations 15 to 18), with
//! the style matrix `A` in its variance-weighted EM form.

use super::FRAMES_PER_REGRESSOR;
use crate::estimation::{Learnt, RowSystems};
use crate::families::gmm::{ContentBasis, Estimate, adapt_means};
use crate::family::{Knob, Method};

const RANK: Knob = Knob { default: 10.0, least: 1.0, most: 64.0 };
const WHAT: &str = "content vectors";

pub(super) const METHOD: Method = Method {
    name: "bilinear",
    title: "Bilinear",
    summary: "Separates what is said from who says it, and learns only your style. A low rank \
              behaves like eigenvoices, a high one like MLLR.",
    parts: &[ContentBasis::PART],
    rank: Some(RANK),
    adapt: |parts, sentences, settings| {
        let content = ContentBasis::load(parts, ContentBasis::PART)?;
        adapt_means(parts, sentences, |_, statistics| {
            let mut estimate = Estimate::default();
            let rank = estimate.rank(settings.rank, RANK, content.nrows(), WHAT);
            let heard = content.rows(0, rank).select_columns(&statistics.gaussians);
            let systems = RowSystems::new(&heard, &statistics.observations);
            let supported = (statistics.frames() / FRAMES_PER_REGRESSOR) as usize;
            let solve = |rank| systems.truncated(rank).solve();
            let Some((rank, style)) = estimate.solve_up_to(rank, supported, WHAT, solve) else {
                return estimate;
            };
            let style = style.cast::<f32>();
            estimate.moving(style.transpose() * content.rows(0, rank), style.len())
        })
    },
    ..Method::PLAIN
};
