//! Updates of the subspaces and covariances that all states share.

use attune_core::sgmm::{Gaussian, Sgmm, Statistics, SubspaceMoments, Whitener};
use nalgebra::DMatrix;
use rayon::prelude::*;

/// A subspace is damped towards its last value with this many frames, to steady rare Gaussians.
const DAMPING_FRAMES: f64 = 20.0;
/// Covariances are smoothed towards their average with this many frames.
const SMOOTHING_FRAMES: f64 = 60.0;
/// In no direction does a covariance fall below this share of the average.
const COVARIANCE_FLOOR: f64 = 0.15;
const RIDGE: f64 = 1e-6;

/// Maximises equation (4) of Lu et al. (2012) for each subspace, then fits the covariances to it.
pub(super) fn update(model: &mut Sgmm, statistics: &Statistics) {
    let (dim, states) = (model.dim(), &model.states);
    let damping = second_moment(&states.vectors) * DAMPING_FRAMES;
    let update = |(i, gaussian): (usize, &mut Gaussian)| {
        let SubspaceMoments { y, q } = statistics.cells[i].moments(dim, states);
        let mut subspace = gaussian.subspace.clone().cast::<f64>();
        if let Some(curvature) = (&q + &damping).cholesky() {
            subspace += curvature.solve(&(&y - &subspace * &q).transpose()).transpose();
        }
        let cross = (y - &subspace * q / 2.0) * subspace.transpose();
        gaussian.subspace = subspace.cast();
        (statistics.cells[i].count(), statistics.scatters[i].total() - cross.transpose() - cross)
    };
    let scatters = model.gaussians.par_iter_mut().enumerate().map(update).collect();
    for (gaussian, whitener) in
        model.gaussians.iter_mut().zip(covariances(scatters).unwrap_or_default())
    {
        gaussian.whitener = whitener;
    }
}

/// Smoothed and floored covariances, from each Gaussian's count and scatter about its means.
pub(super) fn covariances(scatters: Vec<(f64, DMatrix<f64>)>) -> Option<Vec<Whitener>> {
    let total: f64 = scatters.iter().map(|(count, _)| count).sum();
    let average = scatters.iter().map(|(_, scatter)| scatter).sum::<DMatrix<f64>>() / total;
    let root = average.clone().cholesky()?.l();
    let inverse_root = root.clone().try_inverse()?;
    let estimate = |(count, scatter): (f64, DMatrix<f64>)| {
        let smoothed = (scatter + &average * SMOOTHING_FRAMES) / (count + SMOOTHING_FRAMES);
        if (&smoothed - &average * COVARIANCE_FLOOR).cholesky().is_some() {
            return Whitener::of(smoothed);
        }
        let mut relative = (&inverse_root * smoothed * inverse_root.transpose()).symmetric_eigen();
        relative.eigenvalues.apply(|value| *value = value.max(COVARIANCE_FLOOR));
        Whitener::of(&root * relative.recompose() * root.transpose())
    };
    scatters.into_par_iter().map(estimate).collect()
}

/// Changes the basis of the state vectors, and nothing that the model predicts: their second moment
/// becomes the identity, and the directions that move the means most come first.
pub(super) fn normalise(model: &mut Sgmm) {
    let Some(root) = second_moment(&model.states.vectors).cholesky().map(|c| c.l()) else { return };
    let basis = &root * descending(root.transpose() * average_metric(model) * &root);
    let Some(inverse) = basis.clone().try_inverse() else { return };
    let basis = basis.cast::<f32>();
    model.states.vectors = inverse.cast::<f32>() * &model.states.vectors;
    model.weight_projections = &model.weight_projections * &basis;
    model.gaussians.iter_mut().for_each(|gaussian| gaussian.subspace = &gaussian.subspace * &basis);
}

/// The average of `M_iᵀ Σ_i⁻¹ M_i`: how far a change in a state vector moves its means.
pub(super) fn average_metric(model: &Sgmm) -> DMatrix<f64> {
    let total: DMatrix<f32> = model.gaussians.iter().map(Gaussian::metric).sum();
    definite(total.cast::<f64>() / model.gaussians.len() as f64)
}

pub(super) fn second_moment(vectors: &DMatrix<f32>) -> DMatrix<f64> {
    let vectors = vectors.clone().cast::<f64>();
    definite(&vectors * vectors.transpose() / vectors.ncols() as f64)
}

fn definite(matrix: DMatrix<f64>) -> DMatrix<f64> {
    let size = matrix.nrows();
    DMatrix::identity(size, size) * (RIDGE * matrix.trace() / size as f64) + matrix
}

/// The eigenvectors, by falling eigenvalue.
pub(crate) fn descending(symmetric: DMatrix<f64>) -> DMatrix<f64> {
    let eigen = symmetric.symmetric_eigen();
    let mut order: Vec<usize> = (0..eigen.eigenvalues.len()).collect();
    order.sort_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
    eigen.eigenvectors.select_columns(&order)
}
