//! Keeps each stretch of speech to one take. A copy would teach nothing, and would flatter the
//! held-out test.

use crate::family::Example;
use crate::{Error, ErrorKind, Result};

/// Only takes that have this many words in a row in common are compared by their sound.
const LEAST_WORDS: usize = 3;
/// Two readings of a shorter stretch, in frames, may be alike by chance.
const LEAST_FRAMES: usize = 250;

/// Adds a take in place of any others of the same speech, unless it tells nothing new.
pub(super) fn insert(takes: &mut Vec<Example>, new: Example) -> Result<&Example> {
    let is_same = Vec::from_iter(takes.iter().map(|old| share_speech(old, &new)));
    if takes.iter().zip(&is_same).any(|(old, &is_same)| is_same && !corrects(&new, old)) {
        let cause = "the profile has this recording already";
        return Err(Error::new(ErrorKind::Duplicate, cause, "Add new ones"));
    }
    let mut is_same = is_same.into_iter();
    takes.retain(|_| is_same.next() == Some(false));
    takes.push(new);
    Ok(&takes[takes.len() - 1])
}

/// Whether a person's text confirms a guess, or says something that the old text did not.
fn corrects(new: &Example, old: &Example) -> bool {
    let words = &new.transcript.words;
    let is_known = match (&old.written, &new.written) {
        (Some(old), Some(new)) => old.contains(new),
        _ => old.transcript.words.windows(words.len().max(1)).any(|run| run == words),
    };
    let is_shortened =
        old.transcript.words.len() > words.len() && old.seconds() < new.seconds() + 0.5;
    !new.is_guess() && (old.is_guess() || !is_known || is_shortened)
}

/// Whether two takes are of one recording, or overlap in it, however each was encoded and cut.
pub fn share_speech(first: &Example, second: &Example) -> bool {
    let [own, other] = [first, second].map(|take| &take.transcript.words);
    let (length, ends) = longest_common_run(own, other);
    if length == 0 || length < LEAST_WORDS.min(own.len()).min(other.len()) {
        return false;
    }
    let [own, other] = [(first, ends.0), (second, ends.1)].map(|(take, end)| {
        let spans = &take.alignment.words;
        take.clip.cepstra().slice(spans[end - length].start..spans[end - 1].end)
    });
    first.clip.cepstra().is_same_recording(second.clip.cepstra())
        || (own.frames.len() >= LEAST_FRAMES && own.is_same_recording(&other))
}

/// The length of the longest run of words that both have, and where it ends in each.
fn longest_common_run(first: &[String], second: &[String]) -> (usize, (usize, usize)) {
    let (mut best, mut lengths) = ((0, (0, 0)), vec![0; second.len() + 1]);
    for (i, word) in first.iter().enumerate() {
        for (j, other) in second.iter().enumerate().rev() {
            lengths[j + 1] = if word == other { lengths[j] + 1 } else { 0 };
            best = best.max((lengths[j + 1], (i + 1, j + 1)));
        }
    }
    best
}
