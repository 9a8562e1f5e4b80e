//! Linear algebra that several bases share.

use nalgebra::{DMatrix, DVector};

/// Beyond this size the leading eigenvectors are found by subspace iteration.
const DENSE_LIMIT: usize = 200;
const SUBSPACE_ROUNDS: usize = 8;
const SPARE_VECTORS: usize = 24;
/// An eigenvalue this far below the largest is rounding error.
const NEGLIGIBLE: f64 = 1e-6;

/// The largest eigenvalues of a positive semi-definite matrix, and their vectors as columns. There
/// are fewer than `most` if its rank is lower, but always one.
pub(super) fn leading(matrix: &DMatrix<f32>, most: usize) -> (DVector<f32>, DMatrix<f32>) {
    let (matrix, size) = (matrix.map(f64::from), matrix.nrows());
    let mut span = DMatrix::identity(size, size);
    if size > DENSE_LIMIT.max(most + SPARE_VECTORS) {
        span = noise(size, most + SPARE_VECTORS).cast();
        for _ in 0..SUBSPACE_ROUNDS {
            span = (&matrix * span).qr().q();
        }
    }
    let eigen = (span.transpose() * matrix * &span).symmetric_eigen();
    let values = &eigen.eigenvalues;
    let mut order = Vec::from_iter(0..values.len());
    order.sort_by(|&a, &b| values[b].total_cmp(&values[a]));
    let rank = order.iter().filter(|&&at| values[at] > NEGLIGIBLE * values[order[0]]).count();
    order.truncate(rank.min(most).max(1));
    let vectors = span * eigen.eigenvectors.select_columns(&order);
    (values.select_rows(&order).map(|value| value.max(1e-20) as f32), vectors.cast())
}

/// The leading principal axes of the columns of `samples`, about zero, each scaled by the standard
/// deviation along it. They come from the Gram matrix, so the samples may be very long.
pub(super) fn principal_axes(samples: &DMatrix<f32>, most: usize) -> DMatrix<f32> {
    let (_, mixes) = leading(&(samples.transpose() * samples), most);
    samples * mixes / (samples.ncols() as f32).sqrt()
}

/// Orthonormal rows that span the rows of `matrix`, the strongest direction first.
pub(super) fn orthonormal_rows(matrix: &DMatrix<f32>, most: usize) -> DMatrix<f32> {
    // Rows of one length keep weak directions above the rounding error of the Gram matrix.
    let lengths = matrix.map(|x| x * x).column_sum().map(|square| square.sqrt().max(1e-20));
    let matrix = DMatrix::from_diagonal(&lengths.map(f32::recip)) * matrix;
    let (values, vectors) = leading(&(&matrix * matrix.transpose()), most);
    DMatrix::from_diagonal(&values.map(|value| value.sqrt().recip())) * vectors.transpose() * matrix
}

/// The inverse of a positive definite matrix, or zero if rounding has made it indefinite.
pub(super) fn inverse(matrix: &DMatrix<f32>) -> DMatrix<f32> {
    let zero = || DMatrix::zeros(matrix.nrows(), matrix.nrows());
    matrix.map(f64::from).cholesky().map_or_else(zero, |root| root.inverse().cast())
}

/// Each matrix as one column.
pub(super) fn flatten<'a>(matrices: impl IntoIterator<Item = &'a DMatrix<f32>>) -> DMatrix<f32> {
    let (mut values, mut count) = (Vec::new(), 0);
    for matrix in matrices {
        values.extend(matrix.as_slice());
        count += 1;
    }
    DMatrix::from_vec(values.len().checked_div(count).unwrap_or(0), count, values)
}

/// Seeded uniform noise of unit variance.
pub(super) fn noise(rows: usize, columns: usize) -> DMatrix<f32> {
    use rand::{RngExt, SeedableRng};
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    DMatrix::from_fn(rows, columns, |_, _| rng.random_range(-1.732..1.732))
}

/// Folds fixed batches of `items` on all cores. The batches do not depend on the number of cores,
/// so neither does the rounding.
pub(super) fn in_batches<T: Sync, R: Send>(items: &[T], fold: impl Fn(&[T]) -> R + Sync) -> Vec<R> {
    use rayon::prelude::*;
    const BATCHES: usize = 16;
    items.par_chunks(items.len().div_ceil(BATCHES).max(1)).map(&fold).collect()
}

/// The sum of `term` over a list that is not empty.
pub(super) fn sum_over<T: Sync>(
    items: &[T],
    term: impl Fn(&T) -> DMatrix<f32> + Sync,
) -> DMatrix<f32> {
    in_batches(items, |batch| batch.iter().map(&term).sum::<DMatrix<f32>>()).into_iter().sum()
}
