//! Reading single files.

use super::protect_input;
use attune_core::text::{LanguageModel, Lexicon, MAX_TEXT_BYTES, decode};
use attune_core::{Error, ErrorKind, Result};
use std::collections::HashSet;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

/// Reads a text file in any encoding that [`decode`] accepts.
pub fn read_text(path: &Path) -> Result<String> {
    decode(&read_at_most(path, MAX_TEXT_BYTES)?).map_err(|error| error.at(path.display()))
}

/// No model part or profile is larger than the limit for audio in memory.
pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    read_at_most(path, attune_core::audio::MAX_FILE_BYTES)
}

fn read_at_most(path: &Path, limit: usize) -> Result<Vec<u8>> {
    protect_input(path);
    let mut file = File::open(path).map_err(|why| unreadable(path, &why))?;
    if file.metadata().is_ok_and(|metadata| metadata.len() > limit as u64) {
        return Err(too_large(path, limit));
    }
    read_stream(&mut file, path, limit)
}

/// A pipe has no length, so it is read in steps: doubling a buffer would ask for twice the limit.
pub(super) fn read_stream(stream: &mut dyn Read, path: &Path, limit: usize) -> Result<Vec<u8>> {
    const STEPS: (usize, usize) = (1 << 16, 16 << 20);
    let mut bytes = Vec::new();
    loop {
        let step = bytes.len().clamp(STEPS.0, STEPS.1).min(limit + 1 - bytes.len());
        if bytes.try_reserve_exact(step).is_err() {
            let (held, limit) = (bytes.len() >> 20, limit >> 20);
            let cause =
                format!("memory ran out after {held} MiB, short of the limit of {limit} MiB");
            let remedy = "Give a file rather than a pipe, or split it";
            return Err(Error::new(ErrorKind::OverLimit, cause, remedy).at(path.display()));
        }
        let read = stream.take(step as u64).read_to_end(&mut bytes);
        if read.map_err(|why| unreadable(path, &why))? < step {
            return Ok(bytes);
        }
        if bytes.len() > limit {
            return Err(too_large(path, limit));
        }
    }
}

fn too_large(path: &Path, limit: usize) -> Error {
    let cause = format!("the file is larger than the limit of {} MiB", limit >> 20);
    Error::new(ErrorKind::OverLimit, cause, "Check that it is the right file, or split it")
        .at(path.display())
}

#[derive(Default)]
pub struct Listing {
    pub files: Vec<PathBuf>,
    /// An error for each subfolder that cannot be read.
    pub unreadable: Vec<Error>,
    /// A folder is listed once, however many links lead to it.
    visited: HashSet<PathBuf>,
}

/// The files in a folder and up to `depth` levels below it, in order. Hidden files are left out,
/// such as the "._name" twins that macOS leaves on other disks.
pub fn list_folder(dir: &Path, depth: usize) -> Result<Listing> {
    let mut listing = Listing::default();
    listing.add(dir, depth).map(|()| listing)
}

impl Listing {
    fn add(&mut self, dir: &Path, depth: usize) -> Result<()> {
        if !self.visited.insert(dir.canonicalize().unwrap_or_else(|_| dir.into())) {
            return Ok(());
        }
        let listed = dir.read_dir().and_then(|all| all.map(|entry| Ok(entry?.path())).collect());
        let mut paths: Vec<PathBuf> = listed.map_err(|why| unreadable(dir, &why))?;
        paths.retain(|path| {
            !path.file_name().unwrap_or_default().to_string_lossy().starts_with('.')
        });
        paths.sort();
        for path in paths {
            if !path.is_dir() {
                self.files.push(path);
            } else if depth > 0
                && let Err(error) = self.add(&path, depth - 1)
            {
                self.unreadable.push(error);
            }
        }
        Ok(())
    }
}

/// As [`list_folder`], but a subfolder that cannot be read is an error.
#[doc(hidden)]
pub fn files_within(dir: &Path, depth: usize) -> Result<Vec<PathBuf>> {
    let Listing { files, unreadable, .. } = list_folder(dir, depth)?;
    unreadable.into_iter().next().map_or(Ok(files), Err)
}

pub fn read_lexicon(path: &Path) -> Result<Lexicon> {
    Ok(read_lexicon_for(path, None)?.0)
}

/// See [`Lexicon::read`]. The warnings name the file.
pub fn read_lexicon_for(path: &Path, phones: Option<&[String]>) -> Result<(Lexicon, Vec<String>)> {
    let read = Lexicon::read(&read_at_most(path, MAX_TEXT_BYTES)?, phones);
    let (lexicon, warnings) = read.map_err(|error| error.at(path.display()))?;
    Ok((lexicon, warnings.iter().map(|warning| format!("{}: {warning}", path.display())).collect()))
}

pub fn read_arpa(path: &Path) -> Result<LanguageModel> {
    LanguageModel::parse_arpa(&read_text(path)?).map_err(|error| error.at(path.display()))
}

pub(crate) fn unreadable(path: &Path, why: &io::Error) -> Error {
    let cause = format!("it cannot be read ({why})");
    Error::new(ErrorKind::Io, cause, "Check the path and its permissions").at(path.display())
}
