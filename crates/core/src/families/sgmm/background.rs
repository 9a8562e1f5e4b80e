//! The universal background model, which picks the few Gaussians worth evaluating at a frame.

use super::kernel::{LANES, Panels};
use super::{Whitener, packed};
use attune_hmm::features::Frames;
use fearless_simd::Level;
use nalgebra::DMatrix;

/// Gaussians evaluated at each frame. A model has at least this many.
pub const SELECTED: usize = LANES;
/// Frames scored together: enough to share the cost of reading the model, and still in cache.
const BATCH: usize = 32;

pub(super) type Selection = [u16; SELECTED];

/// A mixture of equally likely full-covariance Gaussians over all speech.
#[derive(Clone, Debug, PartialEq)]
pub struct Background {
    /// One to a column.
    pub means: DMatrix<f32>,
    pub whiteners: Vec<Whitener>,
}

/// Frames with the Gaussians selected for each.
#[derive(Clone, Debug)]
pub struct Observations {
    pub(super) frames: Frames,
    pub(super) selections: Vec<Selection>,
}

impl Observations {
    pub fn frames(&self) -> &Frames {
        &self.frames
    }
}

/// A [`Background`] rearranged for scoring: each log density is a quadratic form in `[x; 1]`.
pub struct Selector {
    forms: Panels,
    gaussians: usize,
    level: Level,
}

impl Selector {
    pub fn new(background: &Background) -> Self {
        let (dim, gaussians) = background.means.shape();
        let form = |(i, whitener): (usize, &Whitener)| {
            let mut affine = whitener.0.clone().insert_column(dim, 0.0);
            affine.set_column(dim, &-(&whitener.0 * background.means.column(i)));
            let mut form = affine.transpose() * affine;
            form[(dim, dim)] -= 2.0 * whitener.log_peak();
            form
        };
        let forms = packed::exponents(dim + 1, background.whiteners.iter().enumerate().map(form));
        Self { forms: Panels::new(&forms), gaussians, level: Level::new() }
    }

    /// Calls `visit` with the log densities of all Gaussians at each frame in turn.
    pub fn score(&self, frames: &Frames, mut visit: impl FnMut(&[f32])) {
        let (mut extended, mut out) = (Vec::new(), Vec::new());
        for batch in frames.values().chunks(BATCH * frames.dim()) {
            extended.clear();
            for frame in batch.chunks_exact(frames.dim()) {
                extended.extend(frame);
                extended.push(1.0);
            }
            let products = packed::outer_products(frames.dim() + 1, &extended);
            let scores = self.forms.times(self.level, products.as_slice(), &mut out);
            scores.chunks_exact(self.forms.height()).for_each(|row| visit(&row[..self.gaussians]));
        }
    }

    pub fn observe(&self, frames: Frames) -> Observations {
        let mut selections = Vec::with_capacity(frames.len());
        let mut keys = Vec::new();
        self.score(&frames, |scores| {
            // The bits of a non-negative float sort as it does, and integers sort much faster.
            let best = scores.iter().fold(f32::MIN, |a, &b| if b > a { b } else { a });
            let key =
                |(i, score): (usize, &f32)| u64::from((best - score).to_bits()) << 16 | i as u64;
            keys.clear();
            keys.extend(scores.iter().enumerate().map(key));
            keys.select_nth_unstable(SELECTED - 1);
            selections.push(std::array::from_fn(|k| keys[k] as u16));
        });
        Observations { frames, selections }
    }
}
