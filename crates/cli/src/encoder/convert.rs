//! From Whisper's tensors to the encoder's part.

use super::Source;
use attune_core::neural::{BlockFile, EncoderFile, LinearFile, Norm};
use attune_core::{Error, ErrorKind, Result};
use safetensors::tensor::Metadata;

/// The frames that a convolution hears.
const KERNEL: usize = 3;

struct Tensors<'a> {
    index: Metadata,
    /// The file's tensor data, less its first `skipped` bytes.
    data: &'a [u8],
    skipped: usize,
}

/// `weights` holds the source's ranges, and has passed its checksum.
pub(super) fn encoder(source: &Source, weights: &[u8]) -> Result<EncoderFile> {
    let convert = || {
        let (header, data) = weights.split_at_checked(source.ranges[0].end as usize)?;
        let index = serde_json::from_slice(header.get(size_of::<u64>()..)?).ok()?;
        let tensors =
            Tensors { index, data, skipped: source.ranges[1].start as usize - header.len() };
        Some(EncoderFile {
            source: source.name.into(),
            heads: source.heads,
            convolutions: [tensors.convolution("conv1")?, tensors.convolution("conv2")?],
            blocks: (0..).map_while(|number| tensors.block(number)).collect(),
        })
    };
    convert().ok_or_else(|| {
        let cause = format!("the weights of {} lack a tensor", source.name);
        Error::new(ErrorKind::Unsupported, cause, "Update to a newer Attune")
    })
}

impl Tensors<'_> {
    fn values(&self, layer: &str, kind: &str) -> Option<Vec<f32>> {
        let (start, end) = self.index.info(&format!("model.encoder.{layer}.{kind}"))?.data_offsets;
        let bytes = self.data.get(start.checked_sub(self.skipped)?..end - self.skipped)?;
        Some(bytes.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect())
    }

    /// PyTorch keeps each channel's taps together, and the encoder each frame's channels.
    fn convolution(&self, layer: &str) -> Option<LinearFile> {
        let (weights, biases) = (self.values(layer, "weight")?, self.values(layer, "bias")?);
        let units = weights.chunks_exact(weights.len() / biases.len());
        let by_tap =
            units.flat_map(|unit| (0..KERNEL).flat_map(|tap| unit[tap..].iter().step_by(KERNEL)));
        Some(LinearFile::new(&Vec::from_iter(by_tap.copied()), biases))
    }

    fn block(&self, number: usize) -> Option<BlockFile> {
        let values =
            |layer: &str, kind: &str| self.values(&format!("layers.{number}.{layer}"), kind);
        let norm =
            |layer| Some(Norm { gains: values(layer, "weight")?, biases: values(layer, "bias")? });
        let linear =
            |layer| Some(LinearFile::new(&values(layer, "weight")?, values(layer, "bias")?));
        let projection = |role: &str, kind| values(&format!("self_attn.{role}_proj"), kind);
        let weights =
            [projection("q", "weight")?, projection("k", "weight")?, projection("v", "weight")?];
        let (query_biases, value_biases) = (projection("q", "bias")?, projection("v", "bias")?);
        // The keys have no biases, which the softmax would cancel.
        let biases = [query_biases, vec![0.0; value_biases.len()], value_biases];
        Some(BlockFile {
            attention_norm: norm("self_attn_layer_norm")?,
            attention_in: LinearFile::new(&weights.concat(), biases.concat()),
            attention_out: linear("self_attn.out_proj")?,
            feed_forward_norm: norm("final_layer_norm")?,
            feed_forward_in: linear("fc1")?,
            feed_forward_out: linear("fc2")?,
        })
    }
}
