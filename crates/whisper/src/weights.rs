//! The stored forms of layers, which the encoder's file and the decoder's share.

use attune_kernels::{Embedding, LARGEST_CODE, Linear};
use serde::{Deserialize, Serialize};

/// Self-attention and a feed-forward block: all of an encoder's block, and most of a decoder's.
#[derive(Serialize, Deserialize)]
pub struct BlockFile {
    pub attention_norm: Norm,
    /// The queries, keys and values side by side.
    pub attention_in: LinearFile,
    pub attention_out: LinearFile,
    pub feed_forward_norm: Norm,
    pub feed_forward_in: LinearFile,
    pub feed_forward_out: LinearFile,
}

impl BlockFile {
    pub(crate) fn has_width(&self, width: usize) -> bool {
        let units = self.feed_forward_in.outputs();
        self.attention_norm.has_width(width)
            && self.attention_in.has_shape(width, 3 * width)
            && self.attention_out.has_shape(width, width)
            && self.feed_forward_norm.has_width(width)
            && self.feed_forward_in.has_shape(width, units)
            && self.feed_forward_out.has_shape(units, width)
    }
}

/// What a layer norm has learnt.
#[derive(Serialize, Deserialize)]
pub struct Norm {
    pub gains: Vec<f32>,
    pub biases: Vec<f32>,
}

impl Norm {
    pub(crate) fn has_width(&self, width: usize) -> bool {
        is_sound(&self.gains, width) && is_sound(&self.biases, width)
    }
}

#[derive(Serialize, Deserialize)]
pub struct LinearFile {
    codes: Vec<i8>,
    scales: Vec<f32>,
    biases: Vec<f32>,
}

impl LinearFile {
    /// `weights` has a row for each of the `biases`. Each row gets the finest step that seven bits
    /// allow.
    pub fn new(weights: &[f32], biases: Vec<f32>) -> Self {
        Self::coarse(weights, biases, 0.0)
    }

    /// The same, with a step of at least `share` of the row's root mean square. A file spends only
    /// the codes' entropy, which is about `log2(4.13 / share)` bits for Gaussian weights.
    pub fn coarse(weights: &[f32], biases: Vec<f32>, share: f32) -> Self {
        let (mut codes, mut scales) = (Vec::with_capacity(weights.len()), Vec::new());
        for row in weights.chunks((weights.len() / biases.len().max(1)).max(1)) {
            let peak = row.iter().fold(1e-20, |peak, w| w.abs().max(peak));
            let mean_square = row.iter().map(|w| w * w).sum::<f32>() / row.len() as f32;
            let scale = (peak / f32::from(LARGEST_CODE)).max(share * mean_square.sqrt());
            codes.extend(row.iter().map(|weight| (weight / scale).round() as i8));
            scales.push(scale);
        }
        Self { codes, scales, biases }
    }

    pub(crate) fn unpack(self) -> Linear {
        Linear::new(self.codes, self.scales, self.biases)
    }

    /// Each output's weights become an entry. An embedding has no biases.
    pub(crate) fn into_embedding(self) -> Embedding {
        Embedding::new(self.codes, self.scales)
    }

    pub(crate) fn inputs(&self) -> usize {
        self.codes.len().checked_div(self.outputs()).unwrap_or(0)
    }

    pub(crate) fn outputs(&self) -> usize {
        self.biases.len()
    }

    pub(crate) fn has_shape(&self, inputs: usize, outputs: usize) -> bool {
        outputs > 0
            && inputs.is_multiple_of(2)
            && inputs.checked_mul(outputs) == Some(self.codes.len())
            && self.codes.iter().fold(0, |peak, code| code.unsigned_abs().max(peak))
                <= LARGEST_CODE as u8
            && is_sound(&self.scales, outputs)
            && is_sound(&self.biases, outputs)
    }
}

pub(crate) fn is_sound(values: &[f32], count: usize) -> bool {
    values.len() == count && values.iter().all(|value| value.abs() < 1e4)
}
