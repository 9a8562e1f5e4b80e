//! Lets one command at a time update a file, so that none undoes another's change.

use super::guard;
use same_file::Handle;
use std::ffi::OsString;
use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

/// The lock is on a hidden file beside the one that it guards, since that one gets replaced.
pub struct UpdateLock {
    path: PathBuf,
    _held: Handle,
}

impl UpdateLock {
    /// Waits for any other command that is updating `file`. Returns `None` if there is no such file
    /// yet, or if its folder allows no lock.
    pub fn acquire(file: &Path) -> Option<Self> {
        let target = file.canonicalize().ok().filter(|target| target.is_file())?;
        let name = OsString::from_iter([".".as_ref(), target.file_name()?, ".lock".as_ref()]);
        let path = target.with_file_name(name);
        loop {
            let lock = File::options().create(true).append(true).read(true).open(&path);
            let lock = lock.or_else(|_| File::open(&path)).ok()?;
            if wait_for(&lock, file).is_err() {
                fs::remove_file(path).ok();
                return None;
            }
            // The command before this one removes its lock file, and a third may have made another.
            let held = Handle::from_file(lock).ok()?;
            if Handle::from_path(&path).is_ok_and(|current| current == held) {
                return Some(Self { path, _held: held });
            }
        }
    }
}

fn wait_for(lock: &File, file: &Path) -> io::Result<()> {
    match lock.try_lock() {
        Err(TryLockError::WouldBlock) => {
            guard::tell(&format!("Waiting for another command to finish with {}", file.display()));
            lock.lock()
        }
        tried => Ok(tried?),
    }
}

impl Drop for UpdateLock {
    fn drop(&mut self) {
        fs::remove_file(&self.path).ok();
    }
}
