//! From Whisper's tensors and vocabulary to the encoder's and the decoder's parts.

use super::source::{DECODER_WEIGHTS, ENCODER_WEIGHTS, MODEL, Source};
use attune_whisper::{
    BlockFile, CrossAttentionFile, DecoderFile, EncoderFile, LinearFile, Norm, Tokeniser,
};
use safetensors::tensor::Metadata;
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

const WIDTH: usize = 512;
const HEADS: usize = 8;
/// The frames that a convolution hears.
const KERNEL: usize = 3;
/// Whisper's own numbers of its special tokens. All before the first stand for text.
const END_OF_TEXT: usize = 50_257;
/// In the order of [`attune_whisper::Control`], whose last is the first of the languages.
const CONTROLS: [usize; 5] = [50_361, 50_258, 50_359, 50_363, 50_362];
const LANGUAGES: RangeInclusive<usize> = 50_259..=50_357;

pub(super) fn encoder(weights: &[u8]) -> Option<EncoderFile> {
    let tensors = Tensors::new(&ENCODER_WEIGHTS, weights, 0.0)?;
    let convolution = |number| tensors.convolution(&format!("encoder.conv{number}"));
    Some(EncoderFile {
        source: MODEL.into(),
        heads: HEADS,
        convolutions: [convolution(1)?, convolution(2)?],
        blocks: (0..).map_while(|n| tensors.block(&format!("encoder.layers.{n}"))).collect(),
    })
}

pub(super) fn decoder(vocabulary: &[u8], weights: &[u8]) -> Option<DecoderFile> {
    let tensors = Tensors::new(&DECODER_WEIGHTS, weights, DecoderFile::STEP)?;
    let (numbers, kept): (Vec<usize>, Vec<Vec<u8>>) =
        text_tokens(vocabulary)?.into_iter().filter(|(_, bytes)| serves_english(bytes)).unzip();
    let embedding = tensors.values("decoder.embed_tokens.weight")?;
    let vector = |token: usize| &embedding[token * WIDTH..][..WIDTH];
    let block = |number| {
        let layer = format!("decoder.layers.{number}");
        tensors.block(&layer).zip(tensors.cross_attention(&format!("{layer}.encoder_attn")))
    };
    Some(DecoderFile {
        source: MODEL.into(),
        heads: HEADS,
        tokeniser: Tokeniser::new(&kept),
        tokens: Vec::from_iter(numbers.into_iter().chain([END_OF_TEXT]).map(vector)).concat(),
        controls: Vec::from_iter(CONTROLS.into_iter().chain(LANGUAGES).map(vector)).concat(),
        positions: tensors.values("decoder.embed_positions.weight")?,
        memory_norm: tensors.norm("encoder.layer_norm")?,
        blocks: (0..).map_while(block).collect(),
        final_norm: tensors.norm("decoder.layer_norm")?,
    })
}

/// The bytes of each token of `vocab.json`, by its number. The file writes a byte that is not a
/// visible Latin-1 character as one from U+0100 on.
fn text_tokens(vocabulary: &[u8]) -> Option<BTreeMap<usize, Vec<u8>>> {
    let is_visible = |byte: &u8| matches!(byte, b'!'..=b'~' | 0xa1..=0xac | 0xae..);
    let hidden = Vec::from_iter((0..=u8::MAX).filter(|byte| !is_visible(byte)));
    let byte = |c: char| u8::try_from(c).ok().or_else(|| hidden.get(c as usize - 0x100).copied());
    let numbers: BTreeMap<String, usize> = serde_json::from_slice(vocabulary).ok()?;
    let texts = numbers.into_iter().filter(|&(_, number)| number < END_OF_TEXT);
    texts
        .map(|(text, number)| Some((number, text.chars().map(byte).collect::<Option<_>>()?)))
        .collect()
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

/// The wanted ranges of a safetensors file, which have passed their checksum.
struct Tensors<'a> {
    source: &'a Source<'a>,
    bytes: &'a [u8],
    index: Metadata,
    header_length: usize,
    /// How coarsely the blocks' weights are rounded.
    step: f32,
}

impl<'a> Tensors<'a> {
    fn new(source: &'a Source, bytes: &'a [u8], step: f32) -> Option<Self> {
        let (&length, rest) = bytes.split_first_chunk()?;
        let json = rest.get(..u64::from_le_bytes(length) as usize)?;
        let index = serde_json::from_slice(json).ok()?;
        Some(Self { source, bytes, index, header_length: length.len() + json.len(), step })
    }

    fn values(&self, name: &str) -> Option<Vec<f32>> {
        let (start, end) = self.index.info(&format!("model.{name}"))?.data_offsets;
        let first = self.source.position((self.header_length + start) as u64)?;
        let bytes = self.bytes.get(first..first + end - start)?;
        Some(bytes.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect())
    }

    /// A layer's weights and biases. Keys have no biases, which the softmax would cancel.
    fn parameters(&self, layer: &str) -> Option<(Vec<f32>, Vec<f32>)> {
        let biases = self.values(&format!("{layer}.bias")).unwrap_or(vec![0.0; WIDTH]);
        Some((self.values(&format!("{layer}.weight"))?, biases))
    }

    fn norm(&self, layer: &str) -> Option<Norm> {
        self.parameters(layer).map(|(gains, biases)| Norm { gains, biases })
    }

    /// The named layers within `parent` as one, with their outputs side by side.
    fn linear(&self, parent: &str, layers: &[&str]) -> Option<LinearFile> {
        let layers = layers.iter().map(|layer| self.parameters(&format!("{parent}.{layer}")));
        let (weights, biases): (Vec<_>, Vec<_>) = layers.collect::<Option<_>>()?;
        Some(LinearFile::coarse(&weights.concat(), biases.concat(), self.step))
    }

    /// PyTorch keeps each channel's taps together, and the encoder each frame's channels.
    fn convolution(&self, layer: &str) -> Option<LinearFile> {
        let (weights, biases) = self.parameters(layer)?;
        let units = weights.chunks_exact(weights.len() / biases.len());
        let by_tap =
            units.flat_map(|unit| (0..KERNEL).flat_map(|tap| unit[tap..].iter().step_by(KERNEL)));
        Some(LinearFile::new(&Vec::from_iter(by_tap.copied()), biases))
    }

    fn block(&self, layer: &str) -> Option<BlockFile> {
        let attention = format!("{layer}.self_attn");
        Some(BlockFile {
            attention_norm: self.norm(&format!("{attention}_layer_norm"))?,
            attention_in: self.linear(&attention, &["q_proj", "k_proj", "v_proj"])?,
            attention_out: self.linear(&attention, &["out_proj"])?,
            feed_forward_norm: self.norm(&format!("{layer}.final_layer_norm"))?,
            feed_forward_in: self.linear(layer, &["fc1"])?,
            feed_forward_out: self.linear(layer, &["fc2"])?,
        })
    }

    fn cross_attention(&self, attention: &str) -> Option<CrossAttentionFile> {
        Some(CrossAttentionFile {
            norm: self.norm(&format!("{attention}_layer_norm"))?,
            queries: self.linear(attention, &["q_proj"])?,
            keys_and_values: self.linear(attention, &["k_proj", "v_proj"])?,
            output: self.linear(attention, &["out_proj"])?,
        })
    }
}
