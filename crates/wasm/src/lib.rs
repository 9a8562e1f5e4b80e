//! Attune in WebAssembly: the npm package's API, and the message loops of the page's workers.

#[cfg(feature = "package")]
mod package;
#[cfg(feature = "workers")]
pub mod workers;

#[cfg(feature = "package")]
pub use package::{
    Audio, Dictation, Engine, Enrolment, Labelling, Recording, Voice, format_segments,
    word_document,
};
