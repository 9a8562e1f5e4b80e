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
    pub starts_sentence: bool,
}

impl Found {
    fn is_followed_by(&self, next: &Self) -> bool {
        self.is_just_before_in_text(next) && self.is_just_before_in_sound(next)
    }

    fn is_just_before_in_text(&self, next: &Self) -> bool {
        next.word > self.word && next.token.saturating_sub(self.token) <= MOST_TOKENS_BETWEEN + 1
    }

    fn is_just_before_in_sound(&self, next: &Self) -> bool {
        next.sound.start - self.sound.end <= MOST_SOUND_BETWEEN
    }

    /// Whether `next` is within a sentence, although other speech parts it from this word.
    fn is_parted_from(&self, next: &Self) -> bool {
        !next.starts_sentence && !self.is_just_before_in_sound(next)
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
            let starts_sentence = token.checked_sub(1).is_none_or(|it| self.ends_sentence(it));
            let found = Found { word, token, frames, sound, is_anchored: false, starts_sentence };
            (found, evidence.words[at])
        });
        let mut found = Vec::from_iter(found);
        for run in found.chunk_by_mut(|(word, _), (next, _)| word.is_followed_by(next)) {
            let is_anchor = self.is_anchor(run, sound);
            run.iter_mut().for_each(|(word, _)| word.is_anchored = is_anchor);
        }
        (found.into_iter().map(|(found, _)| found).collect(), sound)
    }

    fn ends_sentence(&self, token: usize) -> bool {
        self.tokens[token].ends_sentence_before(self.tokens.get(token + 1))
    }

    fn is_anchor(&self, run: &[(Found, Goodness)], all_sound: usize) -> bool {
        let (first, last) = (&run[0].0, &run[run.len() - 1].0);
        let own: usize = run.iter().map(|(word, _)| word.sound.len()).sum();
        let fills = |sound: usize| own as f32 >= LEAST_SHARE * sound as f32;
        let phones: usize = run.iter().map(|(_, goodness)| goodness.phones).sum();
        let goodness =
            run.iter().map(|(_, word)| word.mean * word.phones as f32).sum::<f32>() / phones as f32;
        let is_sentence = first.starts_sentence
            && self.ends_sentence(last.token)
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

/// The frames of each anchor that carries on a sentence after other speech. Passing over speech
/// costs the search nothing, so it may have preferred these to the same words in their own place.
pub(super) fn torn_off(found: &[Found]) -> Vec<Range<usize>> {
    let anchors = found.chunk_by(Found::is_followed_by).filter(|run| run[0].is_anchored);
    let anchors = Vec::from_iter(anchors.map(|run| (&run[0], &run[run.len() - 1])));
    let torn = anchors.iter().zip(anchors.iter().skip(1)).filter(|((_, end), (start, _))| {
        end.is_just_before_in_text(start) && end.is_parted_from(start)
    });
    torn.map(|(_, (first, last))| first.frames.start..last.frames.end).collect()
}

/// The places of the anchored words, less the *echoes*: runs in other speech that repeat the end of
/// the anchor before them. A reader who starts again goes back to a sentence's start, or reads on.
fn anchored_without_echoes(found: &[&Found]) -> Vec<usize> {
    let anchored = Vec::from_iter((0..found.len()).filter(|&at| found[at].is_anchored));
    let mut runs = Vec::from_iter(anchored.chunk_by(|&a, &b| found[a].is_followed_by(found[b])));
    let ends = |run: &[usize]| (found[run[0]], found[run[run.len() - 1]]);
    runs.dedup_by(|run, earlier| {
        let ((first, last), (start, end)) = (ends(run), ends(earlier));
        // The earlier run may lack its last word, which is the likeliest to be mumbled.
        let repeats =
            (start.token + 1..=end.token).contains(&first.token) && last.token <= end.token + 1;
        repeats && end.is_parted_from(first)
    });
    runs.concat()
}

/// For each word of a whole recording, whether it is believed: the most anchored words that are in
/// the text's order, and those that adjoin them.
pub(super) fn believed(found: &[&Found]) -> Vec<bool> {
    let anchored = anchored_without_echoes(found);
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

    /// Every fifth word starts a sentence.
    fn word((word, start, is_anchored): (usize, usize, bool)) -> Found {
        let (sound, starts_sentence) = (start..start + 20, word % 5 == 0);
        Found { word, token: word, frames: sound.clone(), sound, is_anchored, starts_sentence }
    }

    #[test]
    fn a_second_reading_counts_but_an_echo_does_not() {
        let takes_the_later = |earlier: Range<usize>, gap: usize, later: Range<usize>| {
            let (count, later) = (earlier.len(), later.map(|it| (it, 200 + gap + 20 * it, true)));
            let found =
                Vec::from_iter(earlier.map(|it| (it, 20 * it, true)).chain(later).map(word));
            believed(&Vec::from_iter(&found))[count]
        };
        assert!(!takes_the_later(0..10, 2000, 8..10));
        assert!(!takes_the_later(0..9, 2000, 8..10));
        assert!(takes_the_later(0..10, 2000, 5..10), "a whole sentence");
        assert!(takes_the_later(0..10, 2000, 8..15), "it reads on");
        assert!(takes_the_later(0..5, 2000, 6..10), "it repeats nothing");
        let corrected =
            [(0, 0), (1, 20), (2, 40), (1, 70), (2, 90)].map(|(it, at)| word((it, at, true)));
        assert_eq!(believed(&corrected.each_ref()), [true, false, false, true, true]);
    }

    #[test]
    fn a_stray_match_and_a_false_start_give_way() {
        assert_eq!(longest_rise(&[40, 0, 1, 0, 1, 2, 30, 3, 4]), [3, 4, 5, 7, 8]);
    }

    #[test]
    fn only_words_that_adjoin_an_anchor_are_believed() {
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
