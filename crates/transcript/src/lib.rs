//! Transcripts as people read them: timed segments of written words, and their file formats.
//! It knows no model, so the page can use it too.

mod dictation;
#[cfg(feature = "docx")]
mod docx;
mod doubts;
mod edits;
mod formats;
mod origin;
mod paragraphs;
mod running;
mod segment;
mod sentences;
mod speech;
mod subtitles;
mod text_grid;
mod wording;

#[cfg(feature = "docx")]
pub use docx::docx;
pub use doubts::{Doubt, clock};
pub use edits::has_same_words;
pub use formats::{Format, Writer, ctm_name};
pub use origin::Origin;
pub use running::{Heard, RunningText, Style};
pub use segment::{DOUBTFUL, Segment, SpokenWord, Word, ends_sentence};
pub use speech::{NamedSpeech, speech_in};
pub use text_grid::{Span, text_grid};
pub use wording::Wording;
