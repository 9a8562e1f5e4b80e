//! Transcripts as people read them: timed segments of written words, and their file formats.

mod edits;
mod formats;
mod paragraphs;
mod segment;
pub(crate) mod sentences;
mod subtitles;
mod text_grid;

pub use formats::{Format, Writer, ctm_name};
pub use segment::{DOUBTFUL, Segment, SpokenWord, Word};
pub use text_grid::{Span, text_grid};
