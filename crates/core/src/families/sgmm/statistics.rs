//! What aligned speech says about an SGMM. Counts and sums are kept for each pair of a Gaussian and
//! a sub-state that occurs, so that one pass over the speech serves any number of exact updates.

use super::{Sgmm, States};
use nalgebra::{DMatrix, DMatrixView};
use std::ops::Range;

/// Frames that a [`Scatter`] gathers before it multiplies them out.
const PENDING_FRAMES: usize = 96;

pub struct Statistics {
    /// Each Gaussian has one entry.
    pub cells: Vec<Cells>,
    /// Each Gaussian has one entry, unless the covariances are not to be estimated.
    pub scatters: Vec<Scatter>,
    pub log_likelihood: f64,
    pub frames: usize,
}

impl Statistics {
    pub fn new(model: &Sgmm, with_scatters: bool) -> Self {
        let gaussians = model.gaussians.len();
        let scatters = if with_scatters { gaussians } else { 0 };
        Self {
            cells: vec![Cells::default(); gaussians],
            scatters: (0..scatters).map(|_| Scatter::new(model.dim())).collect(),
            log_likelihood: 0.0,
            frames: 0,
        }
    }

    pub fn append(&mut self, other: Self) {
        for (cells, other) in self.cells.iter_mut().zip(other.cells) {
            cells.substates.extend(other.substates);
            cells.counts.extend(other.counts);
            cells.sums.extend(other.sums);
        }
        self.scatters.iter_mut().zip(&other.scatters).for_each(|(a, b)| a.sum += b.total());
        self.log_likelihood += other.log_likelihood;
        self.frames += other.frames;
    }
}

/// One Gaussian's share of the frames, by sub-state. A sub-state may be listed more than once.
#[derive(Clone, Debug, Default)]
pub struct Cells {
    pub substates: Vec<u32>,
    /// γ_jmi.
    pub counts: Vec<f32>,
    /// `Σ_t γ_jmi(t) o_t`, one after another.
    pub sums: Vec<f32>,
}

/// Equation (5).
pub struct SubspaceMoments {
    pub y: DMatrix<f64>,
    pub q: DMatrix<f64>,
}

impl Cells {
    pub(super) fn add(
        &mut self,
        substate: usize,
        state: &Range<usize>,
        weight: f32,
        frame: &[f32],
    ) {
        let recent = self.substates.iter().map(|&other| other as usize).enumerate().rev();
        let known = recent
            .take_while(|(_, other)| state.contains(other))
            .find(|(_, other)| *other == substate);
        match known {
            Some((at, _)) => {
                self.counts[at] += weight;
                let sum = &mut self.sums[at * frame.len()..];
                sum.iter_mut().zip(frame).for_each(|(sum, x)| *sum += weight * x);
            }
            None => {
                self.substates.push(substate as u32);
                self.counts.push(weight);
                self.sums.extend(frame.iter().map(|x| weight * x));
            }
        }
    }

    pub fn count(&self) -> f64 {
        self.counts.iter().copied().map(f64::from).sum()
    }

    /// The sums, one to a column.
    pub fn sum_columns(&self, dim: usize) -> DMatrixView<'_, f32> {
        DMatrixView::from_slice(&self.sums, dim, self.counts.len())
    }

    /// Subtracts `offset` from every frame.
    pub(super) fn subtract(&mut self, offset: &[f32]) {
        for (sum, count) in self.sums.chunks_exact_mut(offset.len()).zip(&self.counts) {
            sum.iter_mut().zip(offset).for_each(|(sum, offset)| *sum -= count * offset);
        }
    }

    pub fn moments(&self, dim: usize, states: &States) -> SubspaceMoments {
        let (size, cells) = (states.vectors.nrows(), self.counts.len());
        let mut stacked = Vec::with_capacity((dim + size) * cells);
        let mut vectors = DMatrix::<f64>::zeros(cells, size);
        for (at, sum) in self.sums.chunks_exact(dim).enumerate() {
            let (m, count) = (self.substates[at] as usize, f64::from(self.counts[at]));
            let vector = states.vectors_of(m..m + 1);
            stacked.extend(sum.iter().copied().map(f64::from));
            stacked.extend(vector.iter().map(|&v| count * f64::from(v)));
            vector.iter().enumerate().for_each(|(s, &v)| vectors[(at, s)] = v.into());
        }
        let both = DMatrix::from_vec(dim + size, cells, stacked) * vectors;
        SubspaceMoments { y: both.rows(0, dim).into(), q: both.rows(dim, size).into() }
    }
}

/// `Σ_t γ(t) o_t o_tᵀ`.
#[derive(Clone, Debug)]
pub struct Scatter {
    sum: DMatrix<f64>,
    /// Frames times the roots of their weights.
    pending: Vec<f32>,
}

impl Scatter {
    pub fn new(dim: usize) -> Self {
        DMatrix::zeros(dim, dim).into()
    }

    pub fn add(&mut self, frame: &[f32], weight: f32) {
        let root = weight.sqrt();
        self.pending.extend(frame.iter().map(|x| root * x));
        if self.pending.len() >= PENDING_FRAMES * frame.len() {
            self.sum = self.total();
            self.pending.clear();
        }
    }

    pub fn total(&self) -> DMatrix<f64> {
        let dim = self.sum.nrows();
        let frames = DMatrixView::from_slice(&self.pending, dim, self.pending.len() / dim);
        (frames * frames.transpose()).cast::<f64>() + &self.sum
    }
}

impl From<DMatrix<f64>> for Scatter {
    fn from(sum: DMatrix<f64>) -> Self {
        Self { sum, pending: Vec::new() }
    }
}
