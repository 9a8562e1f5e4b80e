//! What every kind of input has in common: a layout, and samples that can be read in blocks.

use super::{Warning, limits};
use attune_base::{Error, ErrorKind, Result};

pub(super) const BLOCK_FRAMES: usize = 4096;
const CONVERT: &str = "Convert it, for example with: ffmpeg -i FILE -vn -ar 16000 speech.wav";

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
        Ok(Self { rate, channels, frames })
    }
}

pub(super) trait Source: Send {
    fn layout(&self) -> Layout;

    /// Appends some whole frames of interleaved samples, or returns `false` at the end.
    fn read(&mut self, samples: &mut Vec<f32>) -> bool;

    /// What was wrong with the file, once it has been read to the end.
    fn damage(&self) -> Option<Warning>;
}

pub(super) fn damaged(detail: &str) -> Error {
    Error::new(
        ErrorKind::Malformed,
        format!("The audio file is damaged or cut short ({detail})"),
        "Copy or export it again",
    )
}

pub(super) fn unsupported(detail: &str) -> Error {
    let cause = format!("The audio is in an unsupported format ({detail})");
    Error::new(ErrorKind::Unsupported, cause, CONVERT)
}

pub(super) fn not_audio() -> Error {
    Error::new(
        ErrorKind::Unsupported,
        "The file is not audio, or not in a recognised format",
        "Use WAV, FLAC, AIFF, MP3, M4A, Ogg, Opus or WebM",
    )
}

pub(super) fn no_audio_track() -> Error {
    let remedy = "Choose a recording that has sound";
    Error::new(ErrorKind::Unsupported, "The file has no audio track", remedy)
}

/// Samples in memory, one slice a channel.
pub(super) struct Planar<'a> {
    channels: &'a [&'a [f32]],
    unread: std::ops::Range<usize>,
    layout: Layout,
}

impl<'a> Planar<'a> {
    pub fn new(channels: &'a [&'a [f32]], rate: u32) -> Result<Self> {
        let frames = channels.iter().map(|channel| channel.len()).max().unwrap_or(0);
        let layout = Layout::within_limits(rate, channels.len(), Some(frames as u64))?;
        Ok(Self { channels, unread: 0..frames, layout })
    }
}

impl Source for Planar<'_> {
    fn layout(&self) -> Layout {
        self.layout
    }

    fn read(&mut self, samples: &mut Vec<f32>) -> bool {
        let before = samples.len();
        for frame in self.unread.by_ref().take(BLOCK_FRAMES) {
            let sample = |channel: &&[f32]| channel.get(frame).copied().unwrap_or(0.0);
            samples.extend(self.channels.iter().map(sample));
        }
        samples.len() > before
    }

    fn damage(&self) -> Option<Warning> {
        None
    }
}
