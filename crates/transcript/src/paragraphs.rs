//! Running text, with a new paragraph for each turn and at each long pause between sentences.

use super::sentences::are_apart;
use super::{Segment, Word};
use attune_text::spoken_punctuation::MARKS;

/// From each number of words on, the pause after a sentence that ends the paragraph. It shrinks, so
/// that a speaker who hardly pauses still gets paragraphs.
const CLOSING_PAUSES: [(usize, f64); 4] = [(0, 1.8), (40, 1.2), (100, 0.7), (200, 0.0)];
/// A named speaker's turn is one paragraph, unless it has more words than this.
const LONG_TURN: usize = 200;

pub(super) struct Paragraph {
    start: f64,
    pub speaker: Option<String>,
    pub text: String,
}

impl Paragraph {
    /// When it starts, as `[01:02:03]`.
    pub fn time_stamp(&self) -> String {
        let all = self.start as u64;
        format!("[{:02}:{:02}:{:02}]", all / 3600, all / 60 % 60, all % 60)
    }
}

pub(super) fn write(segments: &[Segment], has_times: bool) -> String {
    let written = of(segments).into_iter().map(|paragraph| {
        let time = if has_times { paragraph.time_stamp() + " " } else { String::new() };
        let name = paragraph.speaker.map(|name| name + ": ").unwrap_or_default();
        format!("{time}{name}{}\n", paragraph.text)
    });
    Vec::from_iter(written).join("\n")
}

pub(super) fn of(segments: &[Segment]) -> Vec<Paragraph> {
    let (mut paragraphs, mut length, mut previous) = (Vec::<Paragraph>::new(), 0, None::<&Word>);
    for segment in segments {
        let speaker = segment.speaker_name();
        for (at, word) in segment.words.iter().enumerate() {
            length += 1;
            let breaks = if at == 0 { segment.breaks } else { 0 };
            let open = paragraphs.last_mut().filter(|last| last.speaker == speaker);
            match open.zip(previous.replace(word)) {
                // A mark that was dictated late replaces the one that was guessed.
                Some((open, _)) if word.text.chars().all(|mark| MARKS.contains(&mark)) => {
                    open.text = format!("{}{}", open.text.trim_end_matches(MARKS), word.text);
                }
                Some((open, _)) if breaks == 1 => open.text.extend(["\n", &word.text]),
                Some((open, previous))
                    if breaks == 0 && !closes(previous, word, length, speaker.is_some()) =>
                {
                    open.text.extend([" ", &word.text]);
                }
                _ => {
                    let (speaker, text) = (speaker.clone(), word.text.clone());
                    paragraphs.push(Paragraph { start: word.start, speaker, text });
                    length = 0;
                }
            }
        }
    }
    paragraphs
}

/// Whether a paragraph of `length` words ends between two words.
fn closes(word: &Word, next: &Word, length: usize, is_named: bool) -> bool {
    let is_closing =
        |&(words, least): &(usize, f64)| length >= words && next.start - word.end >= least;
    (!is_named || length >= LONG_TURN)
        && are_apart(word, next)
        && CLOSING_PAUSES.iter().any(is_closing)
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
