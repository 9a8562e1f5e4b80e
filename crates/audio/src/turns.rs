//! Calls and interviews, where each channel holds another speaker at another level.

/// More channels than this are surround sound, whose quiet channels are meant to be quiet.
const MOST_CHANNELS: usize = 4;
const SLICES_A_SECOND: u32 = 20;
/// A channel's level is that of its fifth loudest slice, which a click does not reach.
const LEVEL_RANK: usize = 4;
/// Below this power lies digital silence, which says nothing of a channel's noise.
const SILENT: f32 = 1e-10;
/// Ratios of power: speech spans 15 dB, and a channel 25 dB under its level is pausing.
const SPEECH_RANGE: f32 = 30.0;
const PAUSE_DEPTH: f32 = 300.0;
const NOISE_SPREAD: f32 = 4.0;
const SHORTEST_TURN: u64 = 5;
/// Speakers within 6 dB of each other are simply averaged, and none is raised by more than 50 dB.
const LEAST_IMBALANCE: f32 = 4.0;
const GREATEST_BOOST: f32 = 1e5;
/// A channel stays open for this many slices around its sound, to keep soft consonants.
const HOLD: usize = 3;

#[derive(Clone, Default)]
struct Channel {
    level: f32,
    /// Slices in which it speaks, and in which it alone does.
    active: u64,
    alone: u64,
    gain: Option<f32>,
}

impl Channel {
    /// An echo of another channel, or music behind it, is seldom heard alone.
    fn has_own_speaker(&self) -> bool {
        self.alone >= SHORTEST_TURN && 2 * self.alone >= self.active
    }
}

pub(super) struct Turns {
    channels: Vec<Channel>,
    slice_frames: usize,
}

impl Turns {
    pub fn new(channels: usize, rate: u32) -> Self {
        let slice_frames = (rate / SLICES_A_SECOND) as usize;
        Self { channels: vec![Channel::default(); channels], slice_frames }
    }

    pub fn speaks(&self, channel: usize) -> bool {
        self.channels[channel].gain.is_some() && self.channels[channel].has_own_speaker()
    }

    /// The window with every speaker at the loudest one's level, if the channels take turns and
    /// their levels differ. A fixed gain would raise the quiet channel's noise over the others, so
    /// each gets its share of the sound at the time (Dugan, "Automatic microphone mixing", 1975).
    pub fn balance(&mut self, interleaved: &[f32]) -> Option<Vec<f32>> {
        let width = self.channels.len();
        if width > MOST_CHANNELS {
            return None;
        }
        let slices = || interleaved.chunks(self.slice_frames * width);
        let moments_of = |c| slices().map(|slice| mean_and_power(slice, c, width)).unzip();
        let (means, powers): (Vec<Vec<f32>>, Vec<Vec<f32>>) = (0..width).map(moments_of).unzip();
        count_turns(&mut self.channels, &powers);
        let boosts = boosts(&self.channels)?;

        let mut mono = Vec::with_capacity(interleaved.len() / width);
        for (t, slice) in slices().enumerate() {
            let held = |c: usize| {
                let near = powers[c].iter().take(t + HOLD + 1).skip(t.saturating_sub(HOLD));
                boosts[c] * near.fold(SILENT * SILENT, |a, &b| a.max(b))
            };
            let total: f32 = (0..width).map(held).sum();
            let (start, frames) = (mono.len(), slice.len() / width);
            mono.resize(start + frames, 0.0);
            for (c, channel) in self.channels.iter_mut().enumerate() {
                // Halved, as in an average of two, to leave room for the quiet side's peaks.
                let to = 0.5 * (boosts[c] * held(c) / total).sqrt();
                let from = channel.gain.replace(to).unwrap_or(to);
                let offset = offset(&means[c], t);
                for (n, frame) in slice.chunks_exact(width).enumerate() {
                    let gain = from + (to - from) * n as f32 / frames as f32;
                    mono[start + n] += gain * (frame[c] - offset);
                }
            }
        }
        Some(mono)
    }
}

fn mean_and_power(slice: &[f32], channel: usize, width: usize) -> (f32, f32) {
    let samples = || slice.chunks_exact(width).map(|frame| f64::from(frame[channel]));
    let count = (slice.len() / width) as f64;
    let mean = samples().sum::<f64>() / count;
    (mean as f32, (samples().map(|x| (x - mean).powi(2)).sum::<f64>() / count) as f32)
}

/// The mean of the seconds around slice `t`: an offset that a changing gain would make audible.
fn offset(means: &[f32], t: usize) -> f32 {
    let reach = SLICES_A_SECOND as usize;
    let near = &means[t.saturating_sub(reach)..means.len().min(t + reach)];
    near.iter().sum::<f32>() / near.len() as f32
}

fn count_turns(channels: &mut [Channel], powers: &[Vec<f32>]) {
    // For each channel, the power that it speaks above and the power that it pauses below.
    let mut thresholds = Vec::new();
    for (channel, powers) in channels.iter_mut().zip(powers) {
        let mut audible: Vec<f32> = powers.iter().copied().filter(|&p| p > SILENT).collect();
        audible.sort_by(f32::total_cmp);
        let noise = audible.get(audible.len() / 20).copied().unwrap_or(SILENT);
        let level = audible.iter().rev().nth(LEVEL_RANK).copied().unwrap_or(0.0);
        if level > SPEECH_RANGE * noise {
            channel.level = channel.level.max(level);
            let pause = (channel.level / PAUSE_DEPTH).max(NOISE_SPREAD * noise);
            thresholds.push((pause.max(channel.level / SPEECH_RANGE), pause));
        } else {
            thresholds.push((f32::INFINITY, f32::INFINITY));
        }
    }
    for (c, channel) in channels.iter_mut().enumerate() {
        for (t, _) in powers[c].iter().enumerate().filter(|&(_, &power)| power > thresholds[c].0) {
            let pauses = |other: usize| other == c || powers[other][t] < thresholds[other].1;
            channel.active += 1;
            channel.alone += u64::from((0..powers.len()).all(pauses));
        }
    }
}

/// The factor on each channel's power that evens out the speakers, if they need it.
fn boosts(channels: &[Channel]) -> Option<Vec<f32>> {
    let loudest = channels.iter().map(|channel| channel.level).fold(0.0, f32::max);
    let boost = |channel: &Channel| match channel.has_own_speaker() {
        true => (loudest / channel.level).min(GREATEST_BOOST),
        false => 1.0,
    };
    let boosts: Vec<f32> = channels.iter().map(boost).collect();
    boosts.iter().any(|&boost| boost > LEAST_IMBALANCE).then_some(boosts)
}
