//! The models that `--size` names: which bytes of which files on the Hugging Face hub are wanted,
//! and their checksums.

use super::checkpoint::{Config, Tensors, Tokens};
use attune_core::{Error, ErrorKind, Result};
use ring::digest::{Context, SHA256};
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};

pub const MEGABYTE: u64 = 1_000_000;

pub struct Published {
    /// Its repository on the hub.
    pub name: &'static str,
    pub revision: &'static str,
    /// What tells a copy in a folder from any other checkpoint.
    pub fingerprint: &'static str,
    pub config: Config,
    /// The file's header and the encoder's tensors.
    pub encoder: Source<'static>,
    /// The file's header and the decoder's tensors, and the encoder's final layer norm.
    pub decoder: Source<'static>,
    pub vocabulary: Source<'static>,
}

pub struct Source<'a> {
    /// What the bytes hold, in a word.
    pub name: &'a str,
    /// The command that takes the file from a folder instead.
    pub command: &'a str,
    pub file: &'a str,
    pub ranges: &'a [Range<u64>],
    /// The checksum of the bytes in those ranges.
    pub sha256: &'a str,
}

pub static PUBLISHED: [&Published; 2] = [&BASE, &SMALL];

pub static BASE: Published = Published {
    name: "openai/whisper-base",
    revision: "e37978b90ca9030d5170a5c07aadb050351a65bb",
    fingerprint: "f55cbc64e4cff816",
    config: Config::of_openai(512, 6),
    encoder: Source {
        name: "encoder",
        command: "attune fetch-encoder",
        file: Tensors::FILE,
        ranges: &[0..28_256, 208_041_568..290_403_936],
        sha256: "7fe0bb3bd3e1d6c3594bd55672ad680a533781f836b0543af16a07919277a9e4",
    },
    decoder: Source {
        name: "decoder",
        command: VOCABULARY.command,
        file: Tensors::FILE,
        ranges: &[0..208_041_568, 214_754_912..214_759_008],
        sha256: "5bf85edb000ca83bb2c7b15ab2021dfee494a653735a48e8f2813cd65167186b",
    },
    vocabulary: VOCABULARY,
};

pub static SMALL: Published = Published {
    name: "openai/whisper-small",
    revision: "973afd24965f72e36ca33b3055d56a652f456b4d",
    fingerprint: "54ddae64a005d000",
    config: Config::of_openai(768, 12),
    encoder: Source {
        name: "encoder",
        command: FETCH_SMALL,
        file: Tensors::FILE,
        ranges: &[0..55_432, 614_378_632..966_995_080],
        sha256: "ca60f0476bb0829ceeb8a76dafc6d918318cd2a08cbcdc0b6688df0e39e09c7c",
    },
    decoder: Source {
        name: "decoder",
        command: FETCH_SMALL,
        file: Tensors::FILE,
        ranges: &[0..614_378_632, 626_807_944..626_814_088],
        sha256: "acc2f2e6f5d5ba524f2fc1cd0e9b9ee9886aa58f522dd018add5c7d797b6ee14",
    },
    vocabulary: Source { command: FETCH_SMALL, ..VOCABULARY },
};

const FETCH_SMALL: &str = "attune fetch-encoder --size small";

const VOCABULARY: Source = Source {
    name: "vocabulary",
    command: "attune fetch-encoder --decoder",
    file: Tokens::FILE,
    ranges: &[Range { start: 0, end: 835_550 }],
    sha256: "8f680bba319e01a653d2e8a5dbc17a9157179e0576e6ce74ce0c06356c6e24f9",
};

impl Published {
    /// The size of the whole download.
    pub fn megabytes(&self) -> u64 {
        (self.encoder.size() + self.decoder.size() + self.vocabulary.size()).div_ceil(MEGABYTE)
    }
}

/// An open file whose wanted bytes have passed their checksum.
pub struct Verified<'a> {
    source: &'a Source<'a>,
    path: PathBuf,
    file: File,
    /// A download holds only the wanted ranges, one after another.
    is_whole: bool,
}

impl<'a> Source<'a> {
    pub fn size(&self) -> u64 {
        self.ranges.iter().map(|range| range.end - range.start).sum()
    }

    /// Returns `None` if the checksum is wrong.
    pub fn verify(
        &'a self,
        path: &Path,
        mut file: File,
        is_whole: bool,
    ) -> io::Result<Option<Verified<'a>>> {
        let (mut digest, mut block) = (Context::new(&SHA256), Vec::new());
        let downloaded = [Range { start: 0, end: self.size() }];
        for range in if is_whole { self.ranges } else { &downloaded } {
            file.seek(SeekFrom::Start(range.start))?;
            let mut rest = (&file).take(range.end - range.start);
            while (&mut rest).take(MEGABYTE).read_to_end(&mut block)? > 0 {
                digest.update(&block);
                block.clear();
            }
        }
        let is_intact = hex(digest) == self.sha256;
        Ok(is_intact.then(|| Verified { source: self, path: path.into(), file, is_whole }))
    }

    /// The whole file of `model`, given its folder or the weights file there.
    pub fn open(&'a self, model: &Published, from: &Path) -> Result<Verified<'a>> {
        let path = match (from.is_dir(), self.file) {
            (true, file) => from.join(file),
            (false, Tensors::FILE) => from.into(),
            (false, file) => from.with_file_name(file),
        };
        let (kind, cause) = match File::open(&path).and_then(|it| self.verify(&path, it, true)) {
            Ok(Some(verified)) => return Ok(verified),
            Ok(None) => (
                ErrorKind::Mismatch,
                "it is cut short or belongs to another model (its checksum is wrong)".into(),
            ),
            Err(why) => (ErrorKind::Io, format!("it cannot be read ({why})")),
        };
        let remedy = format!(
            "Give a folder that holds the {} of {}. For any other Whisper, use --whisper FOLDER",
            self.file, model.name
        );
        Err(Error::new(kind, cause, remedy).at(path.display()))
    }

    /// Where a byte of the file is among the wanted ones.
    fn position(&self, offset: u64) -> Option<u64> {
        let within = self.ranges.iter().position(|range| range.contains(&offset))?;
        let earlier: u64 = self.ranges[..within].iter().map(|range| range.end - range.start).sum();
        Some(earlier + offset - self.ranges[within].start)
    }
}

impl Verified<'_> {
    pub fn tensors(self) -> Result<Tensors> {
        let Self { source, path, file, is_whole } = self;
        let position =
            |offset| source.position(offset).map(|at| if is_whole { offset } else { at });
        Tensors::of_file(&path, file, position)
    }

    pub fn tokens(self) -> Result<Tokens> {
        let bytes = self.bytes().map_err(|why| super::checkpoint::unreadable(&self.path, &why))?;
        Tokens::of_openai(&self.path, &bytes)
    }

    pub fn bytes(&self) -> io::Result<Vec<u8>> {
        let (mut file, mut bytes) = (&self.file, Vec::new());
        file.rewind().and_then(|()| file.read_to_end(&mut bytes)).map(|_| bytes)
    }
}

pub fn hex(digest: Context) -> String {
    digest.finish().as_ref().iter().map(|byte| format!("{byte:02x}")).collect()
}
