//! The ways of saying a number.

use super::forms::Forms;
use crate::number_words::{IRREGULAR_ORDINALS, SCALES, TENS, UNITS, place};

pub(super) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The value of at most fifteen digits, which is as far as [`SCALES`] goes.
pub(super) fn value(digits: &str) -> Option<u64> {
    digits.parse().ok().filter(|_| is_digits(digits) && digits.len() <= 15)
}

/// Says `n` with and without the British "and", and with "a hundred" for "one hundred".
pub(super) fn cardinal(n: u64) -> Forms {
    variants(&in_words(n))
}

pub(super) fn ordinal(n: u64) -> Forms {
    let mut words = in_words(n);
    let last = words.pop().unwrap_or_default();
    let irregular = place(&UNITS, last).and_then(|n| IRREGULAR_ORDINALS.get(n as usize));
    let regular = with_ending(last, "TH");
    words.push(irregular.copied().filter(|word| !word.is_empty()).unwrap_or(&regular));
    variants(&words)
}

fn in_words<'a>(n: u64) -> Vec<&'a str> {
    let (mut words, remainder) = match n {
        0..20 => (vec![UNITS[n as usize]], 0),
        20..100 => (vec![TENS[n as usize / 10 - 2]], n % 10),
        _ => {
            let (size, name) = match n.ilog10() / 3 {
                0 => (100, "HUNDRED"),
                power => (1000u64.pow(power), SCALES[power as usize - 1]),
            };
            ([in_words(n / size), vec![name]].concat(), n % size)
        }
    };
    if remainder > 0 {
        words.extend(in_words(remainder));
    }
    words
}

/// "Twenty" becomes "twenties" or "twentieth".
pub(super) fn with_ending(word: &str, ending: &str) -> String {
    word.strip_suffix('Y').map_or_else(|| word.to_owned(), |stem| format!("{stem}IE")) + ending
}

fn variants(words: &[&str]) -> Forms {
    let is_large = |word: &str| word == "HUNDRED" || SCALES.contains(&word);
    let mut with_and = String::new();
    for (at, &word) in words.iter().enumerate() {
        let rest = &words[at + 1..];
        let takes_and = match word {
            "HUNDRED" => rest.first().is_some_and(|next| !is_large(next)),
            _ => is_large(word) && !rest.is_empty() && !rest.iter().any(|next| is_large(next)),
        };
        with_and.extend([word, if takes_and { " AND " } else { " " }]);
    }
    let forms = Forms::from(words.join(" ")).or(with_and);
    let with_article = forms.map(|form| form.replacen("ONE", "A", 1));
    forms.or_if(matches!(words, ["ONE", next, ..] if is_large(next)), with_article)
}

/// One digit after another, with "zero" or "oh", and with "double" for a pair.
pub(super) fn digits(text: &str) -> Forms {
    let digits: Vec<u32> = text.chars().filter_map(|c| c.to_digit(10)).collect();
    let name = |digit: u32| format!("{} ", UNITS[digit as usize]);
    let run = |run: &[u32]| match run.len() {
        2 => format!("DOUBLE {}", name(run[0])),
        3 => format!("TRIPLE {}", name(run[0])),
        count => name(run[0]).repeat(count),
    };
    let single: String = digits.iter().copied().map(name).collect();
    let doubled: String = digits.chunk_by(u32::eq).map(run).collect();
    let with_oh = |form: &str| Forms::from(form).or(form.replace("ZERO", "OH"));
    with_oh(&single).or(with_oh(&doubled))
}

/// The last two digits of a year, a time or a room's number.
pub(super) fn two_digits(n: u64) -> Forms {
    if n < 10 { Forms::from("OH").then(cardinal(n)) } else { cardinal(n) }
}

pub(super) fn year(year: u64) -> Forms {
    let in_pairs = match year % 100 {
        0 => cardinal(year / 100).then("HUNDRED"),
        low => cardinal(year / 100).then(two_digits(low)),
    };
    match year {
        2000..2010 => cardinal(year).or(in_pairs),
        _ => in_pairs.or_if(year > 2000, cardinal(year)),
    }
}

/// Says `n` as an amount: `1500` is also "fifteen hundred", and `150` "one fifty".
fn whole(n: u64) -> Forms {
    let (high, low) = (cardinal(n / 100), n % 100);
    let in_hundreds = match low {
        0 => high.then("HUNDRED"),
        _ => high.then("HUNDRED|HUNDRED AND").then(cardinal(low)),
    };
    cardinal(n)
        .or_if((100..10_000).contains(&n) && low > 0, high.then(two_digits(low)))
        .or_if((1100..10_000).contains(&n) && n % 1000 >= 100, in_hundreds)
}

/// A whole or decimal number, perhaps with a minus sign and with commas between its thousands.
pub(super) fn amount(text: &str) -> Option<Forms> {
    if let Some(size) = text.strip_prefix('-').filter(|size| !size.starts_with('-')) {
        return Some(Forms::from("MINUS|NEGATIVE").then(amount(size)?));
    }
    let (before, decimals) = text.split_once('.').unwrap_or((text, ""));
    before.split(',').skip(1).all(|group| group.len() == 3).then_some(())?;
    let n = if before.is_empty() { 0 } else { value(&before.replace(',', ""))? };
    if !text.contains('.') {
        return (!text.is_empty()).then(|| whole(n));
    }
    let fraction = value(decimals)?;
    let after = digits(decimals).or_if(decimals.len() == 2 && fraction >= 10, cardinal(fraction));
    let start = match (n, before) {
        (0, "") => Forms::from("|ZERO|OH"),
        (0, _) => Forms::from("ZERO||OH|NOUGHT"),
        _ => whole(n),
    };
    let forms = start.then("POINT").then(after);
    Some(match decimals.trim_end_matches('0') {
        "" => forms.or(whole(n)),
        "5" if n == 0 => forms.or("HALF|HALF A|A HALF"),
        "5" => forms.or(whole(n).then("AND A HALF|POINT FIVE")),
        _ => forms,
    })
}

/// Digits that may be an amount, a year or a code.
pub(super) fn number(text: &str) -> Option<Forms> {
    if !is_digits(text) {
        return amount(text);
    }
    Some(match amount(text) {
        _ if text == "0" => Forms::from("ZERO|OH|NOUGHT"),
        Some(size) if text.starts_with('0') => digits(text).or(size),
        Some(size) if text.len() == 4 => year(value(text)?).or(size).or(digits(text)),
        Some(size) => size.or(digits(text)),
        None => digits(text),
    })
}

/// `above/below`, such as "three quarters" or "a half".
pub(super) fn fraction(above: u64, below: u64) -> Forms {
    let part = match (below, above) {
        (2, 1) => Forms::from("HALF"),
        (2, _) => Forms::from("HALVES"),
        (4, 1) => Forms::from("QUARTER|FOURTH"),
        (4, _) => Forms::from("QUARTERS|FOURTHS"),
        (_, 1) => ordinal(below),
        _ => ordinal(below).map(|form| format!("{form}S")),
    };
    cardinal(above).or_if(above == 1, "A|").then(part).or_if((above, below) == (1, 2), "HALF A")
}

/// `2.0.1` or `192.168.0.1`.
pub(super) fn dotted(text: &str) -> Option<Forms> {
    let groups: Vec<&str> = text.split('.').collect();
    (groups.len() > 2 && groups.iter().all(|group| value(group).is_some())).then_some(())?;
    let mut joined = number(groups[0])?;
    for group in &groups[1..] {
        joined = joined.then(".").then(number(group)?);
    }
    // A speaker keeps to one word for the dots, so every reading of the groups comes with each.
    let with_dots = joined.then("POINT|DOT|NONE");
    Some(with_dots.map(|form| {
        let (form, dot) = form.rsplit_once(' ').unwrap_or_default();
        form.replace('.', &dot.replace("NONE", ""))
    }))
}
