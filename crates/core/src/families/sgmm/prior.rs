//! MAP estimation of the phonetic subspace under a matrix-variate Gaussian prior (section 3).

use super::{Gaussian, SubspaceMoments};
use nalgebra::DMatrix;

const MOST_ITERATIONS: usize = 20;
const CONVERGED: f64 = 1e-3;
/// Added to a covariance's diagonal, as a share of its mean, for subspaces that span too little.
const RIDGE: f64 = 1e-6;
/// A direction with less than this share of the best one's evidence keeps its prior value.
const UNSEEN: f64 = 1e-7;

/// The covariances of equation (7), shared by all Gaussians. Their scale cannot be told from τ, so
/// each is given a determinant of one. τ then means much the same for all variants of the prior.
#[derive(Clone, Debug)]
pub struct MatrixPrior {
    /// Ω_r, D × D.
    pub(super) rows: DMatrix<f64>,
    /// The Cholesky factor of Ω_c, S × S.
    pub(super) column_root: DMatrix<f64>,
}

impl MatrixPrior {
    /// Iterates equation (9) on the spread of the Gaussians' subspaces. The printed normalisers are
    /// swapped, which makes no difference once the scale is fixed. Nothing if there is no spread.
    pub fn estimate(gaussians: &[Gaussian]) -> Option<Self> {
        let subspaces: Vec<DMatrix<f64>> =
            gaussians.iter().map(|gaussian| gaussian.subspace.clone().cast()).collect();
        let (dim, size) = subspaces.first()?.shape();
        let mean = subspaces.iter().sum::<DMatrix<f64>>() / subspaces.len() as f64;
        let spreads: Vec<_> = subspaces.into_iter().map(|subspace| subspace - &mean).collect();
        let transposes: Vec<_> = spreads.iter().map(DMatrix::transpose).collect();
        let given = |other: &DMatrix<f64>, left: &[DMatrix<f64>], right: &[DMatrix<f64>]| {
            let precision = other.clone().cholesky()?.inverse();
            unit_determinant(left.iter().zip(right).map(|(l, r)| l * &precision * r).sum())
        };
        let (mut rows, mut columns) = (DMatrix::identity(dim, dim), DMatrix::identity(size, size));
        for _ in 0..MOST_ITERATIONS {
            columns = given(&rows, &transposes, &spreads)?;
            let previous = std::mem::replace(&mut rows, given(&columns, &spreads, &transposes)?);
            if (&rows - previous).norm() < CONVERGED * rows.norm() {
                break;
            }
        }
        Some(Self { rows, column_root: columns.cholesky()?.l() })
    }

    /// The prior with the identity in place of each covariance that is not kept.
    #[must_use]
    pub fn keeping(mut self, rows: bool, columns: bool) -> Self {
        if !rows {
            self.rows.fill_with_identity();
        }
        if !columns {
            self.column_root.fill_with_identity();
        }
        self
    }

    /// The subspace that maximises equation (11), with `centre`'s as the prior mean.
    ///
    /// The change Δ from that mean solves `Σ⁻¹ Δ Q + τ Ω_r⁻¹ Δ Ω_c⁻¹ = Σ⁻¹ (Y − M̄ Q)`. Equations
    /// (12) to (14) diagonalise Σ⁻¹ and Ω_r⁻¹ together. Doing the same for Q and Ω_c⁻¹ turns the D
    /// linear systems of equation (16) into divisions.
    pub fn solve(&self, centre: &Gaussian, moments: &SubspaceMoments, tau: f64) -> DMatrix<f32> {
        let whitener = centre.whitener.matrix().clone().cast::<f64>();
        let left = (&whitener * &self.rows * whitener.transpose()).symmetric_eigen();
        let right =
            (self.column_root.transpose() * &moments.q * &self.column_root).symmetric_eigen();
        let basis = &self.column_root * &right.eigenvectors;
        let residual = &moments.y - centre.subspace.clone().cast::<f64>() * &moments.q;
        let mut change = left.eigenvectors.transpose() * whitener * residual * &basis;
        let least = UNSEEN * right.eigenvalues.max().max(0.0);
        for (mut column, &evidence) in change.column_iter_mut().zip(&right.eigenvalues) {
            for (value, variance) in column.iter_mut().zip(&left.eigenvalues) {
                let precision = evidence + tau / variance;
                *value = if precision > least { *value / precision } else { 0.0 };
            }
        }
        let whitened = left.eigenvectors * change * basis.transpose();
        centre.whitener.colour(whitened.cast()) + &centre.subspace
    }
}

fn unit_determinant(covariance: DMatrix<f64>) -> Option<DMatrix<f64>> {
    let dim = covariance.nrows();
    let ridge = RIDGE * covariance.trace() / dim as f64;
    let covariance = covariance + DMatrix::identity(dim, dim) * ridge;
    let scale = (covariance.clone().cholesky()?.ln_determinant() / dim as f64).exp();
    scale.is_normal().then(|| covariance / scale)
}
