//! Spoken numbers that a figure could get wrong. They stay words, which mean what was said.

use super::numbers::{
    after, below_hundred, cardinal, digit, hundreds, is_counted, is_label, is_near, ordinal,
    two_digits, year,
};
use super::{is_in, last};
use crate::number_words::{SCALES, TENS, UNITS, place};

const DETERMINERS: &str = "THE HIS HER MY OUR THEIR YOUR ITS";
/// An ordinal before one of these is surely a rank.
const RANKED: &str = "OF CENTURY BIRTHDAY ANNIVERSARY STREET AVENUE FLOOR PLACE EDITION AMENDMENT";
pub(super) const PRICE_WORDS: &str = "PRICE PRICED COST COSTS COSTING SELL SELLS SELLING SOLD SALE \
                                      PAID PAY PAYS PAYING BUY BOUGHT WORTH CHARGE CHARGES CHARGED \
                                      SPEND SPENT OWE OWES FEE FARE TOTAL RETAILS";
/// One of these may join a price to its word, as in "sold it for" and "the price is".
const PRICE_LINKS: &str = "FOR AT IS WAS ARE WERE BE IT'S THAT'S ME YOU US HIM THEM";
const HEDGES: &str = "ONLY JUST ABOUT LIKE NOW STILL ALMOST NEARLY";
const AFTER_A_PRICE: [&str; 9] =
    ["A MONTH", "A YEAR", "A WEEK", "A DAY", "A POUND", "APIECE", "EACH", "PER", "PLUS TAX"];
const BEFORE_A_YEAR: &str = "IN SINCE UNTIL TILL BY BEFORE AFTER DURING OF YEAR";

/// How many of `words`, from the first, are such a number. It is zero if they begin with none.
pub(super) fn ambiguous(before: &[&str], words: &[&str]) -> usize {
    // "Several hundred and fifty" has no figure for the fifty to join.
    let stranded = || is_scale(words[0]).then(|| run(words));
    let found = stranded().or_else(|| doubtful_ordinal(last(before), words));
    let date = || numeric_date(before, words).map(|(_, length)| length);
    let found = found.or_else(|| adjacent(words)).or_else(|| price_in_pairs(before, words));
    found.or_else(date).or_else(|| range(words)).unwrap_or(0)
}

/// The length of a price such as "nineteen ninety nine", which may be 19.99 or 1,999.
pub(super) fn price_in_pairs(before: &[&str], words: &[&str]) -> Option<usize> {
    let (_, rest) = two_digits(below_hundred(words)?.1)?;
    let hedges = before.iter().rev().take_while(|word| is_in(HEDGES, word)).count();
    let before = &before[..before.len() - hedges];
    let is_rate = after(rest, &AFTER_A_PRICE).is_some();
    let is_linked = is_in(PRICE_LINKS, last(before))
        && is_near(PRICE_WORDS, before)
        && !before.iter().rev().take(8).any(|word| *word == "YEAR");
    let is_priced = (is_linked || is_in(PRICE_WORDS, last(before))) && !is_counted(rest);
    let is_other = is_in(BEFORE_A_YEAR, last(before)) || is_label(before, rest);
    ((is_priced || is_rate) && !is_other).then_some(words.len() - rest.len())
}

/// The three numbers of a date such as "twelve twenty nine fifty nine", and its length.
pub(super) fn numeric_date(before: &[&str], words: &[&str]) -> Option<([u64; 3], usize)> {
    let part = |words| two_digits(words).or_else(|| below_hundred(words));
    let (first, rest) = part(words)?;
    let (second, rest) = part(rest)?;
    let in_full = year(rest).and_then(|(year, rest)| Some((year.parse().ok()?, rest)));
    let in_full =
        in_full.or_else(|| cardinal(rest).filter(|(year, _)| (2000..2100).contains(year)));
    let (third, rest) = in_full.or_else(|| two_digits(rest))?;
    let length = words.len() - rest.len();
    let is_date = (1..=12).contains(&first.min(second)) && first.max(second) <= 31;
    // "Twenty ten twenty eleven" is two years, and "one two oh five" a row of digits.
    let is_other = (first >= 13 && (100 * first + second..100 * (first + 1)).contains(&third))
        || words[..length].iter().all(|word| digit(word).is_some())
        || last(before) == "IN"
        || is_counted(rest)
        || is_label(before, rest);
    (is_date && !is_other && run(rest) == 0).then_some(([first, second, third], length))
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
