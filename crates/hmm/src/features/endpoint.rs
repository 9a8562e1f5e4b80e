//! Finds the spoken part of a clip, so that what surrounds it cannot change the result.

use super::HOP;
use std::ops::Range;

/// Sound shorter than this many frames is a click, not a syllable.
const SHORTEST_SYLLABLE: usize = 6;
/// Frames kept on either side of the speech, for weak consonants and the silence model.
const MARGIN: usize = 25;
/// A loud burst this many frames or fewer from the speech may be a plosive, so it is kept.
const PLOSIVE_REACH: usize = 12;
/// Power ratios to the loudest syllable.
const LOUD: f32 = 1e-2;
const FAINTEST_SPEECH: f32 = 3e-4;
/// Speech stands at least this far above the background, as a power ratio.
const ABOVE_BACKGROUND: f32 = 4.0;

pub(super) struct Speech {
    /// The samples to analyse.
    pub samples: Range<usize>,
    /// From the first loud syllable to the last, in frames of `samples`. Normalisation looks here
    /// alone, because no amount of padding moves it.
    pub core: Range<usize>,
    /// The power of each frame, relative to the loudest syllable.
    pub loudness: Vec<f32>,
}

pub(super) fn locate(samples: &[f32]) -> Option<Speech> {
    let start = samples.iter().position(|s| s.abs() > 1e-7)?;
    let end = samples.iter().rposition(|s| s.abs() > 1e-7)? + 1;
    let filtered = high_pass(&samples[start..end]);
    let phase = anchor(&filtered)? % HOP;
    let levels = Levels::new(&filtered[phase..])?;

    let mut sorted = levels.power.clone();
    let background = *sorted.select_nth_unstable_by(levels.power.len() / 10, f32::total_cmp).1;
    let speech = levels.extent((background * ABOVE_BACKGROUND).clamp(FAINTEST_SPEECH, LOUD))?;
    let core = levels.extent(LOUD)?;
    let first = speech.start - margin(levels.power[..speech.start].iter().rev());
    let last = speech.end + margin(levels.power[speech.end..].iter());
    Some(Speech {
        samples: start + phase + first * HOP..start + phase + last * HOP,
        core: core.start - first..core.end - first,
        loudness: levels.power[first..last].to_vec(),
    })
}

/// How many of the frames leading away from the speech to keep: all the margin, or up to a click.
fn margin<'a>(outward: impl Iterator<Item = &'a f32>) -> usize {
    let is_quiet = |&(distance, &power): &(usize, &f32)| distance < PLOSIVE_REACH || power < LOUD;
    outward.take(MARGIN).enumerate().take_while(is_quiet).count()
}

/// The largest sample within a syllable. Laying the frame grid through it cuts the speech into the
/// same frames wherever the recording began.
fn anchor(filtered: &[f32]) -> Option<usize> {
    let levels = Levels::new(filtered)?;
    let syllables = (0..levels.sustained.len()).filter(|&frame| levels.sustained[frame] > 0.1);
    let candidates = syllables.flat_map(|frame| {
        let middle = (frame + levels.window / 2) * HOP;
        middle..middle + HOP
    });
    candidates.max_by(|&a, &b| filtered[a].abs().total_cmp(&filtered[b].abs()))
}

/// Removes offset, hum and rumble: two one-pole sections near 200 Hz.
fn high_pass(samples: &[f32]) -> Vec<f32> {
    let mut lows = [samples[0], 0.0];
    let section = |x: f32, low: &mut f32| {
        // The tiny constant keeps digital silence from decaying into slow subnormal numbers.
        *low = 0.925 * *low + (0.075 * x + 1e-15);
        x - *low
    };
    samples.iter().map(|&x| lows.iter_mut().fold(x, section)).collect()
}

/// Frame powers relative to the loudest syllable.
struct Levels {
    power: Vec<f32>,
    /// The least power over `window` frames from each frame, which a click cannot raise.
    sustained: Vec<f32>,
    window: usize,
}

impl Levels {
    fn new(filtered: &[f32]) -> Option<Self> {
        let frame_power = |frame: &[f32]| frame.iter().map(|x| x * x).sum();
        let mut power: Vec<f32> = filtered.chunks_exact(HOP).map(frame_power).collect();
        let window = SHORTEST_SYLLABLE.min(power.len()).max(1);
        let least = |frames: &[f32]| frames.iter().copied().fold(f32::INFINITY, f32::min);
        let mut sustained: Vec<f32> = power.windows(window).map(least).collect();
        let peak = sustained
            .iter()
            .copied()
            .reduce(f32::max)
            .filter(|peak| (1e-16..1e20).contains(peak))?;
        power.iter_mut().chain(&mut sustained).for_each(|level| *level /= peak);
        Some(Self { power, sustained, window })
    }

    /// The frames from the first sustained sound at or above `threshold` to the last.
    fn extent(&self, threshold: f32) -> Option<Range<usize>> {
        let first = self.sustained.iter().position(|&level| level >= threshold)?;
        let last = self.sustained.iter().rposition(|&level| level >= threshold)?;
        Some(first..last + self.window)
    }
}
