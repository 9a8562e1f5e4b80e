//! Profiles on disk: their backups, the default one, and the joint family's voice in them.

use crate::console::{self, Bar};
use crate::folders;
use attune_core::adapt::{Example, LearntVoice, Lesson, Settings};
use attune_core::recogniser::{Profile, Recogniser};
use attune_core::store::Stored;
use attune_core::{Error, ErrorKind, Result};
use attune_train::Progress;
use attune_train::data::{read_text, write_atomically};
use std::fs;
use std::path::{Path, PathBuf};

/// The family that `transcribe` uses, whose voice is slow to learn and so is kept in a profile.
pub const JOINT: &str = "joint";

/// Writes a profile. Whatever other file is there already is kept under a name that is not in use.
pub fn save(path: &Path, profile: &Profile) -> Result<()> {
    let bytes = profile.to_bytes();
    let is_replaced = !console::yield_to(path) && path.is_file();
    if is_replaced && fs::read(path).ok().is_none_or(|old| !old.is_empty() && old != bytes) {
        let mut names = (1..).map(|number| folders::with_suffix(path, &format!(".{number}.bak")));
        let backup = names.find(|name| name.symlink_metadata().is_err()).expect("they never end");
        fs::copy(path, &backup).map_err(|why| {
            let cause = format!("no backup can be made ({why}), so it is not replaced");
            Error::new(ErrorKind::Io, cause, "Choose another place with --out").at(path.display())
        })?;
        console::note(format_args!(
            "{} is replaced, and the earlier one is kept as {}",
            path.display(),
            backup.display()
        ));
    }
    console::write_file(path, &bytes)
}

/// Learns the joint family's voice, with a bar that is named `stage`.
pub fn learn_voice(
    recogniser: &Recogniser,
    sentences: &[&Example],
    settings: &Settings,
    stage: &str,
) -> Result<LearntVoice> {
    let (mut lesson, bar) = (Lesson::new(recogniser.parts(), sentences, settings)?, Bar);
    bar.begin(stage, 100);
    while lesson.step() {
        bar.reach((100.0 * lesson.progress()) as u64);
    }
    Ok(lesson.finish())
}

/// The file that holds the default profile's path.
fn setting() -> Result<PathBuf> {
    Ok(folders::of_user("ATTUNE_CONFIG", "XDG_CONFIG_HOME", ".config")?.join("default-profile"))
}

pub fn default() -> Result<Option<PathBuf>> {
    let text = setting().ok().filter(|file| file.exists()).map(|file| read_text(&file));
    let path = text.transpose()?.map(|text| PathBuf::from(text.trim_end_matches(['\r', '\n'])));
    Ok(path.filter(|path| !path.as_os_str().is_empty()))
}

pub fn set_default(profile: Option<&Path>) -> Result<()> {
    let absolute = |path: &Path| {
        let text = std::path::absolute(path).ok().and_then(|path| path.to_str().map(String::from));
        text.ok_or_else(|| {
            let cause = "its path is not UTF-8";
            Error::new(ErrorKind::Unsupported, cause, "Rename or move it").at(path.display())
        })
    };
    let line = profile.map(absolute).transpose()?.unwrap_or_default() + "\n";
    write_atomically(&setting()?, line.as_bytes())
}
