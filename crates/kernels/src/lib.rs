//! Matrix products and activations, one file for each kind of processor. Matrices are slices of
//! rows. This crate serves Attune's others, and may change in any release.

#![doc(hidden)]

mod activations;
mod bfloat;
mod embedding;
mod linear;
mod panels;
mod parallel;
#[cfg_attr(all(target_arch = "wasm32", target_feature = "simd128"), path = "wasm.rs")]
#[cfg_attr(not(all(target_arch = "wasm32", target_feature = "simd128")), path = "native.rs")]
mod processor;

pub use activations::{
    add, add_scaled, dot, exp, gelu, gelu_slope, multiply, normalise, normalise_backward, softmax,
};
pub use bfloat::{Bfloat, Float, narrowed, widened};
pub use embedding::Embedding;
pub use linear::{LARGEST_CODE, Linear, Rounded};
pub use panels::Panels;
pub use parallel::in_parallel;
pub use processor::ROWS_AT_ONCE;

use std::ops::Range;

/// A view of a matrix within a slice.
#[derive(Clone, Copy)]
pub struct Matrix<'a> {
    values: &'a [f32],
    rows: usize,
    columns: usize,
    row_stride: usize,
    column_stride: usize,
}

impl<'a> Matrix<'a> {
    /// Rows of `columns` values, one after another.
    pub fn new(values: &'a [f32], columns: usize) -> Self {
        let rows = values.len().checked_div(columns).unwrap_or(0);
        Self { values, rows, columns, row_stride: columns, column_stride: 1 }
    }

    #[must_use]
    pub fn transposed(self) -> Self {
        let Self { values, rows, columns, row_stride, column_stride } = self;
        Self {
            values,
            rows: columns,
            columns: rows,
            row_stride: column_stride,
            column_stride: row_stride,
        }
    }

    /// `count` of the columns, from `first` on.
    #[must_use]
    pub fn columns(self, first: usize, count: usize) -> Self {
        assert!(first + count <= self.columns);
        let values = self.values.get(first * self.column_stride..).unwrap_or_default();
        Self { values, columns: count, ..self }
    }

    #[must_use]
    pub fn rows(self, rows: Range<usize>) -> Self {
        self.transposed().columns(rows.start, rows.len()).transposed()
    }

    pub fn height(&self) -> usize {
        self.rows
    }

    pub fn width(&self) -> usize {
        self.columns
    }

    #[inline(always)]
    fn at(&self, row: usize, column: usize) -> f32 {
        self.values[row * self.row_stride + column * self.column_stride]
    }

    /// A copy of the values, row after row.
    pub fn to_vec(&self) -> Vec<f32> {
        let mut values = Vec::with_capacity(self.rows * self.columns);
        for row in 0..self.rows {
            match self.column_stride {
                1 => values.extend(&self.values[row * self.row_stride..][..self.columns]),
                _ => values.extend((0..self.columns).map(|column| self.at(row, column))),
            }
        }
        values
    }
}

/// Adds `left × right` to `sums`.
///
/// # Panics
/// If the shapes do not fit.
pub fn add_product(sums: &mut [f32], left: Matrix, right: Matrix) {
    assert!(left.columns == right.rows && sums.len() == left.rows * right.columns);
    if !sums.is_empty() && left.columns > 0 {
        processor::add_product(sums, left, right);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_product_of_views_matches_the_definition() {
        let values = |count: usize| Vec::from_iter((0..count).map(|i| (i as f32 * 0.7).sin()));
        for (rows, depth, columns) in [(1, 3, 1), (3, 9, 2), (7, 11, 19), (40, 5, 33)] {
            let (left, right) = (values(rows * (depth + 2)), values(columns * depth));
            let mut sums = vec![1.0; rows * columns];
            let window = Matrix::new(&left, depth + 2).columns(2, depth);
            add_product(&mut sums, window, Matrix::new(&right, depth).transposed());
            for (at, sum) in sums.iter().enumerate() {
                let (row, column) = (at / columns * (depth + 2) + 2, at % columns * depth);
                let expected: f32 = (0..depth).map(|k| left[row + k] * right[column + k]).sum();
                assert!((sum - 1.0 - expected).abs() < 1e-4);
            }
        }
    }
}
