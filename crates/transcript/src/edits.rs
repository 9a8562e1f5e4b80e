//! Carries a person's edits of a segment down to its words.

use super::segment::joined;
use super::{Segment, SpokenWord, Word};
use attune_text::score::{Edit, align_words};
use std::ops::Range;

impl Segment {
    /// The segment with its words brought into line with any edits to its text or its times, or to
    /// theirs. The words that were not changed keep their places within it.
    #[must_use]
    pub fn reconciled(mut self) -> Self {
        let heard = self.spoken().next().zip(self.spoken().last()).map(|(a, b)| a.start..b.end);
        let span = self.start.max(0.0)..self.end.max(self.start).max(0.0);
        // Of the segment's times and its words', those that differ from what was heard were edited.
        let is_retimed = heard.is_none_or(|heard| heard != span);
        if !self.words.iter().flat_map(pieces).eq(self.text.split_whitespace()) {
            self.words = rewritten(&self.words, &self.text, &span);
        }
        if let Some(old) = span_of(&self.words).filter(|old| is_retimed && *old != span) {
            for word in &mut self.words {
                [word.start, word.end] = [word.start, word.end].map(stretch(&old, &span));
            }
        }
        self.words.iter_mut().for_each(Word::retime_spoken);
        let Range { start, end } = span_of(&self.words).unwrap_or(span);
        Self { start, end, text: joined(&self.words), ..self }
    }

    /// The segment with a person's text, of which no word is in doubt.
    #[doc(hidden)]
    #[must_use]
    pub fn corrected(&self, text: &str) -> Self {
        let mut words = rewritten(&self.words, text, &(self.start..self.end));
        words.iter_mut().for_each(|word| word.confidence = 1.0);
        Self { text: joined(&words), words, ..self.clone() }
    }

    /// The same segment, so many seconds later.
    #[doc(hidden)]
    #[must_use]
    pub fn delayed(mut self, seconds: f64) -> Self {
        for word in &mut self.words {
            (word.start, word.end) = (word.start + seconds, word.end + seconds);
            word.retime_spoken();
        }
        Self { start: self.start + seconds, end: self.end + seconds, ..self }
    }
}

/// Whether two texts differ only in capitals, punctuation and spacing.
pub fn has_same_words(first: &str, second: &str) -> bool {
    let words = |text: &str| {
        Vec::from_iter(text.split_whitespace().map(bare).filter(|word| !word.is_empty()))
    };
    words(first) == words(second)
}

/// A word without its capitals and punctuation.
fn bare(word: &str) -> String {
    word.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

impl Word {
    /// What is said for a word that was typed, with the time shared evenly.
    pub(super) fn as_spoken(&self) -> Vec<SpokenWord> {
        let said = attune_text::normalise(&self.text);
        let time = stretch(&(0.0..said.len() as f64), &(self.start..self.end));
        let spoken = |(at, word): (u32, String)| {
            let [start, end] = [at, at + 1].map(f64::from).map(&time);
            SpokenWord { word, start, end, confidence: self.confidence }
        };
        (0..).zip(said).map(spoken).collect()
    }

    fn retime_spoken(&mut self) {
        self.start = self.start.max(0.0);
        self.end = self.end.max(self.start);
        let Some((first, last)) = self.spoken.first().zip(self.spoken.last()) else { return };
        let time = stretch(&(first.start..last.end), &(self.start..self.end));
        for word in &mut self.spoken {
            [word.start, word.end] = [word.start, word.end].map(&time);
        }
    }
}

fn pieces(word: &Word) -> impl Iterator<Item = &str> {
    word.text.split_whitespace()
}

fn span_of(words: &[Word]) -> Option<Range<f64>> {
    Some(words.first()?.start..words.last()?.end)
}

/// The linear map of one span of time onto another. It is exact where the two are equal.
fn stretch(from: &Range<f64>, to: &Range<f64>) -> impl Fn(f64) -> f64 + use<> {
    let (origin, shift, length) = (from.start, to.start - from.start, from.end - from.start);
    let growth = if length > 0.0 { (to.end - to.start) / length - 1.0 } else { 0.0 };
    move |time| time + shift + growth * (time - origin)
}

/// The words of `text`. New ones share the time of those that they replace, or of a neighbour.
fn rewritten(old: &[Word], text: &str, span: &Range<f64>) -> Vec<Word> {
    let new = Vec::from_iter(text.split_whitespace());
    let edits = align_words(
        &Vec::from_iter(old.iter().map(|word| bare(&word.text))),
        &Vec::from_iter(new.iter().copied().map(bare)),
    );
    let (mut old, mut new, mut words) = (old, &new[..], Vec::new());
    // An added word has no time of its own, so it joins the words beside it.
    let is_one_change = |a: &Edit, b: &Edit| {
        *a == Edit::Insertion || *b == Edit::Insertion || ![a, b].contains(&&Edit::Correct)
    };
    for run in edits.chunk_by(is_one_change) {
        let count = |without: Edit| run.iter().filter(|&&edit| edit != without).count();
        let (replaced, texts);
        (replaced, old) = old.split_at(count(Edit::Insertion));
        (texts, new) = new.split_at(count(Edit::Deletion));
        if run == [Edit::Correct] {
            words.push(Word { text: texts[0].into(), ..replaced[0].clone() });
        } else {
            let Range { start, end } = span_of(replaced).unwrap_or(span.clone());
            words.extend(Segment::from_text(start, end, &texts.join(" ")).words);
        }
    }
    words
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Format;

    /// "We saw it." from 1 s on, a second for each word.
    fn heard() -> Segment {
        let word = |(start, text, word): (f64, &str, &str)| {
            let spoken = SpokenWord { word: word.into(), start, end: start + 1.0, confidence: 0.5 };
            Word::new(text.into(), &[spoken])
        };
        let words = [(1.0, "We", "WE"), (2.0, "saw", "SAW"), (3.0, "it.", "IT")];
        Segment::new(words.map(word).into()).unwrap()
    }

    fn rows(edited: Segment) -> String {
        Format::Ctm.write("a", &[edited.reconciled()]).replace("a 1 ", "").replace('\n', "|")
    }

    #[test]
    fn edited_text_keeps_the_times_of_the_other_words() {
        assert_eq!(heard().reconciled(), heard());
        assert_eq!(
            rows(Segment { text: "We, 21 it!".into(), ..heard() }),
            "1.00 1.00 WE 0.50|2.00 0.50 TWENTY 1.00|2.50 0.50 ONE 1.00|3.00 1.00 IT 0.50|"
        );
        assert_eq!(
            rows(Segment { text: "So we saw".into(), ..heard() }),
            "1.00 0.50 SO 1.00|1.50 0.50 WE 1.00|2.00 1.00 SAW 0.50|"
        );
        assert_eq!(rows(Segment { text: String::new(), ..heard() }), "");
    }

    #[test]
    fn a_correction_of_a_delayed_segment_keeps_its_span_and_clears_its_doubts() {
        let corrected = heard().delayed(10.0).corrected("Saw it!");
        let words = corrected.words.iter().map(|word| (word.start, word.end, word.confidence));
        assert_eq!(Vec::from_iter(words), [(12.0, 13.0, 1.0), (13.0, 14.0, 1.0)]);
        assert_eq!((corrected.start, &corrected.text[..]), (11.0, "Saw it!"));
    }

    #[test]
    fn the_edited_times_of_a_segment_or_of_a_word_are_kept() {
        assert_eq!(
            rows(Segment { start: 10.0, end: 16.0, ..heard() }),
            "10.00 2.00 WE 0.50|12.00 2.00 SAW 0.50|14.00 2.00 IT 0.50|"
        );
        let mut edited = heard();
        edited.words[0].start = 0.25;
        assert!(rows(edited).starts_with("0.25 1.75 WE 0.50|2.00 1.00 SAW"));
    }
}
