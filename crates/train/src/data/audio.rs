//! Opening audio: a file, one channel of a file, a pipe or standard input.

use super::files::{read_stream, unreadable};
use super::protect_input;
use attune_core::Result;
use attune_core::audio::{MAX_FILE_BYTES, Reader};
use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};

const CHANNEL: &str = "channel-";

/// The path that stands for one channel of `file`, counted from 0. No real path lies within a file.
pub(super) fn channel_path(file: &Path, channel: usize) -> PathBuf {
    file.join(format!("{CHANNEL}{}", channel + 1))
}

fn file_and_channel(path: &Path) -> Option<(&Path, usize)> {
    let number: usize = path.file_name()?.to_str()?.strip_prefix(CHANNEL)?.parse().ok()?;
    Some((path.parent().filter(|file| !file.is_dir())?, number.checked_sub(1)?))
}

/// Opens the audio at `path`, where `-` is standard input and `FILE/channel-2` the second channel
/// of a file. A file may have any size; a pipe is read whole, up to [`MAX_FILE_BYTES`].
pub fn open_audio(path: &Path) -> Result<Reader<'static>> {
    let reader = match file_and_channel(path) {
        Some((file, channel)) => open(file)?.and_then(|reader| reader.only_channel(channel)),
        None => open(path)?,
    };
    reader.map_err(|error| error.at(path.display()))
}

/// The outer error names the path already, and the inner one does not.
fn open(path: &Path) -> Result<Result<Reader<'static>>> {
    let whole = |pipe: &mut dyn Read| {
        Ok(Reader::open(Cursor::new(read_stream(pipe, path, MAX_FILE_BYTES)?)))
    };
    if path == Path::new("-") {
        return whole(&mut io::stdin());
    }
    protect_input(path);
    let mut file = File::open(path).map_err(|why| unreadable(path, &why))?;
    if file.metadata().is_ok_and(|metadata| metadata.is_file()) {
        Ok(Reader::open(file))
    } else {
        whole(&mut file)
    }
}
