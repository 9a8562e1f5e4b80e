//! Text as people bring it, and the models of it: pronunciations, letter-to-sound rules and word order.

mod arpa;
mod cache_model;
mod column;
mod disfluency;
mod encoding;
mod grapheme_to_phoneme;
#[doc(hidden)]
pub mod inverse_normalisation;
mod jsgf;
mod json_list;
mod language;
mod language_model;
mod lexicon;
mod lexicon_file;
mod list;
mod ngrams;
mod normalise;
mod number_words;
mod packed_model;
mod phone_sets;
mod phrase_list;
mod readings;
#[doc(hidden)]
pub mod score;
mod spoken;
#[doc(hidden)]
pub mod spoken_punctuation;
mod spreadsheet;
#[doc(hidden)]
pub mod subtitles;
#[cfg(test)]
mod tests;

#[doc(hidden)]
pub use cache_model::Usage;
#[doc(hidden)]
pub use disfluency::is_filled_pause;
pub use encoding::{MAX_TEXT_BYTES, content_lines, decode};
pub use grapheme_to_phoneme::GraphemeToPhoneme;
pub use language::Language;
pub use language_model::{LanguageModel, Successor};
pub use lexicon::Lexicon;
#[doc(hidden)]
pub use list::word_list;
pub use ngrams::NGrams;
pub use normalise::{normalise, normalise_for};
#[doc(hidden)]
pub use phrase_list::as_command;
pub use phrase_list::phrase_list;
#[doc(hidden)]
pub use phrase_list::phrases_in_any_format;
pub use readings::{Readings, Slot};
pub use spreadsheet::{inert_cell, text_cell};

use attune_base::{Error, ErrorKind, Result};

#[deprecated = "renamed to `GraphemeToPhoneme`"]
pub type Spelling = GraphemeToPhoneme;

/// The most words in a lexicon or a language model.
const MAX_WORDS: usize = 1_000_000;
/// A phone is one byte, and the acoustic model needs room for silence and a boundary.
const MAX_PHONES: usize = 254;

fn malformed(line: usize, cause: impl Into<String>, remedy: &str) -> Error {
    Error::new(ErrorKind::Malformed, cause, remedy).at(format_args!("line {line}"))
}

fn within_limit(count: usize, limit: usize, things: &str, remedy: &str) -> Result<()> {
    if count <= limit {
        return Ok(());
    }
    Err(Error::new(ErrorKind::OverLimit, format!("there are more than {limit} {things}"), remedy))
}

/// The user's text in quotes, short enough for a message.
fn quoted(text: &str) -> String {
    let mut characters = text.chars().map(|c| if c.is_control() { ' ' } else { c });
    let start: String = characters.by_ref().take(40).collect();
    format!("\"{start}{}\"", if characters.next().is_some() { "…" } else { "" })
}
