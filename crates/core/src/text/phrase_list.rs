//! Lists of phrases, one to a line, as people type or paste them.

use super::language_model::{MAX_PHRASE_WORDS, MAX_PHRASES};
use super::{Lexicon, content_lines, malformed, normalise_for, quoted, within_limit};
use crate::{Error, ErrorKind, Result};
use rustc_hash::FxHashSet;

/// The phrases as written, without blank lines, comments, list numbers or bullets. Of phrases that
/// are spoken alike only the first stays.
pub fn phrase_list<'a>(text: &'a str, lexicon: &Lexicon) -> Result<Vec<&'a str>> {
    let lines = content_lines(text);
    within_limit(lines.clone().count(), MAX_PHRASES, "phrases", "Use a shorter list")?;
    // A single numbered line may well mean its number.
    let is_numbered = lines.clone().all(|(_, line)| after_number(line).is_some());
    let mut seen = FxHashSet::default();
    let mut phrases = Vec::new();
    for (number, line) in lines {
        let unmarked = ["- ", "* ", "• "].iter().find_map(|bullet| line.strip_prefix(bullet));
        let phrase = after_number(line).filter(|_| is_numbered).or(unmarked).unwrap_or(line).trim();
        let words = normalise_for(phrase, lexicon);
        if words.is_empty() {
            let cause = format!("{} has no words to say", quoted(line));
            return Err(malformed(number, cause, "Write it in words, or remove the line"));
        }
        within_limit(words.len(), MAX_PHRASE_WORDS, "words", "Put one phrase on a line")
            .map_err(|error| error.at(format_args!("line {number}")))?;
        if seen.insert(words) {
            phrases.push(phrase);
        }
    }
    if phrases.is_empty() {
        let remedy = "Add at least one phrase";
        return Err(Error::new(ErrorKind::InvalidOption, "the list has no words", remedy));
    }
    Ok(phrases)
}

/// What follows `12. ` or `12) `.
fn after_number(line: &str) -> Option<&str> {
    let (mark, rest) = line.split_once(char::is_whitespace)?;
    mark.strip_suffix(['.', ')'])?.parse::<u32>().ok().map(|_| rest)
}
