//! Cuts a long run of words into segments of about a sentence.

use super::{Segment, Word, ends_sentence};

/// No segment spans a pause of this many seconds, or lasts longer than this.
const LONG_PAUSE: f64 = 1.5;
const LONGEST: f64 = 15.0;
/// A comma marks a place to cut as well as a pause of this many seconds does.
const COMMA: f64 = 0.5;

impl Segment {
    #[doc(hidden)]
    pub fn into_sentences(self) -> Vec<Self> {
        let goes_on =
            |word: &Word, next: &Word| !are_apart(word, next) && next.start - word.end < LONG_PAUSE;
        let mut sentences = Vec::from_iter(self.words.chunk_by(goes_on).flat_map(clauses));
        if let Some(first) = sentences.first_mut() {
            first.uncapitalised = self.uncapitalised;
        }
        sentences
    }
}

/// Whether a sentence ends between two words. It may go on after "p.m." or "etc.".
pub(crate) fn are_apart(word: &Word, next: &Word) -> bool {
    ends_sentence(&word.text) && !next.text.starts_with(char::is_lowercase)
}

/// Halves a long sentence at the clearest break near its middle, until its parts are short.
fn clauses(words: &[Word]) -> Vec<Segment> {
    let is_long = words.len() >= 4 && words[words.len() - 1].end - words[0].start > LONGEST;
    let merit = |at: usize| {
        let comma = if words[at - 1].text.ends_with([',', ';', ':']) { COMMA } else { 0.0 };
        comma + words[at].start - words[at - 1].end
    };
    let middle = (words.len() / 4..=3 * words.len() / 4).filter(|_| is_long);
    match middle.max_by(|&a, &b| merit(a).total_cmp(&merit(b))) {
        Some(at) => [clauses(&words[..at]), clauses(&words[at..])].concat(),
        None => Vec::from_iter(Segment::new(words.to_vec())),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each word takes a second, and each `|` is a pause of two.
    fn cut(text: &str) -> Vec<String> {
        let text = text.replace('|', "| |");
        let timed = (0..).map(f64::from).zip(text.split(' ')).filter(|(_, word)| *word != "|");
        let words = timed.map(|(start, word)| Word::typed(word.into(), start, start + 1.0));
        Segment::new(words.collect())
            .unwrap()
            .into_sentences()
            .into_iter()
            .map(|one| one.text)
            .collect()
    }

    #[test]
    fn a_segment_ends_with_its_sentence_or_at_a_long_pause() {
        assert_eq!(
            cut("Dr. Lee came at 5 p.m. today. Why? To see | me."),
            ["Dr. Lee came at 5 p.m. today.", "Why?", "To see", "me."]
        );
        assert_eq!(
            cut(
                "We, who had walked all that day and night, slept in a barn by the road until noon."
            ),
            [
                "We, who had walked all that day and night,",
                "slept in a barn by the road until noon."
            ]
        );
    }
}
