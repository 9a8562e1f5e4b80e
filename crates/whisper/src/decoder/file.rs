//! The decoder's stored form. It is written and read a layer at a time, because a browser never
//! gets back the memory that loading it took.

use super::vocabulary::{Control, SLICE, Vocabulary};
use super::{Block, TextDecoder};
use crate::adapter::{Place, Role, Side};
use crate::layers::{Projection, Sublayer};
use crate::{BlockFile, LinearFile, Norm, Tokeniser};
use attune_base::Result;
use attune_base::store::{PieceReader, PieceWriter};
use serde::{Deserialize, Serialize};

const KIND: &str = "text decoder";

/// What a decoder's file is written from, besides its blocks. [`TextDecoder::from_bytes`] reads it.
pub struct DecoderFile {
    /// The name of the pretrained model, which ties the decoder to its encoder.
    pub source: String,
    pub heads: usize,
    pub tokeniser: Tokeniser,
    /// A vector for each of the tokeniser's tokens, and then one for the end of the text.
    pub tokens: Vec<f32>,
    /// A vector for each [`Control`] token, and then one for each language but English. An
    /// English-only model has no languages, and has its first timestamp in the place of English.
    pub controls: Vec<f32>,
    pub positions: Vec<f32>,
    /// The encoder's final layer norm.
    pub memory_norm: Norm,
    pub final_norm: Norm,
}

#[derive(Serialize, Deserialize)]
pub struct CrossAttentionFile {
    pub norm: Norm,
    pub queries: LinearFile,
    pub keys_and_values: LinearFile,
    pub output: LinearFile,
}

#[derive(Serialize, Deserialize)]
struct Header {
    source: String,
    width: usize,
    heads: usize,
    depth: usize,
    memory_norm: Norm,
    final_norm: Norm,
}

impl DecoderFile {
    pub const PART: &str = "decoder";
    pub const VERSION: u16 = 1;
    pub const MOST_POSITIONS: usize = SLICE;
    /// The step of its weights, for [`LinearFile::coarse`]: about five bits each.
    pub const STEP: f32 = 0.15;

    pub fn into_bytes(
        self,
        blocks: impl ExactSizeIterator<Item = Result<(BlockFile, CrossAttentionFile)>>,
    ) -> Result<Vec<u8>> {
        let Self { source, heads, memory_norm, final_norm, .. } = self;
        let (width, depth) = (final_norm.gains.len(), blocks.len());
        let table =
            |rows: &[f32], step| LinearFile::coarse(rows, vec![0.0; rows.len() / width], step);
        let mut file = PieceWriter::default();
        file.push(&Header { source, width, heads, depth, memory_norm, final_norm });
        file.push(&self.tokeniser);
        self.tokens.chunks(SLICE * width).for_each(|slice| file.push(&table(slice, Self::STEP)));
        drop(self.tokens);
        file.push(&table(&self.controls, 0.0));
        file.push(&table(&self.positions, 0.0));
        for block in blocks {
            file.push(&block?);
        }
        Ok(file.finish(KIND, Self::VERSION))
    }
}

impl TextDecoder {
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let mut file = PieceReader::open(bytes, KIND, DecoderFile::VERSION)?;
        let Header { source, width, heads, depth, memory_norm, final_norm } =
            file.read(Header::is_sound)?;
        let tokeniser = file.read(Tokeniser::is_sound)?;
        let mut table = |least: usize, most: usize| {
            let fits =
                |table: &LinearFile| table.has_shape(width, table.outputs().clamp(least, most));
            file.read(fits).map(LinearFile::into_embedding)
        };
        let tokens = tokeniser.size() + 1;
        let lengths = (0..tokens).step_by(SLICE).map(|first| SLICE.min(tokens - first));
        let slices = lengths.map(|length| table(length, length)).collect::<Result<_>>()?;
        let controls = table(Control::English as usize + 1, SLICE)?;
        let positions = table(1, DecoderFile::MOST_POSITIONS)?;
        let blocks = (0..depth).map(|number| {
            let fits = |(own, cross): &(BlockFile, CrossAttentionFile)| {
                own.has_width(width) && cross.has_width(width)
            };
            file.read(fits).map(|(own, cross)| Block::new(number, own, cross))
        });
        let blocks = blocks.collect::<Result<_>>()?;
        let vocabulary = Vocabulary::new(tokeniser, slices, controls, width);
        Ok(Self { source, width, heads, vocabulary, positions, memory_norm, blocks, final_norm })
    }
}

impl Header {
    fn is_sound(&self) -> bool {
        self.width > 0
            && self.width.is_multiple_of(self.heads)
            && self.memory_norm.has_width(self.width)
            && self.final_norm.has_width(self.width)
    }
}

impl CrossAttentionFile {
    fn has_width(&self, width: usize) -> bool {
        self.norm.has_width(width)
            && self.queries.has_shape(width, width)
            && self.keys_and_values.has_shape(width, 2 * width)
            && self.output.has_shape(width, width)
    }
}

impl Block {
    fn new(block: usize, own: BlockFile, cross: CrossAttentionFile) -> Self {
        let [attention, feed_forward] =
            Sublayer::pair([Role::DecoderAttention, Role::DecoderFeedForward], block, own);
        let role = Role::CrossAttention;
        Self {
            attention,
            cross_attention: Sublayer::new(role, block, cross.norm, [cross.queries, cross.output]),
            memory: Projection::new(
                Place { role, block, side: Side::Memory },
                cross.keys_and_values,
            ),
            feed_forward,
        }
    }
}
