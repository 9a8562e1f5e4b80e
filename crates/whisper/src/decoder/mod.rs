//! Whisper's text decoder (Radford and others, 2022, sections 2.2 and 2.3): learnt positions, and
//! pre-norm transformer blocks that attend to the text so far and then to the encoder's output.

mod backward;
mod draft;
mod file;
mod search;
mod transcriber;
mod tree;
mod vocabulary;

pub use file::{CrossAttentionFile, DecoderFile};
pub use transcriber::{TextScore, TokenScore, Transcriber};
pub use vocabulary::Control;

use crate::layers::{KeysAndValues, Projection, Sublayer, Traces};
use crate::{Adapter, Encoded, Encoder, Norm, Token, Tokeniser};
use attune_base::{Error, ErrorKind, Result};
use attune_kernels::{Bfloat, Embedding, Matrix};
use vocabulary::Vocabulary;

pub struct TextDecoder {
    source: String,
    width: usize,
    heads: usize,
    vocabulary: Vocabulary,
    positions: Embedding,
    /// The encoder's last layer, which only the decoder needs.
    memory_norm: Norm,
    blocks: Vec<Block>,
    final_norm: Norm,
}

struct Block {
    attention: Sublayer,
    cross_attention: Sublayer,
    /// Projects the encoder's output to the keys and values of cross-attention.
    memory: Projection,
    feed_forward: Sublayer,
}

/// One clip, as each block's cross-attention sees it. Every pass reads all of it, so 16 bits a value
/// save time as well as memory.
struct Memory {
    blocks: Vec<KeysAndValues<Bfloat>>,
    log_weights: Vec<f32>,
}

impl TextDecoder {
    /// The pretrained model that it comes from.
    pub fn source(&self) -> &str {
        &self.source
    }

    /// Fails unless both come from the same pretrained model, as all other methods assume.
    pub fn require_made_for(&self, encoder: &Encoder) -> Result<()> {
        if self.source == encoder.source() && self.width == encoder.width() {
            return Ok(());
        }
        let cause =
            format!("it belongs to {}, and the encoder to {}", self.source, encoder.source());
        Err(Error::new(ErrorKind::Mismatch, cause, "Use an encoder and a decoder of one model"))
    }

    pub fn tokeniser(&self) -> &Tokeniser {
        &self.vocabulary.tokeniser
    }

    /// Prepares to write or score texts for one clip, encoded with the same `adapter`.
    pub fn listen<'a>(&'a self, encoded: &Encoded, adapter: &'a Adapter) -> Transcriber<'a> {
        let memory = self.memory(encoded, &self.memory_norm.forward(&encoded.output), adapter);
        Transcriber::new(self, adapter, memory)
    }

    /// The decoder's own attention is left alone, since it models the language and not the voice.
    pub(crate) fn adaptable_layers(&self) -> impl Iterator<Item = &Projection> {
        self.blocks.iter().flat_map(|Block { cross_attention, memory, feed_forward, .. }| {
            [&cross_attention.input, memory, &feed_forward.input, &feed_forward.output]
        })
    }

    /// `heard` is the encoder's output after `memory_norm`.
    fn memory(&self, encoded: &Encoded, heard: &[f32], adapter: &Adapter) -> Memory {
        let of_block = |block: &Block| {
            let both = block.memory.forward(heard, adapter);
            KeysAndValues::new(Matrix::new(&both, 2 * self.width), self.heads)
        };
        let blocks = self.blocks.iter().map(of_block).collect();
        Memory { blocks, log_weights: encoded.log_weights.clone() }
    }

    /// The first block's input for tokens at the given positions. Any beyond the last that was
    /// learnt share that one.
    fn embed(&self, tokens: impl ExactSizeIterator<Item = (Token, usize)>) -> Vec<f32> {
        let mut hidden = vec![0.0; tokens.len() * self.width];
        for (row, (token, position)) in hidden.chunks_exact_mut(self.width).zip(tokens) {
            self.vocabulary.add_vector(row, token, 1.0);
            self.positions.add_entry(row, position.min(self.positions.entries() - 1), 1.0);
        }
        hidden
    }

    /// From embedded tokens to the last block's output. `attend_to_text` is given a block's number
    /// and its queries, keys and values, and knows which tokens precede which.
    fn forward(
        &self,
        hidden: &mut [f32],
        memory: &Memory,
        adapter: &Adapter,
        mut traces: Option<&mut Traces>,
        mut attend_to_text: impl FnMut(usize, &[f32]) -> Vec<f32>,
    ) {
        for (number, (block, heard)) in self.blocks.iter().zip(&memory.blocks).enumerate() {
            let to_text = |all: &[f32]| attend_to_text(number, all);
            let to_sound = |queries: &[f32]| {
                heard.attend(Matrix::new(queries, self.width), &memory.log_weights)
            };
            block.attention.attend(hidden, adapter, traces.as_deref_mut(), to_text);
            block.cross_attention.attend(hidden, adapter, traces.as_deref_mut(), to_sound);
            block.feed_forward.feed_forward(hidden, adapter, traces.as_deref_mut());
        }
    }
}
