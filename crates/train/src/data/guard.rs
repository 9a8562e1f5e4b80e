//! What a command has read and written, so that its outputs destroy none of a person's files.

use attune_core::{Error, ErrorKind, Result};
use std::collections::HashMap;
use std::path::Path;
use std::sync::{Mutex, OnceLock, PoisonError};

static GUARD: OnceLock<Guard> = OnceLock::new();

struct Guard {
    roles: Mutex<HashMap<FileId, Role>>,
    tell: fn(&str),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Input,
    Output,
}

/// From now on, no output may replace a file that this process has read, and `tell` hears of every
/// backup. A command calls it once, at its start.
pub fn guard_files(tell: fn(&str)) {
    GUARD.get_or_init(|| Guard { roles: Mutex::default(), tell });
}

/// Protects an input that has not been opened yet. The readers of this module protect their own.
pub fn protect_input(path: &Path) {
    set_role(path, Some(Role::Input));
}

/// Lets an output replace an input that the command was asked to change. It still gets a backup.
pub fn allow_update(path: &Path) {
    set_role(path, None);
}

/// Fails if `path` leads to an input.
pub(super) fn refuse_input(path: &Path) -> Result<()> {
    if role(path) != Some(Role::Input) {
        return Ok(());
    }
    let cause = "it is an input of this command, and the result would replace it";
    let remedy = "Choose another place for the result";
    Err(Error::new(ErrorKind::InvalidOption, cause, remedy).at(path.display()))
}

pub(super) fn role(path: &Path) -> Option<Role> {
    let roles = GUARD.get()?.roles.lock().unwrap_or_else(PoisonError::into_inner);
    roles.get(&file_id(path)?).copied()
}

pub(super) fn set_role(path: &Path, role: Option<Role>) {
    // A terminal or a pipe holds nothing that a write could destroy.
    let Some(guard) = GUARD.get().filter(|_| path.is_file()) else { return };
    let Some(file) = file_id(path) else { return };
    let mut roles = guard.roles.lock().unwrap_or_else(PoisonError::into_inner);
    match role {
        Some(role) => roles.insert(file, role),
        None => roles.remove(&file),
    };
}

pub(super) fn tell(message: &str) {
    GUARD.get().inspect(|guard| (guard.tell)(message));
}

/// It is the same for every link to a file, and for every spelling of its path.
#[cfg(unix)]
type FileId = (u64, u64);
#[cfg(not(unix))]
type FileId = std::path::PathBuf;

#[cfg(unix)]
pub(super) fn file_id(path: &Path) -> Option<FileId> {
    use std::os::unix::fs::MetadataExt;
    path.metadata().ok().map(|file| (file.dev(), file.ino()))
}

#[cfg(not(unix))]
pub(super) fn file_id(path: &Path) -> Option<FileId> {
    path.canonicalize().ok()
}
