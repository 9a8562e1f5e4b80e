//! Amounts of money, and numbers with units.

use super::counts::{self, amount, cardinal, two_digits, value};
use super::forms::Forms;
use super::{Match, Token};
use crate::number_words::SCALES;

pub struct Currency {
    /// Its signs and codes, with spaces between.
    signs: &'static str,
    /// Each is in the singular and the plural.
    unit: [&'static str; 2],
    hundredth: [&'static str; 2],
}

const CURRENCIES: [Currency; 5] = [
    Currency { signs: "US$ $ USD", unit: ["DOLLAR", "DOLLARS"], hundredth: ["CENT", "CENTS"] },
    Currency { signs: "£ GBP", unit: ["POUND", "POUNDS"], hundredth: ["PENNY|P", "PENCE|P"] },
    Currency { signs: "€ EUR", unit: ["EURO", "EUROS"], hundredth: ["CENT", "CENTS"] },
    Currency { signs: "₹ INR", unit: ["RUPEE", "RUPEES"], hundredth: ["PAISA", "PAISE"] },
    Currency { signs: "¥ JPY", unit: ["YEN", "YEN|YUAN"], hundredth: ["SEN", "SEN"] },
];

/// A `~` stands for the plural's ending. A first form that is empty marks an abbreviation that is
/// as often a word or a letter.
#[rustfmt::skip]
const UNITS: [(&str, &str); 66] = [
    ("KG KGS", "KILOGRAM~|KILO~"), ("MG", "MILLIGRAM~"), ("MCG ΜG", "MICROGRAM~"), ("G", "|GRAM~"),
    ("LB LBS", "POUND~"), ("OZ", "OUNCE~"), ("T", "|TON~|TEASPOON~|TRILLION"),
    ("KM", "KILOMETER~|K"), ("CM", "CENTIMETER~"), ("MM", "MILLIMETER~"), ("NM", "NANOMETER~"),
    ("M", "|METER~|MILLION|MINUTE~|MILE~"), ("MI", "MILE~"), ("YD YDS", "YARD~"), ("FT", "FEET|FOOT"),
    ("IN", "|INCHES|INCH"), ("M² M2", "SQUARE METER~"), ("KM² KM2", "SQUARE KILOMETER~"),
    ("FT² SQFT", "SQUARE FEET|SQUARE FOOT"), ("M³ M3", "CUBIC METER~"), ("HA", "|HECTARE~"),
    ("L", "|LITER~"), ("ML", "MILLILITER~|MIL~"), ("CL", "CENTILITER~"), ("GAL", "GALLON~"),
    ("TSP", "TEASPOON~"), ("TBSP", "TABLESPOON~"), ("QT", "QUART~"), ("PT PTS", "POINT~|PINT~"),
    ("MS", "MILLISECOND~"), ("S", "|SECOND~"), ("SEC SECS", "SECOND~"), ("MIN MINS", "MINUTE~"),
    ("H", "|HOUR~"), ("HR HRS", "HOUR~"), ("WK WKS", "WEEK~"), ("YR YRS", "YEAR~"),
    ("MPH", "MILE~ PER HOUR|MILE~ AN HOUR"), ("KM/H KPH", "KILOMETER~ PER HOUR|KILOMETER~ AN HOUR"),
    ("M/S", "METER~ PER SECOND|METER~ A SECOND"), ("MPG", "MILE~ PER GALLON"),
    ("°", "DEGREE~"), ("°F ℉ ºF", "DEGREE~ FAHRENHEIT|DEGREE~|FAHRENHEIT|DEGREE~ F"),
    ("°C ℃ ºC", "DEGREE~ CELSIUS|DEGREE~|CELSIUS|DEGREE~ CENTIGRADE|DEGREE~ C"),
    ("F", "|DEGREE~ FAHRENHEIT|FAHRENHEIT|DEGREE~"), ("C", "|DEGREE~ CELSIUS|CELSIUS|DEGREE~|CENT~"),
    ("HZ", "HERTZ"), ("KHZ", "KILOHERTZ"), ("MHZ", "MEGAHERTZ"), ("GHZ", "GIGAHERTZ"), ("DB", "DECIBEL~"),
    ("KB", "KILOBYTE~"), ("MB", "MEGABYTE~|MEG~"), ("GB", "GIGABYTE~|GIG~"), ("TB", "TERABYTE~"),
    ("MBPS", "MEGABIT~ PER SECOND|MEGABIT~"), ("V", "|VOLT~"), ("W", "|WATT~"), ("A", "|AMP~"),
    ("KW", "KILOWATT~"), ("KWH", "KILOWATT HOUR~"), ("KCAL CAL", "CALORIE~|KILOCALORIE~"),
    ("K", "|THOUSAND"), ("BN", "BILLION"), ("%", "PERCENT|PER CENT"), ("¢", "CENT~"),
];

/// Splits `text` after the number that it starts with.
fn split_number(text: &str) -> (&str, &str) {
    let is_numeric = |c: char| c.is_ascii_digit() || ".,-–/".contains(c);
    let (number, rest) = text.split_at(text.find(|c| !is_numeric(c)).unwrap_or(text.len()));
    (number.strip_suffix('-').unwrap_or(number), rest)
}

/// An amount, a fraction, or a range of amounts.
fn quantity(text: &str) -> Option<Forms> {
    if let Some((above, below)) = text.split_once('/') {
        return Some(counts::fraction(value(above)?, value(below).filter(|&n| n > 1)?));
    }
    amount(text).or_else(|| {
        let (from, to) = text.split_once(['-', '–'])?;
        Some(amount(from)?.then("TO").then(amount(to)?))
    })
}

/// `5 kg`, `72°F` or `5-10km`.
pub(super) fn measure(tokens: &[Token]) -> Option<Match> {
    let (number, attached) = split_number(&tokens[0].core);
    number.contains(|c: char| c.is_ascii_digit()).then_some(())?;
    let next = tokens.get(1).filter(|_| !tokens[0].ends_clause()).map(|next| next.core.as_str());
    let (count, unit) = match (attached, next) {
        ("", next) => (2, next?.to_owned()),
        ("°", Some(scale @ ("C" | "F"))) => (2, format!("°{scale}")),
        _ => (1, attached.to_owned()),
    };
    let (_, names) = UNITS.iter().find(|(short, _)| short.split(' ').any(|short| short == unit))?;
    let is_sure = !names.starts_with('|');
    let names = names.trim_start_matches('|');
    // "A 5 kg bag" has the singular.
    let (plural, singular) = (names.replace('~', "S"), names.replace('~', ""));
    let names = match number {
        "1" | "-1" => Forms::from(singular.replace("FEET|", "")),
        _ => Forms::from(plural).or(singular),
    };
    let letters = unit.chars().all(|c| c.is_ascii_alphabetic());
    let names = names.or_if(letters, super::names::spelt(&unit)).or_if(letters, &unit);
    let mut size = quantity(number)?.or_if(number == "1", "A");
    if !is_sure {
        // "In 1984 a man" holds no amps, so the number keeps its other readings.
        size = size.or(counts::number(number).unwrap_or_default());
    }
    Some(Match { tokens: count, forms: size.then(names), is_sure })
}

/// `$12.50`, `5 €`, `$5M`, `USD 20` or `£2.5 billion`.
pub(super) fn money(tokens: &[Token]) -> Option<Match> {
    let first = tokens[0].core.as_str();
    let next = |count: usize| tokens.get(count).filter(|_| !tokens[count - 1].ends_clause());
    let second = next(1).map_or("", |token| &token.core);
    let has_digit = |text: &str| text.contains(|c: char| c.is_ascii_digit());
    (has_digit(first) || has_digit(second)).then_some(())?;
    let (is_negative, first) = first.strip_prefix('-').map_or((false, first), |rest| (true, rest));
    let signs = CURRENCIES.iter().flat_map(|all| all.signs.split(' ').map(move |sign| (sign, all)));
    let ((mut count, written), currency) = signs.into_iter().find_map(|(sign, all)| {
        let found = match first.strip_prefix(sign).or(first.strip_suffix(sign)) {
            Some("") => (2, second),
            Some(rest) => (1, rest),
            None if second == sign => (2, first),
            None => return None,
        };
        Some((found, all))
    })?;
    let (number, suffix) = split_number(written);
    let scale = match (suffix, next(count).filter(|token| SCALES.contains(&&*token.core))) {
        ("", None) => None,
        ("", Some(token)) => {
            count += 1;
            Some(token.core.as_str())
        }
        ("K", _) => Some("THOUSAND|K"),
        ("M" | "MM" | "MN", _) => Some("MILLION"),
        ("B" | "BN", _) => Some("BILLION"),
        ("T" | "TN", _) => Some("TRILLION"),
        _ => return None,
    };
    let forms = match scale {
        Some(scale) => {
            quantity(number)?.or_if(number == "1", "A").then(scale).then(currency.units())
        }
        None => currency.price(number)?,
    };
    let forms = Forms::from(if is_negative { "MINUS|NEGATIVE" } else { "" }).then(forms);
    Some(Match { tokens: count, forms, is_sure: true })
}

impl Currency {
    pub fn signed(sign: char) -> Option<&'static Self> {
        CURRENCIES
            .iter()
            .find(|one| !sign.is_alphabetic() && sign != ' ' && one.signs.contains(sign))
    }

    /// The plural of `word`, if that names a currency.
    pub fn plural_of(word: &str) -> Option<&'static str> {
        CURRENCIES.iter().find(|one| one.unit.contains(&word))?.unit[1].split('|').next()
    }

    fn units(&self) -> Forms {
        Forms::from(self.unit[1]).or(self.unit[0]).or("")
    }

    pub(super) fn price(&self, number: &str) -> Option<Forms> {
        // Much of Europe writes a comma before the cents.
        Some(match number.rsplit_once(['.', ',']).filter(|(_, cents)| cents.len() == 2) {
            Some((whole, cents)) => self
                .with_cents(whole, value(cents)?)?
                .or(amount(number).unwrap_or_default().then(self.unit[1])),
            None if number == "1" => Forms::from("ONE|A").then(self.unit[0]),
            None => quantity(number)?.then(self.units()),
        })
    }

    fn with_cents(&self, whole: &str, cents: u64) -> Option<Forms> {
        let small = cardinal(cents).then(self.hundredth[usize::from(cents != 1)]);
        if matches!(whole, "" | "0") && cents > 0 {
            return Some(small);
        }
        let size = amount(&whole.replace('.', ","))?;
        let large =
            size.clone().or_if(whole == "1", "A").then(self.unit[usize::from(whole != "1")]);
        Some(match cents {
            0 => large.or(size),
            _ => large
                .then(small.clone().or(Forms::from("AND").then(small)).or(cardinal(cents)))
                .or(size.then(two_digits(cents))),
        })
    }
}
