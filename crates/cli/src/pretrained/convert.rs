//! From a checkpoint to the encoder's and the decoder's parts. Only one layer is ever held as floats.

use super::checkpoint::{Checkpoint, Tensors, Tokens};
use attune_core::Result;
use attune_core::store::Stored;
use attune_whisper::{
    BlockFile, CrossAttentionFile, DecoderFile, EncoderFile, LinearFile, Norm, SecondEncoderFile,
    Tokeniser,
};

/// The frames that a convolution hears.
const KERNEL: usize = 3;

pub(super) fn encoder(checkpoint: &Checkpoint) -> Result<Vec<u8>> {
    let layers = Layers::of_encoder(checkpoint)?;
    let SecondEncoderFile { source, heads, convolutions } = encoder_start(checkpoint, &layers)?;
    let blocks = layers.names().map(|name| layers.block(&name)).collect::<Result<_>>()?;
    Ok(EncoderFile { source, heads, convolutions, blocks }.to_bytes())
}

pub(super) fn second_encoder(checkpoint: &Checkpoint) -> Result<Vec<u8>> {
    let layers = Layers::of_encoder(checkpoint)?;
    encoder_start(checkpoint, &layers)?.into_bytes(layers.names().map(|name| layers.block(&name)))
}

/// All of an encoder that comes before its blocks.
fn encoder_start(checkpoint: &Checkpoint, layers: &Layers) -> Result<SecondEncoderFile> {
    let Checkpoint { name, config, .. } = checkpoint;
    Ok(SecondEncoderFile {
        source: name.clone(),
        heads: config.encoder_attention_heads,
        convolutions: [
            layers.convolution("encoder.conv1", config.num_mel_bins)?,
            layers.convolution("encoder.conv2", config.d_model)?,
        ],
    })
}

pub(super) fn decoder(checkpoint: &Checkpoint, tokens: &Tokens) -> Result<Vec<u8>> {
    let (Checkpoint { name, config, tensors }, layers) =
        (checkpoint, Layers::of_decoder(checkpoint)?);
    let kept = tokens.texts.iter().filter(|(_, bytes)| serves_english(bytes));
    let (mut numbers, texts): (Vec<_>, Vec<_>) =
        kept.map(|(&number, bytes)| (number, bytes.clone())).unzip();
    numbers.push(tokens.end);
    let vectors = |numbers: &[usize]| {
        tensors.rows("decoder.embed_tokens.weight", [config.vocab_size, config.d_model], numbers)
    };
    let positions = [config.max_target_positions, config.d_model];
    let file = DecoderFile {
        source: name.clone(),
        heads: config.decoder_attention_heads,
        tokeniser: Tokeniser::new(&texts),
        tokens: vectors(&numbers)?,
        controls: vectors(&tokens.controls)?,
        positions: tensors.values("decoder.embed_positions.weight", &positions)?,
        memory_norm: layers.norm("encoder.layer_norm")?,
        final_norm: layers.norm("decoder.layer_norm")?,
    };
    let block = |name: String| Ok((layers.block(&name)?, layers.cross_attention(&name)?));
    file.into_bytes(layers.names().map(block))
}

/// Tokens of other scripts than Latin are left out, which saves a sixth of the largest layer. Any
/// text can still be spelt, since all single bytes stay.
fn serves_english(token: &[u8]) -> bool {
    // In UTF-8, E2 begins punctuation and symbols, and 80 to BF go on with a character.
    let begins_another_script = |byte: &u8| matches!(byte, 0xc9..=0xe1 | 0xe3..);
    match token {
        [_] => true,
        [] | [0x80..=0xbf, ..] => false,
        _ => !token.iter().any(begins_another_script),
    }
}

/// The layers of the encoder or of the decoder.
struct Layers<'a> {
    tensors: &'a Tensors,
    network: &'static str,
    depth: usize,
    width: usize,
    /// The width of the feed-forward blocks.
    units: usize,
    /// How coarsely the blocks' weights are rounded.
    step: f32,
}

impl<'a> Layers<'a> {
    fn of_encoder(Checkpoint { config, tensors, .. }: &'a Checkpoint) -> Result<Self> {
        let (depth, width, units) = (config.encoder_layers, config.d_model, config.encoder_ffn_dim);
        Self { tensors, network: "encoder", depth, width, units, step: 0.0 }.if_no_deeper()
    }

    fn of_decoder(Checkpoint { config, tensors, .. }: &'a Checkpoint) -> Result<Self> {
        let (depth, width, units) = (config.decoder_layers, config.d_model, config.decoder_ffn_dim);
        let step = DecoderFile::STEP;
        Self { tensors, network: "decoder", depth, width, units, step }.if_no_deeper()
    }

    /// A distilled model's configuration would otherwise run a few of its teacher's blocks.
    fn if_no_deeper(self) -> Result<Self> {
        self.tensors.require_none_of(&format!("{}.", self.name(self.depth))).map(|()| self)
    }

    fn name(&self, block: usize) -> String {
        format!("{}.layers.{block}", self.network)
    }

    fn names(&self) -> impl ExactSizeIterator<Item = String> {
        (0..self.depth).map(|block| self.name(block))
    }

    /// A layer's weights and biases. Keys have no biases, which the softmax would cancel.
    fn parameters(&self, layer: &str, shape: &[usize]) -> Result<(Vec<f32>, Vec<f32>)> {
        let weights = self.tensors.values(&format!("{layer}.weight"), shape)?;
        let biases = match layer.ends_with("k_proj") {
            true => vec![0.0; shape[0]],
            false => self.tensors.values(&format!("{layer}.bias"), &shape[..1])?,
        };
        Ok((weights, biases))
    }

    fn norm(&self, layer: &str) -> Result<Norm> {
        self.parameters(layer, &[self.width]).map(|(gains, biases)| Norm { gains, biases })
    }

    fn linear(&self, layer: &str, inputs: usize, outputs: usize) -> Result<LinearFile> {
        let (weights, biases) = self.parameters(layer, &[outputs, inputs])?;
        Ok(LinearFile::coarse(&weights, biases, self.step))
    }

    /// The named projections of an attention layer as one, with their outputs side by side.
    fn projections(&self, attention: &str, names: &[&str]) -> Result<LinearFile> {
        let read = |name| self.parameters(&format!("{attention}.{name}_proj"), &[self.width; 2]);
        let (weights, biases): (Vec<_>, Vec<_>) = names.iter().map(read).collect::<Result<_>>()?;
        Ok(LinearFile::coarse(&weights.concat(), biases.concat(), self.step))
    }

    /// PyTorch keeps each channel's taps together, and the encoder each frame's channels.
    fn convolution(&self, layer: &str, channels: usize) -> Result<LinearFile> {
        let (weights, biases) = self.parameters(layer, &[self.width, channels, KERNEL])?;
        let units = weights.chunks_exact(channels * KERNEL);
        let by_tap =
            units.flat_map(|unit| (0..KERNEL).flat_map(|tap| unit[tap..].iter().step_by(KERNEL)));
        Ok(LinearFile::new(&Vec::from_iter(by_tap.copied()), biases))
    }

    fn block(&self, block: &str) -> Result<BlockFile> {
        let attention = format!("{block}.self_attn");
        Ok(BlockFile {
            attention_norm: self.norm(&format!("{attention}_layer_norm"))?,
            attention_in: self.projections(&attention, &["q", "k", "v"])?,
            attention_out: self.projections(&attention, &["out"])?,
            feed_forward_norm: self.norm(&format!("{block}.final_layer_norm"))?,
            feed_forward_in: self.linear(&format!("{block}.fc1"), self.width, self.units)?,
            feed_forward_out: self.linear(&format!("{block}.fc2"), self.units, self.width)?,
        })
    }

    fn cross_attention(&self, block: &str) -> Result<CrossAttentionFile> {
        let attention = format!("{block}.encoder_attn");
        Ok(CrossAttentionFile {
            norm: self.norm(&format!("{attention}_layer_norm"))?,
            queries: self.projections(&attention, &["q"])?,
            keys_and_values: self.projections(&attention, &["k", "v"])?,
            output: self.projections(&attention, &["out"])?,
        })
    }
}
