//! Rate conversion that keeps the timing: the filter's delay is removed.

use super::limits;
use crate::Result;
use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Fft, FixedSync, Resampler as _};

/// Long enough for the passband to stay flat almost up to the lower Nyquist frequency.
const FILTER_SECONDS: f64 = 0.04;

/// Converts mono samples from one rate to another, aligned in time with the input.
///
/// # Errors
/// A rate is outside [`RATES`](super::RATES).
pub fn resample(samples: &[f32], from: u32, to: u32) -> Result<Vec<f32>> {
    limits::check_rate(from)?;
    limits::check_rate(to)?;
    let mut resampler = Resampler::new(from, to, samples.len() as u64);
    resampler.push(samples);
    Ok(resampler.finish())
}

pub(super) struct Resampler {
    /// `None` when the rates are equal and samples pass through untouched.
    filter: Option<Fft<f32>>,
    ratio: f64,
    pushed: u64,
    pending: Vec<f32>,
    output: Vec<f32>,
}

impl Resampler {
    /// Both rates are within the limits; `expected_frames` only sizes the output buffer.
    pub fn new(from: u32, to: u32, expected_frames: u64) -> Self {
        let filter = (from != to).then(|| {
            // An even number of the rates' common periods makes the delay a whole sample.
            let period =
                (1..=from).find(|&n| (u64::from(n) * u64::from(to)).is_multiple_of(from.into()));
            let chunk = ((f64::from(from) * FILTER_SECONDS) as u32)
                .next_multiple_of(2 * period.unwrap_or(from));
            Fft::new(from as usize, to as usize, chunk as usize, 1, FixedSync::Both)
                .expect("the rates and the chunk size are positive")
        });
        let ratio = f64::from(to) / f64::from(from);
        let slack = filter.as_ref().map_or(0, |filter| 2 * filter.output_frames_max());
        let output = Vec::with_capacity((expected_frames as f64 * ratio) as usize + slack);
        Self { filter, ratio, pushed: 0, pending: Vec::new(), output }
    }

    pub fn push(&mut self, mut samples: &[f32]) {
        self.pushed += samples.len() as u64;
        let Some(filter) = &mut self.filter else {
            return self.output.extend_from_slice(samples);
        };
        let chunk = filter.input_frames_next();
        while !samples.is_empty() {
            let (head, rest) = samples.split_at(samples.len().min(chunk - self.pending.len()));
            self.pending.extend_from_slice(head);
            samples = rest;
            if self.pending.len() == chunk {
                convert_chunk(filter, &mut self.pending, &mut self.output);
            }
        }
    }

    pub fn finish(mut self) -> Vec<f32> {
        if let Some(filter) = &mut self.filter {
            let delay = filter.output_delay();
            let end = delay + (self.pushed as f64 * self.ratio).round() as usize;
            while self.output.len() < end {
                self.pending.resize(filter.input_frames_next(), 0.0);
                convert_chunk(filter, &mut self.pending, &mut self.output);
            }
            self.output.truncate(end);
            self.output.drain(..delay);
        }
        self.output.shrink_to_fit();
        self.output
    }
}

fn convert_chunk(filter: &mut Fft<f32>, chunk: &mut Vec<f32>, output: &mut Vec<f32>) {
    const SIZED: &str = "the buffers have the sizes that the filter asked for";
    let (start, frames) = (output.len(), filter.output_frames_next());
    output.resize(start + frames, 0.0);
    let from = InterleavedSlice::new(chunk, 1, chunk.len()).expect(SIZED);
    let mut to = InterleavedSlice::new_mut(&mut output[start..], 1, frames).expect(SIZED);
    filter.process_into_buffer(&from, &mut to, None).expect(SIZED);
    chunk.clear();
}
