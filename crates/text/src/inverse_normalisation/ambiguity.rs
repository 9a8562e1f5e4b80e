//! Spoken numbers that a figure could get wrong. They stay words, which mean what was said.

use super::numbers::{after, below_hundred, cardinal, hundreds, ordinal, year};
use super::{is_in, last};
use crate::number_words::{SCALES, TENS, UNITS, place};

const DETERMINERS: &str = "THE HIS HER MY OUR THEIR YOUR ITS";
/// An ordinal before one of these is surely a rank.
const RANKED: &str = "OF CENTURY BIRTHDAY ANNIVERSARY STREET AVENUE FLOOR PLACE EDITION AMENDMENT";

/// How many of `words`, from the first, are such a number. It is zero if they begin with none.
pub(super) fn ambiguous(before: &[&str], words: &[&str]) -> usize {
    // "Several hundred and fifty" has no figure for the fifty to join.
    let stranded = || is_scale(words[0]).then(|| run(words));
    let found = stranded().or_else(|| doubtful_ordinal(last(before), words));
    found.or_else(|| adjacent(words)).or_else(|| range(words)).unwrap_or(0)
}

pub(super) fn is_ranked(rest: &[&str]) -> bool {
    rest.first().is_none_or(|word| is_in(RANKED, word))
}

fn is_scale(word: &str) -> bool {
    word == "HUNDRED" || place(&SCALES, word).is_some()
}

/// The length of the number words at the start, with any "and" that follows a scale.
fn run(words: &[&str]) -> usize {
    let is_number = |word: &str| is_scale(word) || UNITS.contains(&word) || TENS.contains(&word);
    let is_link = |at: usize| at > 0 && words[at] == "AND" && is_scale(words[at - 1]);
    (0..words.len())
        .take_while(|&at| is_number(words[at]) || words[at] == "OH" || is_link(at))
        .count()
}

/// "A tenth" is a fraction, "thirty second" may be a length, and "twenty first class seats" are twenty.
fn doubtful_ordinal(previous: &str, words: &[&str]) -> Option<usize> {
    let count = run(words);
    let (_, rest) = ordinal(&words[count..]).filter(|(_, rest)| !is_ranked(rest) || count == 0)?;
    let is_compound = count > 0 && TENS.contains(&words[count - 1]);
    let is_doubtful = match words[count] {
        "SECOND" => is_compound,
        _ if count == 0 => matches!(previous, "A" | "AN" | "ONE"),
        _ => is_compound && !is_in(DETERMINERS, previous),
    };
    is_doubtful.then_some(words.len() - rest.len())
}

/// "Three forty seven" may be a time, a price or a label.
fn adjacent(words: &[&str]) -> Option<usize> {
    let (_, rest) = cardinal(words).filter(|(value, _)| *value < 100 && year(words).is_none())?;
    below_hundred(after(rest, &["OH"]).unwrap_or(rest)).map(|_| run(words))
}

/// In "twenty or thirty thousand", the scale belongs to both numbers.
fn range(words: &[&str]) -> Option<usize> {
    let (low, rest) = hundreds(words)?;
    let rest = after(rest, &["AND", "OR", "TO"])?;
    let shares_scale = |(high, rest): (u64, &[&str])| {
        low < high && rest.first().is_some_and(|word| is_scale(word))
    };
    let is_range =
        below_hundred(rest).is_some_and(shares_scale) || hundreds(rest).is_some_and(shares_scale);
    is_range.then(|| words.len() - rest.len() + run(rest))
}
