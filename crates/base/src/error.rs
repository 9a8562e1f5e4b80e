//! The one error type: what went wrong, and what to do about it.

use serde::{Deserialize, Serialize};

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What a caller may want to tell apart without reading the message.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input is damaged or is not what it claims to be.
    Malformed,
    /// The input is valid, but of a kind or version that this release cannot use.
    Unsupported,
    /// The input is beyond a documented limit.
    OverLimit,
    /// The audio holds no speech.
    NoSpeech,
    /// The speech does not say the text given for it.
    WrongText,
    /// Two inputs do not belong together, such as a profile and another model.
    Mismatch,
    /// A part of the model that the request needs has not been loaded.
    MissingPart,
    /// An option has a value outside its range.
    InvalidOption,
    /// A file could not be read or written.
    Io,
    /// The recording has been learnt from already.
    Duplicate,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[error("{cause}. {remedy}.")]
pub struct Error {
    pub kind: ErrorKind,
    /// What is wrong, without a closing full stop.
    pub cause: String,
    /// What the user can do, as a capitalised sentence without a closing full stop.
    pub remedy: String,
}

impl Error {
    pub fn new(kind: ErrorKind, cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { kind, cause: cause.into(), remedy: remedy.into() }
    }

    /// Prefixes the cause with where it was found, such as a file name.
    #[must_use]
    pub fn at(mut self, place: impl std::fmt::Display) -> Self {
        self.cause = format!("{place}: {}", self.cause);
        self
    }
}
