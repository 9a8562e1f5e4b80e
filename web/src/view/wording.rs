//! Figures in words. A loss is stated as plainly as a gain.

use attune_messages::Comparison;

/// With a true minus sign, and none on a figure that rounds to zero.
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
    if gain > 0.0 {
        "gain"
    } else if gain < 0.0 {
        "loss"
    } else {
        "level"
    }
}

pub fn errors_saved(result: &Comparison) -> f32 {
    result.before.errors as f32 - result.after.errors as f32
}

/// `whose` is "your" or "this".
pub fn headline(result: &Comparison, whose: &str) -> String {
    let (before, after) = (result.before.errors, result.after.errors);
    let fits = if result.gain() > 0.0 { "better" } else { "worse" };
    if after < before {
        format!("Learning {whose} voice cut the mistakes from {before} to {after}")
    } else if after > before {
        format!("So far, learning {whose} voice raised the mistakes from {before} to {after}")
    } else if before == 0 {
        format!("No mistakes either way, and the model now fits {whose} voice {fits}")
    } else {
        format!("The model fits {whose} voice {fits}, and still makes {}", count(after, "mistake"))
    }
}

pub fn certainty(result: &Comparison) -> String {
    let words = count(result.before.words, "word");
    if result.is_significant() {
        format!("Over {words}, that change in mistakes is more than chance.")
    } else {
        format!(
            "With only {words}, a change in mistakes this size could be chance. The fit is the steadier guide."
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use attune_messages::Tally;

    #[test]
    fn a_loss_is_called_a_loss() {
        let tally = |errors, fit| Tally { words: 20, errors, percent: 0.0, fit };
        let said =
            |after| headline(&Comparison { before: tally(4, -50.0), after, p_value: 1.0 }, "your");
        assert!(said(tally(2, -49.0)).contains("cut the mistakes from 4 to 2"));
        assert!(said(tally(6, -49.0)).contains("raised the mistakes from 4 to 6"));
        assert!(said(tally(4, -51.0)).contains("worse"));
        assert_eq!([signed(-0.001, 2), signed(-0.5, 1)], ["+0.00", "−0.5"]);
    }
}
