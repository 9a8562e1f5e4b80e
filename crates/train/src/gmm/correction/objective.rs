//! The objective: corrected features should predict their state, and be close to those of the same
//! speech without its room.

use super::super::moments::Moments;
use crate::corpus::Aligned;
use attune_core::features::Frames;
use nalgebra::DMatrix;

/// A single Gaussian gives overconfident posteriors, so its log-likelihood is scaled by this.
const ACOUSTIC_SCALE: f32 = 0.7;
/// The weight of half the squared distance from the dry features, in variances within a state.
const FIDELITY: f32 = 0.2;
/// States this far below the likeliest, in log posterior, are left out.
const NEGLIGIBLE: f32 = 7.0;

/// The cross-entropy of the state under one Gaussian each, plus the distance. Learning those
/// Gaussians too lowers the cross-entropy further, but raises word error.
pub(super) struct Objective {
    /// With one variance for all, the states' scores are affine in the features. A row each.
    scores: DMatrix<f32>,
    /// The same without the constants, one state after another.
    slopes: Frames,
    /// The weight of each feature's distance.
    stiffness: Vec<f32>,
}

/// A frame's training targets: its state, and its features without the room.
pub(super) struct Truth<'a> {
    pub state: u16,
    pub dry: &'a [f32],
}

impl Objective {
    pub fn new(aligned: &[Aligned], states: usize) -> Self {
        let dim = aligned[0].features.dim();
        let mut moments = vec![Moments::new(dim); states];
        for (frame, state) in
            aligned.iter().flat_map(|a| a.features.rows().zip(a.alignment.states()))
        {
            moments[usize::from(state)].add_frame(frame, 1.0);
        }
        let frames: f64 = moments.iter().map(|state| state.count).sum();
        let mut variances = vec![0.0; dim];
        for state in moments.iter().filter(|state| state.count > 0.0) {
            let own = state.variance().map(|v| (v * state.count / frames) as f32);
            variances.iter_mut().zip(own).for_each(|(sum, own)| *sum += own);
        }
        let mut scores = DMatrix::zeros(states, dim + 1);
        for (mut row, state) in scores.row_iter_mut().zip(&moments) {
            row[dim] = (state.count / frames).max(1e-30).ln() as f32;
            for (d, mean) in state.mean().enumerate().filter(|_| state.count > 0.0) {
                row[d] = ACOUSTIC_SCALE * mean as f32 / variances[d];
                row[dim] -= 0.5 * row[d] * mean as f32;
            }
        }
        Self {
            slopes: Frames::new(dim, scores.columns(0, dim).transpose().as_slice().into()),
            stiffness: variances.iter().map(|variance| FIDELITY / variance).collect(),
            scores,
        }
    }

    /// The loss, and its gradient for each frame. Frames without a truth count for nothing.
    pub fn gradient(&self, features: &Frames, truths: &[Option<Truth>]) -> (f32, Frames) {
        let (mut loss, mut gradients) = (0.0, Frames::zeros(features.len(), features.dim()));
        let (scores, mut rivals) = (features.transformed(&self.scores), Vec::new());
        for (t, gradient) in gradients.rows_mut().enumerate() {
            let Some(Truth { state, dry }) = truths[t] else { continue };
            let state = usize::from(state);
            loss += posteriors(scores.row(t), &mut rivals) - scores.row(t)[state];
            for &(state, share) in rivals.iter().chain(&[(state, -1.0)]) {
                gradient.iter_mut().zip(self.slopes.row(state)).for_each(|(g, s)| *g += share * s);
            }
            for (d, gradient) in gradient.iter_mut().enumerate() {
                let gap = features.row(t)[d] - dry[d];
                *gradient += self.stiffness[d] * gap;
                loss += 0.5 * self.stiffness[d] * gap * gap;
            }
        }
        (loss, gradients)
    }
}

/// Lists the states that matter with their posteriors, and returns the log of the normaliser.
fn posteriors(scores: &[f32], likely: &mut Vec<(usize, f32)>) -> f32 {
    let best = largest(scores);
    // Written without a branch, which would be mispredicted for most of those kept.
    likely.resize(scores.len(), (0, 0.0));
    let mut kept = 0;
    for (state, &score) in scores.iter().enumerate() {
        likely[kept] = (state, score);
        kept += usize::from(score > best - NEGLIGIBLE);
    }
    likely.truncate(kept);
    likely.iter_mut().for_each(|(_, score)| *score = (*score - best).exp());
    let total: f32 = likely.iter().map(|(_, odds)| odds).sum();
    likely.iter_mut().for_each(|(_, odds)| *odds /= total);
    best + total.ln()
}

/// Finds the maximum in separate lanes, so that the compiler can use vector instructions.
fn largest(values: &[f32]) -> f32 {
    let (chunks, rest) = values.as_chunks::<16>();
    let mut lanes = [f32::MIN; 16];
    for chunk in chunks {
        lanes
            .iter_mut()
            .zip(chunk)
            .for_each(|(lane, &x)| *lane = if x > *lane { x } else { *lane });
    }
    lanes.iter().chain(rest).copied().fold(f32::MIN, f32::max)
}
