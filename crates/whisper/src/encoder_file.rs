//! The encoders' weights at seven bits each.

use crate::{BANDS, BlockFile, LinearFile};
use attune_base::Result;
use attune_base::store::{PieceReader, PieceWriter, Stored, require};
use serde::{Deserialize, Serialize};

/// The encoder that a head listens to.
#[derive(Serialize, Deserialize)]
pub struct EncoderFile {
    /// The name of the pretrained model, which ties a head and a decoder to it.
    pub source: String,
    pub heads: usize,
    /// Each is linear in three neighbouring frames, the earliest first.
    pub convolutions: [LinearFile; 2],
    pub blocks: Vec<BlockFile>,
}

impl EncoderFile {
    pub const PART: &str = "encoder";

    pub(crate) fn width(&self) -> usize {
        self.convolutions[0].outputs()
    }
}

impl Stored for EncoderFile {
    const KIND: &'static str = "speech encoder";
    const VERSION: u16 = 1;

    fn check(&self) -> Result<(), String> {
        let is_whole = fit(&self.convolutions, BANDS, self.heads)
            && !self.blocks.is_empty()
            && self.blocks.iter().all(|block| block.has_width(self.width()));
        require(is_whole, "its layers do not fit each other")
    }
}

/// The encoder of a decoder that comes from another model than the head's encoder does. It may be
/// thirty times as large, so its blocks are written and read one at a time.
#[derive(Serialize, Deserialize)]
pub struct SecondEncoderFile {
    pub source: String,
    pub heads: usize,
    pub convolutions: [LinearFile; 2],
}

impl SecondEncoderFile {
    pub const PART: &str = "second-encoder";
    pub const VERSION: u16 = 1;
    pub const MOST_BANDS: usize = 256;
    const KIND: &str = "second speech encoder";

    pub fn into_bytes(
        self,
        blocks: impl ExactSizeIterator<Item = Result<BlockFile>>,
    ) -> Result<Vec<u8>> {
        let mut file = PieceWriter::default();
        file.push(&(self, blocks.len()));
        for block in blocks {
            file.push(&block?);
        }
        Ok(file.finish(Self::KIND, Self::VERSION))
    }

    /// `unpack` is given each block with its number.
    pub(crate) fn read<T>(
        bytes: &[u8],
        unpack: impl Fn(usize, BlockFile) -> T,
    ) -> Result<(Self, Vec<T>)> {
        let mut file = PieceReader::open(bytes, Self::KIND, Self::VERSION)?;
        let (start, depth) = file.read(|(start, _): &(Self, usize)| {
            let bands = start.convolutions[0].inputs() / 3;
            (2..=Self::MOST_BANDS).contains(&bands) && fit(&start.convolutions, bands, start.heads)
        })?;
        let fits = |block: &BlockFile| block.has_width(start.convolutions[0].outputs());
        let blocks = (0..depth).map(|number| Ok(unpack(number, file.read(fits)?)));
        let blocks = blocks.collect::<Result<_>>()?;
        Ok((start, blocks))
    }
}

fn fit([first, second]: &[LinearFile; 2], bands: usize, heads: usize) -> bool {
    let width = first.outputs();
    width >= 4
        && width.is_multiple_of(heads)
        && first.has_shape(3 * bands, width)
        && second.has_shape(3 * width, width)
}
