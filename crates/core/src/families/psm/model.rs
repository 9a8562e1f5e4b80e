//! The parameters.

use super::Layout;
use crate::acoustic::{Gmm, Parts};
use nalgebra::{DMatrix, DMatrixView};
use std::f32::consts::TAU;
use std::ops::Range;

/// Lengths from 1 frame have a probability each; the last stands for all longer ones too.
pub const DURATIONS: usize = 10;

/// Matrices have a column for each component, numbered as the GMM's Gaussians are.
#[derive(Clone, Debug)]
pub struct Psm {
    pub weights: Vec<f32>,
    /// `B` of equation 1: the coefficients of τ⁰, τ¹ and so on.
    pub trajectories: Vec<DMatrix<f32>>,
    pub variances: DMatrix<f32>,
    /// A column for each tied state: the log probability of each length.
    pub durations: DMatrix<f32>,
}

impl Psm {
    pub const PART: &str = "psm";

    /// The GMM's Gaussians as trajectories that stand still, with the HMM's geometric durations.
    pub fn constant(gmm: &Gmm, stay: &[f32], order: usize) -> Self {
        let matrix =
            |values: &[f32]| DMatrix::from_column_slice(gmm.dim, gmm.gaussian_count(), values);
        let mut trajectories = vec![DMatrix::zeros(gmm.dim, gmm.gaussian_count()); order + 1];
        trajectories[0] = matrix(&gmm.means);
        let duration = |stays: usize, state: usize| {
            stays as f32 * stay[state].ln()
                + if stays + 1 < DURATIONS { (1.0 - stay[state]).ln() } else { 0.0 }
        };
        Self {
            weights: gmm.weights.clone(),
            trajectories,
            variances: matrix(&gmm.variances),
            durations: DMatrix::from_fn(DURATIONS, stay.len(), duration),
        }
    }

    pub fn layout(&self) -> Layout {
        Layout { dim: self.variances.nrows(), order: self.trajectories.len() - 1 }
    }

    /// A row for each of `components`, whose product with a segment's statistics is the log of its
    /// weight times its likelihood (equation 6, multiplied out).
    pub fn parameters(&self, components: Range<usize>) -> DMatrix<f32> {
        let layout = self.layout();
        let mut rows = DMatrix::zeros(components.len(), layout.size());
        for (mut row, c) in rows.row_iter_mut().zip(components) {
            row[layout.segments()] = self.weights[c].ln();
            for (d, variance) in self.variances.column(c).iter().enumerate() {
                row[d] = -0.5 / variance;
                row[layout.power(0)] -= 0.5 * (TAU * variance).ln();
                for (r, trajectory) in self.trajectories.iter().enumerate() {
                    let scaled = trajectory[(d, c)] / variance;
                    row[layout.sums(r).start + d] = scaled;
                    for (s, other) in self.trajectories.iter().enumerate() {
                        row[layout.power(r + s)] -= 0.5 * scaled * other[(d, c)];
                    }
                }
            }
        }
        rows
    }

    /// Each component's posterior (rows) for each segment (columns), and the segments'
    /// log-likelihoods. `statistics` holds one segment after another.
    pub fn posteriors(parameters: &DMatrix<f32>, statistics: &[f32]) -> (DMatrix<f32>, Vec<f32>) {
        let size = parameters.ncols();
        let mut scores =
            parameters * DMatrixView::from_slice(statistics, size, statistics.len() / size);
        let normalise = |scores: &mut [f32]| {
            let best = scores.iter().copied().fold(f32::MIN, f32::max);
            scores
                .iter_mut()
                .for_each(|s| *s = if *s > best - 12.0 { (*s - best).exp() } else { 0.0 });
            let total = scores.iter().sum::<f32>().max(1.0);
            scores.iter_mut().for_each(|s| *s /= total);
            best + total.ln()
        };
        let log_likelihoods =
            scores.as_mut_slice().chunks_exact_mut(parameters.nrows()).map(normalise).collect();
        (scores, log_likelihoods)
    }

    /// Beyond the table, lengths fall off as the HMM's self-loop `stay` has them.
    pub(super) fn duration_log_prob(&self, state: usize, length: usize, stay: f32) -> f32 {
        match length.checked_sub(DURATIONS) {
            Some(beyond) => {
                self.durations[(DURATIONS - 1, state)]
                    + (1.0 - stay).ln()
                    + beyond as f32 * stay.ln()
            }
            None => self.durations[(length - 1, state)],
        }
    }

    pub fn untrained(parts: &Parts, order: usize) -> Self {
        Self::constant(&parts.acoustic().gmm, &parts.acoustic().hmm.stay, order)
    }
}
