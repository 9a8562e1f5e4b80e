//! One small system for each feature dimension (Leggetter and Woodland's row-by-row solve; Jeong,
//! 2013, equations 48 and 57).

use super::factorise;
use nalgebra::{DMatrix, DVector};

/// Items whose outer products are built at once. They then fit in the processor's cache.
const BATCH: usize = 64;

/// What the speech says about each item's offset `δ`: its log-likelihood is
/// `pull × δ − ½ precision × δ²` in every dimension.
#[derive(Clone, Debug)]
pub struct Observations {
    pub precision: DMatrix<f32>,
    pub pull: DMatrix<f32>,
}

impl Observations {
    pub fn zeros(dim: usize, items: usize) -> Self {
        Self { precision: DMatrix::zeros(dim, items), pull: DMatrix::zeros(dim, items) }
    }

    pub fn select(&self, items: &[usize]) -> Self {
        Self {
            precision: self.precision.select_columns(items),
            pull: self.pull.select_columns(items),
        }
    }

    /// What the items say about an offset that they share, when each also has one of its own with
    /// `variances[d]` in dimension `d`.
    pub fn blurred(&self, variances: &[f32]) -> Self {
        let mut blurred = self.clone();
        let rows = blurred.precision.as_mut_slice().chunks_exact_mut(variances.len());
        for (precision, pull) in rows.zip(blurred.pull.as_mut_slice().chunks_mut(variances.len())) {
            for ((precision, pull), variance) in precision.iter_mut().zip(pull).zip(variances) {
                let damping = 1.0 / (1.0 + *precision * variance);
                (*precision, *pull) = (*precision * damping, *pull * damping);
            }
        }
        blurred
    }

    /// What remains to be explained once the items have moved by `offsets`.
    pub fn after(&self, offsets: &DMatrix<f32>) -> Self {
        let pull = &self.pull - self.precision.component_mul(offsets);
        Self { precision: self.precision.clone(), pull }
    }
}

/// The log-likelihood of weights: the sum over dimensions of `wᵀ cross − ½ wᵀ gram w`.
#[derive(Clone, Debug)]
pub struct RowSystems {
    pub grams: Vec<DMatrix<f64>>,
    pub cross: DMatrix<f64>,
}

impl RowSystems {
    pub fn new(regressors: &DMatrix<f32>, observations: &Observations) -> Self {
        let (rank, dim) = (regressors.nrows(), observations.pull.nrows());
        let pairs = rank * (rank + 1) / 2;
        // All the lower triangles come from one matrix product.
        let mut triangles = DMatrix::<f64>::zeros(pairs, dim);
        let mut cross = DMatrix::zeros(rank, dim);
        let mut outer = Vec::with_capacity(pairs * BATCH);
        for first in (0..regressors.ncols()).step_by(BATCH) {
            let count = BATCH.min(regressors.ncols() - first);
            let batch = |matrix: &DMatrix<f32>| matrix.columns(first, count).map(f64::from);
            let x = batch(regressors);
            outer.clear();
            for item in x.as_slice().chunks_exact(rank.max(1)) {
                for (i, a) in item.iter().enumerate() {
                    outer.extend(item[..=i].iter().map(|b| a * b));
                }
            }
            let products = nalgebra::DMatrixView::from_slice(&outer, pairs, count);
            triangles.gemm(1.0, &products, &batch(&observations.precision).transpose(), 1.0);
            cross.gemm(1.0, &x, &batch(&observations.pull).transpose(), 1.0);
        }
        let gram = |d: usize| {
            DMatrix::from_fn(rank, rank, |i, j| {
                triangles[(i.max(j) * (i.max(j) + 1) / 2 + i.min(j), d)]
            })
        };
        Self { grams: (0..dim).map(gram).collect(), cross }
    }

    pub fn rank(&self) -> usize {
        self.cross.nrows()
    }

    pub fn add(&mut self, other: &Self) {
        self.grams.iter_mut().zip(&other.grams).for_each(|(sum, gram)| *sum += gram);
        self.cross += &other.cross;
    }

    /// The systems of the first `rank` regressors.
    pub fn truncated(&self, rank: usize) -> Self {
        Self {
            grams: self.grams.iter().map(|gram| gram.view((0, 0), (rank, rank)).into()).collect(),
            cross: self.cross.rows(0, rank).into(),
        }
    }

    /// The maximum-likelihood weights, if the data determine them.
    pub fn solve(&self) -> Option<DMatrix<f64>> {
        self.solve_using(|_| (0..self.rank()).collect())
    }

    /// The same, with each dimension free to use only the regressors that `used` lists for it.
    pub fn solve_using(&self, used: impl Fn(usize) -> Vec<usize>) -> Option<DMatrix<f64>> {
        let mut weights = DMatrix::zeros(self.rank(), self.grams.len());
        for (d, gram) in self.grams.iter().enumerate() {
            let used = used(d);
            let system = DMatrix::from_fn(used.len(), used.len(), |i, j| gram[(used[i], used[j])]);
            let cross = DVector::from_fn(used.len(), |i, _| self.cross[(used[i], d)]);
            let solution = factorise(system)?.solve(&cross);
            used.iter().zip(&solution).for_each(|(&k, &weight)| weights[(k, d)] = weight);
        }
        Some(weights)
    }
}
