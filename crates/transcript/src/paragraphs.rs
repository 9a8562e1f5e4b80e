//! Running text, with a new paragraph at each long pause.

use super::Word;
use super::segment::{ends_sentence, joined};

/// A pause of this many seconds ends a paragraph, even in mid-sentence.
const LONG_PAUSE: f64 = 2.5;
/// From each number of words on, the pause after a sentence that ends the paragraph. It shrinks, so
/// that a speaker who hardly pauses still gets paragraphs.
const CLOSING_PAUSES: [(usize, f64); 4] = [(0, 1.8), (40, 1.2), (100, 0.7), (200, 0.0)];

pub(super) fn write(words: &[Word]) -> String {
    let mut length = 0;
    let paragraphs = words.chunk_by(|word, next| {
        length += 1;
        let pause = next.start - word.end;
        let is_closing = |&(words, least): &(usize, f64)| length >= words && pause >= least;
        let ends = pause >= LONG_PAUSE
            || (ends_sentence(&word.text) && CLOSING_PAUSES.iter().any(is_closing));
        if ends {
            length = 0;
        }
        !ends
    });
    Vec::from_iter(paragraphs.map(|words| joined(words) + "\n")).join("\n")
}

#[cfg(test)]
mod tests {
    use crate::{Format, Segment};

    #[test]
    fn a_long_pause_begins_a_paragraph_and_a_breath_does_not() {
        let segments = [(0.0, "One."), (1.5, "Two."), (4.5, "Three and"), (7.5, "four.")]
            .map(|(start, text)| Segment::from_text(start, start + 1.0, text));
        assert_eq!(Format::Paragraphs.write("", &segments), "One. Two.\n\nThree and four.\n");
        assert_eq!(Format::Paragraphs.write("", &[]), "");
    }

    #[test]
    fn speech_without_pauses_is_broken_between_sentences() {
        let talk = Segment::from_text(0.0, 200.0, &"So it goes on and on again. ".repeat(70));
        let text = Format::Paragraphs.write("", &[talk]);
        assert_eq!(text.matches("again.\n\nSo").count(), 2, "{text}");
    }
}
