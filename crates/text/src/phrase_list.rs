//! Lists of phrases, as people type them or as other recognisers keep them.

use super::language_model::{MAX_PHRASE_WORDS, MAX_PHRASES};
use super::{Lexicon, content_lines, jsgf, json_list, list, normalise_for, quoted, within_limit};
use attune_base::{Error, ErrorKind, Result};
use rustc_hash::FxHashSet;

/// The phrases as written, one to a line, without blank lines, comments, list numbers, bullets or
/// Sphinx's thresholds. Of phrases that are spoken alike only the first stays.
pub fn phrase_list<'a>(text: &'a str, lexicon: &Lexicon) -> Result<Vec<&'a str>> {
    within_limit(content_lines(text).count(), MAX_PHRASES, "phrases", "Use a shorter list")?;
    distinct(list::items(text), "line", lexicon)
}

/// As [`phrase_list`], but also a JSON list, as Vosk takes, or all that a JSGF grammar allows.
pub fn phrases_in_any_format(text: &str, lexicon: &Lexicon) -> Result<Vec<String>> {
    let text = list::unfenced(text);
    list::refuse_unread(text, "Give one phrase a line, a JSON list of phrases or a JSGF grammar")?;
    let phrases = if jsgf::is_jsgf(text) {
        jsgf::sentences(text)?
    } else if json_list::is_json(text) {
        json_list::phrases(text)?
    } else {
        return Ok(phrase_list(text, lexicon)?.into_iter().map(String::from).collect());
    };
    within_limit(phrases.len(), MAX_PHRASES, "phrases", "Use a shorter list")?;
    distinct((1..).zip(phrases), "phrase", lexicon)
}

/// `Speaker 2: off` names who spoke in a transcript, but is all one command in a list.
#[doc(hidden)]
pub fn as_command(phrase: &str) -> String {
    phrase.replace(": ", ", ")
}

fn distinct<T: AsRef<str>>(
    numbered: impl Iterator<Item = (usize, T)>,
    unit: &str,
    lexicon: &Lexicon,
) -> Result<Vec<T>> {
    let mut seen = FxHashSet::default();
    let mut phrases = Vec::new();
    for (number, phrase) in numbered.filter(|(_, phrase)| phrase.as_ref() != list::UNKNOWN) {
        let place = |error: Error| error.at(format_args!("{unit} {number}"));
        let words = normalise_for(&as_command(phrase.as_ref()), lexicon);
        if words.is_empty() {
            let cause = format!("{} has no words to say", quoted(phrase.as_ref()));
            let remedy = "Write it in words, or remove it";
            return Err(place(Error::new(ErrorKind::Malformed, cause, remedy)));
        }
        within_limit(words.len(), MAX_PHRASE_WORDS, "words", "Put one phrase on a line")
            .map_err(place)?;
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
