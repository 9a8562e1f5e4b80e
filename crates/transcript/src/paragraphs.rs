//! Running text, with a new paragraph at each long pause between sentences.

use super::sentences::are_apart;
use super::{Segment, Word};
use attune_text::spoken_punctuation::MARKS;

/// From each number of words on, the pause after a sentence that ends the paragraph. It shrinks, so
/// that a speaker who hardly pauses still gets paragraphs.
const CLOSING_PAUSES: [(usize, f64); 4] = [(0, 1.8), (40, 1.2), (100, 0.7), (200, 0.0)];

pub(super) fn write(segments: &[Segment]) -> String {
    let (mut text, mut length, mut previous) = (String::new(), 0, None::<&Word>);
    for segment in segments {
        for (at, word) in segment.words.iter().enumerate() {
            let Some(previous) = previous.replace(word) else {
                text += &word.text;
                continue;
            };
            length += 1;
            let is_closing = |&(words, least): &(usize, f64)| {
                length >= words && word.start - previous.end >= least
            };
            if word.text.chars().all(|mark| MARKS.contains(&mark)) {
                // A mark that was dictated late replaces the one that was guessed.
                text.truncate(text.trim_end_matches(MARKS).len());
            } else if at == 0 && segment.breaks == 1 {
                text += "\n";
            } else if (at == 0 && segment.breaks > 1)
                || (are_apart(previous, word) && CLOSING_PAUSES.iter().any(is_closing))
            {
                text += "\n\n";
                length = 0;
            } else {
                text += " ";
            }
            text += &word.text;
        }
    }
    if text.is_empty() { text } else { text + "\n" }
}

#[cfg(test)]
mod tests {
    use crate::{Format, Segment};

    #[test]
    fn a_long_pause_begins_a_paragraph_but_not_within_a_sentence() {
        let segments = [(0.0, "One."), (1.5, "Two."), (4.5, "Three and"), (12.0, "four.")]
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
