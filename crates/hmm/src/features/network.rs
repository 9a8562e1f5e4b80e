//! A small time-delay network (Waibel and others, 1989) over the cepstra. It hears about a third
//! of a second around each frame, which is enough to tell a sound from its echo.

use super::{CEPSTRA, Frames};
use attune_base::store::Quantised;
use nalgebra::DMatrix;
use serde::{Deserialize, Serialize};
use std::ops::Range;
use std::sync::OnceLock;

/// Weights are stored to this fraction of their layer's root mean square.
const WEIGHT_STEP: f32 = 0.12;

/// Rectified linear units over a few frames of the layer below.
#[derive(Clone, Debug, PartialEq)]
pub struct Layer {
    /// The frames that it hears, as rising offsets that include 0.
    pub taps: Vec<i8>,
    /// A row for each unit: its weights on each tap in turn, then its bias.
    pub weights: DMatrix<f32>,
}

impl Layer {
    /// Where each tap lies in the stretch of frames that one output needs.
    pub fn offsets(&self) -> impl Iterator<Item = usize> + '_ {
        self.taps.iter().map(|&tap| tap.abs_diff(self.taps[0]).into())
    }

    /// How many frames it needs before and after each output.
    pub fn reach(&self) -> (usize, usize) {
        (self.taps[0].unsigned_abs().into(), self.taps[self.taps.len() - 1].unsigned_abs().into())
    }

    /// Whether the input is added to the output (He and others, 2016).
    pub fn is_residual(&self) -> bool {
        self.weights.ncols() == self.taps.len() * self.weights.nrows() + 1
    }

    /// The taps side by side, for each frame that has them all.
    pub fn stack(&self, input: &Frames) -> Frames {
        let (before, after) = self.reach();
        let (frames, dim) = (input.len() - before - after, self.taps.len() * input.dim());
        let mut values = Vec::with_capacity(frames * dim);
        for t in 0..frames {
            self.offsets().for_each(|offset| values.extend_from_slice(input.row(t + offset)));
        }
        Frames::new(dim, values)
    }

    /// The output, given the units' weighted `sums` of the stacked input.
    pub fn activate(&self, mut sums: Frames, input: &Frames) -> Frames {
        // Not `max`, which is a function call in WebAssembly.
        let rectified = |sum: f32| if sum > 0.0 { sum } else { 0.0 };
        if self.is_residual() {
            let inputs = &input.values()[self.reach().0 * input.dim()..];
            sums.values_mut().iter_mut().zip(inputs).for_each(|(s, x)| *s = rectified(*s) + x);
        } else {
            sums.values_mut().iter_mut().for_each(|sum| *sum = rectified(*sum));
        }
        sums
    }
}

/// How many frames all the layers need before and after each output.
pub fn reach(layers: &[Layer]) -> (usize, usize) {
    layers.iter().map(Layer::reach).fold((0, 0), |sum, own| (sum.0 + own.0, sum.1 + own.1))
}

/// The scaled cepstra that `layers` need for `frames`. The first and last frames are repeated beyond the ends.
pub fn input(
    layers: &[Layer],
    scales: &[f32; CEPSTRA],
    cepstra: &Frames,
    frames: Range<usize>,
) -> Frames {
    let (before, after) = reach(layers);
    let scaled = |t: usize| {
        let row = cepstra.row(t.saturating_sub(before).min(cepstra.len() - 1));
        row.iter().zip(scales).map(|(x, scale)| x * scale)
    };
    Frames::new(CEPSTRA, (frames.start..frames.end + before + after).flat_map(scaled).collect())
}

/// The last layer's output, for each frame of `input` that has all its neighbours.
pub fn forward(layers: &[Layer], input: Frames) -> Frames {
    layers.iter().fold(input, |below, layer| {
        layer.activate(layer.stack(&below).transformed(&layer.weights), &below)
    })
}

/// A layer's taps and its rounded weights.
type StoredLayer = (Vec<i8>, Quantised);

/// Rounds to `step` times the weights' root mean square.
pub fn rounded(weights: &DMatrix<f32>, step: f32) -> Quantised {
    let step = step * weights.norm() / (weights.len() as f32).sqrt();
    Quantised::new(weights.as_slice(), weights.nrows(), step)
}

pub fn matrix(weights: &Quantised) -> DMatrix<f32> {
    DMatrix::from_vec(weights.columns(), weights.rows(), weights.values())
}

pub fn unpack(layers: &[StoredLayer]) -> Vec<Layer> {
    let layer =
        |(taps, weights): &StoredLayer| Layer { taps: taps.clone(), weights: matrix(weights) };
    layers.iter().map(layer).collect()
}

/// The number of units in the last layer, if each layer fits the one below.
pub fn output_width(layers: &[StoredLayer], inputs: usize) -> Option<usize> {
    layers.iter().try_fold(inputs, |below, (taps, weights)| {
        let fits = layers.len() <= 32
            && taps.contains(&0)
            && taps.is_sorted_by(|a, b| a < b)
            && weights.columns() > 0
            && weights.has_shape(taps.len() * below + 1, weights.columns());
        fits.then_some(weights.columns())
    })
}

/// Layers as stored, with their weights rounded.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Network {
    scales: [f32; CEPSTRA],
    stored: Vec<StoredLayer>,
    #[serde(skip)]
    layers: OnceLock<Vec<Layer>>,
}

impl PartialEq for Network {
    fn eq(&self, other: &Self) -> bool {
        self.scales == other.scales && self.stored == other.stored
    }
}

impl Network {
    pub fn new(scales: [f32; CEPSTRA], layers: &[Layer]) -> Self {
        let round = |layer: &Layer| (layer.taps.clone(), rounded(&layer.weights, WEIGHT_STEP));
        Self { scales, stored: layers.iter().map(round).collect(), layers: OnceLock::new() }
    }

    /// The number of units in the last layer.
    pub(super) fn width(&self) -> usize {
        self.stored.last().map_or(CEPSTRA, |(_, weights)| weights.columns())
    }

    pub(super) fn layers(&self) -> &[Layer] {
        self.layers.get_or_init(|| unpack(&self.stored))
    }

    /// The last layer's output for some of a clip's frames.
    pub(super) fn hear(&self, cepstra: &Frames, frames: Range<usize>) -> Frames {
        forward(self.layers(), input(self.layers(), &self.scales, cepstra, frames))
    }

    pub(super) fn is_well_formed(&self) -> bool {
        self.scales.iter().all(|scale| scale.is_finite())
            && output_width(&self.stored, CEPSTRA).is_some()
    }
}
