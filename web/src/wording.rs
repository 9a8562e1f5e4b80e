//! Figures in words. A loss is stated as plainly as a gain.

use crate::state::Typical;
use attune_messages::Comparison;
use std::cmp::Ordering::{Equal, Greater, Less};

/// Writes a number with a typographic minus sign, and without one if it rounds to zero.
pub fn fixed(value: f32, decimals: usize) -> String {
    let digits = format!("{:.decimals$}", value.abs());
    let is_negative = value < 0.0 && digits.contains(|digit| ('1'..='9').contains(&digit));
    if is_negative { format!("−{digits}") } else { digits }
}

pub fn signed(value: f32, decimals: usize) -> String {
    let text = fixed(value, decimals);
    if text.starts_with('−') { text } else { format!("+{text}") }
}

pub fn percent(value: f32) -> String {
    format!("{}\u{202f}%", fixed(value, 0))
}

pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// The style of a figure for which more is better.
pub fn tone(gain: f32) -> &'static str {
    match gain.partial_cmp(&0.0) {
        Some(Greater) => "gain",
        Some(Less) => "loss",
        _ => "level",
    }
}

pub fn errors_saved(result: &Comparison) -> f32 {
    result.before.errors as f32 - result.after.errors as f32
}

pub fn megabytes(bytes: usize) -> String {
    format!("{} MB", bytes.div_ceil(1_000_000))
}

/// The size of a download, to follow its label. It is empty if there is nothing to download.
pub fn download(bytes: usize) -> String {
    if bytes == 0 { String::new() } else { format!(" ({})", megabytes(bytes)) }
}

/// A share of the errors that is saved, or else added. A small one does not round to nothing.
pub fn fewer_or_more(saved_percent: f32) -> String {
    let decimals = [0.95, 0.05].iter().filter(|&&least| saved_percent.abs() < least).count();
    let way = if saved_percent < 0.0 { "more" } else { "fewer" };
    format!("{}\u{202f}% {way}", fixed(saved_percent.abs(), decimals))
}

/// Credits or blames learning only if the change is significant. `whose` is "your" or "this".
pub fn headline(result: &Comparison, whose: &str) -> String {
    let (before, after) = (result.before.errors, result.after.errors);
    match (after.cmp(&before), result.is_significant()) {
        (Equal, _) if before == 0 => {
            "No mistakes before or after, so there was nothing to mend".into()
        }
        (Equal, _) => format!("No change so far: {} before and after", count(after, "mistake")),
        (Less, true) => format!("Learning {whose} voice cut the mistakes from {before} to {after}"),
        (Greater, true) => {
            format!("Learning {whose} voice raised the mistakes from {before} to {after}")
        }
        (Less, false) => format!("Mistakes fell from {before} to {after}, which could be chance"),
        (Greater, false) => {
            format!("Mistakes rose from {before} to {after}, which could be chance")
        }
    }
}

pub fn certainty(result: &Comparison) -> String {
    let words = count(result.before.words, "word");
    if result.before.errors + result.after.errors == 0 {
        format!("All {words} were right already. Only the fit can show what it has learnt.")
    } else if result.is_significant() {
        format!("Over {words}, that change in mistakes is more than chance.")
    } else {
        format!("These {words} cannot tell a real change from luck. The fit is the steadier guide.")
    }
}

/// What a family gained on real speakers, if the site says.
pub fn typical(typical: Option<&Typical>, family: &str) -> Option<String> {
    let (speakers, gain) = (typical?.speakers, typical?.families.get(family)?);
    let change = 100.0 * (gain.before - gain.after) / gain.before;
    Some(format!(
        "On {speakers} people recorded at home, {} took the mistakes from {} to {} in a hundred \
         words: {}.",
        count(gain.sentences, "sentence"),
        fixed(gain.before, 1),
        fixed(gain.after, 1),
        fewer_or_more(change)
    ))
}

#[cfg(test)]
mod tests {
    use super::*;
    use attune_messages::Tally;

    #[test]
    fn the_headline_is_no_surer_than_its_test() {
        let tally = |errors| Tally { words: 20, errors, percent: 0.0, fit: 0.0 };
        let said = |before, after, p_value| {
            headline(&Comparison { before: tally(before), after: tally(after), p_value }, "your")
        };
        assert!(said(4, 2, 0.01).contains("cut the mistakes from 4 to 2"));
        assert!(said(4, 6, 0.01).contains("raised the mistakes from 4 to 6"));
        assert!([said(4, 2, 0.2), said(4, 6, 0.2)].iter().all(|text| text.ends_with("be chance")));
        assert!(said(4, 4, 1.0).starts_with("No change"));
        assert!(said(0, 0, 1.0).starts_with("No mistakes"));
        assert_eq!(fewer_or_more(-0.036), "0.04\u{202f}% more");
        assert_eq!([signed(-0.001, 2), signed(-0.5, 1)], ["+0.00", "−0.5"]);
    }
}
