//! What every kind of input has in common: a layout, and samples that can be read in blocks.

use super::{Warning, limits};
use crate::{Error, ErrorKind, Result};

pub(super) const BLOCK_FRAMES: usize = 4096;
/// Room for 32-bit integers stored as floats, yet far from overflowing a sum.
const LARGEST_SAMPLE: f32 = 4.3e9;

#[derive(Clone, Copy, Debug)]
pub(super) struct Layout {
    pub rate: u32,
    pub channels: usize,
    /// The length, where it is known before reading.
    pub frames: Option<u64>,
}

impl Layout {
    pub fn within_limits(rate: u32, channels: usize, frames: Option<u64>) -> Result<Self> {
        limits::check_rate(rate)?;
        limits::check_channels(channels)?;
        limits::check_duration(frames.unwrap_or(0), rate)?;
        Ok(Self { rate, channels, frames })
    }
}

/// Receives whole frames of interleaved samples.
pub(super) type Sink<'a> = dyn FnMut(&mut [f32]) -> Result<()> + 'a;

pub(super) trait Source {
    fn layout(&self) -> Layout;

    /// Passes all the audio to `sink`, from the start on every call, and reports damage.
    fn read(&self, sink: &mut Sink) -> Result<Option<Warning>>;
}

/// Reads `source` with the duration limit enforced and invalid samples silenced.
pub(super) fn read_checked(
    source: &dyn Source,
    sink: &mut dyn FnMut(&[f32]),
) -> Result<Vec<Warning>> {
    let Layout { rate, channels, .. } = source.layout();
    let mut frames = 0;
    let mut all_valid = true;
    let damage = source.read(&mut |block| {
        frames += (block.len() / channels) as u64;
        limits::check_duration(frames, rate)?;
        for sample in block.iter_mut() {
            let valid = sample.abs() <= LARGEST_SAMPLE;
            all_valid &= valid;
            *sample = if valid { *sample } else { 0.0 };
        }
        sink(block);
        Ok(())
    })?;
    let mut warnings = Vec::from_iter(damage);
    if !all_valid && damage != Some(Warning::Damaged) {
        warnings.push(Warning::Damaged);
    }
    Ok(warnings)
}

pub(super) fn damaged(detail: &str) -> Error {
    Error::new(
        ErrorKind::Malformed,
        format!("The audio file is damaged or cut short ({detail})"),
        "Copy or export it again",
    )
}

pub(super) fn unsupported(detail: &str) -> Error {
    Error::new(
        ErrorKind::Unsupported,
        format!("The audio is in an unsupported format ({detail})"),
        "Convert it to 16-bit WAV or FLAC",
    )
}

/// Samples in memory, one slice a channel.
pub(super) struct Planar<'a> {
    channels: &'a [&'a [f32]],
    frames: usize,
    layout: Layout,
}

impl<'a> Planar<'a> {
    pub fn new(channels: &'a [&'a [f32]], rate: u32) -> Result<Self> {
        let frames = channels.iter().map(|channel| channel.len()).max().unwrap_or(0);
        let layout = Layout::within_limits(rate, channels.len(), Some(frames as u64))?;
        Ok(Self { channels, frames, layout })
    }
}

impl Source for Planar<'_> {
    fn layout(&self) -> Layout {
        self.layout
    }

    fn read(&self, sink: &mut Sink) -> Result<Option<Warning>> {
        let width = self.channels.len();
        for start in (0..self.frames).step_by(BLOCK_FRAMES) {
            let mut block = vec![0.0; BLOCK_FRAMES.min(self.frames - start) * width];
            for (index, channel) in self.channels.iter().enumerate() {
                let rest = channel.get(start..).unwrap_or_default();
                for (frame, &sample) in block.chunks_exact_mut(width).zip(rest) {
                    frame[index] = sample;
                }
            }
            sink(&mut block)?;
        }
        Ok(None)
    }
}
