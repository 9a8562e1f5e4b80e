//! Three-mode Tucker adaptation, `M̂ = M + U_mixture W U_dimᵀ`, with maximum-likelihood weights
//! (Jeong, 2013, equations 14 to 16).

use super::FRAMES_PER_REGRESSOR;
use crate::estimation::RowSystems;
use crate::families::gmm::{
    ContentBasis, Estimate, Factorisation, Factors, Statistics, adapt_means,
};
use crate::family::{Knob, Method, Settings};
use nalgebra::DMatrix;

const RANK: Knob = Knob { default: 20.0, least: 1.0, most: 50.0 };
pub(super) const DIM_RANK: Knob = Knob { default: 35.0, least: 1.0, most: 38.0 };
const WHAT: &str = "mixture vectors";

pub(super) const METHOD: Method = Method {
    name: "tucker",
    title: "Tucker",
    summary: "Factors the training speakers by sound and by feature, and fits a small matrix \
              between the two. With no prior, it overfits a single sentence.",
    parts: &[ContentBasis::PART, Factors::TUCKER],
    rank: Some(RANK),
    dim_rank: Some(DIM_RANK),
    adapt: |parts, sentences, settings| {
        let factors = Factors::with_basis(parts, Factors::TUCKER)?;
        adapt_means(parts, sentences, |_, statistics| {
            likeliest(&factors, statistics, settings, RANK)
        })
    },
    ..Method::PLAIN
};

pub(super) fn likeliest(
    factors: &Factorisation,
    statistics: &Statistics,
    settings: &Settings,
    rank: Knob,
) -> Estimate {
    let supported = (statistics.frames() / FRAMES_PER_REGRESSOR) as usize;
    estimate(factors, statistics, settings, rank, supported, |systems, _| systems.solve())
}

/// `solve` finds the augmented weights `W U_dimᵀ` from the systems and K_D.
pub(super) fn estimate(
    factors: &Factorisation,
    statistics: &Statistics,
    settings: &Settings,
    rank: Knob,
    supported: usize,
    solve: impl Fn(&RowSystems, usize) -> Option<DMatrix<f64>>,
) -> Estimate {
    let (mut estimate, modes) = (Estimate::default(), &factors.modes);
    let rank = estimate.rank(settings.rank, rank, modes.mixture.nrows(), WHAT);
    let dim_rank =
        estimate.rank(settings.dim_rank, DIM_RANK, modes.dims.nrows(), "dimension vectors");
    let systems = factors.systems(statistics, rank);
    let solve = |rank| solve(&systems.truncated(rank), dim_rank);
    let Some((rank, augmented)) = estimate.solve_up_to(rank, supported, WHAT, solve) else {
        return estimate;
    };
    // Equations 16 and 50: the pseudoinverse of orthonormal vectors is their transpose.
    let dims = modes.dims.rows(0, dim_rank);
    let weights = augmented.cast::<f32>() * dims.transpose();
    estimate.moving(factors.offsets(&(weights * dims)), rank * dim_rank)
}
