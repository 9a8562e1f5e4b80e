//! Joins passages into the long windows that Whisper was trained on, across pauses and speakers.

use super::utterance::Excerpt;
use super::{Contour, DIGITAL_SILENCE, Utterance, extent, peak, silences};
use attune_base::{FRAMES_PER_SECOND, HOP};
use std::ops::Range;

/// The most 10 ms frames in a window once its pauses are shortened, and before that.
const LONGEST: usize = 28 * FRAMES_PER_SECOND;
const LONGEST_SPAN: usize = 55 * FRAMES_PER_SECOND;
/// A cut that leaves less than this before it is made only if there is no other.
const LEAST_BEFORE_CUT: usize = 16 * FRAMES_PER_SECOND;
/// What comes after a longer pause starts a window, since it has little to do with what came before.
const LONGEST_PAUSE: usize = 10 * FRAMES_PER_SECOND;
/// A quiet passage is raised by this share of the decibels that it lies below the loudest. Raised
/// all the way, a breath would be as loud as a word.
const LEVELLING: f32 = 0.6;

/// A passage, with what decides how it is joined to its neighbours.
#[derive(Clone, Debug)]
pub(super) struct Piece {
    pub utterance: Utterance,
    peak: f32,
    /// The frames from its first sound to its last.
    sound: Range<usize>,
    /// The frames that are left when its silences are shortened.
    kept: Vec<Range<usize>>,
}

impl Piece {
    pub fn new(utterance: Utterance, levels: &[f32]) -> Self {
        let all = 0..levels.len();
        let Some(Contour(levels)) = Contour::of(levels) else {
            return Self { utterance, peak: peak(levels), sound: all.clone(), kept: vec![all] };
        };
        let (peak, sound) = (peak(&levels), extent(&levels).unwrap_or(all));
        Self { utterance, peak, sound, kept: silences::audible(&levels) }
    }

    /// The frames from the start of this one to the start of a later one.
    fn frames_until(&self, later: &Self) -> usize {
        (later.utterance.first_sample - self.utterance.first_sample) as usize / HOP
    }

    fn pause_until(&self, next: &Self) -> usize {
        (self.frames_until(next) + next.sound.start).saturating_sub(self.sound.end)
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Joiner(Vec<Piece>);

impl Joiner {
    /// Returns the windows that `next` cannot be a part of.
    pub fn push(&mut self, next: Piece) -> Vec<Utterance> {
        let is_apart = self.0.last().is_some_and(|last| last.pause_until(&next) > LONGEST_PAUSE);
        let mut ended = Vec::from_iter(is_apart.then(|| self.flush()).flatten());
        self.0.push(next);
        while self.is_too_long() {
            // The longest pause is the likeliest to end a sentence.
            let merit = |&count: &usize| {
                let pause = self.0[count - 1].pause_until(&self.0[count]);
                (self.kept_frames(count).min(LEAST_BEFORE_CUT), pause)
            };
            let count = (1..self.0.len()).max_by_key(merit).unwrap_or(1);
            ended.extend(self.take(count));
        }
        ended
    }

    pub fn flush(&mut self) -> Option<Utterance> {
        self.take(self.0.len())
    }

    fn is_too_long(&self) -> bool {
        let [first, .., last] = &self.0[..] else { return false };
        self.kept_frames(self.0.len()) > LONGEST
            || first.frames_until(last) + last.sound.end > LONGEST_SPAN
    }

    /// The length of the first `count` pieces, with their pauses shortened.
    fn kept_frames(&self, count: usize) -> usize {
        self.0[..count].iter().flat_map(|piece| &piece.kept).map(Range::len).sum()
    }

    /// Joins the first `count` pieces. Steady sound that was dropped between them becomes silence.
    fn take(&mut self, count: usize) -> Option<Utterance> {
        if count <= 1 {
            return self.0.drain(..count).next().map(|piece| piece.utterance);
        }
        let loudest =
            self.0[..count].iter().map(|piece| piece.peak).fold(DIGITAL_SILENCE, f32::max);
        let mut window = Utterance::at(self.0[0].utterance.first_sample, Vec::new());
        for Piece { utterance, peak, kept, .. } in self.0.drain(..count) {
            let first = (utterance.first_sample - window.first_sample) as usize;
            window.samples.resize(first, 0.0);
            window.samples.extend(utterance.samples);
            let gain = 10f32.powf(LEVELLING * (loudest - peak) / 20.0);
            let samples =
                kept.into_iter().map(|frames| first + frames.start * HOP..first + frames.end * HOP);
            window.excerpts.extend(samples.map(|samples| Excerpt { samples, gain }));
        }
        Some(window)
    }
}
