//! Tells a copy of a recording from another reading of the same words.

use super::{CEPSTRA, Cepstra, Frames};

/// A lossy copy correlates above 0.85. No one repeats a sentence so exactly: their timing differs.
const LEAST_CORRELATION: f32 = 0.8;
/// Frames by which a codec's noise may move the ends of the speech.
const SLACK: usize = 40;
const COMPARED_FRAMES: usize = 120;

impl Cepstra {
    /// Whether both are one recording, even after a change of level, sample rate or codec.
    pub fn is_same_recording(&self, other: &Self) -> bool {
        let mut pair = [&self.frames, &other.frames];
        pair.sort_by_key(|frames| frames.len());
        let [short, long] = pair;
        let (excess, slack) = (long.len() - short.len(), SLACK.min(short.len() / 4));
        if short.is_empty() || excess > 2 * SLACK + short.len() / 4 {
            return false;
        }
        let middle = slack..short.len() - slack;
        let times = Vec::from_iter(middle.clone().step_by(middle.len().div_ceil(COMPARED_FRAMES)));
        let own = shape(short, times.iter().copied());
        (0..=excess + 2 * slack).any(|shift| {
            let theirs = shape(long, times.iter().map(|t| t + shift - slack));
            own.iter().zip(theirs).map(|(a, b)| a * b).sum::<f32>() >= LEAST_CORRELATION
        })
    }
}

/// The frames less their mean, at unit length. Loudness is left out, since all sentences share its
/// rise and fall.
fn shape(frames: &Frames, times: impl Iterator<Item = usize>) -> Vec<f32> {
    let mut values = Vec::from_iter(times.flat_map(|t| &frames.row(t)[1..]).copied());
    let dim = CEPSTRA - 1;
    for d in 0..dim {
        let mean = values[d..].iter().step_by(dim).sum::<f32>() / (values.len() / dim) as f32;
        values[d..].iter_mut().step_by(dim).for_each(|value| *value -= mean);
    }
    let length = values.iter().map(|value| value * value).sum::<f32>().sqrt().max(1e-6);
    values.iter_mut().for_each(|value| *value /= length);
    values
}
