//! The differences between two candidate texts, and one text with some of them applied.

use super::words::spoken_of;
use crate::family::WrittenWord;
use attune_text::inverse_normalisation::{capitalised, uncapitalised};
use attune_text::is_filled_pause;
use attune_text::score::{Edit as Step, align_words};
use std::ops::Range;

/// This many words, added between two sentences, are taken for a sentence of their own.
const LEAST_IN_SENTENCE: usize = 3;

/// Other words in place of some of a text's.
#[derive(Clone, Debug)]
pub(super) struct Edit {
    pub replaced: Range<usize>,
    pub words: Vec<WrittenWord>,
}

impl Edit {
    /// Whether both say the same in the same place.
    fn is_like(&self, other: &Self) -> bool {
        self.replaced == other.replaced && is_same(&self.words, &other.words)
    }

    /// Neighbouring edits count as overlapping, since each changes the other's context.
    pub fn overlaps(&self, other: &Self) -> bool {
        self.replaced.start <= other.replaced.end && other.replaced.start <= self.replaced.end
    }
}

fn is_same(some: &[WrittenWord], others: &[WrittenWord]) -> bool {
    let has_listed = |words: &[WrittenWord]| words.iter().any(|word| word.is_listed);
    spoken_of(some) == spoken_of(others) && has_listed(some) == has_listed(others)
}

/// The edits that make `text` say what `other` says, from first to last. Case and punctuation are
/// no difference.
pub(super) fn between(text: &[WrittenWord], other: &[WrittenWord]) -> Vec<Edit> {
    let said = [text, other].map(|words| Vec::from_iter(words.iter().map(|word| &word.spoken)));
    let (mut edits, mut at, mut other_at) = (Vec::new(), 0, 0);
    let steps = align_words(&said[0], &said[1]);
    for run in steps.chunk_by(|a, b| (*a == Step::Correct) == (*b == Step::Correct)) {
        let count = |unused: Step| run.iter().filter(|&&step| step != unused).count();
        let replaced = at..at + count(Step::Insertion);
        let words = &other[other_at..][..count(Step::Deletion)];
        (at, other_at) = (replaced.end, other_at + words.len());
        if run[0] != Step::Correct && !is_same(&text[replaced.clone()], words) {
            edits.push(Edit { replaced, words: words.into() });
        }
    }
    edits
}

/// The different edits that bring `text` nearer to any of the `others`. The HMM cannot tell one
/// filled pause from another or from none, so it may not change only those.
pub(super) fn towards<'a>(
    text: &[WrittenWord],
    others: impl Iterator<Item = &'a Vec<WrittenWord>>,
) -> Vec<Edit> {
    let mut edits: Vec<Edit> = Vec::new();
    for whole in others.flat_map(|other| between(text, other)) {
        for edit in ends_of(&whole).into_iter().chain([whole]) {
            let mut changed = text[edit.replaced.clone()].iter().chain(&edit.words);
            if changed.any(|word| !is_filled_pause(&word.text))
                && !edits.iter().any(|known| known.is_like(&edit))
            {
                edits.push(edit);
            }
        }
    }
    edits
}

/// The words at the end of `draft` that come after all of `text`.
pub(super) fn unwritten<'a>(text: &[WrittenWord], draft: &'a [WrittenWord]) -> &'a [WrittenWord] {
    // Backwards, so that of a sentence said twice it is the second that is unwritten.
    let [text, backwards] =
        [text, draft].map(|words| Vec::from_iter(words.iter().rev().map(|word| &word.spoken)));
    let steps =
        align_words(&text, &backwards).into_iter().take_while(|&step| step != Step::Correct);
    let count = steps.filter(|&step| step == Step::Insertion).count();
    &draft[draft.len() - count..]
}

/// The edit's first word alone and its last word alone, if it swaps several words for several.
/// Two errors that happen to be neighbours can then be judged apart.
fn ends_of(Edit { replaced, words }: &Edit) -> Vec<Edit> {
    match &words[..] {
        [first, .., last] if replaced.len() > 1 => vec![
            Edit { replaced: replaced.start..replaced.start + 1, words: vec![first.clone()] },
            Edit { replaced: replaced.end - 1..replaced.end, words: vec![last.clone()] },
        ],
        _ => Vec::new(),
    }
}

/// `text` with `edits`, which do not overlap and run from first to last. New words inherit the
/// capitals and punctuation of their place, or else the decoder would not score them fairly.
pub(super) fn apply<'a>(
    text: &[WrittenWord],
    edits: impl DoubleEndedIterator<Item = &'a Edit>,
) -> Vec<WrittenWord> {
    let mut text = text.to_vec();
    for Edit { replaced, words } in edits.rev() {
        let (start, length) = (replaced.start, text.len());
        let opens_sentence = (start == 0 || text[start - 1].ends_sentence())
            && text.get(start).is_none_or(|word| word.text.starts_with(char::is_uppercase));
        let closing = match (replaced.clone().last(), text.last_mut()) {
            (Some(last), _) => Some(text[last].clone()),
            // Words that are added at the end go before the final full stop.
            (None, Some(last))
                if start == length && !words[0].text.starts_with(char::is_uppercase) =>
            {
                let closing = last.clone();
                last.set_marks("");
                Some(closing)
            }
            (None, _) => None,
        };
        text.splice(replaced.clone(), words.iter().cloned());
        let end = start + words.len();
        if let Some((closing, last)) = closing.zip(text[..end].last_mut())
            && (last.marks().is_empty() || (closing.ends_sentence() && !last.ends_sentence()))
        {
            last.set_marks(closing.marks());
        }
        let is_own_sentence = opens_sentence
            && replaced.is_empty()
            && (1..length).contains(&start)
            && words.len() >= LEAST_IN_SENTENCE;
        if is_own_sentence && text[end - 1].marks().is_empty() {
            text[end - 1].set_marks(".");
        }
        if opens_sentence && (start < length || start == 0) {
            let is_displaced = replaced.is_empty() && !text[end - 1].ends_sentence();
            if let Some(displaced) = text.get_mut(end).filter(|_| is_displaced) {
                let spoken = Vec::from_iter(displaced.spoken.iter().map(String::as_str));
                displaced.text = uncapitalised(&displaced.text, &spoken);
            }
            if let Some(first) = text.get_mut(start).filter(|first| !first.is_listed) {
                first.text = capitalised(&first.text);
            }
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::super::words::{of_spoken, of_text, text_of};
    use super::*;

    fn dressed(written: &str, spoken: &str) -> String {
        let spoken = Vec::from_iter(spoken.split_whitespace().map(str::to_uppercase));
        let text = of_text(written, &spoken, &Default::default(), &[]);
        let edited = apply(&text, between(&text, &of_spoken(&spoken, &[])).iter());
        assert_eq!(spoken_of(&edited), spoken);
        text_of(&edited)
    }

    #[test]
    fn new_words_inherit_the_capitals_and_punctuation_of_their_place() {
        for (written, spoken, expected) in [
            ("We saw Anne, then left.", "he saw anne then slept", "He saw Anne, then slept."),
            ("We sat, then left.", "we stood up then left", "We stood up, then left."),
            ("Well, we left. So there.", "we left there", "We left. There."),
            ("We left, you know. Why?", "we left why", "We left. Why?"),
            ("They left.", "so they left at once", "So they left at once."),
            ("We left. Why?", "we left it was late why", "We left. It was late. Why?"),
            ("I left.", "so i left", "So I left."),
            ("It cost $5.", "it cost five dollars", "It cost $5."),
            ("Thank you.", "", ""),
            ("", "thank you", "Thank you"),
        ] {
            assert_eq!(dressed(written, spoken), expected);
        }
    }
}
