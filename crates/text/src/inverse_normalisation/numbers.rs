//! Spoken English numbers, dates, times and money as figures.

use super::ambiguity::{PRICE_WORDS, ambiguous, is_ranked};
use super::{is_in, last};
use crate::number_words::{IRREGULAR_ORDINALS, MONTHS, SCALES, TENS, UNITS, place};

const BEFORE_A_TIME: &str = "AT BY UNTIL TILL FROM SINCE AFTER BEFORE AROUND";
/// These make a time of the number in "the time is ten thirty" and "set it for ten thirty".
const TIME_WORDS: &str = "TIME NOW ALARM TIMER SET SCHEDULED BOOKED MEETING APPOINTMENT CLOCK";
/// A number after one of these names something, and is often read in pairs.
const LABELS: &str = "NUMBER FLIGHT ROOM ROUTE HIGHWAY GATE PAGE BUS TRAIN EXTENSION APARTMENT SUITE \
                      UNIT CODE ERROR MODEL SECTION LINE CHANNEL BOEING";
const ROADS: &str = "STREET AVENUE ROAD DRIVE LANE BOULEVARD";
/// A number before one of these is a count, and so no year, time or number of cents.
const COUNTED: &str = "HUNDRED THOUSAND MILLION BILLION DOLLAR EURO POUND PERCENT PER SECOND MINUTE \
                       HOUR DAY WEEK MONTH YEAR TIMES PEOPLE MILE FEET FOOT INCH INCHES METER METRE \
                       KILOMETER KILOMETRE KILO GRAM DEGREE EACH";
const BEFORE_A_MONTH: &str = "ON IN OF BY UNTIL TILL FROM SINCE DUE LAST NEXT";
/// Smaller counts read better as words.
const LEAST_FIGURE: u64 = 10;

/// A value, and the words after it.
pub(super) type Read<'a, T> = Option<(T, &'a [&'a str])>;

/// The figures that `words` begin with, if they can mean only one thing after the words `before`.
pub(super) fn figures<'a>(before: &[&str], words: &'a [&'a str]) -> Read<'a, String> {
    date(last(before), words)
        .or_else(|| version(words))
        .or_else(|| label(before, words))
        .or_else(|| time(before, words))
        .or_else(|| digit_string(words))
        .or_else(|| duration(last(before), words))
        .or_else(|| amount(last(before), words).filter(|_| ambiguous(before, words) == 0))
}

/// Whether one of the last few words is in `list`.
pub(super) fn is_near(list: &str, before: &[&str]) -> bool {
    before.iter().rev().take(5).any(|word| is_in(list, word))
}

pub(super) fn is_counted(rest: &[&str]) -> bool {
    let is_unit = |word: &str| is_in(COUNTED, word);
    rest.first().is_some_and(|word| is_unit(word) || word.strip_suffix('S').is_some_and(is_unit))
}

/// The words after one of `choices`, each of which may be several words.
pub(super) fn after<'a>(words: &'a [&'a str], choices: &[&str]) -> Option<&'a [&'a str]> {
    choices.iter().find_map(|choice| {
        let mut rest = words.iter();
        // Lexicons write the name of a letter with a full stop.
        let is_next = |part| rest.next().is_some_and(|word| word.replace('.', "") == part);
        choice.split(' ').all(is_next).then_some(rest.as_slice())
    })
}

pub(super) fn digit(word: &str) -> Option<u64> {
    if word == "OH" { Some(0) } else { place(&UNITS, word).filter(|&n| n < 10) }
}

fn digits<'a>(words: &'a [&'a str]) -> (String, &'a [&'a str]) {
    let text = String::from_iter(words.iter().map_while(|word| Some(digit(word)?.to_string())));
    let rest = &words[text.len()..];
    (text, rest)
}

fn digit_string<'a>(words: &'a [&'a str]) -> Read<'a, String> {
    let (text, rest) = digits(words);
    let is_exclaimed = words[0] == "OH" && (text.len() < 4 || text.bytes().all(|d| d == b'0'));
    (text.len() >= 3 && !is_exclaimed && !is_counted(rest)).then_some((text, rest))
}

/// One part of a version, or the decimals of a number: "fourteen", or "one four".
fn part<'a>(words: &'a [&'a str]) -> Read<'a, String> {
    let single = Some(digits(words)).filter(|(text, _)| !text.is_empty());
    single.or_else(|| below_hundred(words).map(|(value, rest)| (value.to_string(), rest)))
}

/// Three or more numbers with points between, as in a version or an IP address.
fn version<'a>(words: &'a [&'a str]) -> Read<'a, String> {
    let whole = |words| {
        let in_full = cardinal(words).filter(|(value, _)| (100..1000).contains(value));
        let in_full = in_full.map(|(value, rest)| (value.to_string(), rest));
        in_full.or_else(|| in_pairs(words)).or_else(|| part(words))
    };
    let (mut text, mut rest) = whole(words)?;
    while let Some((next, more)) = after(rest, &["POINT", "DOT"]).and_then(whole) {
        (text, rest) = (format!("{text}.{next}"), more);
    }
    (text.matches('.').count() > 1).then_some((text, rest))
}

/// "Three forty seven" as 347.
fn in_pairs<'a>(words: &'a [&'a str]) -> Read<'a, String> {
    let (first, rest) = below_hundred(words).filter(|(first, _)| *first > 0)?;
    let (second, rest) = two_digits(rest)?;
    let goes_on = is_counted(rest) || part(rest).is_some();
    (!goes_on).then(|| (format!("{first}{second:02}"), rest))
}

/// The number of a flight, a room or a house.
fn label<'a>(before: &[&str], words: &'a [&'a str]) -> Read<'a, String> {
    in_pairs(words).filter(|(_, rest)| is_label(before, rest))
}

/// Whether the number between `before` and `rest` names something.
pub(super) fn is_label(before: &[&str], rest: &[&str]) -> bool {
    let named = before.iter().rfind(|word| !matches!(**word, "IS" | "WAS"));
    let is_house = rest.iter().skip(1).take(2).any(|word| is_in(ROADS, word))
        && !rest.iter().take(2).any(|word| is_in("ON IN AT THE", word));
    is_house || named.is_some_and(|word| is_in(LABELS, word))
}

/// "A thirty second video" lasts half a minute.
fn duration<'a>(previous: &str, words: &'a [&'a str]) -> Read<'a, String> {
    let (seconds, rest) = cardinal(words).filter(|(value, _)| *value >= LEAST_FIGURE)?;
    let rest = after(rest, &["SECOND"]).filter(|rest| !is_ranked(rest))?;
    matches!(previous, "A" | "AN").then(|| (format!("{seconds}-second"), rest))
}

pub(super) fn below_hundred<'a>(words: &'a [&'a str]) -> Read<'a, u64> {
    let (first, rest) = words.split_first()?;
    let Some(tens) = place(&TENS, first) else { return Some((place(&UNITS, first)?, rest)) };
    let unit = rest.first().and_then(|word| digit(word)).filter(|&unit| unit > 0);
    Some((20 + 10 * tens + unit.unwrap_or(0), &rest[usize::from(unit.is_some())..]))
}

/// What is added to a hundred or a thousand, with or without "and".
fn remainder<'a>(words: &'a [&'a str], read: fn(&'a [&'a str]) -> Read<'a, u64>) -> Read<'a, u64> {
    read(after(words, &["AND"]).unwrap_or(words)).filter(|(value, _)| *value > 0)
}

pub(super) fn hundreds<'a>(words: &'a [&'a str]) -> Read<'a, u64> {
    let one = after(words, &["A HUNDRED", "A THOUSAND"]).map(|_| (1, &words[1..]));
    let (count, rest) = one.or_else(|| below_hundred(words))?;
    let Some(rest) = after(rest, &["HUNDRED"]) else { return Some((count, rest)) };
    // "Two hundred and three hundred" is two numbers.
    let more = remainder(rest, below_hundred).filter(|(_, rest)| rest.first() != Some(&"HUNDRED"));
    Some(more.map_or((100 * count, rest), |(more, rest)| (100 * count + more, rest)))
}

pub(super) fn cardinal<'a>(words: &'a [&'a str]) -> Read<'a, u64> {
    let scale_of = |words: &[&str]| Some(1000u64.pow(place(&SCALES, words.first()?)? as u32 + 1));
    let (mut group, mut rest) = hundreds(words)?;
    let mut total = 0;
    while let Some(scale) = scale_of(rest) {
        (total, rest) = (total + group * scale, &rest[1..]);
        let is_smaller = |(group, rest): &(u64, &[&str])| {
            *group < 1000 && scale_of(rest).is_none_or(|next| next < scale)
        };
        let Some(next) = remainder(rest, hundreds).filter(is_smaller) else {
            return Some((total, rest));
        };
        (group, rest) = next;
    }
    Some((total + group, rest))
}

/// Below a hundred.
pub(super) fn ordinal<'a>(words: &'a [&'a str]) -> Read<'a, u64> {
    let single = |word: &str| {
        let irregular = place(&IRREGULAR_ORDINALS, word);
        let tens = || Some(20 + 10 * place(&TENS, &format!("{}Y", word.strip_suffix("IETH")?))?);
        irregular.or_else(tens).or_else(|| place(&UNITS, word.strip_suffix("TH")?))
    };
    let (first, rest) = words.split_first()?;
    let Some(tens) = place(&TENS, first) else { return Some((single(first)?, rest)) };
    Some((20 + 10 * tens + single(rest.first()?).filter(|&unit| unit < 10)?, &rest[1..]))
}

fn with_suffix(ordinal: u64) -> String {
    let suffix = match (ordinal % 100, ordinal % 10) {
        (11..=13, _) | (_, 0 | 4..) => "th",
        (_, 1) => "st",
        (_, 2) => "nd",
        (_, 3) => "rd",
    };
    format!("{ordinal}{suffix}")
}

/// The second half of a year or of a time of day.
pub(super) fn two_digits<'a>(words: &'a [&'a str]) -> Read<'a, u64> {
    match after(words, &["OH"]) {
        Some(rest) => Some((digit(rest.first()?)?, &rest[1..])),
        None => below_hundred(words).filter(|(value, _)| *value >= 10),
    }
}

pub(super) fn year<'a>(words: &'a [&'a str]) -> Read<'a, String> {
    let (century, rest) = below_hundred(words).filter(|(value, _)| (13..=20).contains(value))?;
    if let Some(decade) = rest.first()?.strip_suffix("IES") {
        let tens = place(&TENS, &format!("{decade}Y"))?;
        return Some((format!("{century}{}0s", tens + 2), &rest[1..]));
    }
    let (within, rest) = two_digits(rest)?;
    (!is_counted(rest)).then(|| (format!("{century}{within:02}"), rest))
}

fn date<'a>(previous: &str, words: &'a [&'a str]) -> Read<'a, String> {
    let month = |words: &'a [&'a str]| {
        let (name, rest) = words.split_first()?;
        place(&MONTHS, name).map(|_| (name[..1].to_owned() + &name[1..].to_lowercase(), rest))
    };
    let any_year = |words| {
        let in_full = cardinal(words).filter(|(year, _)| (1900..2100).contains(year));
        year(words).or(in_full.map(|(year, rest)| (year.to_string(), rest)))
    };
    let is_day = |(day, _): &(u64, &[&str])| (1..=31).contains(day);
    if let Some((day, rest)) = ordinal(words).filter(is_day) {
        let (name, rest) = month(after(rest, &["OF"])?)?;
        return Some((format!("{} of {name}", with_suffix(day)), rest));
    }
    let (name, rest) = month(words)?;
    let is_verb = matches!(words[0], "MAY" | "MARCH") && !is_in(BEFORE_A_MONTH, previous);
    let nth = ordinal(after(rest, &["THE"]).unwrap_or(rest)).filter(is_day);
    let count = cardinal(rest).filter(|(_, rest)| !is_counted(rest));
    let day = nth.or(count.filter(is_day));
    if let Some((day, (year, rest))) = day.and_then(|(day, rest)| Some((day, any_year(rest)?))) {
        return Some((format!("{name} {day}, {year}"), rest));
    }
    if let Some((year, rest)) = any_year(rest) {
        return Some((format!("{name} {year}"), rest));
    }
    match day.filter(|(day, _)| !is_verb || (nth.is_some() && *day > 2)) {
        Some((day, rest)) => Some((format!("{name} {day}"), rest)),
        None => (!is_verb).then_some((name, rest)),
    }
}

fn time<'a>(before: &[&str], words: &'a [&'a str]) -> Read<'a, String> {
    let (hour, rest) = below_hundred(words).filter(|(hour, _)| (1..=12).contains(hour))?;
    if let Some(rest) = after(rest, &["O'CLOCK"]) {
        return Some((format!("{hour} o'clock"), rest));
    }
    let minutes = two_digits(rest).filter(|(minutes, _)| *minutes < 60);
    let (clock, rest) = minutes
        .map_or((hour.to_string(), rest), |(minutes, rest)| (format!("{hour}:{minutes:02}"), rest));
    for (said, written) in [(["A M", "AM"], "a.m."), (["P M", "PM"], "p.m.")] {
        if let Some(rest) = after(rest, &said) {
            return Some((format!("{clock} {written}"), rest));
        }
    }
    let days =
        ["IN THE MORNING", "IN THE AFTERNOON", "IN THE EVENING", "AT NIGHT", "TOMORROW", "TONIGHT"];
    let is_time = is_in(BEFORE_A_TIME, last(before))
        || (is_in("IS IT'S FOR TO NOW", last(before)) && is_near(TIME_WORDS, before))
        || after(rest, &days).is_some();
    let is_other = part(rest).is_some() || is_counted(rest) || is_near(PRICE_WORDS, before);
    (minutes.is_some() && is_time && !is_other).then_some((clock, rest))
}

fn grouped(value: u64) -> String {
    match value {
        0..1000 => value.to_string(),
        _ => format!("{},{:03}", grouped(value / 1000), value % 1000),
    }
}

fn amount<'a>(previous: &str, words: &'a [&'a str]) -> Read<'a, String> {
    if let Some(year) = year(words) {
        return Some(year);
    }
    if let Some((nth, rest)) = ordinal(words) {
        return (nth >= LEAST_FIGURE).then(|| (with_suffix(nth), rest));
    }
    let (value, mut rest) = cardinal(words)?;
    let mut text = grouped(value);
    let decimals = after(rest, &["POINT"]).and_then(part);
    let last = words[words.len() - rest.len() - 1];
    if let Some((decimals, more)) = &decimals {
        (text, rest) = (format!("{text}.{decimals}"), more);
        if let Some(scale) = rest.first().filter(|word| place(&SCALES, word).is_some()) {
            (text, rest) = (format!("{text} {}", scale.to_lowercase()), &rest[1..]);
        }
    } else if let Some(power) = place(&SCALES, last).filter(|&power| power > 0) {
        text =
            format!("{} {}", grouped(value / 1000u64.pow(power as u32 + 1)), last.to_lowercase());
    }
    if let Some(rest) = after(rest, &["PERCENT", "PER CENT"]) {
        return Some((text + "%", rest));
    }
    if let Some(money) = money(&text, rest) {
        return Some(money);
    }
    if decimals.is_some() {
        return Some((text, rest));
    }
    let ending = ordinal(after(rest, &["AND"]).unwrap_or(rest)).filter(|_| value % 100 == 0);
    if let Some((nth, rest)) = ending.filter(|_| value > 0 && rest[0] != "SECOND") {
        return Some((with_suffix(value + nth), rest));
    }
    let is_year = (2001..2100).contains(&value)
        || ((1000..=2000).contains(&value) && matches!(previous, "IN" | "YEAR" | "SINCE"));
    let is_measure = after(rest, &["CENTS", "DEGREES", "POUNDS"]).is_some();
    (value >= LEAST_FIGURE || is_measure)
        .then(|| (if is_year { value.to_string() } else { text }, rest))
}

/// `words` follow the `amount`. Pounds are a weight unless pence follow.
fn money<'a>(amount: &str, words: &'a [&'a str]) -> Read<'a, String> {
    let currencies =
        [("$", ["DOLLAR", "DOLLARS"]), ("€", ["EURO", "EUROS"]), ("£", ["POUND", "POUNDS"])];
    let (sign, rest) =
        currencies.iter().find_map(|(sign, names)| Some((*sign, after(words, names)?)))?;
    let named = remainder(rest, below_hundred)
        .and_then(|(cents, rest)| Some((cents, after(rest, &["CENT", "CENTS", "PENCE"])?)));
    let is_whole = |(cents, end): &(u64, &[&str])| {
        cardinal(rest) == Some((*cents, *end))
            && (!is_counted(end) || end[0] == "EACH" || end[0] == "PER")
    };
    let cents = named.or_else(|| two_digits(rest).filter(is_whole));
    match cents.filter(|_| !amount.contains(['.', ' '])) {
        Some((cents, rest)) => Some((format!("{sign}{amount}.{cents:02}"), rest)),
        None => (sign != "£").then(|| (format!("{sign}{amount}"), rest)),
    }
}
