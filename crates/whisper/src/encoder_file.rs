//! The encoder's weights at seven bits each.

use super::BANDS;
use attune_base::store::{Stored, require};
use attune_kernels::{LARGEST_CODE, Linear};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub struct EncoderFile {
    /// The name of the pretrained model, which ties a head to it.
    pub source: String,
    pub heads: usize,
    /// Each is linear in three neighbouring frames, the earliest first.
    pub convolutions: [LinearFile; 2],
    pub blocks: Vec<BlockFile>,
}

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

/// What a layer norm has learnt.
#[derive(Serialize, Deserialize)]
pub struct Norm {
    pub gains: Vec<f32>,
    pub biases: Vec<f32>,
}

#[derive(Serialize, Deserialize)]
pub struct LinearFile {
    codes: Vec<i8>,
    scales: Vec<f32>,
    biases: Vec<f32>,
}

impl LinearFile {
    /// `weights` has a row for each of the `biases`, and each row gets a step of its own.
    pub fn new(weights: &[f32], biases: Vec<f32>) -> Self {
        let (mut codes, mut scales) = (Vec::with_capacity(weights.len()), Vec::new());
        for row in weights.chunks((weights.len() / biases.len().max(1)).max(1)) {
            let scale =
                row.iter().fold(1e-20, |peak, w| w.abs().max(peak)) / f32::from(LARGEST_CODE);
            codes.extend(row.iter().map(|weight| (weight / scale).round() as i8));
            scales.push(scale);
        }
        Self { codes, scales, biases }
    }

    pub(crate) fn unpack(self) -> Linear {
        Linear::new(&self.codes, self.scales, self.biases)
    }

    fn has_shape(&self, inputs: usize, outputs: usize) -> bool {
        outputs > 0
            && inputs.is_multiple_of(2)
            && inputs.checked_mul(outputs) == Some(self.codes.len())
            && self.codes.iter().fold(0, |peak, code| code.unsigned_abs().max(peak))
                <= LARGEST_CODE as u8
            && is_sound(&self.scales, outputs)
            && is_sound(&self.biases, outputs)
    }
}

fn is_sound(values: &[f32], count: usize) -> bool {
    values.len() == count && values.iter().all(|value| value.abs() < 1e4)
}

impl EncoderFile {
    pub const PART: &str = "encoder";

    pub(crate) fn width(&self) -> usize {
        self.convolutions[0].biases.len()
    }
}

impl Stored for EncoderFile {
    const KIND: &'static str = "speech encoder";
    const VERSION: u16 = 1;

    fn check(&self) -> Result<(), String> {
        let width = self.width();
        let fits = |block: &BlockFile| {
            let hidden = block.feed_forward_in.biases.len();
            let norms = [&block.attention_norm, &block.feed_forward_norm];
            norms.iter().all(|norm| is_sound(&norm.gains, width) && is_sound(&norm.biases, width))
                && block.attention_in.has_shape(width, 3 * width)
                && block.attention_out.has_shape(width, width)
                && block.feed_forward_in.has_shape(width, hidden)
                && block.feed_forward_out.has_shape(hidden, width)
        };
        let is_whole = width >= 4
            && width.is_multiple_of(self.heads)
            && self.convolutions[0].has_shape(3 * BANDS, width)
            && self.convolutions[1].has_shape(3 * width, width)
            && !self.blocks.is_empty()
            && self.blocks.iter().all(fits);
        require(is_whole, "its layers do not fit each other")
    }
}
