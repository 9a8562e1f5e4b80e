//! How loud each channel was at each time, which tells who spoke if each has a microphone.

use std::ops::Range;

const SLICES_A_SECOND: u32 = 20;
/// No more channels than this are taken for people's own.
const MOST_CHANNELS: usize = 16;
/// This share of a channel's slices lie below its level. Its owner may speak very little.
const LEVEL_QUANTILE: f32 = 0.995;
/// A channel with less than this share of the loudest one's level holds nobody.
const UNUSED: f32 = 1e-5;
/// A channel leads clearly if it has this many times the power of any other, which is 8 dB.
const CLEAR_LEAD: f32 = 6.3;
/// The channels are people's own if this share of the speech has a clear leader.
const CLEAR_SHARE: f64 = 0.7;

/// The power of every channel, twenty times a second. It stays empty for a single channel.
#[derive(Clone, Debug, Default)]
pub struct ChannelLevels {
    /// For each channel, its power in each slice.
    powers: Vec<Vec<f32>>,
    rate: u32,
    frames: u64,
    /// Each channel's last sample. Differences are measured, so that an offset or a hum is no sound.
    last: Vec<f32>,
}

impl ChannelLevels {
    pub fn new(channels: usize, rate: u32) -> Self {
        let channels = if (2..=MOST_CHANNELS).contains(&channels) { channels } else { 0 };
        Self { powers: vec![Vec::new(); channels], rate, frames: 0, last: vec![0.0; channels] }
    }

    pub(super) fn push(&mut self, interleaved: &[f32]) {
        if self.powers.is_empty() {
            return;
        }
        for frame in interleaved.chunks_exact(self.powers.len()) {
            let slice = (self.frames * u64::from(SLICES_A_SECOND) / u64::from(self.rate)) as usize;
            self.frames += 1;
            for ((powers, last), &sample) in self.powers.iter_mut().zip(&mut self.last).zip(frame) {
                powers.resize(slice + 1, 0.0);
                powers[slice] += (sample - std::mem::replace(last, sample)).powi(2);
            }
        }
    }

    /// The channel on which each of the `words` is loudest, if people have channels of their own.
    /// Their times are in seconds.
    pub fn owners(&self, words: &[Range<f64>]) -> Option<Vec<usize>> {
        let levels = Vec::from_iter(self.powers.iter().map(|powers| level(powers)));
        let least = UNUSED * levels.iter().copied().reduce(f32::max)?;
        let (mut owners, mut clear) = (Vec::new(), vec![0.0; levels.len()]);
        for time in words {
            let slice = |seconds: f64| (seconds * f64::from(SLICES_A_SECOND)) as usize;
            let share = |(powers, level): (&Vec<f32>, &f32)| {
                let own = powers.iter().take(slice(time.end) + 1).skip(slice(time.start));
                if *level > least { own.sum::<f32>() / level } else { 0.0 }
            };
            let mut ranked = Vec::from_iter(self.powers.iter().zip(&levels).map(share).enumerate());
            ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
            owners.push(ranked[0].0);
            if ranked[0].1 > CLEAR_LEAD * ranked[1].1 {
                clear[ranked[0].0] += time.end - time.start;
            }
        }
        let spoken: f64 = words.iter().map(|time| time.end - time.start).sum();
        let is_clear = clear.iter().sum::<f64>() >= CLEAR_SHARE * spoken;
        let in_use = clear.iter().filter(|&&seconds| seconds > 0.0).count();
        (is_clear && in_use > 1).then_some(owners)
    }
}

/// For storing the levels once all the audio has been read.
impl From<ChannelLevels> for Vec<Vec<f32>> {
    fn from(ChannelLevels { powers, .. }: ChannelLevels) -> Self {
        // Many stereo files have one sound twice.
        if powers.iter().all(|own| *own == powers[0]) { Vec::new() } else { powers }
    }
}

impl From<Vec<Vec<f32>>> for ChannelLevels {
    fn from(powers: Vec<Vec<f32>>) -> Self {
        Self { powers: if powers.len() > 1 { powers } else { Vec::new() }, ..Self::default() }
    }
}

fn level(powers: &[f32]) -> f32 {
    let mut sorted = powers.to_vec();
    sorted.sort_by(f32::total_cmp);
    sorted.get((LEVEL_QUANTILE * sorted.len() as f32) as usize).copied().unwrap_or(0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each second is a word, with these gains on the two channels.
    fn owners(gains: &[[f32; 2]]) -> Option<Vec<usize>> {
        let mut levels = ChannelLevels::new(2, 1000);
        for gains in gains {
            let frame = |n: i16| gains.map(|gain| 0.5 + gain * f32::from(n).sin());
            levels.push(&Vec::from_iter((0..1000).flat_map(frame)));
        }
        let times = (0..gains.len()).map(|at| at as f64 + 0.1..at as f64 + 0.9);
        levels.owners(&Vec::from_iter(times))
    }

    #[test]
    fn a_quiet_side_of_a_call_is_found_despite_crosstalk() {
        let (loud, quiet) = ([1.0, 0.005], [0.03, 0.05]);
        assert_eq!(owners(&[loud, quiet, quiet, loud]), Some(vec![0, 1, 1, 0]));
    }

    #[test]
    fn ordinary_stereo_and_a_dead_channel_belong_to_nobody() {
        assert_eq!(owners(&[[1.0, 0.7], [0.7, 1.0], [1.0, 0.7]]), None);
        assert_eq!(owners(&[[1.0, 0.0], [0.1, 1e-4], [1.0, 0.0]]), None);
        assert_eq!(ChannelLevels::new(1, 1000).owners(&[0.0..1.0, 1.0..2.0]), None);
    }
}
