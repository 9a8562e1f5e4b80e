//! Uncompressed samples, as in WAV and SPHERE files.

use crate::Warning;
use crate::input::Input;
use crate::source::{BLOCK_FRAMES, Layout, Source};
use audio_codec_algorithms::{decode_alaw, decode_ulaw};
use std::ops::Range;

pub const I16_SCALE: f32 = 32_768.0;
const I32_SCALE: f32 = 2_147_483_648.0;

#[derive(Clone, Copy)]
pub enum Encoding {
    Unsigned8,
    /// An integer of one to four bytes.
    Signed {
        bytes: usize,
        is_big_endian: bool,
    },
    Float32,
    Float64,
    ALaw,
    MuLaw,
}

impl Encoding {
    pub fn bytes(self) -> usize {
        match self {
            Self::Unsigned8 | Self::ALaw | Self::MuLaw => 1,
            Self::Signed { bytes, .. } => bytes,
            Self::Float32 => 4,
            Self::Float64 => 8,
        }
    }

    fn convert(self, data: &mut [u8], out: &mut Vec<f32>) {
        fn each<const N: usize>(data: &[u8], out: &mut Vec<f32>, sample: impl Fn([u8; N]) -> f32) {
            out.extend(data.as_chunks().0.iter().copied().map(sample));
        }
        let int16 = |sample: i16| f32::from(sample) / I16_SCALE;
        let int32 = |bytes| i32::from_le_bytes(bytes) as f32 / I32_SCALE;
        if let Self::Signed { bytes, is_big_endian: true } = self {
            data.chunks_exact_mut(bytes).for_each(<[u8]>::reverse);
        }
        match self {
            Self::Unsigned8 => each(data, out, |[x]| f32::from(x) / 128.0 - 1.0),
            Self::Signed { bytes: 1, .. } => each(data, out, |[a]| int32([0, 0, 0, a])),
            Self::Signed { bytes: 2, .. } => each(data, out, |x| int16(i16::from_le_bytes(x))),
            Self::Signed { bytes: 3, .. } => each(data, out, |[a, b, c]| int32([0, a, b, c])),
            Self::Signed { .. } => each(data, out, int32),
            Self::Float32 => each(data, out, f32::from_le_bytes),
            Self::Float64 => each(data, out, |x| f64::from_le_bytes(x) as f32),
            Self::ALaw => each(data, out, |[x]| int16(decode_alaw(x))),
            Self::MuLaw => each(data, out, |[x]| int16(decode_ulaw(x))),
        }
    }
}

pub struct Pcm<'a> {
    input: Input<'a>,
    unread: Range<u64>,
    encoding: Encoding,
    layout: Layout,
    is_cut: bool,
}

impl<'a> Pcm<'a> {
    /// The `length` bytes from `start`, or all that follow it.
    pub fn new(
        input: &Input<'a>,
        start: u64,
        length: Option<u64>,
        encoding: Encoding,
        layout: Layout,
    ) -> Self {
        let available = input.length().saturating_sub(start);
        let frame_bytes = (layout.channels * encoding.bytes()) as u64;
        let frames = length.unwrap_or(available).min(available) / frame_bytes;
        Self {
            input: input.clone(),
            unread: start..start + frames * frame_bytes,
            encoding,
            layout: Layout { frames: Some(frames), ..layout },
            is_cut: length.is_some_and(|length| length > available),
        }
    }
}

impl Source for Pcm<'_> {
    fn layout(&self) -> Layout {
        self.layout
    }

    fn read(&mut self, samples: &mut Vec<f32>) -> bool {
        let frame_bytes = self.layout.channels * self.encoding.bytes();
        let wanted = (self.unread.end - self.unread.start).min((BLOCK_FRAMES * frame_bytes) as u64);
        let mut data = self.input.bytes_at(self.unread.start, wanted as usize);
        data.truncate(data.len() - data.len() % frame_bytes);
        self.is_cut |= data.len() < wanted as usize;
        self.unread.start += data.len() as u64;
        self.encoding.convert(&mut data, samples);
        !data.is_empty()
    }

    fn damage(&self) -> Option<Warning> {
        self.is_cut.then_some(Warning::Truncated)
    }
}
