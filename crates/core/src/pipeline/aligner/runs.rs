//! Which of the words that the search placed are believed.
//!
//! Any short word fits somewhere in other speech, so a good fit is not enough. A run of words that
//! chance would not give is an *anchor*, and other words count only if they adjoin one.

use super::AlignedWord;
use crate::acoustic::Analysis;
use crate::family::{Fit, Thresholds};
use crate::goodness::{Evidence, Goodness};
use attune_hmm::features::detector::Detector;
use attune_hmm::topology::{Hmm, SILENCE};
use std::ops::Range;

/// Neighbours have at most this many frames of other sound between them, and this many tokens.
const MOST_SOUND_BETWEEN: usize = 60;
const MOST_TOKENS_BETWEEN: usize = 8;
/// A run with this many phones is an anchor wherever it is, and a whole sentence with this many.
const LONG_RUN: usize = 16;
const LEAST_SENTENCE: usize = 7;
/// An anchor's words make up this share of the sound in the run, or else in the whole utterance.
const LEAST_SHARE: f32 = 0.75;
/// The detector's least log odds of speech in an anchor.
const LEAST_SPEECH: f32 = -0.5;
/// A strayed word is looked for within this many frames of an anchor.
const REACH: usize = 80;

/// A word that fits where the search placed it.
pub(super) struct Found {
    /// Its number among the words of all spoken forms.
    pub word: usize,
    pub token: usize,
    pub frames: Range<usize>,
    /// Its place on a clock that stops during silence.
    pub sound: Range<usize>,
    pub is_anchored: bool,
}

impl Found {
    fn is_followed_by(&self, next: &Self) -> bool {
        next.word > self.word
            && next.token.saturating_sub(self.token) <= MOST_TOKENS_BETWEEN + 1
            && next.sound.start - self.sound.end <= MOST_SOUND_BETWEEN
    }
}

/// What one utterance's words are judged by.
pub(super) struct Judge<'a> {
    pub hmm: &'a Hmm,
    pub clip: &'a Analysis,
    pub thresholds: &'static Thresholds,
    pub tokens: &'a [AlignedWord],
    /// Each frame's score in its best state.
    pub best: &'a [f32],
}

impl Judge<'_> {
    /// Those of the `fit`'s words, given with their tokens, that the sound supports. Also gives the
    /// number of frames that are not silence.
    pub fn supported(
        &self,
        words: &[(usize, usize)],
        fit: &Fit,
        evidence: &Evidence,
    ) -> (Vec<Found>, usize) {
        let mut clock = vec![0];
        for (phone, frames) in fit.alignment.phones() {
            for t in frames {
                let is_other = fit.log_likelihoods[t] < self.best[t] + self.thresholds.garbage;
                clock.push(clock[t] + usize::from(phone != SILENCE || is_other));
            }
        }
        let (sound, is_said) =
            (clock[clock.len() - 1], evidence.words_in_long_text(self.thresholds));
        let found = (0..words.len()).filter(|&at| is_said[at]).map(|at| {
            let ((word, token), frames) = (words[at], fit.alignment.words[at].clone());
            let sound = clock[frames.start]..clock[frames.end];
            (Found { word, token, frames, sound, is_anchored: false }, evidence.words[at])
        });
        let mut found = Vec::from_iter(found);
        for run in found.chunk_by_mut(|(word, _), (next, _)| word.is_followed_by(next)) {
            let is_anchor = self.is_anchor(run, sound);
            run.iter_mut().for_each(|(word, _)| word.is_anchored = is_anchor);
        }
        (found.into_iter().map(|(found, _)| found).collect(), sound)
    }

    fn is_anchor(&self, run: &[(Found, Goodness)], all_sound: usize) -> bool {
        let (first, last) = (&run[0].0, &run[run.len() - 1].0);
        let own: usize = run.iter().map(|(word, _)| word.sound.len()).sum();
        let fills = |sound: usize| own as f32 >= LEAST_SHARE * sound as f32;
        let phones: usize = run.iter().map(|(_, goodness)| goodness.phones).sum();
        let goodness =
            run.iter().map(|(_, word)| word.mean * word.phones as f32).sum::<f32>() / phones as f32;
        let ends_sentence =
            |token: usize| self.tokens[token].ends_sentence_before(self.tokens.get(token + 1));
        let is_sentence = first.token.checked_sub(1).is_none_or(ends_sentence)
            && ends_sentence(last.token)
            && run.len() + first.token > last.token;
        let Thresholds { usual, garbage, least_for_phrase, .. } = *self.thresholds;
        let least_goodness = match phones {
            _ if fills(all_sound) && (is_sentence || phones >= LEAST_SENTENCE) => least_for_phrase,
            _ if !fills(last.sound.end - first.sound.start) => f32::INFINITY,
            _ if phones >= 2 * LONG_RUN => least_for_phrase,
            _ if phones >= LONG_RUN || (is_sentence && phones >= LEAST_SENTENCE) => {
                usual.midpoint(garbage)
            }
            _ => f32::INFINITY,
        };
        let speech = || {
            Detector::built_in().log_odds(self.clip.cepstra(), first.frames.start..last.frames.end)
        };
        goodness >= least_goodness && (!self.hmm.is_english() || speech() >= LEAST_SPEECH)
    }
}

/// The stretches of an utterance that no anchor is near, if a word has strayed into one. Words at
/// either end may adjoin an anchor of another utterance, so they count as anchored.
pub(super) fn far_from_anchors(
    found: &[Found],
    sound: usize,
    frames: usize,
) -> Option<Vec<Range<usize>>> {
    let is_held = |run: &&[Found]| {
        let to_an_end = run[0].sound.start.min(sound - run[run.len() - 1].sound.end);
        run[0].is_anchored || to_an_end <= MOST_SOUND_BETWEEN / 2
    };
    let (held, strayed): (Vec<_>, Vec<_>) =
        found.chunk_by(Found::is_followed_by).partition(is_held);
    let starts = held.iter().map(|run| run[run.len() - 1].frames.end + REACH);
    let ends = held.iter().map(|run| run[0].frames.start.saturating_sub(REACH));
    let stretches =
        [0].into_iter().chain(starts).zip(ends.chain([frames])).map(|(start, end)| start..end);
    (!strayed.is_empty() && found.iter().any(|word| word.is_anchored)).then(|| stretches.collect())
}

/// For each word of a whole recording, whether it is believed: the most anchored words that are in
/// the text's order, and those that adjoin them.
pub(super) fn believed(found: &[&Found]) -> Vec<bool> {
    let anchored = Vec::from_iter((0..found.len()).filter(|&at| found[at].is_anchored));
    let rise = longest_rise(&Vec::from_iter(anchored.iter().map(|&at| found[at].word)));
    let kept = Vec::from_iter(rise.into_iter().map(|at| Some(anchored[at])));
    let mut is_believed = vec![false; found.len()];
    kept.iter().flatten().for_each(|&at| is_believed[at] = true);
    for pair in [&[None], &kept[..], &[None]].concat().windows(2) {
        let (mut before, mut after) = (pair[0], pair[1]);
        let between = |before: Option<usize>, after: Option<usize>| {
            before.map_or(0, |at| at + 1)..after.unwrap_or(found.len())
        };
        for at in between(before, after) {
            if before.is_some_and(|before| found[before].is_followed_by(found[at]))
                && after.is_none_or(|after| found[at].word < found[after].word)
            {
                (is_believed[at], before) = (true, Some(at));
            }
        }
        for at in between(before, after).rev() {
            if after.is_some_and(|after| found[at].is_followed_by(found[after]))
                && before.is_none_or(|before| found[before].word < found[at].word)
            {
                (is_believed[at], after) = (true, Some(at));
            }
        }
    }
    is_believed
}

/// The places of a longest strictly rising subsequence, by patience sorting. Of equal values the
/// later is taken.
fn longest_rise(values: &[usize]) -> Vec<usize> {
    let (mut ends, mut before) = (Vec::<usize>::new(), Vec::new());
    for (at, value) in values.iter().enumerate() {
        let length = ends.partition_point(|&end| values[end] < *value);
        before.push(ends[..length].last().copied());
        ends.resize(ends.len().max(length + 1), at);
        ends[length] = at;
    }
    let mut rise = Vec::from_iter(std::iter::successors(ends.last().copied(), |&at| before[at]));
    rise.reverse();
    rise
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stray_match_and_a_false_start_give_way() {
        assert_eq!(longest_rise(&[40, 0, 1, 0, 1, 2, 30, 3, 4]), [3, 4, 5, 7, 8]);
    }

    #[test]
    fn only_words_that_adjoin_an_anchor_are_believed() {
        let word = |(word, start, is_anchored): (usize, usize, bool)| {
            let sound = start..start + 20;
            Found { word, token: word, frames: sound.clone(), sound, is_anchored }
        };
        let found = [
            (0, 0, false),
            (1, 500, false),
            (2, 530, true),
            (3, 550, true),
            (4, 580, false),
            (3, 600, false),
            (5, 2000, false),
        ];
        let believed = believed(&found.map(word).each_ref());
        assert_eq!(believed, [false, true, true, true, true, false, false]);
    }
}
