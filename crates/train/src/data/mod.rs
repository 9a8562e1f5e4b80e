//! Corpora and text files on disk. Every error names the file, and the line where there is one.

mod audio;
mod command;
mod files;
mod guard;
mod kaldi;
mod librispeech;
mod lock;
mod output;
mod table;
#[cfg(test)]
mod tests;

pub use audio::open_audio;
#[doc(hidden)]
pub use files::{Listing, list_folder};
pub use files::{files_within, read_arpa, read_lexicon, read_lexicon_for, read_text};
pub(crate) use files::{read_bytes, unreadable};
#[doc(hidden)]
pub use guard::{allow_update, guard_files, protect_input};
#[doc(hidden)]
pub use lock::UpdateLock;
pub use output::write_atomically;
#[doc(hidden)]
pub use output::{
    Draft, check_output, check_output_folder, commit_outputs, remove_abandoned_drafts,
    stdout_holds_a_file, unwritable, write_output,
};

use attune_core::{Error, ErrorKind, Result};
use std::path::{Path, PathBuf};

#[derive(Clone, Debug, PartialEq)]
pub struct Utterance {
    pub id: String,
    pub speaker: String,
    /// Not opened yet, so that one bad recording need not stop a batch. It is for [`open_audio`],
    /// and so may name one channel of a file.
    pub audio: PathBuf,
    /// The start and end in seconds within `audio`. The end may lie beyond it, or be infinite.
    pub segment: Option<(f32, f32)>,
    /// The text as it was written, not yet normalised.
    pub text: String,
}

/// Reads a Kaldi data directory in the order of its `text` file, or a LibriSpeech folder.
pub fn read_dir(dir: &Path) -> Result<Vec<Utterance>> {
    read(dir, true)
}

/// The utterances of several directories, one after another.
pub fn read_dirs(dirs: &[PathBuf]) -> Result<Vec<Utterance>> {
    Ok(dirs.iter().map(|dir| read_dir(dir)).collect::<Result<Vec<_>>>()?.concat())
}

/// As [`read_dir`], but recordings without a transcript follow the others, with empty text. A
/// Kaldi directory then needs no `text` file.
pub fn read_dir_untranscribed(dir: &Path) -> Result<Vec<Utterance>> {
    read(dir, false)
}

fn read(dir: &Path, needs_text: bool) -> Result<Vec<Utterance>> {
    let is_kaldi = ["wav.scp", "text"].iter().any(|name| table::find(dir, name).is_some());
    let utterances = if is_kaldi { kaldi::read(dir, needs_text)? } else { librispeech::read(dir)? };
    if utterances.is_empty() {
        let remedy = "Give a Kaldi data directory (wav.scp and text) or a LibriSpeech folder";
        let error = Error::new(ErrorKind::Malformed, "there are no utterances", remedy);
        return Err(error.at(dir.display()));
    }
    Ok(utterances)
}

/// By the convention of Kaldi and LibriSpeech, an utterance's id starts with its speaker's.
fn speaker_in(id: &str) -> &str {
    id.split(['-', '_']).find(|part| !part.is_empty()).unwrap_or(id)
}
