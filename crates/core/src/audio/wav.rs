//! WAV and RF64. Symphonia reads neither RF64 nor the false lengths that a pipe or an
//! interrupted recorder leaves in the header, so this container is parsed here.

use super::Warning;
use super::source::{BLOCK_FRAMES, Layout, Sink, Source, damaged, unsupported};
use crate::{Result, SAMPLE_RATE};
use audio_codec_algorithms::{decode_alaw, decode_ulaw};

const PCM: u16 = 1;
const FLOAT: u16 = 3;
const A_LAW: u16 = 6;
const MU_LAW: u16 = 7;
const EXTENSIBLE: u16 = 0xFFFE;
/// Writers that cannot seek back declare a length of about 2 or 4 GiB, far over the file limit.
const PLACEHOLDER_LENGTHS_FROM: u64 = 0x7FFF_0000;
const I16_SCALE: f32 = 32_768.0;
const I32_SCALE: f32 = 2_147_483_648.0;

pub(super) fn is_wav(bytes: &[u8]) -> bool {
    matches!(bytes.get(..4), Some(b"RIFF" | b"RF64" | b"BW64")) && bytes.get(8..12) == Some(b"WAVE")
}

/// Appends the samples that some bytes encode.
type Convert = fn(&[u8], &mut Vec<f32>);

pub(super) struct Wav<'a> {
    layout: Layout,
    frame_bytes: usize,
    convert: Convert,
    data: &'a [u8],
    truncated: bool,
}

impl<'a> Wav<'a> {
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        let mut rest = bytes.get(12..).unwrap_or_default();
        let (mut format, mut long_length, mut data) = (None, None, None);
        while let Some((header, body)) = rest.split_at_checked(8) {
            let mut length = u64::from(u32::from_le_bytes(field(header, 4)?));
            match &header[..4] {
                b"fmt " => format = format.or(Some(body)),
                b"ds64" => long_length = Some(u64::from_le_bytes(field(body, 8)?)),
                b"data" if data.is_none() => {
                    length = long_length.filter(|_| length == u32::MAX.into()).unwrap_or(length);
                    let known = (1..PLACEHOLDER_LENGTHS_FROM).contains(&length);
                    let audio = if known { body.get(..length as usize) } else { Some(body) };
                    data = Some((audio.unwrap_or(body), audio.is_none()));
                }
                _ => {}
            }
            // Chunks are padded to an even length.
            let skip = length.min(body.len() as u64).next_multiple_of(2);
            rest = body.get(skip as usize..).unwrap_or_default();
        }
        let format = format.ok_or_else(|| damaged("the WAV header has no format"))?;
        let (data, truncated) = data.ok_or_else(|| damaged("no audio follows the WAV header"))?;

        let short = |offset| field(format, offset).map(u16::from_le_bytes);
        let tag = if short(0)? == EXTENSIBLE { short(24)? } else { short(0)? };
        let (channels, bits) = (usize::from(short(2)?), short(14)?);
        let rate = u32::from_le_bytes(field(format, 4)?);
        let sample_bytes = usize::from(bits.div_ceil(8));
        let convert = converter(tag, sample_bytes)
            .ok_or_else(|| unsupported(&format!("WAV encoding {tag:#x} with {bits} bits")))?;
        let frame_bytes = channels * sample_bytes;
        let frames = data.len().checked_div(frame_bytes).unwrap_or(0);
        let layout = Layout::within_limits(rate, channels, Some(frames as u64))?;
        Ok(Self { layout, frame_bytes, convert, data: &data[..frames * frame_bytes], truncated })
    }
}

impl Source for Wav<'_> {
    fn layout(&self) -> Layout {
        self.layout
    }

    fn read(&self, sink: &mut Sink) -> Result<Option<Warning>> {
        let mut block = Vec::new();
        for bytes in self.data.chunks(BLOCK_FRAMES * self.frame_bytes) {
            block.clear();
            (self.convert)(bytes, &mut block);
            sink(&mut block)?;
        }
        Ok(self.truncated.then_some(Warning::Truncated))
    }
}

fn field<const N: usize>(chunk: &[u8], offset: usize) -> Result<[u8; N]> {
    let bytes = chunk.get(offset..).and_then(<[u8]>::first_chunk);
    bytes.copied().ok_or_else(|| damaged("the WAV header is incomplete"))
}

fn converter(tag: u16, sample_bytes: usize) -> Option<Convert> {
    fn each<const N: usize>(bytes: &[u8], out: &mut Vec<f32>, sample: impl Fn([u8; N]) -> f32) {
        out.extend(bytes.as_chunks().0.iter().copied().map(sample));
    }
    fn int16(sample: i16) -> f32 {
        f32::from(sample) / I16_SCALE
    }
    fn int32(bytes: [u8; 4]) -> f32 {
        i32::from_le_bytes(bytes) as f32 / I32_SCALE
    }
    Some(match (tag, sample_bytes) {
        (PCM, 1) => |bytes, out| each(bytes, out, |[x]| f32::from(x) / 128.0 - 1.0),
        (PCM, 2) => |bytes, out| each(bytes, out, |x| int16(i16::from_le_bytes(x))),
        (PCM, 3) => |bytes, out| each(bytes, out, |[a, b, c]| int32([0, a, b, c])),
        (PCM, 4) => |bytes, out| each(bytes, out, int32),
        (FLOAT, 4) => |bytes, out| each(bytes, out, f32::from_le_bytes),
        (FLOAT, 8) => |bytes, out| each(bytes, out, |x| f64::from_le_bytes(x) as f32),
        (A_LAW, 1) => |bytes, out| each(bytes, out, |[x]| int16(decode_alaw(x))),
        (MU_LAW, 1) => |bytes, out| each(bytes, out, |[x]| int16(decode_ulaw(x))),
        _ => return None,
    })
}

pub(super) fn encode(samples: &[f32]) -> Vec<u8> {
    let data_bytes = (samples.len() as u32).saturating_mul(2);
    let (channels, frame_bytes, bits) = (1u16, 2u16, 16u16);
    let header: [&[u8]; 12] = [
        b"RIFF",
        &data_bytes.saturating_add(36).to_le_bytes(),
        b"WAVEfmt ",
        &16u32.to_le_bytes(),
        &PCM.to_le_bytes(),
        &channels.to_le_bytes(),
        &SAMPLE_RATE.to_le_bytes(),
        &(SAMPLE_RATE * u32::from(frame_bytes)).to_le_bytes(),
        &frame_bytes.to_le_bytes(),
        &bits.to_le_bytes(),
        b"data",
        &data_bytes.to_le_bytes(),
    ];
    let mut bytes = header.concat();
    bytes.extend(samples.iter().flat_map(|x| ((x * I16_SCALE).round() as i16).to_le_bytes()));
    bytes
}
