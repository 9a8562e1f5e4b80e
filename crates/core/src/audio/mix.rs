//! Mixing down to mono without losing speech to a dead or an inverted channel.

use super::source::{Source, read_checked};
use crate::Result;

/// A channel with less than this share of the loudest one's power would only add noise.
const QUIETEST_USEFUL: f64 = 1e-2;
const DEAD: f64 = 1e-4;

pub(super) struct Mix {
    weights: Vec<f32>,
    dead_channel: Option<u32>,
}

impl Mix {
    /// Averages the live channels, each with the polarity that agrees with the loudest.
    pub fn choose(source: &dyn Source) -> Result<Self> {
        let width = source.layout().channels;
        if width == 1 {
            return Ok(Self { weights: vec![1.0], dead_channel: None });
        }
        let scatter = scatter(source)?;
        let power = |channel: usize| scatter[channel][channel];
        let loudest = (0..width).max_by(|&a, &b| power(a).total_cmp(&power(b))).unwrap_or(0);
        let is_live = |channel| power(channel) >= QUIETEST_USEFUL * power(loudest);
        let first_live = (0..width).find(|&channel| is_live(channel)).unwrap_or(loudest);
        let live = (0..width).filter(|&channel| is_live(channel)).count().max(1);

        // The first live channel keeps its polarity, whichever of two equals is called loudest.
        let polarity = |channel: usize| 1f64.copysign(scatter[loudest][channel]) as f32;
        let weight = |channel| polarity(channel) * polarity(first_live) / live as f32;
        Ok(Self {
            weights: (0..width).map(|c| if is_live(c) { weight(c) } else { 0.0 }).collect(),
            dead_channel: (0..width)
                .find(|&channel| power(channel) < DEAD * power(loudest))
                .map(|channel| channel as u32 + 1),
        })
    }

    pub fn dead_channel(&self) -> Option<u32> {
        self.dead_channel
    }

    pub fn apply(&self, interleaved: &[f32], mono: &mut Vec<f32>) {
        mono.clear();
        if self.weights.len() == 1 {
            return mono.extend_from_slice(interleaved);
        }
        let frames = interleaved.chunks_exact(self.weights.len());
        mono.extend(
            frames.map(|frame| frame.iter().zip(&self.weights).map(|(x, w)| x * w).sum::<f32>()),
        );
    }
}

/// Sums of products of the channels about their means, so that an offset is not taken for sound.
fn scatter(source: &dyn Source) -> Result<Vec<Vec<f64>>> {
    let width = source.layout().channels;
    let mut products = vec![vec![0.0; width]; width];
    let mut sums = vec![0.0; width];
    let mut frames = 0usize;
    read_checked(source, &mut |block| {
        frames += block.len() / width;
        let channel = |index| block.chunks_exact(width).map(move |frame| f64::from(frame[index]));
        for (a, row) in products.iter_mut().enumerate() {
            sums[a] += channel(a).sum::<f64>();
            for (b, product) in row.iter_mut().enumerate().take(a + 1) {
                *product += channel(a).zip(channel(b)).map(|(x, y)| x * y).sum::<f64>();
            }
        }
    })?;
    let centred = |a: usize, b: usize| {
        products[a.max(b)][a.min(b)] - sums[a] * sums[b] / frames.max(1) as f64
    };
    Ok((0..width).map(|a| (0..width).map(|b| centred(a, b)).collect()).collect())
}
