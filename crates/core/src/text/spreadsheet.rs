//! Users' text on its way into a CSV file.

use std::borrow::Cow;

/// A spreadsheet would run a cell that starts like a formula; an apostrophe keeps it text.
pub fn inert_cell(cell: &str) -> Cow<'_, str> {
    let is_formula =
        cell.starts_with(['\t', '\r']) || cell.trim_start().starts_with(['=', '+', '-', '@']);
    if is_formula && cell.parse::<f64>().is_err() { format!("'{cell}").into() } else { cell.into() }
}

#[cfg(test)]
mod tests {
    use super::inert_cell;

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
