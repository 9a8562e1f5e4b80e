//! A take while it is being recorded, and the moment at which its speaker has finished.

use attune_core::audio::{Clip, RATES};
use attune_core::model::Analysis;
use attune_core::{Error, ErrorKind, Result};
use attune_messages::MAX_LIVE_SECONDS;

const FRAMES_PER_SECOND: usize = 50;
/// Power ratios: speech stands above the background, and a pause lies well below the speech.
const ABOVE_BACKGROUND: f32 = 10.0;
const BELOW_LOUDEST: f32 = 1e-3;
/// The power of a 16-bit converter's noise after differencing. No background is below it.
const FAINTEST_POWER: f32 = 1e-9;
/// Sound that lasts this many frames in a row is a syllable, not the click of a key.
const SYLLABLE: usize = 4;
/// This duration and the three below are in seconds.
const LEAST_SPEECH: f32 = 0.2;
const CLOSING_PAUSE: f32 = 1.2;
const LONGEST_WAIT: f32 = 8.0;
const PREVIEW_INTERVAL: f32 = 0.5;

pub struct LiveTake {
    rate: u32,
    channels: Vec<Vec<f32>>,
    /// The power of each whole frame so far.
    powers: Vec<f32>,
    ended: bool,
    /// How long the take was when it was last decoded.
    previewed_at: f32,
}

impl LiveTake {
    pub fn new(rate: u32) -> Result<Self> {
        if !RATES.contains(&rate) {
            let cause = format!("the microphone runs at {rate} Hz, which is not supported");
            return Err(Error::new(ErrorKind::Unsupported, cause, "Choose another microphone"));
        }
        Ok(Self { rate, channels: Vec::new(), powers: Vec::new(), ended: false, previewed_at: 0.0 })
    }

    /// Adds samples, and returns whether they end the take. Any that come later are ignored, so a
    /// busy machine records the same take as an idle one.
    pub fn push(&mut self, block: &[Vec<f32>]) -> bool {
        if self.ended || block.is_empty() {
            return false;
        }
        let length = self.length();
        self.channels.resize(self.channels.len().max(block.len()), Vec::new());
        for (index, channel) in self.channels.iter_mut().enumerate() {
            channel.resize(length, 0.0);
            channel.extend(block.get(index).unwrap_or(&block[0]));
            channel.resize(length + block[0].len(), 0.0);
        }
        let width = self.rate as usize / FRAMES_PER_SECOND;
        for frame in self.powers.len()..self.length() / width {
            // Differencing keeps hum and rumble from passing for speech.
            let energy = |channel: &Vec<f32>| {
                let samples = &channel[frame * width..][..width];
                samples.windows(2).map(|pair| (pair[1] - pair[0]).powi(2)).sum::<f32>()
            };
            self.powers.push(self.channels.iter().map(energy).sum::<f32>() / width as f32);
        }
        self.ended = self.has_finished();
        self.ended
    }

    fn length(&self) -> usize {
        self.channels.first().map_or(0, Vec::len)
    }

    fn seconds(&self) -> f32 {
        self.length() as f32 / self.rate as f32
    }

    fn has_finished(&self) -> bool {
        let seconds = self.seconds();
        seconds >= MAX_LIVE_SECONDS as f32
            || self
                .last_speech()
                .map_or(seconds >= LONGEST_WAIT, |at| seconds - at >= CLOSING_PAUSE)
    }

    /// When speech was last heard, if there has been any.
    fn last_speech(&self) -> Option<f32> {
        // A device may open with digital silence, which is not the room's background.
        let mut sorted: Vec<f32> = self.powers.iter().copied().filter(|&p| p > 0.0).collect();
        sorted.sort_unstable_by(f32::total_cmp);
        let background = sorted.get(sorted.len() / 10)?.max(FAINTEST_POWER);
        let least = |run: &[f32]| run.iter().copied().fold(f32::INFINITY, f32::min);
        let sustained: Vec<f32> = self.powers.windows(SYLLABLE).map(least).collect();
        let loudest = sustained.iter().copied().fold(0.0, f32::max);
        let threshold = (background * ABOVE_BACKGROUND).max(loudest * BELOW_LOUDEST);
        let spoken = sustained.iter().filter(|&&power| power > threshold).count();
        let last = sustained.iter().rposition(|&power| power > threshold)? + SYLLABLE;
        let seconds = |frames: usize| frames as f32 / FRAMES_PER_SECOND as f32;
        (seconds(spoken) >= LEAST_SPEECH).then_some(seconds(last))
    }

    /// The take so far, if enough is new to decode it again. A long take is decoded less often,
    /// which keeps the total work linear in its length.
    pub fn clip_to_preview(&mut self) -> Option<Analysis> {
        let wait = PREVIEW_INTERVAL.max(self.previewed_at / 10.0);
        if self.ended || self.seconds() < self.previewed_at + wait {
            return None;
        }
        // Once the speech has been heard to its end, the pause after it changes nothing.
        if self.last_speech()? + PREVIEW_INTERVAL / 2.0 < self.previewed_at {
            return None;
        }
        self.previewed_at = self.seconds();
        self.clip().ok().map(|clip| Analysis::new(clip.samples))
    }

    pub fn clip(&self) -> Result<Clip> {
        let mut channels: Vec<&[f32]> = self.channels.iter().map(Vec::as_slice).collect();
        if channels.is_empty() {
            channels.push(&[]);
        }
        Clip::from_channels(&channels, self.rate)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// When a take made of `(seconds, amplitude)` stretches of a tone ends by itself.
    fn end_of(stretches: &[(f32, f32)]) -> Option<f32> {
        let tone = |&(seconds, amplitude): &(f32, f32)| {
            (0..(seconds * 48e3) as usize).map(move |n| amplitude * (n as f32 * 0.1).sin())
        };
        let samples: Vec<f32> = stretches.iter().flat_map(tone).collect();
        let mut take = LiveTake::new(48_000).unwrap();
        samples.chunks(2048).any(|block| take.push(&[block.to_vec()])).then(|| take.seconds())
    }

    #[test]
    fn a_take_outlasts_a_breath_and_ends_after_a_long_pause() {
        let end = end_of(&[(0.5, 1e-3), (1.0, 0.2), (0.8, 1e-3), (1.0, 0.2), (3.0, 1e-3)]).unwrap();
        assert!((end - 4.5).abs() < 0.1, "{end}");
    }

    #[test]
    fn neither_a_click_nor_the_device_opening_is_taken_for_speech() {
        let end = end_of(&[(0.5, 0.0), (0.5, 1e-3), (0.03, 0.9), (9.0, 1e-3)]).unwrap();
        assert!((end - LONGEST_WAIT).abs() < 0.1, "{end}");
    }
}
