//! A large file whose values are read one at a time, so that it is never in memory twice.
//!
//! The container is the usual one. Its body is a series of pieces, each a `u32` length followed by
//! DEFLATE over postcard.

use super::{Container, damaged, inflate, seal, unknown_version, unpack};
use crate::{Error, Result};
use miniz_oxide::deflate::core::{
    CompressionStrategy, CompressorOxide, TDEFLFlush, compress_to_output,
    create_comp_flags_from_zip_params,
};
use serde::{Serialize, de::DeserializeOwned};

#[derive(Default)]
pub struct PieceWriter {
    body: Vec<u8>,
}

impl PieceWriter {
    /// Only Huffman coding is used. Weights hold no repeats, and chance matches cost more than
    /// they save.
    pub fn push(&mut self, value: &impl Serialize) {
        let plain = postcard::to_allocvec(value).expect("stored types have known lengths");
        let flags =
            create_comp_flags_from_zip_params(2, 0, CompressionStrategy::HuffmanOnly as i32);
        let mut piece = Vec::new();
        compress_to_output(&mut CompressorOxide::new(flags), &plain, TDEFLFlush::Finish, |bytes| {
            piece.extend_from_slice(bytes);
            true
        });
        self.body.extend((piece.len() as u32).to_le_bytes());
        self.body.extend(piece);
    }

    pub fn finish(self, kind: &str, version: u16) -> Vec<u8> {
        seal(kind, version, self.body)
    }
}

pub struct PieceReader<'a> {
    kind: &'static str,
    rest: &'a [u8],
}

impl<'a> PieceReader<'a> {
    pub fn open(bytes: &'a [u8], kind: &'static str, version: u16) -> Result<Self> {
        let file = Container::open_kind(bytes, kind)?;
        if file.version != version {
            return Err(unknown_version(kind, file.version, version));
        }
        Ok(Self { kind, rest: file.body })
    }

    /// The next value, which must pass `is_sound`.
    pub fn read<T: DeserializeOwned>(&mut self, is_sound: impl FnOnce(&T) -> bool) -> Result<T> {
        let piece;
        (piece, self.rest) = (self.rest.split_first_chunk())
            .and_then(|(&length, rest)| rest.split_at_checked(u32::from_le_bytes(length) as usize))
            .ok_or_else(|| self.damaged("a piece is missing"))?;
        let value = unpack(&inflate(piece, self.kind)?).map_err(|why| self.damaged(&why))?;
        is_sound(&value).then_some(value).ok_or_else(|| self.damaged("its pieces do not fit"))
    }

    fn damaged(&self, why: &str) -> Error {
        damaged(self.kind, why)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_come_back_in_order_and_are_checked() {
        let mut writer = PieceWriter::default();
        writer.push(&"first");
        writer.push(&vec![7u8; 100_000]);
        let bytes = writer.finish("note", 1);
        assert!(PieceReader::open(&bytes, "note", 2).is_err());
        assert!(PieceReader::open(&bytes, "tune", 1).is_err());
        let mut reader = PieceReader::open(&bytes, "note", 1).unwrap();
        assert!(reader.read(|text: &String| text != "first").unwrap_err().cause.contains("fit"));
        assert_eq!(reader.read::<Vec<u8>>(|_| true).unwrap(), [7; 100_000]);
        assert!(reader.read::<u8>(|_| true).unwrap_err().cause.contains("missing"));
    }
}
