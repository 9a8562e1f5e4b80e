//! The parameters of equations (1) to (3).

use super::Background;
use nalgebra::DMatrix;
use std::f32::consts::TAU;
use std::ops::Range;

/// A covariance Σ, held as the lower triangular `A` with `Σ⁻¹ = AᵀA`.
#[derive(Clone, Debug, PartialEq)]
pub struct Whitener(pub(super) DMatrix<f32>);

impl Whitener {
    /// Returns `None` unless `covariance` is positive definite.
    pub fn of(covariance: DMatrix<f64>) -> Option<Self> {
        let identity = DMatrix::identity(covariance.nrows(), covariance.nrows());
        let inverse = covariance.cholesky()?.l().solve_lower_triangular(&identity)?.cast::<f32>();
        inverse.iter().all(|value| value.is_finite()).then_some(Self(inverse))
    }

    pub fn matrix(&self) -> &DMatrix<f32> {
        &self.0
    }

    /// `A⁻¹ × whitened`.
    pub fn colour(&self, mut whitened: DMatrix<f32>) -> DMatrix<f32> {
        self.0.solve_lower_triangular_unchecked_mut(&mut whitened);
        whitened
    }

    pub fn covariance(&self) -> DMatrix<f64> {
        let root = self.colour(DMatrix::identity(self.0.nrows(), self.0.nrows())).cast::<f64>();
        &root * root.transpose()
    }

    /// The log density of a Gaussian at its mean.
    pub(super) fn log_peak(&self) -> f32 {
        self.0.diagonal().iter().map(|a| a.ln() - 0.5 * TAU.ln()).sum()
    }
}

/// What every state shares of one Gaussian.
#[derive(Clone, Debug, PartialEq)]
pub struct Gaussian {
    /// Σ_i.
    pub whitener: Whitener,
    /// M_i, D × S.
    pub subspace: DMatrix<f32>,
}

impl Gaussian {
    /// `M_iᵀ Σ_i⁻¹`, which takes a frame into the space of state vectors.
    pub fn projection(&self) -> DMatrix<f32> {
        (&self.whitener.0 * &self.subspace).transpose() * &self.whitener.0
    }

    /// `M_iᵀ Σ_i⁻¹ M_i`.
    pub fn metric(&self) -> DMatrix<f32> {
        let whitened = &self.whitener.0 * &self.subspace;
        whitened.transpose() * whitened
    }
}

/// The sub-states of all tied states, numbered in state order.
#[derive(Clone, Debug, PartialEq)]
pub struct States {
    /// The first sub-state of each state, then the total.
    pub starts: Vec<u32>,
    /// c_jm.
    pub weights: Vec<f32>,
    /// v_jm, one to a column.
    pub vectors: DMatrix<f32>,
}

impl States {
    /// `count` states, each with `vector` as its only sub-state.
    pub fn alike(count: usize, vector: &[f32]) -> Self {
        Self {
            starts: (0..=count as u32).collect(),
            weights: vec![1.0; count],
            vectors: DMatrix::from_fn(vector.len(), count, |s, _| vector[s]),
        }
    }

    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn substates_of(&self, state: usize) -> Range<usize> {
        self.starts[state] as usize..self.starts[state + 1] as usize
    }

    /// The vectors of `substates`, one after another.
    pub fn vectors_of(&self, substates: Range<usize>) -> &[f32] {
        let size = self.vectors.nrows();
        &self.vectors.as_slice()[substates.start * size..substates.end * size]
    }

    /// Scales each state's weights to sum to one.
    pub fn normalise_weights(&mut self) {
        for state in 0..self.count() {
            let substates = self.substates_of(state);
            let total: f32 = self.weights[substates.clone()].iter().sum();
            self.weights[substates].iter_mut().for_each(|weight| *weight /= total);
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Sgmm {
    pub background: Background,
    pub gaussians: Vec<Gaussian>,
    /// w_i, one to a row.
    pub weight_projections: DMatrix<f32>,
    /// `A_i N_i` for each Gaussian, one above another: (I × D) × T. The columns come in order of
    /// importance, and are scaled so that the training speakers' vectors have unit variance.
    pub speaker_subspace: DMatrix<f32>,
    pub states: States,
}

impl Sgmm {
    /// D, the length of a frame.
    pub fn dim(&self) -> usize {
        self.background.means.nrows()
    }

    /// S, the length of a state vector.
    pub fn subspace_size(&self) -> usize {
        self.states.vectors.nrows()
    }
}
