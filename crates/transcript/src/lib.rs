//! Transcripts as people read them: timed segments of written words, and their file formats.
//! It knows no model, so the page can use it too.

mod edits;
mod foreignness;
mod formats;
mod origin;
mod paragraphs;
mod segment;
mod speech;
mod subtitles;
mod text_grid;

pub use edits::has_same_words;
pub use foreignness::Foreignness;
pub use formats::{Format, Writer, ctm_name};
pub use origin::Origin;
pub use segment::{DOUBTFUL, Segment, SpokenWord, Word, ends_sentence};
pub use speech::speech_in;
pub use text_grid::{Span, text_grid};
