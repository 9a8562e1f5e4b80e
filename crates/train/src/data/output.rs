//! The one way to write a file where a person says: whole or not at all, never over an input, and
//! keeping a different file that is there as a numbered backup.

use super::guard::{self, Role, file_id, refuse_input};
use attune_core::{Error, ErrorKind, Result};
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, IsTerminal, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

/// The start and the end of the name of a file that is still being written.
const DRAFT_NAME: (&str, &str) = (".attune-", ".partial");

static STDOUT_HOLDS_A_FILE: AtomicBool = AtomicBool::new(false);

/// Fails as [`write_output`] would, short of a full disk, so that a command can fail before its work.
pub fn check_output(path: &Path) -> Result<()> {
    refuse_input(path)?;
    let names_folder = path.to_string_lossy().ends_with(std::path::is_separator);
    let tried = match fs::metadata(path) {
        _ if names_folder || path.is_dir() => Err(io::ErrorKind::IsADirectory.into()),
        // Opening a pipe would disturb its reader.
        Ok(existing) if !existing.is_file() || is_stdout(path) => Ok(()),
        Ok(_) => Draft::open(path).map(drop),
        Err(why) if why.kind() != io::ErrorKind::NotFound => Err(why),
        Err(_) => try_writing_in(path.parent().unwrap_or(path)),
    };
    tried.map_err(|why| unwritable(path, &why))
}

/// Fails unless files can be written in `folder`, which need not exist yet.
pub fn check_output_folder(folder: &Path) -> Result<()> {
    try_writing_in(folder).map_err(|why| unwritable(folder, &why))
}

/// Makes and removes a file in `folder`, or else in the nearest folder above it that exists.
fn try_writing_in(folder: &Path) -> io::Result<()> {
    let nearest = folder.ancestors().find(|one| one.symlink_metadata().is_ok());
    let trial = nearest.unwrap_or(".".as_ref()).join(draft_name());
    File::create(&trial).map(drop).and_then(|()| fs::remove_file(trial))
}

fn draft_name() -> String {
    static DRAFTS: AtomicU64 = AtomicU64::new(0);
    let ((start, end), serial) = (DRAFT_NAME, DRAFTS.fetch_add(1, Ordering::Relaxed));
    format!("{start}{}-{serial}{end}", std::process::id())
}

fn is_stdout(path: &Path) -> bool {
    let leads_to =
        |other: &str| file_id(path).is_some_and(|id| Some(id) == file_id(other.as_ref()));
    leads_to("/dev/stdout") && !leads_to("/dev/null")
}

/// Writes a person's file, creating its folder. The path may be `/dev/stdout`.
pub fn write_output(path: &Path, bytes: &[u8]) -> Result<()> {
    refuse_input(path)?;
    if !is_stdout(path) {
        return commit_outputs(vec![Draft::holding(path, bytes)?]);
    }
    STDOUT_HOLDS_A_FILE.store(true, Ordering::Relaxed);
    let mut stdout = io::stdout();
    let written = match stdout.is_terminal() && str::from_utf8(bytes).is_err() {
        true => Err(io::Error::other("it is not text, and this is a terminal")),
        false => stdout.write_all(bytes).and_then(|()| stdout.flush()),
    };
    written.map_err(|why| unwritable(path, &why))
}

/// Whether a file has been sent to standard output, so that nothing else may be printed there.
pub fn stdout_holds_a_file() -> bool {
    STDOUT_HOLDS_A_FILE.load(Ordering::Relaxed)
}

/// Puts files that belong together in their places. None is placed until all are whole on the disk.
pub fn commit_outputs(drafts: Vec<Draft>) -> Result<()> {
    drafts.iter().try_for_each(|draft| refuse_input(&draft.path).and_then(|()| draft.sync()))?;
    drafts.into_iter().try_for_each(Draft::place_with_backup)
}

/// Writes a file, creating its folder, so that an interruption leaves the old contents or the new.
/// It keeps no backup, which suits a program's own caches and settings.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    let draft = Draft::open(path).and_then(|mut draft| draft.write_all(bytes).map(|()| draft));
    let mut draft = draft.map_err(|why| unwritable(path, &why))?;
    draft.sync().and_then(|()| draft.place())
}

/// Removes the drafts that killed commands left in a folder. A live command's drafts are locked.
pub fn remove_abandoned_drafts(folder: &Path) {
    for entry in folder.read_dir().into_iter().flatten().flatten() {
        let (name, path) = (entry.file_name().to_string_lossy().into_owned(), entry.path());
        let is_draft = name.starts_with(DRAFT_NAME.0) && name.ends_with(DRAFT_NAME.1);
        if is_draft && path.is_file() && File::open(&path).is_ok_and(|it| it.try_lock().is_ok()) {
            fs::remove_file(path).ok();
        }
    }
}

/// An output that is being written under a hidden name. It is removed unless it is committed.
pub struct Draft {
    /// The destination, as the person named it.
    path: PathBuf,
    /// The same, or the file that it is a symbolic link to.
    target: PathBuf,
    /// A device or a pipe has none, since it must not be replaced by a file.
    hidden: Option<PathBuf>,
    file: File,
}

impl Draft {
    pub fn create(path: &Path) -> Result<Self> {
        refuse_input(path)?;
        Self::open(path).map_err(|why| unwritable(path, &why))
    }

    pub fn holding(path: &Path, bytes: &[u8]) -> Result<Self> {
        let mut draft = Self::create(path)?;
        draft.write_all(bytes).map(|()| draft).map_err(|why| unwritable(path, &why))
    }

    fn open(path: &Path) -> io::Result<Self> {
        let (path, existing) = (path.to_owned(), fs::metadata(path).ok());
        if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            let file = File::create(&path)?;
            return Ok(Self { target: path.clone(), path, hidden: None, file });
        }
        let target = path.canonicalize().ok().filter(|_| path.is_symlink()).unwrap_or(path.clone());
        fs::create_dir_all(target.parent().unwrap_or(&target))?;
        let hidden = target.with_file_name(draft_name());
        let draft = Self { file: File::create(&hidden)?, path, target, hidden: Some(hidden) };
        // Some file systems have no locks, and there no draft counts as abandoned.
        draft.file.try_lock().ok();
        existing.map_or(Ok(()), |metadata| draft.file.set_permissions(metadata.permissions()))?;
        Ok(draft)
    }

    fn sync(&self) -> Result<()> {
        let synced = if self.hidden.is_some() { sync(&self.file) } else { Ok(()) };
        synced.map_err(|why| unwritable(&self.path, &why))
    }

    fn place(&mut self) -> Result<()> {
        let Some(hidden) = &self.hidden else { return Ok(()) };
        fs::rename(hidden, &self.target).map_err(|why| unwritable(&self.path, &why))?;
        self.hidden = None;
        Ok(())
    }

    fn place_with_backup(mut self) -> Result<()> {
        self.file.unlock().ok();
        let backup = self.would_lose_work().then(|| back_up(&self.target)).transpose()?;
        let placed = self.place();
        if let Some(backup) = backup {
            let (path, backup) = (self.path.display(), backup.display());
            guard::tell(&match placed {
                Ok(()) => format!("{path} is replaced, and the earlier one is kept as {backup}"),
                Err(_) => format!("{path} is kept as {backup}"),
            });
        }
        placed.map(|()| guard::set_role(&self.target, Some(Role::Output)))
    }

    /// An empty file, an equal one, and one that this command wrote itself need no backup.
    fn would_lose_work(&self) -> bool {
        let Some(hidden) = &self.hidden else { return false };
        fs::metadata(&self.target).is_ok_and(|old| old.len() > 0)
            && guard::role(&self.target) != Some(Role::Output)
            && !have_same_bytes(&self.target, hidden).unwrap_or(false)
    }
}

impl Write for Draft {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Seek for Draft {
    fn seek(&mut self, place: SeekFrom) -> io::Result<u64> {
        self.file.seek(place)
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        self.hidden.take().map(fs::remove_file);
    }
}

/// Waits until the file is on the disk, as far as its file system can tell.
fn sync(file: &File) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, Unsupported};
    let synced = file.sync_all();
    // On macOS `sync_all` is F_FULLFSYNC, which SMB shares refuse. They do have a plain fsync.
    #[cfg(target_vendor = "apple")]
    let synced = synced.or_else(|_| rustix::fs::fsync(file).map_err(io::Error::from));
    synced.or_else(
        |why| if matches!(why.kind(), InvalidInput | Unsupported) { Ok(()) } else { Err(why) },
    )
}

/// Gives the file the first free name of `NAME.1.bak`, `NAME.2.bak` and so on. Nothing is copied, so
/// a full disk cannot leave half a backup.
fn back_up(path: &Path) -> Result<PathBuf> {
    let mut names = (1..).map(|number: u64| path.with_added_extension(format!("{number}.bak")));
    let backup = names.find(|name| name.symlink_metadata().is_err()).expect("they never end");
    // With a link the file is never absent from its place, but not every file system has links.
    let kept = fs::hard_link(path, &backup).or_else(|why| match why.kind() {
        io::ErrorKind::AlreadyExists => Err(why),
        _ => fs::rename(path, &backup),
    });
    kept.map(|()| backup).map_err(|why| {
        let cause = format!("no backup can be made ({why}), so it is not replaced");
        Error::new(ErrorKind::Io, cause, "Choose another place for the result").at(path.display())
    })
}

fn have_same_bytes(one: &Path, other: &Path) -> io::Result<bool> {
    if one.metadata()?.len() != other.metadata()?.len() {
        return Ok(false);
    }
    let (mut one, mut other) = (BufReader::new(File::open(one)?), File::open(other)?);
    loop {
        let block = one.fill_buf()?;
        let mut counterpart = vec![0; block.len()];
        other.read_exact(&mut counterpart)?;
        if block.is_empty() || block != counterpart {
            return Ok(block.is_empty());
        }
        one.consume(counterpart.len());
    }
}

pub fn unwritable(path: &Path, why: &io::Error) -> Error {
    let remedy = "Check the path, its permissions and the free space";
    Error::new(ErrorKind::Io, format!("it cannot be written ({why})"), remedy).at(path.display())
}
