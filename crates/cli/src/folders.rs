//! Finds recordings in folders, and gives each a name of its own.

use crate::console;
use attune_core::transcribe::ctm_name;
use attune_core::{Error, ErrorKind, Result};
use attune_train::data::{list_folder, protect_input};
use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

/// Some cannot be decoded. They get an error, which is better than being passed over.
const AUDIO_EXTENSIONS: &str = "3gp aac aif aifc aiff amr au avi caf flac m2t m2ts m4a m4b m4v mka \
    mkv mov mp2 mp3 mp4 mpeg mpg mts oga ogg ogv opus sph ts vob wav wave weba webm wma wmv";

pub fn has_extension(path: &Path, extensions: &str) -> bool {
    let own = path.extension().unwrap_or_default();
    extensions.split(' ').any(|known| own.eq_ignore_ascii_case(known))
}

fn is_audio(path: &Path) -> bool {
    has_extension(path, AUDIO_EXTENSIONS) && !is_typescript(path)
}

/// TypeScript shares two extensions with MPEG transport streams, which are never plain text.
fn is_typescript(path: &Path) -> bool {
    let mut start = Vec::new();
    has_extension(path, "ts mts")
        && File::open(path).and_then(|file| file.take(1024).read_to_end(&mut start)).is_ok()
        && start.iter().all(|byte| !byte.is_ascii_control() || byte.is_ascii_whitespace())
}

/// Every file that can be found in a folder and its subfolders, in order, but for the hidden ones.
pub fn files_in(folder: &Path) -> Vec<PathBuf> {
    list_folder(folder, usize::MAX).unwrap_or_default().files
}

#[derive(Clone)]
pub struct Named {
    pub path: PathBuf,
    /// A relative path without an extension, which no other recording has.
    pub name: PathBuf,
}

/// The given files, and the recordings in the given folders, each once. A folder that has none, or
/// cannot be read, goes to `complain`. A subfolder that cannot be read gets a warning.
pub fn recordings(given: &[PathBuf], complain: impl Fn(Error)) -> Vec<Named> {
    let within = |given: &PathBuf| {
        if !given.is_dir() {
            return Ok(vec![Named::alone(given)]);
        }
        let listing = list_folder(given, usize::MAX)?;
        listing.unreadable.iter().for_each(console::warn);
        let found = listing.files.into_iter().filter(|path| is_audio(path)).map(|path| Named {
            name: path.strip_prefix(given).unwrap_or(&path).with_extension(""),
            path,
        });
        Some(Vec::from_iter(found)).filter(|found| !found.is_empty()).ok_or_else(|| {
            let remedy = "Give a folder of audio or video files, or the files themselves";
            Error::new(ErrorKind::NoSpeech, "it holds no recordings", remedy).at(given.display())
        })
    };
    let found = given.iter().filter_map(|given| within(given).map_err(&complain).ok());
    let (mut all, mut seen) = (Vec::from_iter(found.flatten()), HashSet::new());
    all.retain(|one| seen.insert(one.path.canonicalize().unwrap_or_else(|_| one.path.clone())));
    all.iter().for_each(|one| protect_input(&one.path));
    told_apart(all)
}

impl Named {
    pub fn alone(path: &Path) -> Self {
        let stem = path.file_stem().filter(|_| path != Path::new("-"));
        Self { path: path.into(), name: stem.unwrap_or("stdin".as_ref()).into() }
    }

    fn with_folder(&self) -> PathBuf {
        let folder = self.path.ancestors().nth(self.name.iter().count());
        Path::new(folder.and_then(Path::file_name).unwrap_or_default()).join(&self.name)
    }
}

/// Recordings that share a name get their extensions if they share a folder, or else their folders.
/// Any that are still alike are numbered.
pub fn told_apart(mut all: Vec<Named>) -> Vec<Named> {
    let twins = |keys: Vec<String>| {
        let mut counts = HashMap::<_, usize>::new();
        keys.iter().for_each(|key| *counts.entry(key).or_default() += 1);
        Vec::from_iter(keys.iter().map(|key| counts[key] > 1))
    };
    let in_folder = twins(all.iter().map(|one| key(&one.path.with_extension(""))).collect());
    for (one, _) in all.iter_mut().zip(in_folder).filter(|(_, is_twin)| *is_twin) {
        one.name.set_file_name(one.path.file_name().unwrap_or_default());
    }
    let by_name = twins(all.iter().map(|one| key(&one.name)).collect());
    for (one, _) in all.iter_mut().zip(by_name).filter(|(_, is_twin)| *is_twin) {
        one.name = one.with_folder();
    }
    numbered(all)
}

/// The recordings under names that a CTM file allows, and in the order that NIST's scorer needs.
pub fn for_ctm(mut all: Vec<Named>) -> Vec<Named> {
    all.iter_mut().for_each(|one| one.name = ctm_name(&one.name.to_string_lossy()).into());
    all = numbered(all);
    all.sort_by(|a, b| a.name.cmp(&b.name));
    all
}

/// Some file systems ignore case, and so does NIST's scorer.
fn key(path: &Path) -> String {
    path.to_string_lossy().to_lowercase()
}

fn numbered(mut all: Vec<Named>) -> Vec<Named> {
    let mut taken = HashSet::new();
    for one in &mut all {
        let (plain, mut number) = (one.name.clone(), 1);
        while !taken.insert(key(&one.name)) {
            number += 1;
            one.name = with_suffix(&plain, &format!("-{number}"));
        }
    }
    all
}

/// Unlike [`Path::with_extension`], it keeps any dots that the name has.
pub fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut path = path.as_os_str().to_owned();
    path.push(suffix);
    path.into()
}

/// One of the user's folders for Attune: that of the variable `own`, or one within that of the
/// variable `shared`, or within `in_home`.
pub fn of_user(own: &str, shared: &str, in_home: &str) -> Result<PathBuf> {
    let variable = |name| std::env::var_os(name).filter(|path| !path.is_empty()).map(PathBuf::from);
    let shared = variable(shared).or_else(|| Some(std::env::home_dir()?.join(in_home)));
    variable(own).or(shared.map(|shared| shared.join("attune"))).ok_or_else(|| {
        Error::new(ErrorKind::Io, "there is no home folder", format!("Set {own} to a folder"))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_two_recordings_share_a_name() {
        let paths = ["v1.2.wav", "b.wav", "b.mp3", "x/c.wav", "y/C.wav", "z/y/c.wav", "-"];
        let named = told_apart(paths.map(|path| Named::alone(path.as_ref())).into());
        let names = ["v1.2", "b.wav", "b.mp3", "x/c", "y/C", "y/c-2", "stdin"].map(PathBuf::from);
        assert_eq!(Vec::from_iter(named.into_iter().map(|one| one.name)), names);
    }

    #[test]
    fn names_in_a_ctm_file_are_plain_distinct_and_in_order() {
        let paths = ["zoë 1.wav", "a.b.wav", "a_b.wav", "x/c.wav", "y/c.wav", "東.wav", "西.wav"];
        let named = for_ctm(told_apart(paths.map(|path| Named::alone(path.as_ref())).into()));
        let names = ["_", "_-2", "a_b", "a_b-2", "x_c", "y_c", "zoe_1"].map(PathBuf::from);
        assert_eq!(Vec::from_iter(named.into_iter().map(|one| one.name)), names);
    }
}
