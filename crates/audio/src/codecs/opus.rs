//! Opus packets, which Symphonia takes out of their containers but cannot decode.

use super::I16_SCALE;
use crate::source::{damaged, unsupported};
use attune_base::Result;
use ropus::{Channels, DecodeMode, Decoder, OpusMSDecoder};

/// The codec's own rate. Its lower rates come from a cruder resampler than ours.
pub const RATE: u32 = 48_000;
const LONGEST_PACKET_FRAMES: usize = RATE as usize * 120 / 1000;

enum Streams {
    One(Box<Decoder>),
    Several(Box<OpusMSDecoder>),
}

pub struct OpusDecoder {
    streams: Streams,
    channels: usize,
    /// The encoder's lead-in that is yet to be dropped, in samples of all channels.
    lead_in: usize,
    gain: f32,
}

impl OpusDecoder {
    /// `head` is the identification header of RFC 7845, section 5.1.
    pub fn new(head: &[u8]) -> Result<Self> {
        let Some(&[version, channels, skip0, skip1, _, _, _, _, gain0, gain1, _, ref table @ ..]) =
            head.get(8..)
        else {
            return Err(damaged("the Opus header is incomplete"));
        };
        let one = |layout| Decoder::new(RATE, layout).ok().map(Box::new).map(Streams::One);
        let streams = match (channels, table) {
            (1, [] | [1, ..]) => one(Channels::Mono),
            (2, [] | [1, ..]) => one(Channels::Stereo),
            (_, &[streams, pairs, ref mapping @ ..]) if mapping.len() >= channels.into() => {
                let [channels, streams, pairs] = [channels, streams, pairs].map(i32::from);
                let decoder = OpusMSDecoder::new(RATE as i32, channels, streams, pairs, mapping);
                decoder.ok().map(Box::new).map(Streams::Several)
            }
            _ => None,
        };
        // MP4 stores the same fields big-endian, and calls that version 0.
        let number = if version == 0 { u16::from_be_bytes } else { u16::from_le_bytes };
        let decibels = f32::from(number([gain0, gain1]) as i16) / 256.0;
        let channels = usize::from(channels);
        Ok(Self {
            streams: streams.ok_or_else(|| unsupported("Opus with this layout of channels"))?,
            channels,
            lead_in: usize::from(number([skip0, skip1])) * channels,
            gain: 10f32.powf(decibels / 20.0),
        })
    }

    pub fn channels(&self) -> usize {
        self.channels
    }

    pub fn lead_in(&self) -> f64 {
        (self.lead_in / self.channels) as f64 / f64::from(RATE)
    }

    /// Fills `block` with one packet less its `padding`, or returns `None` if it is invalid.
    pub fn decode(&mut self, packet: &[u8], padding: u64, block: &mut Vec<f32>) -> Option<()> {
        block.clear();
        // To the codec, an empty packet is a request to invent audio.
        if packet.is_empty() {
            return Some(());
        }
        block.resize(LONGEST_PACKET_FRAMES * self.channels, 0.0);
        let frames = match &mut self.streams {
            Streams::One(decoder) => {
                decoder.decode_float(packet, block, DecodeMode::Normal).ok()?
            }
            Streams::Several(decoder) => {
                let mut pcm = vec![0; block.len()];
                let (length, room) = (packet.len() as i32, LONGEST_PACKET_FRAMES as i32);
                let frames = decoder.decode(Some(packet), length, &mut pcm, room, false).ok()?;
                block.iter_mut().zip(pcm).for_each(|(out, x)| *out = f32::from(x) / I16_SCALE);
                frames as usize
            }
        };
        block.truncate(frames.saturating_sub(padding as usize) * self.channels);
        let dropped = self.lead_in.min(block.len());
        block.drain(..dropped);
        self.lead_in -= dropped;
        block.iter_mut().for_each(|sample| *sample *= self.gain);
        Some(())
    }
}
