//! Bases over the Gaussians. One wide basis is stored, and each factorisation as a turn of it.

use crate::Result;
use crate::acoustic::Parts;
use crate::estimation::{Exact, Learnt, Rounded, RowSystems, damaged};
use crate::families::gmm::Statistics;
use nalgebra::DMatrix;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// The leading right singular vectors of all speakers' offsets (Song and others, 2009, equation
/// 12), as rows with a mean square of one and a column for each Gaussian.
#[derive(Serialize, Deserialize)]
pub struct ContentBasis(pub Rounded);

impl ContentBasis {
    pub const PART: &str = "content-basis";
}

impl Learnt for ContentBasis {
    const KIND: &'static str = "content basis";
    type Ready = DMatrix<f32>;

    fn unpack(self, parts: &Parts) -> Option<Self::Ready> {
        self.0.with_columns(parts.acoustic().gmm.gaussian_count()).filter(|basis| !basis.is_empty())
    }
}

/// A factorisation of the speakers' offsets within the [`ContentBasis`]. Rows are in order of
/// importance, so the leading ones serve for any lower rank.
#[derive(Serialize, Deserialize)]
pub struct Factors {
    pub content_rank: usize,
    /// `U_mixtureᵀ`, as orthonormal combinations of the content basis's rows.
    pub mixture: Exact,
    /// `U_dimᵀ`, with orthonormal rows.
    pub dims: Exact,
    /// In each row, the weights of one speaker or style: a column for each row of `dims`.
    pub speakers: Rounded,
}

impl Factors {
    pub const TUCKER: &str = "tucker";
    pub const TWO_MODE: &str = "two-mode";
    pub const SYMMETRIC: &str = "bilinear-symmetric";

    /// The factors called `name`, with the content basis that they refer to.
    pub(crate) fn with_basis(parts: &Parts, name: &str) -> Result<Factorisation> {
        let content = ContentBasis::load(parts, ContentBasis::PART)?;
        let modes = Self::load(parts, name)?;
        let fits = modes.mixture.ncols() == content.nrows();
        fits.then_some(Factorisation { content, modes }).ok_or_else(damaged)
    }
}

pub struct Modes {
    pub mixture: DMatrix<f32>,
    pub dims: DMatrix<f32>,
    /// One speaker in each column.
    pub speakers: DMatrix<f32>,
}

impl Learnt for Factors {
    const KIND: &'static str = "speaker factorisation";
    type Ready = Modes;

    fn unpack(self, parts: &Parts) -> Option<Modes> {
        let mixture = self.mixture.with_columns(self.content_rank).filter(|m| !m.is_empty())?;
        let dims = self.dims.with_columns(parts.acoustic().gmm.dim).filter(|m| !m.is_empty())?;
        let speakers = self.speakers.with_columns(mixture.nrows() * dims.nrows())?.transpose();
        Some(Modes { mixture, dims, speakers })
    }
}

pub(crate) struct Factorisation {
    content: Arc<DMatrix<f32>>,
    pub modes: Arc<Modes>,
}

impl Factorisation {
    /// The systems for the first `rank` vectors of the mixture mode.
    pub fn systems(&self, statistics: &Statistics, rank: usize) -> RowSystems {
        let heard = self.content.select_columns(&statistics.gaussians);
        RowSystems::new(&(self.modes.mixture.rows(0, rank) * heard), &statistics.observations)
    }

    /// The offset of every Gaussian, given a column of weights for each feature dimension.
    pub fn offsets(&self, weights: &DMatrix<f32>) -> DMatrix<f32> {
        weights.transpose() * self.modes.mixture.rows(0, weights.nrows()) * &*self.content
    }
}
