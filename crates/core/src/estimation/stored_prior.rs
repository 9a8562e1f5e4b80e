//! A [`Prior`] on a weight matrix, stored.

use super::{Exact, Learnt, Rounded};
use crate::acoustic::Parts;
use crate::estimation::Prior;
use nalgebra::DMatrix;
use serde::{Deserialize, Serialize};

/// The factors are rounded to this fraction of the root mean square of the weakest.
const FACTOR_STEP: f32 = 0.3;

#[derive(Clone, Serialize, Deserialize)]
pub struct StoredPrior {
    mean: Exact,
    /// The lower Cholesky factors of the covariances, which rounding cannot make indefinite: their
    /// diagonals in columns, and the rest of each in a row.
    diagonals: Exact,
    triangles: Rounded,
    /// One in each row.
    factors: Rounded,
}

impl StoredPrior {
    pub const MAPLR: &str = "maplr";

    /// Takes what [`Prior::new`] takes.
    pub fn new(mean: &DMatrix<f32>, covariances: &[DMatrix<f64>], factors: &DMatrix<f32>) -> Self {
        let (rank, dim) = mean.shape();
        let root = |covariance: &DMatrix<f64>| {
            let padded = covariance + DMatrix::identity(rank, rank) * 1e-10;
            padded.cholesky().map_or_else(|| DMatrix::identity(rank, rank), |c| c.unpack().cast())
        };
        let roots: Vec<DMatrix<f32>> = covariances.iter().map(root).collect();
        let below: Vec<_> = (0..rank).flat_map(|i| (0..i).map(move |j| (i, j))).collect();
        let weakest = factors.column_iter().map(|f| f.norm()).reduce(f32::min).unwrap_or(0.0);
        let step = FACTOR_STEP * weakest / (mean.len() as f32).sqrt();
        Self {
            mean: Exact::new(mean),
            diagonals: Exact::new(&DMatrix::from_fn(rank, dim, |k, d| roots[d][(k, k)])),
            triangles: Rounded::finely(&DMatrix::from_fn(dim, below.len(), |d, at| {
                roots[d][below[at]]
            })),
            factors: Rounded::new(&factors.transpose(), step),
        }
    }

    pub fn factor_count(&self) -> usize {
        self.factors.rows()
    }

    /// The prior on the first `kept` of `rank` regressors, if it has that many in `dim` dimensions.
    pub fn leading(&self, kept: usize, rank: usize, dim: usize) -> Option<Prior> {
        let mean = self.mean.with_shape(rank, dim)?.rows(0, kept).map(f64::from);
        let diagonals = self.diagonals.with_shape(rank, dim)?;
        let triangles = self.triangles.with_shape(dim, rank * rank.checked_sub(1)? / 2)?;
        let covariance = |d: usize| {
            let root = DMatrix::from_fn(kept, kept, |i, j| match i.cmp(&j) {
                std::cmp::Ordering::Less => 0.0,
                std::cmp::Ordering::Equal => f64::from(diagonals[(i, d)]),
                std::cmp::Ordering::Greater => f64::from(triangles[(d, i * (i - 1) / 2 + j)]),
            });
            &root * root.transpose()
        };
        let factors = self.factors.with_columns(rank * dim)?;
        let factors = DMatrix::from_fn(kept * dim, factors.nrows(), |at, factor| {
            f64::from(factors[(factor, at / kept * rank + at % kept)])
        });
        Some(Prior::new(mean, &Vec::from_iter((0..dim).map(covariance)), &factors))
    }

    /// The prior on an affine transform of `dim` dimensions.
    pub fn affine(&self, dim: usize) -> Option<Prior> {
        self.leading(dim + 1, dim + 1, dim)
    }
}

impl Learnt for StoredPrior {
    const KIND: &'static str = "prior on mean transforms";
    type Ready = Prior;

    fn unpack(self, parts: &Parts) -> Option<Prior> {
        self.affine(parts.acoustic().gmm.dim)
    }
}
