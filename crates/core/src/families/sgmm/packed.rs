//! Symmetric matrices as their lower triangles, row after row. Many weighted sums of such matrices
//! are then one matrix product.

use nalgebra::DMatrix;

pub fn len(dim: usize) -> usize {
    dim * (dim + 1) / 2
}

fn entries(dim: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..dim).flat_map(|row| (0..=row).map(move |column| (row, column)))
}

/// One column for each of the `dim` × `dim` matrices.
pub fn pack(dim: usize, matrices: impl IntoIterator<Item = DMatrix<f32>>) -> DMatrix<f32> {
    let (mut values, mut count) = (Vec::new(), 0);
    for matrix in matrices {
        entries(dim).for_each(|entry| values.push(matrix[entry]));
        count += 1;
    }
    DMatrix::from_vec(len(dim), count, values)
}

pub fn unpack(dim: usize, triangle: &[f32]) -> DMatrix<f64> {
    DMatrix::from_fn(dim, dim, |r, c| triangle[len(r.max(c)) + r.min(c)].into())
}

/// `x xᵀ`, packed, for each run of `dim` values.
pub fn outer_products(dim: usize, vectors: &[f32]) -> DMatrix<f32> {
    let count = vectors.len() / dim;
    let mut products = Vec::with_capacity(count * len(dim));
    for x in vectors.chunks_exact(dim) {
        for (row, &a) in x.iter().enumerate() {
            products.extend(x[..=row].iter().map(|b| a * b));
        }
    }
    DMatrix::from_vec(len(dim), count, products)
}

/// One row for each matrix `H`, whose product with a packed `x xᵀ` is `−½ xᵀ H x`.
pub(super) fn exponents(
    dim: usize,
    matrices: impl IntoIterator<Item = DMatrix<f32>>,
) -> DMatrix<f32> {
    let mut rows = pack(dim, matrices).transpose();
    for (mut column, (r, c)) in rows.column_iter_mut().zip(entries(dim)) {
        column *= if r == c { -0.5 } else { -1.0 };
    }
    rows
}
