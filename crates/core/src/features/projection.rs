//! From 13 cepstra a frame to the vectors that a model scores.

use super::{CEPSTRA, Frames};
use nalgebra::DMatrix;
use serde::{Deserialize, Serialize};

/// Frames on each side that a projection sees: the reach of an acceleration.
const CONTEXT: usize = 4;

/// A linear map of nine neighbouring frames of cepstra. Deltas and accelerations are one such map;
/// training refines it into a discriminant one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Projection {
    /// Row after row, each [`Projection::INPUTS`] long.
    weights: Vec<f32>,
}

impl Projection {
    pub const INPUTS: usize = (2 * CONTEXT + 1) * CEPSTRA;

    /// Cepstra, deltas and accelerations: the 39 features of Jeong (2013), section 3.
    pub fn deltas() -> Self {
        let slope = |offset: isize| if offset.abs() <= 2 { offset as f32 / 10.0 } else { 0.0 };
        Self::from_matrix(&DMatrix::from_fn(3 * CEPSTRA, Self::INPUTS, |row, column| {
            let offset = (column / CEPSTRA) as isize - CONTEXT as isize;
            match row / CEPSTRA {
                _ if row % CEPSTRA != column % CEPSTRA => 0.0,
                0 => f32::from(offset == 0),
                1 => slope(offset),
                _ => (-2..=2).map(|k| slope(k) * slope(offset - k)).sum(),
            }
        }))
    }

    /// # Panics
    /// Unless the matrix has [`Projection::INPUTS`] columns.
    pub fn from_matrix(matrix: &DMatrix<f32>) -> Self {
        assert_eq!(matrix.ncols(), Self::INPUTS);
        Self { weights: matrix.transpose().as_slice().to_vec() }
    }

    pub fn matrix(&self) -> DMatrix<f32> {
        DMatrix::from_row_slice(self.dim(), Self::INPUTS, &self.weights)
    }

    pub fn dim(&self) -> usize {
        self.weights.len() / Self::INPUTS
    }

    pub fn apply(&self, cepstra: &Frames) -> Frames {
        splice(cepstra).transformed(&self.matrix())
    }

    pub(crate) fn is_well_formed(&self) -> bool {
        self.dim() > 0
            && self.weights.len().is_multiple_of(Self::INPUTS)
            && self.weights.iter().all(|w| w.is_finite())
    }
}

/// Each frame joined with its neighbours, the first and last standing in beyond the ends.
pub fn splice(cepstra: &Frames) -> Frames {
    let dim = (2 * CONTEXT + 1) * cepstra.dim();
    let mut values = Vec::with_capacity(cepstra.len() * dim);
    for t in 0..cepstra.len() {
        for shifted in t..=t + 2 * CONTEXT {
            values.extend(cepstra.row(shifted.saturating_sub(CONTEXT).min(cepstra.len() - 1)));
        }
    }
    Frames::new(dim, values)
}
