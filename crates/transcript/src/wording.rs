//! How much of a speaker's hesitation a transcript keeps.

use super::{Segment, Word, ends_sentence};
use attune_text::inverse_normalisation::{capitalised, is_in};
use attune_text::is_filled_pause;
use attune_text::spoken_punctuation::MARKS;
use serde::{Deserialize, Serialize};

/// The most words in a repeated opening, such as "it was a, it was a".
const LONGEST_REPEAT: usize = 3;
/// People say these twice on purpose.
const DOUBLED: &str = "very really so no yes yeah had that bye many much long far ha zero oh one two \
                       three four five six seven eight nine ten twenty";
/// These are followed by a comma of their own, and not only by one that sets off a filled pause.
const INTERJECTIONS: &str = "yes no yeah okay ok well so oh sure right hi hello thanks";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Wording {
    /// "Um, I, I think so."
    Verbatim,
    /// Every word, but no filled pause: "I, I think so."
    #[default]
    Standard,
    /// No stammered or broken words either: "I think so."
    Clean,
}

impl Segment {
    /// An English segment without what the `wording` leaves out, or `None` if that is all of it.
    #[doc(hidden)]
    pub fn worded(mut self, wording: Wording) -> Option<Self> {
        let mut at = 0;
        while at < self.words.len() {
            let count = match wording {
                Wording::Verbatim => 0,
                _ if is_filled_pause(&self.words[at].text) => 1,
                Wording::Standard => 0,
                Wording::Clean => false_start(&self.words[at..]),
            };
            if count == 0 {
                at += 1;
                continue;
            }
            self.remove(at, count);
            // The words that have become neighbours may be a repeat.
            at = at.saturating_sub(LONGEST_REPEAT);
        }
        let words = std::mem::take(&mut self.words);
        self.with_words(words)
    }

    /// Removes words, and hands their capital and their closing mark on to their neighbours.
    fn remove(&mut self, at: usize, count: usize) {
        let Some(last) = self.words.drain(at..at + count).next_back() else { return };
        let (before, after) = self.words.split_at_mut(at);
        let marks = &last.text[last.text.trim_end_matches(MARKS).len()..];
        match before.last_mut().filter(|previous| !ends_sentence(&previous.text)) {
            Some(previous) => {
                let stem = previous.text.trim_end_matches(',');
                if marks.len() == 1 && ends_sentence(marks) {
                    previous.text = format!("{stem}{marks}");
                } else if is_filled_pause(&last.text) && !is_in(INTERJECTIONS, &bare(previous)) {
                    previous.text = stem.into();
                }
            }
            None => {
                let Some(next) = after.first_mut() else { return };
                let capital = capitalised(&next.text);
                let plain = std::mem::replace(&mut next.text, capital);
                if at == 0 {
                    self.uncapitalised = Some(plain);
                }
            }
        }
    }
}

/// The number of words at the start that are broken off, or that are said again at once.
fn false_start(words: &[Word]) -> usize {
    if words[0].text.strip_suffix('-').is_some_and(|part| part.ends_with(char::is_alphabetic)) {
        return 1;
    }
    let is_repeated = |&count: &usize| {
        let Some((first, again)) = words.get(..2 * count).map(|both| both.split_at(count)) else {
            return false;
        };
        let is_plain = |word: &Word| {
            let letters = bare(word).matches(char::is_alphabetic).count();
            let is_spelt = letters == 1 && !is_in("a i", &bare(word));
            letters > 0 && !is_spelt && !ends_sentence(&word.text)
        };
        first.iter().map(bare).eq(again.iter().map(bare))
            && first.iter().all(is_plain)
            && !first.iter().all(|word| is_in(DOUBLED, &bare(word)))
    };
    (1..=LONGEST_REPEAT).find(is_repeated).unwrap_or(0)
}

fn bare(word: &Word) -> String {
    word.text.trim_end_matches(MARKS).to_lowercase()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_wording_leaves_out_more_and_mends_the_punctuation() {
        for texts in [
            ["Um, it's, uh, it's a pain.", "It's it's a pain.", "It's a pain."],
            [
                "Yes, um, I was, I was sle- asleep, uh.",
                "Yes, I was, I was sle- asleep.",
                "Yes, I was asleep.",
            ],
            ["No. Uh, the ER.", "No. The ER.", "No. The ER."],
            ["Um.", "", ""],
            ["Uh-huh, very very bad. Bad."; 3],
            ["It is 5 5, two two, with L L."; 3],
        ] {
            let worded = [Wording::Verbatim, Wording::Standard, Wording::Clean].map(|wording| {
                let segment = Segment::from_text(0.0, 9.0, texts[0]).worded(wording);
                segment.map_or(String::new(), |segment| segment.text)
            });
            assert_eq!(worded, texts);
        }
    }
}
