//! Transcripts as people read them: timed segments of written words, and their file formats.

mod edits;
mod foreignness;
mod formats;
mod paragraphs;
mod segment;
pub(crate) mod sentences;
mod subtitles;
mod text_grid;

pub use foreignness::Foreignness;
pub use formats::{Format, Writer, ctm_name};
pub(crate) use segment::ends_sentence;
pub use segment::{DOUBTFUL, Segment, SpokenWord, Word};
pub use text_grid::{Span, text_grid};
