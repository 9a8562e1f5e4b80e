//! Users' text on its way into a CSV file.

use crate::number_words::MONTHS;
use std::borrow::Cow;

/// A spreadsheet would run a cell that starts like a formula; an apostrophe keeps it text.
pub fn inert_cell(cell: &str) -> Cow<'_, str> {
    let is_formula =
        cell.starts_with(['\t', '\r']) || cell.trim_start().starts_with(['=', '+', '-', '@']);
    if is_formula && cell.parse::<f64>().is_err() { format!("'{cell}").into() } else { cell.into() }
}

/// As [`inert_cell`] for a name or a sentence, which must not become a number or a date either:
/// `+44`, `007`, `1e5`, `3-4`, `MAR1`. A plain whole number shows as it was written, so it stays.
pub fn text_cell(cell: &str) -> Cow<'_, str> {
    let upper = cell.trim().to_ascii_uppercase();
    let is_part_of_value = |word: &str| {
        let is_month = || MONTHS.iter().any(|month| month.starts_with(word));
        matches!(word, "" | "E" | "T" | "AM" | "PM") || (word.len() >= 3 && is_month())
    };
    let is_value = upper.contains(|c: char| c.is_ascii_digit())
        && upper.split(|c: char| !c.is_alphabetic()).all(is_part_of_value);
    let is_plain = cell.parse::<u32>().is_ok_and(|number| number.to_string() == cell);
    if (is_value && !is_plain) || upper == "TRUE" || upper == "FALSE" {
        return format!("'{cell}").into();
    }
    inert_cell(cell)
}

#[cfg(test)]
mod tests {
    use super::{inert_cell, text_cell};

    #[test]
    fn names_that_would_become_values_are_marked() {
        for cell in ["+44", "-7", "007", "1e5", "1.50", "3-4", "Sep2", "12345678901234567", "=A1"] {
            assert_eq!(text_cell(cell), format!("'{cell}"));
        }
        for cell in ["237", "so0563", "Mary 2", "may", ""] {
            assert_eq!(text_cell(cell), cell);
        }
    }

    #[test]
    fn only_formulas_are_marked() {
        for cell in ["=A1", "  +A1", "\tA1", "\rA1", "@A1", "-1+A1"] {
            assert_eq!(inert_cell(cell), format!("'{cell}"));
        }
        for cell in ["-1.5", "a=b", ""] {
            assert_eq!(inert_cell(cell), cell);
        }
    }
}
