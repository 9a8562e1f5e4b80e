//! Dates and times of day.

use super::counts::{self, cardinal, ordinal, two_digits, value};
use super::forms::Forms;
use super::{Match, Token};
use crate::number_words::MONTHS;

/// The month that `word` names or abbreviates.
pub(super) fn month_named(word: &str) -> Option<&'static str> {
    let is_short = word.len() == 3 || word == "SEPT";
    MONTHS.into_iter().find(|month| *month == word || (is_short && month.starts_with(word)))
}

fn month_numbered(digits: &str) -> Option<&'static str> {
    let number = value(digits).filter(|_| digits.len() <= 2)?;
    MONTHS.get((number as usize).checked_sub(1)?).copied()
}

fn day(text: &str) -> Option<u64> {
    let digits = ["ST", "ND", "RD", "TH"].iter().find_map(|end| text.strip_suffix(end));
    let digits = digits.unwrap_or(text);
    value(digits).filter(|day| digits.len() <= 2 && (1..=31).contains(day))
}

fn day_of_month(month: &str, day: u64, is_day_first: bool) -> Forms {
    let month_first = Forms::from(month).then("|THE").then(ordinal(day));
    let day_first = ordinal(day).then("OF|").then(month);
    let day_first = Forms::from("THE|").then(day_first);
    match is_day_first {
        true => day_first.or(month_first).or(cardinal(day).then(month)),
        false => month_first.or(day_first).or(Forms::from(month).then(cardinal(day))),
    }
}

/// `Jan. 5` or `5th January`. A year that follows is read as any other number.
pub(super) fn named_date(tokens: &[Token], before: Option<&Token>) -> Option<Match> {
    let [first, second, ..] = tokens else { return None };
    let is_day_first = day(&first.core).is_some();
    let (name, number) = if is_day_first { (second, first) } else { (first, second) };
    let (month, day) = (month_named(&name.core)?, day(&number.core)?);
    let is_abbreviation = !is_day_first && month != name.core && first.written.ends_with('.');
    (!first.ends_clause() || is_abbreviation).then_some(())?;
    let mut forms = day_of_month(month, day, is_day_first);
    if before.is_some_and(|token| token.core == "THE") {
        forms = forms.map(|form| form.trim_start_matches("THE ").into());
    }
    let forms = forms.clone().or(forms.map(|form| form.replace(month, &name.core)));
    // "5 may go" and "march 3 miles" are no dates.
    Some(Match { tokens: 2, forms, is_sure: name.written.contains(char::is_uppercase) })
}

/// `12/25/2024`, `25.12.24`, `2024-03-15`, `15-Mar-2024` or `12/25`.
pub(super) fn numeric_date(token: &Token) -> Option<Match> {
    let separator = token.core.chars().find(|c| "/-.".contains(*c))?;
    let (first, second, year) = match token.core.split(separator).collect::<Vec<_>>()[..] {
        [year, month, day] if year.len() == 4 => (month, day, Some(year)),
        [first, second, year] => (first, second, Some(year)),
        [first, second] if separator == '/' => (first, second, None),
        _ => return None,
    };
    let starts_with_year = token.core.find(separator) == Some(4);
    let of = |month: &str, number: &str, is_day_first| {
        let month = month_numbered(month).or(month_named(month))?;
        Some(day_of_month(month, day(number)?, is_day_first))
    };
    let (american, british) = (of(first, second, false), of(second, first, true));
    let days = match (american, british.filter(|_| !starts_with_year)) {
        (Some(american), Some(british)) if separator == '.' => british.or(american),
        (Some(american), Some(british)) => american.or(british),
        (one, other) => one.or(other)?,
    };
    let in_figures = value(first)
        .zip(value(second))
        .filter(|_| !starts_with_year)
        .map(|(a, b)| cardinal(a).then(cardinal(b)).or(two_digits(a).then(two_digits(b))));
    let days = days.or(in_figures.unwrap_or_default());
    let years = match year {
        None => Forms::from(""),
        Some(year) if year.len() == 4 => counts::year(value(year).filter(|&n| n >= 1000)?),
        Some(year) if year.len() == 2 => {
            let n = value(year)?;
            two_digits(n).or(counts::year(n + if n < 50 { 2000 } else { 1900 }))
        }
        Some(_) => return None,
    };
    // With dots and a short year it may be a version, and without a year a fraction.
    let is_sure = year.is_some_and(|year| year.len() == 4 || separator == '/');
    Some(Match { tokens: 1, forms: days.then(years), is_sure })
}

fn half_of_day(text: &str) -> Option<Forms> {
    match text.replace('.', "").as_str() {
        "AM" => Some("A M|IN THE MORNING".into()),
        "PM" => Some("P M|IN THE AFTERNOON|IN THE EVENING".into()),
        _ => None,
    }
}

/// `9:05`, `14:30`, `3pm` or `7.30 a.m.`
pub(super) fn time(tokens: &[Token]) -> Option<Match> {
    let core = &tokens[0].core;
    let (face, ending) = core.split_at(core.find(char::is_alphabetic).unwrap_or(core.len()));
    let (hours, minutes) = face.split_once([':', '.']).unwrap_or((face, "00"));
    value(hours)?;
    let next = tokens.get(1).filter(|_| !tokens[0].ends_clause());
    let (count, half) = match next.and_then(|next| half_of_day(&next.core)) {
        _ if !ending.is_empty() => (1, Some(half_of_day(ending)?)),
        Some(half) => (2, Some(half)),
        None if face.contains(':') => (1, None),
        None => return None,
    };
    Some(Match { tokens: count, is_sure: half.is_some(), forms: clock(hours, minutes, half)? })
}

/// Returns `None` unless the digits are a time of day. `half` is the forms of its "a.m." or "p.m."
pub(super) fn clock(hours: &str, minutes: &str, half: Option<Forms>) -> Option<Forms> {
    let hours = value(hours).filter(|&hours| hours <= 24)?;
    let minutes = value(minutes).filter(|&n| minutes.len() == 2 && n < 60)?;
    let when_round = Forms::from(if half.is_some() { "|O'CLOCK" } else { "O'CLOCK|" });
    let on_the_dial = |hours: u64| cardinal((hours + 11) % 12 + 1);
    let hour = cardinal(hours).or(on_the_dial(hours)).or(two_digits(hours));
    let past = |amount: Forms| amount.then("PAST|AFTER").then(on_the_dial(hours));
    let to = |amount: Forms| amount.then("TO").then(on_the_dial(hours + 1));
    let exact = hour.then(two_digits(minutes));
    let forms = match minutes {
        0 => hour.then(when_round.or("HUNDRED|HUNDRED HOURS")).or_if(hours == 12, "NOON|MIDDAY"),
        15 => exact.or(past("QUARTER|A QUARTER".into())),
        30 => exact.or(Forms::from("HALF PAST|HALF").then(on_the_dial(hours))),
        45 => exact.or(to("QUARTER|A QUARTER".into())),
        1..30 => exact.or(past(cardinal(minutes).then("|MINUTES"))),
        _ => exact.or(to(cardinal(60 - minutes).then("|MINUTES"))),
    };
    Some(match half {
        Some(half) => forms.then(half),
        None => forms.or_if(hours % 24 == 0 && minutes == 0, "MIDNIGHT"),
    })
}
