//! The encoder's weights at seven bits each.

use crate::{BANDS, BlockFile, LinearFile};
use attune_base::store::{Stored, require};
use serde::{Deserialize, Serialize};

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
        let width = self.width();
        let is_whole = width >= 4
            && width.is_multiple_of(self.heads)
            && self.convolutions[0].has_shape(3 * BANDS, width)
            && self.convolutions[1].has_shape(3 * width, width)
            && !self.blocks.is_empty()
            && self.blocks.iter().all(|block| block.has_width(width));
        require(is_whole, "its layers do not fit each other")
    }
}
