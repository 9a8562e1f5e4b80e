//! The parameters, and their stored form.

use super::Layout;
use crate::Result;
use crate::adapt::stored::{Learnt, Rounded};
use crate::model::{Gmm, Parts};
use nalgebra::{DMatrix, DMatrixView};
use serde::{Deserialize, Serialize};
use std::f32::consts::TAU;
use std::ops::Range;
use std::sync::Arc;

/// Lengths from 1 frame have a probability each; the last stands for all longer ones too.
pub const DURATIONS: usize = 10;
/// Rounding steps of coefficients, in standard deviations, and of logarithms.
const COEFFICIENT_STEP: f32 = 0.2;
const LOG_STEP: f32 = 0.2;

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

    pub fn to_file(&self, parts: &Parts) -> Vec<u8> {
        let start = Self::untrained(parts, self.layout().order);
        let deviations = start.variances.map(f32::sqrt);
        let change = |(now, before): (&DMatrix<f32>, &DMatrix<f32>)| {
            Rounded::new(&(now - before).component_div(&deviations), COEFFICIENT_STEP)
        };
        let file = PsmFile {
            log_weights: Rounded::new(
                &DMatrix::from_row_slice(1, self.weights.len(), &self.weights).map(f32::ln),
                LOG_STEP,
            ),
            trajectories: self.trajectories.iter().zip(&start.trajectories).map(change).collect(),
            log_variance_ratios: Rounded::new(
                &self.variances.component_div(&start.variances).map(f32::ln),
                LOG_STEP,
            ),
            durations: Rounded::finely(&self.durations),
        };
        file.into_file(parts)
    }

    pub(super) fn load(parts: &Parts) -> Result<Arc<Self>> {
        PsmFile::load(parts, Self::PART)
    }

    pub fn untrained(parts: &Parts, order: usize) -> Self {
        Self::constant(&parts.acoustic().gmm, &parts.acoustic().hmm.stay, order)
    }
}

/// Holds the differences from the GMM, which take fewer bits than the values.
#[derive(Serialize, Deserialize)]
struct PsmFile {
    log_weights: Rounded,
    trajectories: Vec<Rounded>,
    log_variance_ratios: Rounded,
    durations: Rounded,
}

impl Learnt for PsmFile {
    const KIND: &'static str = "segment model";
    type Ready = Psm;

    fn unpack(self, parts: &Parts) -> Option<Psm> {
        let order = self
            .trajectories
            .len()
            .checked_sub(1)
            .filter(|&order| order <= Layout::HIGHEST_ORDER)?;
        let mut psm = Psm::untrained(parts, order);
        let (dim, count) = psm.variances.shape();
        let deviations = psm.variances.map(f32::sqrt);
        for (trajectory, change) in psm.trajectories.iter_mut().zip(&self.trajectories) {
            *trajectory += change.with_shape(dim, count)?.component_mul(&deviations);
        }
        let exponential = |log: f32| log.clamp(-30.0, 30.0).exp();
        psm.variances.component_mul_assign(
            &self.log_variance_ratios.with_shape(dim, count)?.map(exponential),
        );
        psm.durations = self.durations.with_shape(DURATIONS, psm.durations.ncols())?;
        psm.weights =
            self.log_weights.with_shape(1, count)?.iter().copied().map(exponential).collect();
        parts.acoustic().gmm.normalise(&mut psm.weights);
        Some(psm)
    }
}
