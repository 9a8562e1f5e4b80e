//! A sequence of equally long vectors.

use attune_kernels::{Matrix, add_product};
use nalgebra::{DMatrix, DMatrixView};
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// One vector per 10 ms frame, stored row after row.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Frames {
    dim: usize,
    values: Vec<f32>,
}

impl Frames {
    /// # Panics
    /// If `values` is not a whole number of rows.
    pub fn new(dim: usize, values: Vec<f32>) -> Self {
        assert!(dim > 0 && values.len().is_multiple_of(dim), "ragged frames");
        Self { dim, values }
    }

    pub fn zeros(len: usize, dim: usize) -> Self {
        Self::new(dim, vec![0.0; len * dim])
    }

    pub fn dim(&self) -> usize {
        self.dim
    }

    pub fn len(&self) -> usize {
        // A damaged file can hold a width of zero, and its check may count the frames first.
        self.values.len().checked_div(self.dim).unwrap_or(0)
    }

    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    pub fn values(&self) -> &[f32] {
        &self.values
    }

    pub fn values_mut(&mut self) -> &mut [f32] {
        &mut self.values
    }

    pub fn row(&self, frame: usize) -> &[f32] {
        &self.values[frame * self.dim..][..self.dim]
    }

    pub fn rows(&self) -> std::slice::ChunksExact<'_, f32> {
        self.values.chunks_exact(self.dim)
    }

    pub fn rows_mut(&mut self) -> std::slice::ChunksExactMut<'_, f32> {
        self.values.chunks_exact_mut(self.dim)
    }

    pub fn slice(&self, frames: Range<usize>) -> Self {
        Self::new(self.dim, self.values[frames.start * self.dim..frames.end * self.dim].to_vec())
    }

    /// The frames as the columns of a matrix.
    pub fn columns(&self) -> DMatrixView<'_, f32> {
        DMatrixView::from_slice(&self.values, self.dim, self.len())
    }

    /// `matrix × frame` for every frame. A matrix with one column too many is affine: its last
    /// column is added.
    pub fn transformed(&self, matrix: &DMatrix<f32>) -> Self {
        let mut out = Self::zeros(self.len(), matrix.nrows());
        if self.is_empty() {
            return out;
        }
        if matrix.ncols() > self.dim {
            out.rows_mut().for_each(|row| row.copy_from_slice(matrix.column(self.dim).as_slice()));
        }
        let weights = Matrix::new(&matrix.as_slice()[..self.dim * matrix.nrows()], matrix.nrows());
        add_product(&mut out.values, Matrix::new(&self.values, self.dim), weights);
        out
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stored_frames_of_no_width_count_as_none() {
        let frames: Frames = postcard::from_bytes(&[0, 0]).unwrap();
        assert_eq!((frames.dim(), frames.len()), (0, 0));
    }
}
