//! The English words for numbers and months, which normalisation and its inverse share.

#[rustfmt::skip]
pub(crate) const UNITS: [&str; 20] = [
    "ZERO", "ONE", "TWO", "THREE", "FOUR", "FIVE", "SIX", "SEVEN", "EIGHT", "NINE", "TEN", "ELEVEN",
    "TWELVE", "THIRTEEN", "FOURTEEN", "FIFTEEN", "SIXTEEN", "SEVENTEEN", "EIGHTEEN", "NINETEEN",
];
pub(crate) const TENS: [&str; 8] =
    ["TWENTY", "THIRTY", "FORTY", "FIFTY", "SIXTY", "SEVENTY", "EIGHTY", "NINETY"];
pub(crate) const SCALES: [&str; 4] = ["THOUSAND", "MILLION", "BILLION", "TRILLION"];
/// The ordinals that are not made by adding "th", at the places of their numbers.
pub(crate) const IRREGULAR_ORDINALS: [&str; 13] =
    ["", "FIRST", "SECOND", "THIRD", "", "FIFTH", "", "", "EIGHTH", "NINTH", "", "", "TWELFTH"];
#[rustfmt::skip]
pub(crate) const MONTHS: [&str; 12] = [
    "JANUARY", "FEBRUARY", "MARCH", "APRIL", "MAY", "JUNE", "JULY", "AUGUST", "SEPTEMBER",
    "OCTOBER", "NOVEMBER", "DECEMBER",
];

/// The index of `word` in one of these tables.
pub(crate) fn place(table: &[&str], word: &str) -> Option<u64> {
    table.iter().position(|&listed| !word.is_empty() && listed == word).map(|at| at as u64)
}
