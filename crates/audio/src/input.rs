//! The bytes of a file, wherever they are kept, for several parsers to read at their own places.

use attune_base::{Error, ErrorKind, Result};
use std::io::{self, Read, Seek, SeekFrom};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use symphonia::core::io::MediaSource;

trait File: Read + Seek + Send {}
impl<T: Read + Seek + Send> File for T {}

struct Shared<'a> {
    file: Box<dyn File + 'a>,
    /// Where the last read ended.
    position: u64,
    /// Parsers take a failed read for the end of the file, so the failure is kept here.
    failure: Option<String>,
}

/// A clone has its own position.
#[derive(Clone)]
pub(super) struct Input<'a> {
    shared: Arc<Mutex<Shared<'a>>>,
    length: u64,
    position: u64,
}

impl<'a> Input<'a> {
    pub fn new(mut file: impl Read + Seek + Send + 'a) -> Result<Self> {
        let length = file.seek(SeekFrom::End(0)).map_err(unreadable)?;
        let shared = Shared { file: Box::new(file), position: length, failure: None };
        Ok(Self { shared: Arc::new(Mutex::new(shared)), length, position: 0 })
    }

    pub fn length(&self) -> u64 {
        self.length
    }

    pub fn starting_at(&self, position: u64) -> Self {
        Self { position, ..self.clone() }
    }

    /// Fewer than `count` at the end of the file.
    pub fn bytes_at(&self, position: u64, count: usize) -> Vec<u8> {
        let available = self.length.saturating_sub(position).min(count as u64);
        let mut bytes = Vec::with_capacity(available as usize);
        self.starting_at(position).take(available).read_to_end(&mut bytes).ok();
        bytes
    }

    /// How far into the file the last read ended, from 0 to 1.
    pub fn share_read(&self) -> f64 {
        (self.lock().position as f64 / self.length.max(1) as f64).min(1.0)
    }

    /// Fails if any read has.
    pub fn check(&self) -> Result<()> {
        self.lock().failure.as_ref().map_or(Ok(()), |why| Err(unreadable(why)))
    }

    fn lock(&self) -> MutexGuard<'_, Shared<'a>> {
        self.shared.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Shared<'_> {
    fn read_at(&mut self, position: u64, buffer: &mut [u8]) -> io::Result<usize> {
        if position != self.position {
            self.position = self.file.seek(SeekFrom::Start(position))?;
        }
        loop {
            match self.file.read(buffer) {
                Err(why) if why.kind() == io::ErrorKind::Interrupted => {}
                read => return read.inspect(|&count| self.position += count as u64),
            }
        }
    }
}

impl Read for Input<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.position >= self.length {
            return Ok(0);
        }
        let mut shared = self.lock();
        let read = shared.read_at(self.position, buffer);
        let count = read.inspect_err(|why| shared.failure = Some(why.to_string()))?;
        drop(shared);
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Input<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(offset) => self.length.checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

impl MediaSource for Input<'_> {
    fn is_seekable(&self) -> bool {
        true
    }

    fn byte_len(&self) -> Option<u64> {
        Some(self.length)
    }
}

fn unreadable(why: impl std::fmt::Display) -> Error {
    let remedy = "Check that the file is still there, and try again";
    Error::new(ErrorKind::Io, format!("The file cannot be read ({why})"), remedy)
}
