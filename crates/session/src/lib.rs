//! A visitor's takes, and every figure and file that the page makes of them.
//!
//! It knows nothing of the browser. A worker passes requests to [`Session::handle`] and, whenever
//! none is waiting, calls [`Session::step`] for one short piece of background work.

mod catalogue;
mod decoding;
mod dictation;
mod export;
mod figures;
mod fine_tuning;
mod held_out;
mod labelling;
mod live;
mod picture;
mod recipe;
mod rehearing;
mod searches;
mod session;
mod sound;
mod speakers;
mod takes;
mod workspace;

pub use decoding::FileDecoder;
pub use session::Session;

use attune_messages::Problem;

/// The error as the visitor reads it.
fn problem(error: attune_core::Error) -> Problem {
    let text = error.to_string();
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// Upper-case words as running text.
fn running_text(words: &[String]) -> String {
    words.iter().map(|word| lower_case(word)).collect::<Vec<_>>().join(" ")
}

fn lower_case(word: &str) -> String {
    match word.strip_prefix('I') {
        Some(rest) if rest.is_empty() || rest.starts_with('\'') => {
            format!("I{}", rest.to_lowercase())
        }
        _ => word.to_lowercase(),
    }
}
