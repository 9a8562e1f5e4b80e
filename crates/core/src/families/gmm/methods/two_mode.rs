//! Probabilistic 2-mode adaptation: Tucker's form with bases from the probabilistic model, and
//! maximum a posteriori weights (Jeong, 2013, equations 44 to 50).

use super::tucker::{self, DIM_RANK};
use super::{LEARNT_PRIOR, with_loosening_prior};
use crate::estimation::{Prior, shrunk_covariance};
use crate::families::gmm::{
    ContentBasis, Estimate, Factorisation, Factors, Modes, Statistics, adapt_means,
};
use crate::family::{Knob, Method, Settings};
use nalgebra::DMatrix;

/// The paper's best pair of ranks has the most mixture vectors that it tries.
const RANK: Knob = Knob { default: 50.0, least: 1.0, most: 50.0 };

pub(super) const METHOD: Method = Method {
    name: "two-mode",
    title: "Probabilistic 2-mode",
    summary: "Jeong's method: Tucker's factors with a prior on how speakers vary, so \
              that it gains from one sentence and keeps gaining.",
    parts: &[ContentBasis::PART, Factors::TWO_MODE],
    rank: Some(RANK),
    dim_rank: Some(DIM_RANK),
    prior_weight: Some(LEARNT_PRIOR),
    adapt: |parts, sentences, settings| {
        let factors = Factors::with_basis(parts, Factors::TWO_MODE)?;
        adapt_means(parts, sentences, |_, heard| {
            with_loosening_prior(settings, heard, |weight| {
                estimate(&factors, heard, settings, weight)
            })
        })
    },
    loosens_prior: true,
};

fn estimate(
    factors: &Factorisation,
    statistics: &Statistics,
    settings: &Settings,
    weight: f64,
) -> Estimate {
    if weight == 0.0 {
        return tucker::likeliest(factors, statistics, settings, RANK);
    }
    tucker::estimate(factors, statistics, settings, RANK, usize::MAX, |systems, dim_rank| {
        let prior = prior(&factors.modes, systems.rank(), dim_rank);
        Some(prior.given(&systems.grams, weight)?.solve(&systems.cross))
    })
}

/// Equation 48: the covariance of each column of the training speakers' `W U_dimᵀ`.
fn prior(modes: &Modes, rank: usize, dim_rank: usize) -> Prior {
    let (stored, dim) = (modes.mixture.nrows(), modes.dims.ncols());
    let mut columns = vec![DMatrix::zeros(rank, modes.speakers.ncols()); dim];
    for (s, speaker) in modes.speakers.column_iter().enumerate() {
        let weights = DMatrix::from_fn(rank, dim_rank, |k, j| speaker[j * stored + k]);
        let augmented = weights * modes.dims.rows(0, dim_rank);
        columns.iter_mut().zip(augmented.column_iter()).for_each(|(c, w)| c.set_column(s, &w));
    }
    let covariances: Vec<_> = columns.iter().map(shrunk_covariance).collect();
    Prior::by_dimension(DMatrix::zeros(rank, dim), &covariances)
}
