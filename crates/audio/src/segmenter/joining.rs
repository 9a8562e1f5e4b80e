//! Joins short passages, so that a sentence with a breath in it is heard whole.

use super::{Contour, DIGITAL_SILENCE, Utterance, extent, peak};
use attune_base::{FRAMES_PER_SECOND, HOP};

/// Lengths are in 10 ms frames.
const LONGEST: usize = 25 * FRAMES_PER_SECOND;
/// A cut that leaves less than this before it is made only if there is no other.
const LEAST_BEFORE_CUT: usize = 10 * FRAMES_PER_SECOND;
/// No sentence is taken to go on after a longer pause.
const LONGEST_PAUSE: usize = 150;
/// A passage this many decibels louder or softer than the one before is taken to be another voice.
const OTHER_VOICE: f32 = 9.0;

/// An utterance, with what decides whether it belongs with its neighbours.
#[derive(Clone, Debug)]
pub(super) struct Piece {
    pub utterance: Utterance,
    peak: f32,
    /// The frames of pause before its sound and after it.
    pauses: (usize, usize),
}

impl Piece {
    pub fn new(utterance: Utterance, levels: &[f32]) -> Self {
        let contour = Contour::of(levels);
        let sound = contour.as_ref().and_then(|contour| extent(&contour.0)).unwrap_or(0..0);
        let peak = contour.map_or(DIGITAL_SILENCE, |contour| peak(&contour.0));
        Self { utterance, peak, pauses: (sound.start, levels.len() - sound.end) }
    }

    fn frames(&self) -> usize {
        self.utterance.samples.len() / HOP
    }

    fn pause_until(&self, next: &Self) -> usize {
        self.pauses.1 + next.pauses.0
    }

    fn goes_on_in(&self, next: &Self) -> bool {
        let end = self.utterance.first_sample + self.utterance.samples.len() as u64;
        end == next.utterance.first_sample
            && self.pause_until(next) <= LONGEST_PAUSE
            && (self.peak - next.peak).abs() <= OTHER_VOICE
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Joiner(Vec<Piece>);

impl Joiner {
    /// Returns the joined utterances that `next` cannot be a part of.
    pub fn push(&mut self, next: Piece) -> Vec<Utterance> {
        let is_apart = self.0.last().is_some_and(|last| !last.goes_on_in(&next));
        let mut ended = Vec::from_iter(is_apart.then(|| self.flush()).flatten());
        self.0.push(next);
        while self.frames(self.0.len()) > LONGEST {
            // The longest pause is the likeliest to end a sentence.
            let merit = |&count: &usize| {
                let pause = self.0[count - 1].pause_until(&self.0[count]);
                (self.frames(count).min(LEAST_BEFORE_CUT), pause)
            };
            let count = (1..self.0.len()).max_by_key(merit).unwrap_or(1);
            ended.extend(self.take(count));
        }
        ended
    }

    pub fn flush(&mut self) -> Option<Utterance> {
        self.take(self.0.len())
    }

    /// The length of the first `count` pieces.
    fn frames(&self, count: usize) -> usize {
        self.0[..count].iter().map(Piece::frames).sum()
    }

    fn take(&mut self, count: usize) -> Option<Utterance> {
        self.0.drain(..count).map(|piece| piece.utterance).reduce(|mut joined, next| {
            joined.samples.extend(next.samples);
            joined
        })
    }
}
