//! From 13 cepstra a frame to the vectors that a model scores.

use super::network::Network;
use super::{CEPSTRA, Frames};
use attune_kernels::{Matrix, add_product};
use nalgebra::{DMatrix, DMatrixView};
use serde::{Deserialize, Serialize};

/// Frames on each side that a projection sees: the reach of an acceleration.
const CONTEXT: usize = 4;
/// The network hears this many frames at a time, which bounds its memory in a long clip.
const FRAMES_AT_ONCE: usize = 600;

/// A linear map of nine neighbouring frames of cepstra. Deltas and accelerations are one such map;
/// training refines it into a discriminant one and, given enough speech, adds a correction.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Projection {
    /// Row after row, each [`Projection::INPUTS`] long.
    weights: Vec<f32>,
    correction: Option<Correction>,
}

/// A linear map of a network's last layer.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Correction {
    network: Network,
    /// For each unit, what it adds to each feature.
    readout: Vec<f32>,
}

impl Correction {
    fn readout(&self) -> DMatrixView<'_, f32> {
        let units = self.network.width();
        DMatrixView::from_slice(&self.readout, self.readout.len() / units, units)
    }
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
        Self { weights: matrix.transpose().as_slice().to_vec(), correction: None }
    }

    /// The same linear map, plus `readout` × the network's last layer.
    ///
    /// # Panics
    /// Unless `readout` has a row for each feature and a column for each unit.
    #[doc(hidden)]
    #[must_use]
    pub fn corrected_by(self, network: Network, readout: &DMatrix<f32>) -> Self {
        assert_eq!(readout.shape(), (self.dim(), network.width()));
        Self {
            correction: Some(Correction { network, readout: readout.as_slice().into() }),
            ..self
        }
    }

    /// The projection that gives `matrix` × these features.
    #[must_use]
    pub fn followed_by(&self, matrix: &DMatrix<f32>) -> Self {
        let linear = Self::from_matrix(&(matrix * self.matrix()));
        match &self.correction {
            Some(own) => linear.corrected_by(own.network.clone(), &(matrix * own.readout())),
            None => linear,
        }
    }

    /// The linear part.
    pub fn matrix(&self) -> DMatrix<f32> {
        DMatrix::from_row_slice(self.dim(), Self::INPUTS, &self.weights)
    }

    pub fn dim(&self) -> usize {
        self.weights.len() / Self::INPUTS
    }

    pub fn apply(&self, cepstra: &Frames) -> Frames {
        let mut features = splice(cepstra).transformed(&self.matrix());
        let Some(correction) = &self.correction else { return features };
        let dim = self.dim();
        for (at, block) in features.values_mut().chunks_mut(FRAMES_AT_ONCE * dim).enumerate() {
            let (start, frames) = (at * FRAMES_AT_ONCE, block.len() / dim);
            let units = correction.network.hear(cepstra, start..start + frames);
            let readout = Matrix::new(&correction.readout, dim);
            add_product(block, Matrix::new(units.values(), units.dim()), readout);
        }
        features
    }

    #[doc(hidden)]
    pub fn is_corrected(&self) -> bool {
        self.correction.is_some()
    }

    #[doc(hidden)]
    pub fn is_well_formed(&self) -> bool {
        self.dim() > 0
            && self.weights.len().is_multiple_of(Self::INPUTS)
            && self.weights.iter().all(|w| w.is_finite())
            && self.correction.as_ref().is_none_or(|Correction { network, readout }| {
                network.is_well_formed()
                    && readout.len() == self.dim() * network.width()
                    && readout.iter().all(|w| w.is_finite())
            })
    }
}

/// Each frame joined with its neighbours, with the first and last repeated beyond the ends.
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
