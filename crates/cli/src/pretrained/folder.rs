//! A checkpoint in a person's own folder, and the name under which its parts are cached.

use super::checkpoint::{Checkpoint, Tokens, unreadable};
use super::source::hex;
use attune_core::{Error, ErrorKind, Result};
use ring::digest::{Context, SHA256};
use std::cell::OnceCell;
use std::path::{Path, PathBuf};
use std::time::UNIX_EPOCH;
use std::{fs, io};

pub struct Folder {
    path: PathBuf,
    /// A digest of the path.
    place: String,
    /// A digest of the files' names, lengths and times. It changes when the checkpoint is saved
    /// again, and takes no reading of the weights.
    state: String,
    opened: OnceCell<(Checkpoint, Tokens)>,
}

impl Folder {
    pub fn new(path: &Path) -> Result<Self> {
        if path.is_dir() {
            let (place, state) = digests(path).map_err(|why| unreadable(path, &why))?;
            return Ok(Self { path: path.into(), place, state, opened: OnceCell::new() });
        }
        let cause = if path.exists() { "it is not a folder" } else { "there is no such folder" };
        let remedy = "Give the folder of a Hugging Face checkpoint, such as one that \
                      `hf download openai/whisper-medium --local-dir FOLDER` makes";
        Err(Error::new(ErrorKind::Io, cause, remedy).at(path.display()))
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn checkpoint(&self) -> Result<&(Checkpoint, Tokens)> {
        if let Some(opened) = self.opened.get() {
            return Ok(opened);
        }
        Checkpoint::open(&self.path).map(|opened| self.opened.get_or_init(|| opened))
    }

    /// What the names of its parts in the cache begin with.
    pub fn stem(&self) -> String {
        format!("whisper-{}-{}", self.place, self.state)
    }

    /// Removes the parts that were converted from earlier contents of this folder.
    pub fn remove_stale_parts(&self, cache: &Path) {
        let (of_place, current) = (format!("whisper-{}-", self.place), self.stem());
        for entry in fs::read_dir(cache).into_iter().flatten().flatten() {
            let name = entry.file_name().to_string_lossy().into_owned();
            if name.starts_with(&of_place) && !name.starts_with(&current) {
                fs::remove_file(entry.path()).ok();
            }
        }
    }
}

fn digests(folder: &Path) -> io::Result<(String, String)> {
    let [mut place, mut state] = [&SHA256; 2].map(Context::new);
    place.update(folder.canonicalize()?.as_os_str().as_encoded_bytes());
    let mut paths =
        fs::read_dir(folder)?.map(|it| Ok(it?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.retain(|path| crate::folders::has_extension(path, "json safetensors"));
    paths.sort();
    for path in paths {
        // A link that leads nowhere matters only if the file is needed, which reading it reports.
        let Ok(file) = path.metadata() else { continue };
        let time = file.modified()?.duration_since(UNIX_EPOCH).unwrap_or_default();
        state.update(path.file_name().unwrap_or_default().as_encoded_bytes());
        state.update(format!("/{}/{}/", file.len(), time.as_nanos()).as_bytes());
    }
    Ok((hex(place)[..12].into(), hex(state)[..12].into()))
}
