//! Which bytes of which files on the Hugging Face hub are wanted, and their checksums.

use attune_core::{Error, ErrorKind, Result};
use ring::digest::{SHA256, digest};
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;

pub const MODEL: &str = "openai/whisper-base";
pub const REVISION: &str = "e37978b90ca9030d5170a5c07aadb050351a65bb";
const WEIGHTS_FILE: &str = "model.safetensors";

pub struct Source<'a> {
    /// What the bytes hold, in a word.
    pub name: &'a str,
    /// The command that takes the file from a folder instead.
    pub command: &'a str,
    pub file: &'a str,
    pub ranges: &'a [Range<u64>],
    /// Of the bytes in those ranges.
    pub sha256: &'a str,
}

/// The file's header, and the encoder's tensors.
pub const ENCODER_WEIGHTS: Source = Source {
    name: "encoder",
    command: "attune fetch-encoder",
    file: WEIGHTS_FILE,
    ranges: &[0..28_256, 208_041_568..290_403_936],
    sha256: "7fe0bb3bd3e1d6c3594bd55672ad680a533781f836b0543af16a07919277a9e4",
};

/// The file's header and the decoder's tensors, and the encoder's final layer norm.
pub const DECODER_WEIGHTS: Source = Source {
    name: "decoder",
    command: "attune fetch-encoder --decoder",
    file: WEIGHTS_FILE,
    ranges: &[0..208_041_568, 214_754_912..214_759_008],
    sha256: "5bf85edb000ca83bb2c7b15ab2021dfee494a653735a48e8f2813cd65167186b",
};

pub const VOCABULARY: Source = Source {
    name: "vocabulary",
    command: DECODER_WEIGHTS.command,
    file: "vocab.json",
    ranges: &[Range { start: 0, end: 835_550 }],
    sha256: "8f680bba319e01a653d2e8a5dbc17a9157179e0576e6ce74ce0c06356c6e24f9",
};

impl Source<'_> {
    pub fn size(&self) -> u64 {
        self.ranges.iter().map(|range| range.end - range.start).sum()
    }

    pub fn is_intact(&self, bytes: &[u8]) -> bool {
        let hex = digest(&SHA256, bytes);
        String::from_iter(hex.as_ref().iter().map(|byte| format!("{byte:02x}"))) == self.sha256
    }

    /// Where a byte of the file is among the wanted ones.
    pub fn position(&self, offset: u64) -> Option<usize> {
        let within = self.ranges.iter().position(|range| range.contains(&offset))?;
        let earlier: u64 = self.ranges[..within].iter().map(|range| range.end - range.start).sum();
        Some((earlier + offset - self.ranges[within].start) as usize)
    }

    /// The wanted bytes of a whole file, given its folder or the weights file there.
    pub fn read(&self, from: &Path) -> Result<Vec<u8>> {
        let path = match (from.is_dir(), self.file) {
            (true, file) => from.join(file),
            (false, WEIGHTS_FILE) => from.into(),
            (false, file) => from.with_file_name(file),
        };
        let read = || -> io::Result<Vec<u8>> {
            let (mut file, mut bytes) = (File::open(&path)?, Vec::new());
            for range in self.ranges {
                file.seek(SeekFrom::Start(range.start))?;
                (&file).take(range.end - range.start).read_to_end(&mut bytes)?;
            }
            Ok(bytes)
        };
        let (kind, cause) = match read() {
            Ok(bytes) if self.is_intact(&bytes) => return Ok(bytes),
            Ok(_) => (
                ErrorKind::Mismatch,
                "it is cut short or belongs to another model (its checksum is wrong)".into(),
            ),
            Err(why) => (ErrorKind::Io, format!("it cannot be read ({why})")),
        };
        let remedy = format!("Give a folder that holds the {} of {MODEL}", self.file);
        Err(Error::new(kind, cause, remedy).at(path.display()))
    }
}
