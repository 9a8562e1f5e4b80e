//! The sounds of hesitation, which a verbatim transcript keeps and others leave out.

/// Sounds that answer a question, such as "uh-huh" and "mm-hmm", are words, and so may be "ah"
/// and "ER".
const FILLED_PAUSES: [&str; 6] = ["uh", "uhh", "um", "umm", "uhm", "erm"];

/// Whether a word, in any case and with any punctuation around it, only fills a pause.
pub fn is_filled_pause(word: &str) -> bool {
    let bare = word.trim_matches(|letter: char| !letter.is_alphanumeric());
    FILLED_PAUSES.iter().any(|filler| filler.eq_ignore_ascii_case(bare))
}
