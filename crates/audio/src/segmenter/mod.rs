//! Cuts a stream of samples into utterances.
//!
//! Levels are judged against the utterance's own peak and floor, never against the stream's, so a
//! quiet passage is cut as a loud one is. Only steady sound is thrown away.

mod joining;
mod silences;
mod utterance;

pub use utterance::Utterance;

use attune_base::{FRAMES_PER_SECOND, HOP, SAMPLE_RATE};
use joining::{Joiner, Piece};
use std::ops::Range;

/// Lengths are in 10 ms frames, and levels in decibels.
const DECIDE_EVERY: usize = 5;
/// A running median over this many frames removes clicks and keeps syllables.
const SYLLABLE: usize = 7;
const DIGITAL_SILENCE: f32 = -110.0;
/// Sound that varies by less is steady noise, of which only a lead-in is kept.
const LEAST_SWING: f32 = 6.0;
/// A whole recording of at most this length may be one syllable, trimmed so tightly that it is steady.
const ONE_SYLLABLE: usize = 60;
const LEAD_IN: usize = 100;
/// A pause lies this far below the peak, or else this close to the floor of the latest frames.
const BELOW_PEAK: f32 = 27.0;
const ABOVE_FLOOR: f32 = 8.0;
const FLOOR_SPAN: usize = 400;
/// From each length of speech on, the pause that ends it. A short utterance is normalised badly,
/// so it waits longer for more.
const CLOSING_PAUSES: [(usize, usize); 5] = [(0, 80), (150, 60), (300, 40), (1200, 28), (2000, 15)];
const AFTER_PHRASE: usize = 100;
const LONGEST: usize = 2800;
/// Sound this much louder than all before it begins an utterance, if those are long enough for one.
const RISE: f32 = 15.0;
const RISING: usize = 40;
const LEAST_BEFORE_RISE: usize = 60;
/// A cut lies in the middle of the quietest stretch of this length.
const GAP: usize = 14;

/// Holds less than two minutes of audio. How the samples are split among calls changes nothing.
#[derive(Clone, Debug, Default)]
pub struct Segmenter {
    first_sample: u64,
    samples: Vec<f32>,
    /// The level of each whole frame of `samples`.
    levels: Vec<f32>,
    /// The state of two one-pole high-pass sections near 200 Hz, against hum and rumble.
    lows: [f32; 2],
    is_for_phrases: bool,
    joiner: Option<Joiner>,
}

impl Segmenter {
    pub fn new() -> Self {
        Self::default()
    }

    /// Cuts only at long pauses, because a phrase that is cut in two would not match.
    pub fn for_phrases() -> Self {
        Self { is_for_phrases: true, ..Self::default() }
    }

    /// Joins short passages, up to 28 s of speech, for a model that reads whole sentences. An
    /// utterance may therefore come long after it has ended.
    pub fn for_sentences() -> Self {
        Self { joiner: Some(Joiner::default()), ..Self::default() }
    }

    /// The same cuts without any joining, for someone who is waiting for their words.
    #[must_use]
    pub fn live(self) -> Self {
        Self { joiner: None, ..self }
    }

    /// The utterances of a whole recording, one at a time.
    pub fn cut(mut self, samples: &[f32]) -> impl Iterator<Item = Utterance> {
        let blocks = samples.chunks(SAMPLE_RATE as usize).map(Some).chain([None]);
        blocks.flat_map(move |block| match block {
            Some(block) => self.push(block),
            None => self.finish(),
        })
    }

    /// Takes mono samples at [`SAMPLE_RATE`], and gives the utterances that they end.
    pub fn push(&mut self, mut samples: &[f32]) -> Vec<Utterance> {
        let mut ended = Vec::new();
        while !samples.is_empty() {
            let (head, rest) = samples.split_at(samples.len().min(HOP - self.samples.len() % HOP));
            self.samples.extend(head.iter().map(|&x| if x.abs() < 1e12 { x } else { 0.0 }));
            samples = rest;
            if self.samples.len().is_multiple_of(HOP) {
                self.measure_last_frame();
                ended.extend(self.decide().into_iter().flat_map(|piece| self.pass_on(piece)));
            }
        }
        ended
    }

    /// Ends the utterance under way, if there is one. More samples may follow.
    pub fn finish(&mut self) -> Vec<Utterance> {
        let is_one_syllable = self.first_sample == 0
            && (SYLLABLE..=ONE_SYLLABLE).contains(&self.levels.len())
            && peak(&self.levels) > DIGITAL_SILENCE;
        let syllable = || is_one_syllable.then(|| Utterance::whole(self.samples.clone()));
        let last = self.unfinished().or_else(syllable).map(|last| Piece::new(last, &self.levels));
        self.first_sample += self.samples.len() as u64;
        self.samples.clear();
        self.levels.clear();
        let mut ended = last.map_or(Vec::new(), |piece| self.pass_on(piece));
        ended.extend(self.joiner.as_mut().and_then(Joiner::flush));
        ended
    }

    /// A copy of the utterance under way, for a partial result.
    pub fn unfinished(&self) -> Option<Utterance> {
        Contour::of(&self.levels)?;
        Some(Utterance::at(self.first_sample, self.samples.clone()))
    }

    /// How much audio has been pushed.
    pub fn seconds(&self) -> f64 {
        (self.first_sample + self.samples.len() as u64) as f64 / f64::from(SAMPLE_RATE)
    }

    fn pass_on(&mut self, piece: Piece) -> Vec<Utterance> {
        match &mut self.joiner {
            Some(joiner) => joiner.push(piece),
            None => vec![piece.utterance],
        }
    }

    fn measure_last_frame(&mut self) {
        let section = |x: f32, low: &mut f32| {
            // The tiny constant keeps digital silence from decaying into slow subnormal numbers.
            *low = 0.925 * *low + (0.075 * x + 1e-15);
            x - *low
        };
        let frame = self.samples[self.samples.len() - HOP..].iter();
        let energy: f32 = frame.map(|&x| self.lows.iter_mut().fold(x, section).powi(2)).sum();
        self.levels.push((10.0 * (energy / HOP as f32).log10()).max(DIGITAL_SILENCE));
    }

    fn decide(&mut self) -> Option<Piece> {
        let length = self.levels.len();
        if !length.is_multiple_of(DECIDE_EVERY) {
            return None;
        }
        let Some(contour) = Contour::of(&self.levels) else {
            self.take(length.saturating_sub(LEAD_IN));
            return None;
        };
        let pause = contour.closing_pause(if self.is_for_phrases { AFTER_PHRASE } else { 0 });
        let pause = contour.before_rise().filter(|_| !self.is_for_phrases).or(pause);
        let forced = || (length >= LONGEST).then(|| length - 8 * FRAMES_PER_SECOND..length);
        let pause = pause.or_else(forced)?;
        Some(self.take(self.quietest_in(pause)))
    }

    fn quietest_in(&self, frames: Range<usize>) -> usize {
        let sums = self.levels[frames.clone()].windows(GAP).map(|gap| gap.iter().sum::<f32>());
        let quietest = sums.enumerate().min_by(|a, b| a.1.total_cmp(&b.1));
        quietest.map_or(frames.end, |(at, _)| frames.start + at + GAP / 2)
    }

    fn take(&mut self, frames: usize) -> Piece {
        let first_sample = self.first_sample;
        self.first_sample += (frames * HOP) as u64;
        let samples = self.samples.drain(..frames * HOP).collect();
        Piece::new(Utterance::at(first_sample, samples), self.levels.drain(..frames).as_slice())
    }
}

/// The sustained level of each frame.
struct Contour(Vec<f32>);

impl Contour {
    /// Returns `None` if the sound is steady.
    fn of(levels: &[f32]) -> Option<Self> {
        let median = |at: usize| {
            let first = at.saturating_sub(SYLLABLE / 2).min(levels.len() - SYLLABLE);
            let mut near: [f32; SYLLABLE] = std::array::from_fn(|n| levels[first + n]);
            *near.select_nth_unstable_by(SYLLABLE / 2, f32::total_cmp).1
        };
        let count = if levels.len() < SYLLABLE { 0 } else { levels.len() };
        let sustained = Vec::from_iter((0..count).map(median));
        let least = sustained.iter().copied().reduce(f32::min)?;
        (peak(&sustained) - least >= LEAST_SWING).then_some(Self(sustained))
    }

    /// The pause at the end, if it is long enough to close the speech before it.
    fn closing_pause(&self, least: usize) -> Option<Range<usize>> {
        let speech = extent(&self.0)?;
        let (_, needed) = CLOSING_PAUSES.into_iter().rfind(|(from, _)| speech.len() >= *from)?;
        let needed = needed.max(least);
        (self.0.len() - speech.end >= needed).then_some(speech.end + needed / 4..self.0.len())
    }

    /// Where to look for the gap between quiet speech and a much louder sound after it.
    fn before_rise(&self) -> Option<Range<usize>> {
        let (before, latest) = self.0.split_at(self.0.len().checked_sub(RISING)?);
        let top = peak(before);
        let rise = before.len() + latest.iter().position(|&level| level > top + RISE)?;
        let quiet = extent(before)?;
        let is_speech =
            quiet.len() >= LEAST_BEFORE_RISE && top - floor(before) >= 2.0 * LEAST_SWING;
        is_speech.then(|| rise.saturating_sub(2 * RISING).max(quiet.start + RISING)..rise)
    }
}

fn peak(levels: &[f32]) -> f32 {
    levels.iter().copied().fold(DIGITAL_SILENCE, f32::max)
}

/// The level of the background. Digital silence says nothing of the room.
fn floor(levels: &[f32]) -> f32 {
    let latest = levels.iter().rev().take(FLOOR_SPAN).copied();
    let mut audible = Vec::from_iter(latest.filter(|&level| level > DIGITAL_SILENCE));
    let tenth = audible.len() / 10;
    if audible.is_empty() {
        return DIGITAL_SILENCE;
    }
    *audible.select_nth_unstable_by(tenth, f32::total_cmp).1
}

/// The frames from the first sound to the last.
fn extent(levels: &[f32]) -> Option<Range<usize>> {
    let (peak, floor) = (peak(levels), floor(levels));
    let threshold = (peak - BELOW_PEAK).max(floor + ABOVE_FLOOR.min(0.4 * (peak - floor)));
    let is_sound = |&level: &f32| level >= threshold;
    Some(levels.iter().position(is_sound)?..levels.iter().rposition(is_sound)? + 1)
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{RngExt, SeedableRng};

    /// Stretches of `(seconds, amplitude)` of four syllables a second, over a faint hiss.
    fn babble(stretches: &[(f32, f32)]) -> Vec<f32> {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let syllables = |&(seconds, amplitude): &(f32, f32)| {
            let envelope = |n: f32| 0.1 + (n * std::f32::consts::PI / 4000.0).sin().powi(2);
            (0..(seconds * 16e3) as usize)
                .map(move |n| amplitude * envelope(n as f32) * (n as f32 * 0.3).sin())
        };
        stretches.iter().flat_map(syllables).map(|x| x + rng.random_range(-1e-4..1e-4)).collect()
    }

    fn cut(samples: &[f32], block: usize) -> Vec<Utterance> {
        let mut segmenter = Segmenter::new();
        let ended = Vec::from_iter(samples.chunks(block).flat_map(|block| segmenter.push(block)));
        [ended, segmenter.finish()].concat()
    }

    #[test]
    fn passages_30_db_apart_are_cut_in_their_gaps_whatever_the_blocks() {
        let samples = babble(&[(4.0, 0.3), (0.2, 0.0), (4.0, 0.01), (0.2, 0.0), (4.0, 0.3)]);
        let utterances = cut(&samples, 1);
        let ends = Vec::from_iter(utterances.iter().map(Utterance::end));
        assert!(ends.len() == 3 && (ends[0] - 4.1).abs() < 0.11, "{ends:?}");
        assert!((ends[1] - 8.3).abs() < 0.11, "{ends:?}");
        assert!(utterances.iter().flat_map(|utterance| &utterance.samples).eq(&samples));
        assert_eq!(utterances, cut(&samples, 4999));
    }

    #[test]
    fn a_steady_sound_is_kept_only_if_it_is_as_short_as_a_syllable() {
        let held = |count: usize| Vec::from_iter((0..count).map(|n| (n as f32 * 0.3).sin()));
        assert_eq!(cut(&held(4000), 1000), [Utterance::whole(held(4000))]);
        assert_eq!(cut(&held(16_000), 1000), []);
        assert_eq!(cut(&[0.0; 4000], 1000), []);
    }

    #[test]
    fn a_breath_does_not_end_an_utterance_and_a_long_silence_is_not_kept() {
        let samples = babble(&[(60.0, 0.0), (1.0, 0.3), (0.5, 0.0), (1.0, 0.3), (60.0, 0.0)]);
        let [only] = &cut(&samples, 1000)[..] else { panic!("one utterance was expected") };
        assert!((58.5..59.8).contains(&only.start()) && (62.5..63.5).contains(&only.end()));
    }

    #[test]
    fn a_phrase_outlasts_a_pause_that_ends_other_speech() {
        let samples = babble(&[(4.0, 0.3), (0.7, 0.0), (1.0, 0.3), (1.2, 0.0), (1.0, 0.3)]);
        let count = |segmenter: Segmenter| segmenter.cut(&samples).count();
        assert_eq!([Segmenter::new(), Segmenter::for_phrases()].map(count), [3, 2]);
    }

    #[test]
    fn a_window_ends_at_its_longest_pause_and_not_at_a_change_of_voice() {
        let mut stretches = [(4.0, 0.3), (0.6, 0.0), (4.0, 0.01), (0.6, 0.0)].repeat(4);
        stretches[7].0 = 1.2;
        stretches.extend([(15.0, 0.0), (4.0, 0.01)]);
        let samples = babble(&stretches);
        let windows = Vec::from_iter(Segmenter::for_sentences().cut(&samples));
        let ends = Vec::from_iter(windows.iter().map(|window| window.end() as u32));
        assert_eq!(ends, [18, 37, 56]);
        assert_eq!(Segmenter::for_sentences().live().cut(&samples).count(), 9);
    }

    #[test]
    fn a_window_shortens_its_pauses_and_levels_its_voices_but_keeps_their_times() {
        let samples = babble(&[(2.0, 0.0), (3.0, 0.3), (6.0, 0.0), (3.0, 0.03), (2.0, 0.0)]);
        let windows = Vec::from_iter(Segmenter::for_sentences().cut(&samples));
        let [window] = &windows[..] else { panic!("one window was expected") };
        let condensed = window.condensed();
        assert!((6 * 16_000..8 * 16_000).contains(&condensed.len()), "{}", condensed.len());
        let gain_at = |at: usize| {
            let source = (window.times_of(at..at).start * 16e3).round() as usize;
            condensed[at] / samples[source]
        };
        let [loud, quiet] = [30_000, 90_000].map(gain_at);
        assert!(loud == 1.0 && (3.0..5.0).contains(&quiet), "{loud} {quiet}");
        assert!((gain_at(90_001) - quiet).abs() < 1e-4);
        let across = window.times_of(30_000..70_000);
        assert!(across.end < 6.0, "{across:?}");
    }

    #[test]
    fn speech_without_pauses_is_cut_all_the_same_and_bad_samples_are_silence() {
        let mut samples = babble(&[(100.0, 0.3)]);
        samples[5000..5003].copy_from_slice(&[f32::NAN, f32::INFINITY, f32::MAX]);
        let utterances = cut(&samples, 1000);
        assert!(utterances.iter().all(|utterance| utterance.samples.len() <= LONGEST * HOP));
        let kept = utterances.iter().flat_map(|utterance| &utterance.samples);
        assert_eq!(kept.filter(|x| x.abs() < 1.0).count(), samples.len());
    }
}
