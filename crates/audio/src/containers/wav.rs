//! WAV and RF64. Symphonia reads neither RF64 nor the false lengths that a pipe or an
//! interrupted recorder leaves in the header, so this container is parsed here.

use crate::codecs::{Encoding, I16_SCALE, Pcm};
use crate::input::Input;
use crate::source::{Layout, damaged, unsupported};
use attune_base::{Result, SAMPLE_RATE};

const PCM: u16 = 1;
const FLOAT: u16 = 3;
const A_LAW: u16 = 6;
const MU_LAW: u16 = 7;
const EXTENSIBLE: u16 = 0xFFFE;
/// Writers that cannot seek back declare a length of about 2 or 4 GiB.
const PLACEHOLDER_LENGTHS_FROM: u64 = 0x7FFF_0000;
const MOST_CHUNKS: usize = 10_000;

pub(super) fn is_wav(bytes: &[u8]) -> bool {
    matches!(bytes.get(..4), Some(b"RIFF" | b"RF64" | b"BW64")) && bytes.get(8..12) == Some(b"WAVE")
}

pub(super) fn open<'a>(input: &Input<'a>) -> Result<Pcm<'a>> {
    let (mut format, mut long_length, mut data) = (None, None, None);
    let mut position = 12u64;
    for _ in 0..MOST_CHUNKS {
        let chunk = input.bytes_at(position, 8 + 26);
        let Some((header, body)) = chunk.split_at_checked(8) else { break };
        position += 8;
        let mut length = u64::from(u32::from_le_bytes(field(header, 4)?));
        match &header[..4] {
            b"fmt " if format.is_none() => format = Some(body.to_vec()),
            b"ds64" => long_length = Some(u64::from_le_bytes(field(body, 8)?)),
            b"data" if data.is_none() => {
                let is_known = (1..PLACEHOLDER_LENGTHS_FROM).contains(&length);
                let long = long_length.filter(|&n| length == u32::MAX.into() && (n as i64) > 0);
                data = Some((position, long.or(is_known.then_some(length))));
                length = long.unwrap_or(length);
            }
            _ => {}
        }
        if format.is_some() && data.is_some() {
            break;
        }
        // Chunks are padded to an even length.
        position += length.min(input.length()).next_multiple_of(2);
    }
    let format = format.ok_or_else(|| damaged("the WAV header has no format"))?;
    let (start, length) = data.ok_or_else(|| damaged("no audio follows the WAV header"))?;

    let short = |offset| field(&format, offset).map(u16::from_le_bytes);
    let tag = if short(0)? == EXTENSIBLE { short(24)? } else { short(0)? };
    let encoding = encoding(tag, short(14)?)?;
    let rate = u32::from_le_bytes(field(&format, 4)?);
    let layout = Layout::within_limits(rate, short(2)?.into(), None)?;
    Ok(Pcm::new(input, start, length, encoding, layout))
}

fn field<const N: usize>(chunk: &[u8], offset: usize) -> Result<[u8; N]> {
    let bytes = chunk.get(offset..).and_then(<[u8]>::first_chunk);
    bytes.copied().ok_or_else(|| damaged("the WAV header is incomplete"))
}

fn encoding(tag: u16, bits: u16) -> Result<Encoding> {
    let name = match (tag, usize::from(bits.div_ceil(8))) {
        (PCM, 1) => return Ok(Encoding::Unsigned8),
        (PCM, bytes @ 2..=4) => return Ok(Encoding::Signed { bytes, is_big_endian: false }),
        (FLOAT, 4) => return Ok(Encoding::Float32),
        (FLOAT, 8) => return Ok(Encoding::Float64),
        (A_LAW, 1) => return Ok(Encoding::ALaw),
        (MU_LAW, 1) => return Ok(Encoding::MuLaw),
        (0x02 | 0x11, _) => ", which is ADPCM",
        (0x31, _) => ", which is GSM",
        (0x45 | 0x64, _) => ", which is G.726",
        (0x28F, _) => ", which is G.722",
        (0x50 | 0x55, _) => ", which is MPEG audio",
        (0x2000, _) => ", which is AC-3",
        _ => "",
    };
    Err(unsupported(&format!("WAV encoding {tag:#x} with {bits} bits{name}")))
}

pub fn encode(samples: &[f32]) -> Vec<u8> {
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
