//! Rate conversion that keeps the timing: the filter's delay is removed.

use super::limits;
use attune_base::Result;
use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Fft, FixedSync, Resampler as _};

/// Long enough for the passband to stay flat almost up to the lower Nyquist frequency.
const FILTER_SECONDS: f64 = 0.04;

/// Converts mono samples from one rate to another, aligned in time with the input.
///
/// # Errors
/// A rate is outside [`RATES`](super::RATES).
pub fn resample(samples: &[f32], from: u32, to: u32) -> Result<Vec<f32>> {
    let mut resampler = Resampler::new(from, to)?;
    let mut output = Vec::new();
    resampler.push(samples, &mut output);
    resampler.finish(&mut output);
    output.shrink_to_fit();
    Ok(output)
}

/// [`resample`] for audio that arrives in pieces. The result does not depend on their sizes.
pub struct Resampler {
    /// `None` when the rates are equal and samples pass through untouched.
    filter: Option<Fft<f32>>,
    ratio: f64,
    pushed: u64,
    /// Samples that the filter has made, its delay included.
    made: u64,
    pending: Vec<f32>,
}

impl Resampler {
    /// # Errors
    /// A rate is outside [`RATES`](super::RATES).
    pub fn new(from: u32, to: u32) -> Result<Self> {
        limits::check_rate(from)?;
        limits::check_rate(to)?;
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
        Ok(Self { filter, ratio, pushed: 0, made: 0, pending: Vec::new() })
    }

    /// Appends to `output` what can be made so far, which at the usual rates trails the input by
    /// less than 0.1 s.
    pub fn push(&mut self, samples: &[f32], output: &mut Vec<f32>) {
        self.pushed += samples.len() as u64;
        self.convert(samples, output);
    }

    /// Appends the rest.
    pub fn finish(mut self, output: &mut Vec<f32>) {
        let Some(filter) = &self.filter else { return };
        let end = filter.output_delay() as u64 + (self.pushed as f64 * self.ratio).round() as u64;
        let silence = vec![0.0; filter.input_frames_next()];
        while self.made < end {
            self.convert(&silence, output);
        }
        output.truncate(output.len() - (self.made - end) as usize);
    }

    fn convert(&mut self, mut samples: &[f32], output: &mut Vec<f32>) {
        let Some(filter) = &mut self.filter else { return output.extend_from_slice(samples) };
        let chunk = filter.input_frames_next();
        while !samples.is_empty() {
            let (head, rest) = samples.split_at(samples.len().min(chunk - self.pending.len()));
            self.pending.extend_from_slice(head);
            samples = rest;
            if self.pending.len() == chunk {
                let start = output.len();
                convert_chunk(filter, &mut self.pending, output);
                let made = output.len() - start;
                let delay = (filter.output_delay() as u64).saturating_sub(self.made) as usize;
                output.drain(start..start + delay.min(made));
                self.made += made as u64;
            }
        }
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
