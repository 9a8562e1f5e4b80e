//! The two solves behind every method of the form `offset = weightsᵀ × regressors`, and the stored
//! form of their bases and priors.
//!
//! Neither knows what a regressor is. Matrices hold one item (a Gaussian, a state, a frame) in each
//! column, and weights hold one feature dimension in each column.

mod minimise;
mod prior;
mod regression_tree;
mod rows;
mod shared;
mod stored;
mod stored_prior;

pub use minimise::minimise;
pub use prior::{Prior, shrunk_covariance};
pub use regression_tree::RegressionTree;
pub use rows::{Observations, RowSystems};
pub use shared::SharedSystem;
pub(crate) use stored::damaged;
pub use stored::{Exact, Learnt, Rounded};
pub use stored_prior::StoredPrior;

use nalgebra::{Cholesky, DMatrix, Dyn};

/// A system beyond this condition number is dropped, as in Kaldi and HTK.
const WORST_CONDITION: f64 = 1e9;

/// The Cholesky factor of a symmetric matrix, unless the data leave one of its directions open.
/// Each pivot is judged against its own diagonal entry, so the scale of a regressor is immaterial.
fn factorise(matrix: DMatrix<f64>) -> Option<Cholesky<f64, Dyn>> {
    let diagonal = matrix.diagonal();
    let factor = matrix.cholesky()?;
    let is_firm = |i: usize| factor.l_dirty()[(i, i)].powi(2) * WORST_CONDITION > diagonal[i];
    (0..diagonal.len()).all(is_firm).then_some(factor)
}
