//! Finds a number within any token, and gives it the likeliest form that the other modules know.

use super::counts::{self, cardinal, digits, value, with_ending};
use super::forms::Forms;
use super::{Currency, calendar};

pub struct Number {
    pub words: Vec<String>,
    /// How many bytes of the text were read.
    pub length: usize,
}

/// Reads the number that upper-case `text` starts with, if it starts with one. A minus sign or a
/// bare decimal point counts only `at_start` of a token: elsewhere it is a hyphen or a full stop.
pub fn read(text: &str, at_start: bool) -> Option<Number> {
    let (mut words, mut rest) = (Vec::new(), text);
    for (sign, word) in [('-', "MINUS"), ('#', "NUMBER")] {
        if let Some(after) = rest.strip_prefix(sign).filter(|_| at_start) {
            words.push(word.into());
            rest = after;
        }
    }
    let (forms, rest) = pattern(rest).or_else(|| amount(rest, at_start))?;
    words.extend(forms.likeliest().split(' ').map(String::from));
    Some(Number { words, length: text.len() - rest.len() })
}

fn leading_digits(text: &str) -> (&str, &str) {
    text.split_at(text.bytes().take_while(u8::is_ascii_digit).count())
}

/// The digits after `separator`, and what follows them.
fn digits_after(text: &str, separator: char) -> Option<(&str, &str)> {
    text.strip_prefix(separator).map(leading_digits).filter(|(digits, _)| !digits.is_empty())
}

/// What follows one of `endings`, provided that the word stops there.
fn after_ending<'a>(text: &'a str, endings: &[&str]) -> Option<&'a str> {
    let mut rests = endings.iter().filter_map(|ending| text.strip_prefix(ending));
    rests.find(|rest| !rest.starts_with(char::is_alphabetic))
}

fn currency_sign(text: &str) -> Option<(&'static Currency, &str)> {
    let mut rest = text.chars();
    Some((Currency::signed(rest.next()?)?, rest.as_str()))
}

/// Reads a time, a telephone number or a common fraction, and returns the unread text too.
fn pattern(text: &str) -> Option<(Forms, &str)> {
    let (first, rest) = leading_digits(text);
    let n = value(first)?;
    if let Some((minutes, rest)) = digits_after(rest, ':') {
        return Some((calendar::clock(first, minutes, None)?, rest));
    }
    if let Some((below, rest)) = digits_after(rest, '/') {
        let below =
            value(below).filter(|&below| n < below && below <= 10 && !rest.starts_with('/'))?;
        return Some((counts::fraction(n, below), rest));
    }
    if rest.starts_with(['½', '¼', '¾']) && n < 1000 {
        return Some((cardinal(n).then("AND"), rest));
    }
    let (mut last, mut rest) = digits_after(rest, '-').filter(|_| first.len() == 3)?;
    if last.len() == 3 {
        (last, rest) = digits_after(rest, '-')?;
    }
    let is_telephone = last.len() == 4 && !last.ends_with("00");
    is_telephone.then(|| (digits(&text[..text.len() - rest.len()]), rest))
}

/// Reads a whole or decimal number with its currency or ending, and returns the unread text too.
fn amount(text: &str, at_start: bool) -> Option<(Forms, &str)> {
    let before = currency_sign(text);
    let unsigned = before.map_or(text, |(_, rest)| rest);
    let (first, mut rest) = leading_digits(unsigned);
    let mut whole = first.to_owned();
    while let Some((group, after)) = digits_after(rest, ',')
        && group.len() == 3
        && (1..=3).contains(&first.len())
    {
        whole.push_str(group);
        rest = after;
    }
    let (decimals, rest) = digits_after(rest, '.').unwrap_or(("", rest));
    if whole.is_empty() && (decimals.is_empty() || !at_start) {
        return None;
    }
    let after = || currency_sign(rest).filter(|(_, it)| leading_digits(it).0.is_empty());
    if let Some((currency, unread)) = before.map(|(currency, _)| (currency, rest)).or_else(after)
        && let Some(price) = currency.price(&unsigned[..unsigned.len() - rest.len()])
    {
        return Some((price, unread));
    }
    let integer = value(&whole).filter(|_| decimals.is_empty());
    if let Some((n, rest)) = integer.zip(after_ending(rest, &["ST", "ND", "RD", "TH"])) {
        return Some((counts::ordinal(n), rest));
    }
    let is_bare = whole == first && decimals.is_empty();
    let size = match value(&whole).filter(|_| !whole.starts_with('0')) {
        Some(year @ 1100..2100) if is_bare => counts::year(year),
        // A long number that is not round is an account's or a telephone's.
        Some(n) if !(is_bare && whole.len() > 6 && n % 1000 != 0) => cardinal(n),
        _ => digits(&whole),
    };
    let is_round = integer.is_some_and(|n| n % 10 == 0);
    Some(match after_ending(rest, &["'S", "S"]).filter(|_| is_round) {
        Some(after_decade) => (size.map(|form| with_ending(form, "S")), after_decade),
        None if decimals.is_empty() => (size, rest),
        None => (size.then("POINT").then(digits(decimals)), rest),
    })
}
