//! The row solve under a Gaussian prior (Jeong, 2013, equations 49 and 59), extended by factors
//! that tie the dimensions together.

use super::factorise;
use nalgebra::{Cholesky, DMatrix, DVector, Dyn};

/// In dimension `d`, `weights = mean + factors[d] × y + e`. The standard normal `y` is shared by
/// all dimensions, and `e` has the inverse of `precisions[d]` as its covariance.
#[derive(Clone, Debug)]
pub struct Prior {
    pub mean: DMatrix<f64>,
    factors: Vec<DMatrix<f64>>,
    precisions: Vec<DMatrix<f64>>,
    log_determinant: f64,
    /// `precisions[d] × factors[d]`.
    stiff_factors: Vec<DMatrix<f64>>,
    /// The precision of `y` when the weights are known.
    factor_precision: Cholesky<f64, Dyn>,
}

impl Prior {
    /// `factors` has a weight matrix in each column, one dimension after another. The covariances
    /// must be positive semi-definite.
    pub fn new(mean: DMatrix<f64>, covariances: &[DMatrix<f64>], factors: &DMatrix<f64>) -> Self {
        let rank = mean.nrows();
        let roots: Vec<_> = covariances.iter().map(padded_root).collect();
        let precisions: Vec<_> = roots.iter().map(Cholesky::inverse).collect();
        let mut factor_precision = DMatrix::identity(factors.ncols(), factors.ncols());
        let factors: Vec<DMatrix<f64>> =
            (0..mean.ncols()).map(|d| factors.rows(d * rank, rank).into()).collect();
        let stiff_factors: Vec<_> = precisions.iter().zip(&factors).map(|(p, f)| p * f).collect();
        for (factors, stiff) in factors.iter().zip(&stiff_factors) {
            factor_precision += factors.transpose() * stiff;
        }
        Self {
            mean,
            factors,
            precisions,
            log_determinant: roots.iter().map(Cholesky::ln_determinant).sum(),
            stiff_factors,
            factor_precision: padded_root(&factor_precision),
        }
    }

    /// How far the log density at `weights` lies below its peak.
    pub fn penalty(&self, weights: &DMatrix<f64>) -> f64 {
        let mut explained = DVector::zeros(self.factor_count());
        let mut distance = 0.0;
        for (d, offset) in (weights - &self.mean).column_iter().enumerate() {
            distance += offset.dot(&(&self.precisions[d] * offset));
            explained.gemv_tr(1.0, &self.stiff_factors[d], &offset, 1.0);
        }
        0.5 * (distance - explained.dot(&self.factor_precision.solve(&explained)))
    }

    /// Dimensions that are independent of each other.
    pub fn by_dimension(mean: DMatrix<f64>, covariances: &[DMatrix<f64>]) -> Self {
        let factors = DMatrix::zeros(mean.len(), 0);
        Self::new(mean, covariances, &factors)
    }

    pub fn factor_count(&self) -> usize {
        self.factors.first().map_or(0, DMatrix::ncols)
    }

    /// Combines the prior, its precision multiplied by `weight`, with the curvature of the data.
    pub fn given<'a>(&'a self, grams: &'a [DMatrix<f64>], weight: f64) -> Option<Posterior<'a>> {
        // A flat prior on `e` leaves the factors nothing to explain.
        let count = if weight > 0.0 { self.factor_count() } else { 0 };
        let mut shared = DMatrix::identity(count, count) * weight;
        let (mut rows, mut reaches) = (Vec::new(), Vec::new());
        for (d, gram) in grams.iter().enumerate() {
            let row = factorise(gram + &self.precisions[d] * weight)?;
            let reach = row.solve(&(self.stiff_factors[d].columns(0, count) * weight));
            let seen = gram * self.factors[d].columns(0, count);
            shared.gemm(1.0, &seen.transpose(), &reach, 1.0);
            rows.push(row);
            reaches.push(reach);
        }
        Some(Posterior { prior: self, grams, weight, rows, reaches, shared: factorise(shared)? })
    }
}

/// A factorised solve, cheap to repeat for other first-order statistics.
pub struct Posterior<'a> {
    prior: &'a Prior,
    grams: &'a [DMatrix<f64>],
    weight: f64,
    rows: Vec<Cholesky<f64, Dyn>>,
    /// How far each factor moves the weights, after the residual `e` has been integrated out.
    reaches: Vec<DMatrix<f64>>,
    shared: Cholesky<f64, Dyn>,
}

impl Posterior<'_> {
    /// The most probable weights.
    pub fn solve(&self, cross: &DMatrix<f64>) -> DMatrix<f64> {
        let mut weights = self.slope(cross, &self.prior.mean);
        let mut shared = DVector::zeros(self.shared.l_dirty().nrows());
        for (reach, slope) in self.reaches.iter().zip(weights.column_iter()) {
            shared.gemv_tr(1.0, reach, &slope, 1.0);
        }
        self.shared.solve_mut(&mut shared);
        for (d, mut column) in weights.column_iter_mut().enumerate() {
            self.rows[d].solve_mut(&mut column);
            column.gemv(1.0, &self.reaches[d], &shared, 1.0);
        }
        weights + &self.prior.mean
    }

    /// The gradient of the log-likelihood at `weights`.
    fn slope(&self, cross: &DMatrix<f64>, weights: &DMatrix<f64>) -> DMatrix<f64> {
        let mut slope = cross.clone();
        for (d, gram) in self.grams.iter().enumerate() {
            slope.column_mut(d).gemv(-1.0, gram, &weights.column(d), 1.0);
        }
        slope
    }

    /// The covariance that remains in each dimension's `e` when `y` is known.
    pub fn uncertainties(&self) -> Vec<DMatrix<f64>> {
        self.rows.iter().map(Cholesky::inverse).collect()
    }

    /// The log of the marginal likelihood, relative to the likelihood of zero weights.
    pub fn evidence(&self, cross: &DMatrix<f64>) -> f64 {
        let mean = &self.prior.mean;
        let slope = self.slope(cross, mean);
        let fit = mean.dot(&(cross + &slope)) + slope.dot(&(self.solve(cross) - mean));
        let unknowns = mean.len() + self.shared.l_dirty().nrows();
        let occam = self.rows.iter().map(Cholesky::ln_determinant).sum::<f64>()
            + self.shared.ln_determinant()
            + self.prior.log_determinant
            - unknowns as f64 * self.weight.ln();
        0.5 * (fit - occam)
    }
}

/// The second moment of the columns of `samples`, shrunk towards its diagonal as if by one more
/// sample for each row. It then has full rank however few the speakers are.
pub fn shrunk_covariance(samples: &DMatrix<f32>) -> DMatrix<f64> {
    let (rank, count) = (samples.nrows() as f64, samples.ncols().max(1) as f64);
    let moment = (samples * samples.transpose()).cast::<f64>() / count;
    let diagonal = DMatrix::from_diagonal(&moment.diagonal());
    (moment * count + diagonal * rank) / (count + rank)
}

/// The Cholesky factor of a positive semi-definite matrix, made definite by a hair.
fn padded_root(matrix: &DMatrix<f64>) -> Cholesky<f64, Dyn> {
    let identity = DMatrix::identity(matrix.nrows(), matrix.nrows());
    let padded = matrix + &identity * (1e-12 * matrix.trace() + 1e-12);
    padded.cholesky().unwrap_or_else(|| Cholesky::new_unchecked(identity))
}
