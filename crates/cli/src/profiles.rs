//! Profiles on disk: the default one, and the joint family's voice in them.

use crate::console::Bar;
use crate::folders;
use attune_core::adapt::Example;
use attune_core::enrol;
use attune_core::recogniser::{Profile, Recogniser};
use attune_core::{Error, ErrorKind, Result};
use attune_train::data::{allow_update, read_text, write_atomically};
use attune_train::{Progress, read_profile};
use std::path::{Path, PathBuf};

/// The family that `transcribe` uses, whose voice is slow to learn and so is kept in a profile.
pub const JOINT: &str = "joint";

/// Reads a profile that the command may then replace, as it may no other input.
pub fn read_to_update(path: &Path) -> Result<Profile> {
    read_profile(path).inspect(|_| allow_update(path))
}

/// Learns the joint family's voice from the profile's `sentences`, with a bar that is named `stage`.
/// It goes on from the profile's voice, if that was learnt from the first `known` of them.
pub fn with_learnt_voice(
    profile: Profile,
    recogniser: &Recogniser,
    sentences: &[&Example],
    known: Option<usize>,
    stage: &str,
) -> Result<Profile> {
    let (choice, earlier) =
        ((profile.family()?, profile.settings()), profile.voice_for(recogniser.parts()));
    let mut trainer = enrol::trainer(recogniser, sentences, choice, earlier.zip(known))?;
    let bar = Bar;
    bar.begin(stage, 100);
    while trainer.step() {
        bar.reach((100.0 * trainer.progress()) as u64);
    }
    Ok(profile.with_voice_for(&Profile::network_of(recogniser.parts()), trainer.finish()))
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
