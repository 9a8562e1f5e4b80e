//! The decoder writes text and the HMM says words. Both become written words with their spoken forms.

use crate::family::WrittenWord;
use attune_text::inverse_normalisation::{OwnForm, tokens, words_for_misleading_figures};
use attune_text::spoken_punctuation::MARKS;
use attune_text::{Lexicon, Readings, is_filled_pause};

impl WrittenWord {
    fn new(text: String, spoken: Vec<String>, own_forms: &[OwnForm]) -> Self {
        let bare = text.trim_end_matches(MARKS);
        let is_listed = own_forms.iter().any(|(said, form)| *said == spoken && form == bare);
        Self { text, spoken, is_listed, is_agreed: false, log_probability: 0.0, margin: 1.0 }
    }

    /// The punctuation after the word.
    pub(super) fn marks(&self) -> &str {
        &self.text[self.text.trim_end_matches(MARKS).len()..]
    }

    pub(super) fn set_marks(&mut self, marks: &str) {
        self.text = format!("{}{marks}", self.text.trim_end_matches(MARKS));
    }

    pub(super) fn ends_sentence(&self) -> bool {
        self.marks().ends_with(['.', '?', '!'])
    }
}

/// The words of the decoder's text. A figure that can be read in several ways is read in the way
/// nearest to what the HMM `heard`, and is written in words if it would change their meaning.
pub(super) fn of_text(
    text: &str,
    heard: &[String],
    lexicon: &Lexicon,
    own_forms: &[OwnForm],
) -> Vec<WrittenWord> {
    let readings = Readings::of(text, lexicon);
    let (slots, choices) = (readings.slots(), readings.choices_nearest(heard));
    let words = slots.iter().zip(choices).enumerate().filter_map(|(at, (slot, choice))| {
        // A dash that stands alone belongs to the word before it.
        let next = slots.get(at + 1).map_or(text.len(), |next| next.written.start);
        let is_remark = text[slot.written.end..next].contains(char::is_alphanumeric);
        let written = &text[slot.written.start..if is_remark { slot.written.end } else { next }];
        let spoken = Some(slot.forms[choice].clone()).filter(|spoken| !spoken.is_empty())?;
        Some(WrittenWord::new(written.trim_end().into(), spoken, own_forms))
    });
    let mut words = Vec::from_iter(words);
    let written = Vec::from_iter(words.iter().map(|word| (word.text.as_str(), &word.spoken[..])));
    for (mended, word) in words_for_misleading_figures(&written).into_iter().zip(&mut words) {
        if let Some(text) = mended.filter(|_| !word.is_listed) {
            word.text = text;
        }
    }
    words
}

/// The HMM's words as they are written within a sentence.
pub(super) fn of_spoken(words: &[String], own_forms: &[OwnForm]) -> Vec<WrittenWord> {
    let tokens = tokens(&Vec::from_iter(words.iter().map(String::as_str)), own_forms).into_iter();
    tokens
        .map(|token| WrittenWord::new(token.text, words[token.spoken].into(), own_forms))
        .collect()
}

pub(super) fn text_of(words: &[WrittenWord]) -> String {
    Vec::from_iter(words.iter().map(|word| word.text.as_str())).join(" ")
}

pub(super) fn spoken_of(words: &[WrittenWord]) -> Vec<String> {
    words.iter().flat_map(|word| word.spoken.clone()).collect()
}

/// The spoken words without the filled pauses.
pub(super) fn fluent_words(words: &[WrittenWord]) -> Vec<&str> {
    let spoken = words.iter().flat_map(|word| &word.spoken).map(String::as_str);
    spoken.filter(|word| !is_filled_pause(word)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_figure_is_read_as_the_hmm_heard_it_and_a_remark_is_no_word() {
        let text = "Flight 347 - [MUSIC] no, $5.";
        let read = |heard: &str| {
            let heard = Vec::from_iter(heard.split(' ').map(String::from));
            of_text(text, &heard, &Lexicon::default(), &[])
        };
        let words = read("FLIGHT THREE FORTY SEVEN NO FIVE DOLLARS");
        assert_eq!(text_of(&words), "Flight 347 no, $5.");
        assert_eq!(words[1].spoken, ["THREE", "FORTY", "SEVEN"]);
        assert_eq!(words[3].spoken, ["FIVE", "DOLLARS"]);
        assert_eq!(read("FLIGHT THREE FOUR SEVEN NO")[1].spoken, ["THREE", "FOUR", "SEVEN"]);
    }

    #[test]
    fn a_price_is_not_written_as_a_year() {
        let words = of_text("In 1999 it cost 1999.", &[], &Lexicon::default(), &[]);
        assert_eq!(text_of(&words), "In 1999 it cost nineteen ninety nine.");
    }
}
