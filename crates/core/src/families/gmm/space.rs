//! The units that adaptation works in, and what it needs to know of each Gaussian.

use crate::Result;
use crate::acoustic::{AcousticModel, Gmm, Parts};
use crate::estimation::RegressionTree;
use attune_hmm::topology::SILENCE;
use nalgebra::{DMatrix, DMatrixView, DVector};
use std::sync::Arc;

/// Offsets are measured in typical standard deviations, so that no dimension dominates a basis.
pub struct Space {
    pub deviations: DVector<f32>,
    /// The tied state of each Gaussian.
    pub states: Vec<u16>,
    pub is_silent_state: Vec<bool>,
    /// MLLR's regressors: for each Gaussian a one, then its standardised mean.
    pub extended_means: DMatrix<f32>,
    /// The weights that turn `extended_means` back into the means.
    pub identity: DMatrix<f32>,
    /// The affine map from a frame to a feature transform's regressors: a one, then the frame with
    /// zero mean and unit covariance.
    pub whitener: DMatrix<f64>,
}

impl Space {
    pub fn of(parts: &Parts) -> Result<Arc<Self>> {
        parts.derive("space", || Ok(Self::new(parts.acoustic())))
    }

    fn new(AcousticModel { hmm, gmm, .. }: &AcousticModel) -> Self {
        let deviations = DVector::from_vec(gmm.typical_deviations());
        let means = DMatrixView::from_slice(&gmm.means, gmm.dim, gmm.gaussian_count());
        let centre = means.column_mean();
        let spread = DVector::from_fn(gmm.dim, |d, _| {
            means.row(d).add_scalar(-centre[d]).norm() / (means.ncols() as f32).sqrt()
                + 1e-3 * deviations[d]
        });
        let extended_means = DMatrix::from_fn(gmm.dim + 1, means.ncols(), |k, g| match k {
            0 => 1.0,
            _ => (means[(k - 1, g)] - centre[k - 1]) / spread[k - 1],
        });
        let identity = DMatrix::from_fn(gmm.dim + 1, gmm.dim, |k, d| match k {
            0 => centre[d] / deviations[d],
            _ => f32::from(k == d + 1) * spread[d] / deviations[d],
        });
        let gaussians = |state: usize| gmm.gaussians_of(state).map(move |_| state as u16);
        Self {
            deviations,
            states: (0..gmm.state_count()).flat_map(gaussians).collect(),
            is_silent_state: hmm.phones_of_states().iter().map(|(p, _)| *p == SILENCE).collect(),
            extended_means,
            identity,
            whitener: whitener(gmm, &centre),
        }
    }

    pub fn dim(&self) -> usize {
        self.deviations.len()
    }

    pub fn gaussian_count(&self) -> usize {
        self.states.len()
    }

    pub fn is_silent(&self, gaussian: usize) -> bool {
        self.is_silent_state[usize::from(self.states[gaussian])]
    }

    /// Moves a mean by one column of `offsets`.
    pub(super) fn shift(&self, mean: &mut [f32], offsets: &DMatrix<f32>, column: usize) {
        let steps =
            offsets.as_slice()[column * mean.len()..].iter().zip(self.deviations.as_slice());
        mean.iter_mut().zip(steps).for_each(|(mean, (offset, unit))| *mean += offset * unit);
    }

    /// A tree over the tied states, by their average means.
    pub fn regression_tree(&self, model: &AcousticModel, classes: usize) -> RegressionTree {
        let gmm = &model.gmm;
        RegressionTree::grow(
            &DMatrix::from_fn(gmm.dim, gmm.state_count(), |d, state| {
                let terms = gmm.gaussians_of(state).map(|g| gmm.weights[g] * gmm.mean(g)[d]);
                terms.sum::<f32>() / self.deviations[d]
            }),
            classes,
        )
    }

    /// Positions in `gaussians`, grouped by the class that `classes` gives their states.
    pub fn group(
        &self,
        gaussians: impl IntoIterator<Item = usize>,
        classes: &[u8],
    ) -> Vec<Vec<usize>> {
        let mut groups = vec![Vec::new(); classes.iter().max().map_or(0, |&c| usize::from(c) + 1)];
        for (at, g) in gaussians.into_iter().enumerate() {
            groups[usize::from(classes[usize::from(self.states[g])])].push(at);
        }
        groups
    }

    /// The offset of every Gaussian, given a transform for each class of states.
    pub fn offsets_by_class(&self, classes: &[u8], weights: &[DMatrix<f32>]) -> DMatrix<f32> {
        let mut offsets = DMatrix::zeros(self.dim(), self.gaussian_count());
        for (members, weights) in self.group(0..self.gaussian_count(), classes).iter().zip(weights)
        {
            let moved = weights.transpose() * self.extended_means.select_columns(members);
            members.iter().zip(moved.column_iter()).for_each(|(&g, o)| offsets.set_column(g, &o));
        }
        offsets
    }
}

fn whitener(gmm: &Gmm, centre: &DVector<f32>) -> DMatrix<f64> {
    let (dim, count) = (gmm.dim, gmm.gaussian_count());
    let centred = DMatrix::from_fn(dim, count, |d, g| gmm.mean(g)[d] - centre[d]);
    let within = DMatrixView::from_slice(&gmm.variances, dim, count).column_mean();
    let between = &centred * centred.transpose() / count as f32;
    let covariance = (between + DMatrix::from_diagonal(&within)).cast::<f64>();
    let inverse_root = covariance.cholesky().and_then(|root| root.unpack().try_inverse());
    let linear = inverse_root.unwrap_or_else(|| DMatrix::identity(dim, dim));
    let shift = -&linear * centre.map(f64::from);
    let mut whitener = linear.insert_column(dim, 0.0);
    whitener.set_column(dim, &shift);
    whitener = whitener.insert_row(0, 0.0);
    whitener[(0, dim)] = 1.0;
    whitener
}
