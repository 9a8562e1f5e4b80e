//! A text to be aligned, as passages that are never run together.

use super::AlignedWord;
use crate::Result;
use crate::engine::Recogniser;
use attune_text::subtitles::{Cue, Subtitles};

/// The most readings of a page number together with the word after it.
const MOST_NUMBERED: usize = 32;

/// The ways to say a part of the text, the likeliest first. Each word comes with its token's number.
pub(super) type Step = Vec<Vec<(String, usize)>>;

/// A subtitle file's cues, or a plain text's paragraphs and page numbers.
pub(super) struct Script(Vec<String>);

impl Script {
    pub fn read(text: &str) -> Result<Self> {
        Ok(Self(match Subtitles::parse(text)? {
            Some(subtitles) => subtitles.cues.iter().map(Cue::text).collect(),
            None => passages(text),
        }))
    }

    /// The written tokens, and the steps in which they are read. A page number shares the step of the
    /// word after it, so that leaving it out costs nothing and cannot take that word along.
    pub fn tokens(&self, recogniser: &Recogniser) -> (Vec<AlignedWord>, Vec<Step>) {
        let (mut tokens, mut steps, mut page_number) = (Vec::new(), Vec::new(), Step::new());
        for (passage, text) in self.0.iter().enumerate() {
            let readings = recogniser.readings(text);
            let is_page_number = is_apart(text)
                && readings.slots().len() <= 2
                && self.0.get(passage + 1).is_some_and(|next| !is_apart(next));
            for slot in readings.slots() {
                let forms = slot.forms.iter().filter(|form| !form.is_empty());
                let own =
                    Step::from_iter(forms.map(|form| {
                        form.iter().map(|word| (word.clone(), tokens.len())).collect()
                    }));
                let numbered = own.iter().flat_map(|form| {
                    page_number.iter().map(move |number| [&number[..], form].concat())
                });
                let step = Step::from_iter(own.iter().cloned().chain(numbered.take(MOST_NUMBERED)));
                page_number.clear();
                if is_page_number {
                    page_number = step
                } else {
                    steps.push(step)
                }
                let text = Vec::from_iter(text[slot.written.clone()].split_whitespace()).join(" ");
                tokens.push(AlignedWord { text, spoken: Vec::new(), phones: Vec::new(), passage });
            }
        }
        steps.extend(Some(page_number).filter(|last| !last.is_empty()));
        (tokens, steps)
    }
}

fn is_apart(line: &str) -> bool {
    !line.trim().trim_start_matches("Page").contains(char::is_alphabetic)
}

/// A number alone on its line is a passage, or else "17" and "A letter" would be read as amperes.
fn passages(text: &str) -> Vec<String> {
    let lines = Vec::from_iter(text.lines().flat_map(|line| line.split('\u{C}')));
    let passages = lines.chunk_by(|line, next| !is_apart(line) && !is_apart(next));
    passages.map(|lines| lines.join("\n")).filter(|passage| !passage.trim().is_empty()).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn blank_lines_and_page_numbers_part_passages() {
        let passages = super::passages("One\r\ntwo\n \nthree\n- 17 -\nA four\nPage 18\n\u{C}five");
        assert_eq!(passages, ["One\ntwo", "three", "- 17 -", "A four", "Page 18", "five"]);
    }
}
