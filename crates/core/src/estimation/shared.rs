//! One system for weights that all dimensions share (Jeong, 2013, equation 53; Au Yeung and Siu,
//! equation 11).

use super::{RowSystems, factorise};
use nalgebra::{DMatrix, DVector};

/// The log-likelihood of a blend `y` of voices: `yᵀ cross − ½ yᵀ gram y`.
#[derive(Clone, Debug)]
pub struct SharedSystem {
    gram: DMatrix<f64>,
    cross: DVector<f64>,
}

impl SharedSystem {
    pub fn zeros(voices: usize) -> Self {
        Self { gram: DMatrix::zeros(voices, voices), cross: DVector::zeros(voices) }
    }

    /// Adds the evidence of one set of regressors. Each column of `voices` is a weight matrix for
    /// them, one dimension after another; columns beyond this system's size are ignored.
    pub fn add(&mut self, systems: &RowSystems, voices: &DMatrix<f32>) {
        let (rank, count) = (systems.rank(), self.cross.len());
        for (d, gram) in systems.grams.iter().enumerate() {
            let voices = voices.view((d * rank, 0), (rank, count)).map(f64::from);
            self.gram.gemm(1.0, &voices.transpose(), &(gram * &voices), 1.0);
            self.cross.gemv_tr(1.0, &voices, &systems.cross.column(d), 1.0);
        }
    }

    /// The best blend of the first `count` voices, under a zero-mean prior of this precision.
    pub fn solve(&self, count: usize, prior_precision: f64) -> Option<DVector<f64>> {
        let gram = self.gram.view((0, 0), (count, count))
            + DMatrix::identity(count, count) * prior_precision;
        Some(factorise(gram)?.solve(&self.cross.rows(0, count)))
    }

    /// The weight matrix of a blend, for `dim` feature dimensions.
    pub fn blend(voices: &DMatrix<f32>, blend: &DVector<f64>, dim: usize) -> DMatrix<f32> {
        let weights = voices.columns(0, blend.len()) * blend.map(|y| y as f32);
        DMatrix::from_column_slice(weights.len() / dim, dim, weights.as_slice())
    }
}
