//! Mixing down to mono without losing speech to a dead, an inverted or a quiet channel.

use super::turns::Turns;

/// A channel with less than this share of the loudest one's power would only add noise.
const QUIETEST_USEFUL: f64 = 1e-2;
const DEAD: f64 = 1e-4;
/// A weaker correlation is chance, and no reason to flip a channel in mid-recording.
const CLEAR_CORRELATION: f64 = 0.2;

/// Mixes one window after another, each by what is known of the channels up to its end.
pub struct Mix {
    only: Option<usize>,
    polarities: Vec<f32>,
    turns: Turns,
    /// The sums of the channels' products and of the channels, over `frames`.
    products: Vec<Vec<f64>>,
    sums: Vec<f64>,
    frames: u64,
}

impl Mix {
    pub fn new(channels: usize, rate: u32) -> Self {
        Self {
            only: None,
            polarities: vec![1.0; channels],
            turns: Turns::new(channels, rate),
            products: vec![vec![0.0; channels]; channels],
            sums: vec![0.0; channels],
            frames: 0,
        }
    }

    pub fn keep_only(&mut self, channel: usize) {
        self.only = Some(channel);
    }

    /// Counted from 1.
    pub fn dead_channel(&self) -> Option<u32> {
        let is_dead =
            |&c: &usize| self.power(c) < DEAD * self.power(self.loudest()) && !self.turns.speaks(c);
        (0..self.sums.len()).find(is_dead).map(|channel| channel as u32 + 1)
    }

    pub fn apply(&mut self, interleaved: Vec<f32>) -> Vec<f32> {
        let width = self.sums.len();
        if width == 1 {
            return interleaved;
        }
        if let Some(channel) = self.only {
            return interleaved.chunks_exact(width).map(|frame| frame[channel]).collect();
        }
        let is_first = self.frames == 0;
        self.accumulate(&interleaved);
        self.turns.balance(&interleaved).unwrap_or_else(|| self.average(&interleaved, is_first))
    }

    pub fn channels(&self) -> usize {
        self.sums.len()
    }

    /// As [`Mix::apply`] for a microphone, whose blocks are too short to show who has the turn.
    pub fn apply_live(&mut self, interleaved: Vec<f32>) -> Vec<f32> {
        if self.channels() == 1 {
            return interleaved;
        }
        self.accumulate(&interleaved);
        self.average(&interleaved, false)
    }

    fn average(&mut self, interleaved: &[f32], is_first: bool) -> Vec<f32> {
        let weights = self.averaging_weights(is_first);
        let frames = interleaved.chunks_exact(weights.len());
        frames.map(|frame| frame.iter().zip(&weights).map(|(x, w)| x * w).sum()).collect()
    }

    /// Averages the live channels, each with the polarity that agrees with the loudest.
    fn averaging_weights(&mut self, is_first: bool) -> Vec<f32> {
        let loudest = self.loudest();
        let is_live = |&c: &usize| self.power(c) >= QUIETEST_USEFUL * self.power(loudest);
        let live: Vec<_> = (0..self.sums.len()).filter(is_live).collect();
        let sign = |channel| 1f64.copysign(self.scatter(loudest, channel)) as f32;
        // The first live channel keeps its polarity, whichever of two equals is called loudest.
        let reference = live.first().map_or(1.0, |&first| sign(first) * self.polarities[first]);
        let mut polarities = self.polarities.clone();
        let mut weights = vec![0.0; self.sums.len()];
        for &c in &live {
            let least = CLEAR_CORRELATION * (self.power(c) * self.power(loudest)).sqrt();
            if is_first || self.scatter(loudest, c).abs() > least {
                polarities[c] = sign(c) * reference;
            }
            weights[c] = polarities[c] / live.len() as f32;
        }
        self.polarities = polarities;
        weights
    }

    fn accumulate(&mut self, interleaved: &[f32]) {
        let width = self.sums.len();
        self.frames += (interleaved.len() / width) as u64;
        let channel = |c| interleaved.chunks_exact(width).map(move |frame| f64::from(frame[c]));
        for (a, row) in self.products.iter_mut().enumerate() {
            self.sums[a] += channel(a).sum::<f64>();
            for (b, product) in row.iter_mut().enumerate().take(a + 1) {
                *product += channel(a).zip(channel(b)).map(|(x, y)| x * y).sum::<f64>();
            }
        }
    }

    /// About the channels' means, so that an offset is not taken for sound.
    fn scatter(&self, a: usize, b: usize) -> f64 {
        self.products[a.max(b)][a.min(b)] - self.sums[a] * self.sums[b] / self.frames.max(1) as f64
    }

    fn power(&self, channel: usize) -> f64 {
        self.scatter(channel, channel)
    }

    fn loudest(&self) -> usize {
        (0..self.sums.len()).max_by(|&a, &b| self.power(a).total_cmp(&self.power(b))).unwrap_or(0)
    }
}
