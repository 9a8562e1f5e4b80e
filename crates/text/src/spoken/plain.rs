//! Numbers as an English speaker reads them: counts, years, ordinals, money, times and fractions.

use crate::number_words::{IRREGULAR_ORDINALS, SCALES, TENS, UNITS, place};

/// The sign, the unit, and its hundredth in the singular and plural.
const CURRENCIES: [(char, &str, [&str; 2]); 4] = [
    ('$', "DOLLAR", ["CENT", "CENTS"]),
    ('£', "POUND", ["PENNY", "PENCE"]),
    ('€', "EURO", ["CENT", "CENTS"]),
    ('₹', "RUPEE", ["PAISA", "PAISE"]),
];

#[derive(Default)]
pub(super) struct Reading {
    pub words: Vec<String>,
    /// How many bytes of the text were read.
    pub length: usize,
    pub ends_in_currency: bool,
}

/// Reads the number that upper-case `text` starts with, if it starts with one. A minus sign or a
/// bare decimal point counts only `at_start` of a token: elsewhere it is a hyphen or a full stop.
pub(super) fn read(text: &str, at_start: bool) -> Option<Reading> {
    let mut reading = Reading::default();
    let mut rest = text;
    for (sign, word) in [('-', "MINUS"), ('#', "NUMBER")] {
        if let Some(after) = rest.strip_prefix(sign).filter(|_| at_start) {
            reading.say(word);
            rest = after;
        }
    }
    let rest = reading.pattern(rest).or_else(|| reading.amount(rest, at_start))?;
    reading.length = text.len() - rest.len();
    Some(reading)
}

/// `n` must be below 10¹⁵.
pub(super) fn cardinal(n: u64) -> Vec<String> {
    let mut reading = Reading::default();
    reading.cardinal(n);
    reading.words
}

/// `n` must be below 10¹⁵.
pub(super) fn ordinal(n: u64) -> Vec<String> {
    let mut reading = Reading::default();
    reading.ordinal(n);
    reading.words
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
    let rests = endings.iter().filter_map(|ending| text.strip_prefix(ending));
    rests.into_iter().find(|rest| !rest.starts_with(char::is_alphabetic))
}

fn currency(text: &str) -> Option<(&'static str, [&'static str; 2], &str)> {
    CURRENCIES.iter().find_map(|&(sign, unit, cents)| Some((unit, cents, text.strip_prefix(sign)?)))
}

impl Reading {
    /// Times, telephone numbers, and a number with a common fraction. Returns the unread text.
    fn pattern<'a>(&mut self, text: &'a str) -> Option<&'a str> {
        let (first, rest) = leading_digits(text);
        let value: u64 = first.parse().ok()?;
        if let Some((minutes, rest)) = digits_after(rest, ':') {
            let minutes = minutes.parse().ok().filter(|&m| minutes.len() == 2 && m < 60)?;
            (value <= 24).then(|| self.pair(value, minutes, "O'CLOCK"))?;
            return Some(rest);
        }
        if let Some((below, rest)) = digits_after(rest, '/') {
            let is_fraction = |&below: &u64| value < below && below <= 10 && !rest.starts_with('/');
            let below = below.parse().ok().filter(is_fraction)?;
            self.cardinal(value);
            match below {
                2 => self.say("HALF"),
                4 => self.say("QUARTER"),
                _ => self.ordinal(below),
            }
            if value > 1 {
                self.pluralise();
            }
            return Some(rest);
        }
        if rest.starts_with(['½', '¼', '¾']) && value < 1000 {
            self.cardinal(value);
            self.say("AND");
            return Some(rest);
        }
        let (mut last, mut rest) = digits_after(rest, '-').filter(|_| first.len() == 3)?;
        if last.len() == 3 {
            (last, rest) = digits_after(rest, '-')?;
        }
        (last.len() == 4 && !last.ends_with("00"))
            .then(|| self.digits(&text[..text.len() - rest.len()]))?;
        Some(rest)
    }

    /// A whole or decimal number with its currency or ending. Returns the unread text.
    fn amount<'a>(&mut self, text: &'a str, at_start: bool) -> Option<&'a str> {
        let before = currency(text);
        let (first, mut rest) = leading_digits(before.map_or(text, |(_, _, rest)| rest));
        let mut whole = first.to_owned();
        while let Some((group, after)) = digits_after(rest, ',') {
            if group.len() != 3 || !(1..=3).contains(&first.len()) {
                break;
            }
            whole.push_str(group);
            rest = after;
        }
        let (decimals, rest) = digits_after(rest, '.').unwrap_or(("", rest));
        if whole.is_empty() && (decimals.is_empty() || !at_start) {
            return None;
        }
        let grouped = whole.len() > first.len();
        let money = before.map(|(unit, cents, _)| (unit, cents, rest));
        let after = || currency(rest).filter(|c| leading_digits(c.2).0.is_empty());
        if let Some((unit, cents, rest)) = money.or_else(after) {
            self.money(&whole, decimals, unit, cents);
            return Some(rest);
        }
        let value = whole.parse::<u64>().ok().filter(|&n| decimals.is_empty() && n < 10u64.pow(15));
        if let (Some(n), Some(rest)) = (value, after_ending(rest, &["ST", "ND", "RD", "TH"])) {
            self.ordinal(n);
            return Some(rest);
        }
        match value {
            Some(year @ (1100..2000 | 2010..2100)) if whole.len() == 4 && !grouped => {
                self.pair(year / 100, year % 100, "HUNDRED");
            }
            // Long and not round: an account or telephone number.
            Some(n) if whole.len() > 6 && !grouped && n % 1000 != 0 => self.digits(&whole),
            _ => self.decimal(&whole, decimals),
        }
        let decade =
            after_ending(rest, &["'S", "S"]).filter(|_| value.is_some_and(|n| n % 10 == 0));
        if decade.is_some() {
            self.pluralise();
        }
        Some(decade.unwrap_or(rest))
    }

    fn money(&mut self, whole: &str, decimals: &str, unit: &str, hundredth: [&str; 2]) {
        let cents = decimals.parse::<u64>().ok().filter(|_| decimals.len() == 2);
        let decimals = if cents.is_some() { "" } else { decimals };
        let cents = cents.unwrap_or(0);
        if cents == 0 || !matches!(whole, "" | "0") {
            self.decimal(if whole.is_empty() { "0" } else { whole }, decimals);
            self.say(unit);
            if whole != "1" || !decimals.is_empty() {
                self.pluralise();
            }
        }
        if cents > 0 {
            self.cardinal(cents);
            self.say(hundredth[usize::from(cents > 1)]);
        }
        self.ends_in_currency = cents == 0;
    }

    fn decimal(&mut self, whole: &str, decimals: &str) {
        match whole.parse() {
            Ok(n) if whole.len() <= 15 && !whole.starts_with('0') => self.cardinal(n),
            _ => self.digits(whole),
        }
        if !decimals.is_empty() {
            self.say("POINT");
            self.digits(decimals);
        }
    }

    /// A year or a time of day, read as two numbers.
    fn pair(&mut self, high: u64, low: u64, when_round: &str) {
        self.cardinal(high);
        if low == 0 {
            return self.say(when_round);
        }
        if low < 10 {
            self.say("OH");
        }
        self.cardinal(low);
    }

    fn digits(&mut self, text: &str) {
        text.chars().filter_map(|c| c.to_digit(10)).for_each(|d| self.cardinal(d.into()));
    }

    /// `n` must be below 10¹⁵.
    fn cardinal(&mut self, n: u64) {
        let remainder = match n {
            0..20 => return self.say(UNITS[n as usize]),
            20..100 => {
                self.say(TENS[n as usize / 10 - 2]);
                n % 10
            }
            _ => {
                let (size, name) = match n.ilog10() / 3 {
                    0 => (100, "HUNDRED"),
                    power => (1000u64.pow(power), SCALES[power as usize - 1]),
                };
                self.cardinal(n / size);
                self.say(name);
                n % size
            }
        };
        if remainder > 0 {
            self.cardinal(remainder);
        }
    }

    fn ordinal(&mut self, n: u64) {
        self.cardinal(n);
        let last = self.words.pop().unwrap_or_default();
        match place(&UNITS, &last).and_then(|n| IRREGULAR_ORDINALS.get(n as usize)) {
            Some(irregular) if !irregular.is_empty() => self.say(irregular),
            _ => self.words.push(with_ending(&last, "TH")),
        }
    }

    fn pluralise(&mut self) {
        if let Some(last) = self.words.last_mut() {
            *last = with_ending(last, "S");
        }
    }

    fn say(&mut self, word: &str) {
        self.words.push(word.to_owned());
    }
}

fn with_ending(word: &str, ending: &str) -> String {
    word.strip_suffix('Y').map_or_else(|| word.to_owned(), |stem| format!("{stem}IE")) + ending
}
