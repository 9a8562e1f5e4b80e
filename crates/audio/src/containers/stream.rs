//! The main audio track of a container, decoded a packet at a time.

use super::fragments::Fragments;
use super::mpeg;
use crate::codecs::{self, Codec};
use crate::source::{no_audio_track, not_audio, unsupported};
use attune_base::Result;
use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::codecs::audio::well_known::{
    CODEC_ID_MP1, CODEC_ID_MP2, CODEC_ID_MP3, CODEC_ID_OPUS,
};
use symphonia::core::errors::Error as CodecError;
use symphonia::core::formats::well_known::{FORMAT_ID_ADTS, FORMAT_ID_ISOMP4, FORMAT_ID_MKV};
use symphonia::core::formats::{FormatReader, SeekMode, SeekTo, Track};
use symphonia::core::packet::Packet;
use symphonia::core::units::{Duration, Timestamp};

/// Where the time of each packet is found.
pub(super) enum Stamps {
    /// There are none, because the format has only sound, without holes.
    None,
    /// Each packet has its own. Times count from `origin`, which is the first stamp of any track unless set.
    Own { origin: Option<f64> },
    /// They are in the MPEG stream that the frames were taken from.
    Outside(mpeg::Stamps),
}

/// One pass over the main audio track.
pub(super) struct Stream<'a> {
    reader: Box<dyn FormatReader + 'a>,
    pub track: u32,
    codec: Codec,
    /// Parts of an MP3 can follow its declared end, as when two files were joined.
    ignores_declared_end: bool,
    pub declared_seconds: Option<f64>,
    /// The seconds that the codec drops from the start.
    pub lead_in: f64,
    pub stamps: Stamps,
    pub fragments: Option<Fragments>,
    /// The time of the latest packet, in seconds.
    pub stamp: Option<f64>,
    pub is_damaged: bool,
}

impl<'a> Stream<'a> {
    pub fn new(reader: Box<dyn FormatReader + 'a>, defaults: &[u32]) -> Result<Self> {
        let (track, parameters, codec) = main_track(&*reader, defaults)?;
        let rate = match parameters.codec {
            CODEC_ID_OPUS => Some(codecs::OPUS_RATE),
            // Without an encoder's header, the length of bare frames is a guess from the bit rate.
            CODEC_ID_MP1 | CODEC_ID_MP2 | CODEC_ID_MP3 if track.delay.is_none() => None,
            _ if reader.format_info().format == FORMAT_ID_ADTS => None,
            _ => parameters.sample_rate,
        };
        let stamps = match reader.format_info().format {
            FORMAT_ID_ISOMP4 => Stamps::Own { origin: Some(codec.lead_in()) },
            FORMAT_ID_MKV => Stamps::Own { origin: None },
            _ => Stamps::None,
        };
        Ok(Self {
            track: track.id,
            lead_in: codec.lead_in(),
            codec,
            stamps,
            fragments: None,
            stamp: None,
            ignores_declared_end: parameters.codec == CODEC_ID_MP3,
            declared_seconds: track.num_frames.zip(rate).map(|(n, hz)| n as f64 / f64::from(hz)),
            is_damaged: false,
            reader,
        })
    }

    /// Moves on to the next of several Ogg streams in one file.
    fn start_next_link(&mut self) -> Result<()> {
        let (track, _, codec) = main_track(&*self.reader, &[])?;
        (self.track, self.codec) = (track.id, codec);
        Ok(())
    }

    /// Goes to a little before `seconds`, since a decoder needs a few packets to settle.
    pub fn seek(&mut self, seconds: f64) {
        const SETTLING_SECONDS: f64 = 0.5;
        let ticks =
            self.tick_of(self.track).map_or(0.0, |tick| (seconds - SETTLING_SECONDS) / tick);
        // The clock would take a packet within its jitter of the start for the very first.
        let ticks = if seconds < 2.0 * SETTLING_SECONDS { 0 } else { ticks as i64 };
        let to = SeekTo::Timestamp { ts: Timestamp::new(ticks), track_id: self.track };
        // Fragments are found by counting packets from the start.
        self.fragments = None;
        self.is_damaged |= self.reader.seek(SeekMode::Coarse, to).is_err();
    }

    /// The seconds in one unit of a track's stamps.
    pub fn tick_of(&self, track: u32) -> Option<f64> {
        let base = self.reader.tracks().iter().find(|one| one.id == track)?.time_base?;
        Some(f64::from(base.numer.get()) / f64::from(base.denom.get()))
    }

    fn stamp_of(&mut self, packet: &Packet) -> Option<f64> {
        let own = self.tick_of(packet.track_id).map(|tick| packet.pts.get() as f64 * tick);
        let fragments = self.fragments.as_mut().filter(|_| packet.track_id == self.track);
        let own = own.map(|own| fragments.map_or(own, |fragments| fragments.correct(own)));
        match &mut self.stamps {
            Stamps::None => None,
            Stamps::Own { origin } => Some(own? - *origin.get_or_insert(own?)),
            Stamps::Outside(stamps) => stamps.take(),
        }
    }

    /// Decodes the next valid packet into `block` and returns its rate and channel count.
    pub fn next_block(&mut self, block: &mut Vec<f32>) -> Option<(u32, usize)> {
        loop {
            block.clear();
            let mut packet = match self.reader.next_packet() {
                Ok(packet) => packet?,
                // Streamed files simply stop, so only the declared length shows a truncation.
                Err(CodecError::IoError(_)) => return None,
                Err(CodecError::ResetRequired) if self.start_next_link().is_ok() => continue,
                Err(_) => {
                    self.is_damaged = true;
                    return None;
                }
            };
            self.stamp = self.stamp_of(&packet);
            if packet.track_id != self.track {
                continue;
            }
            if self.ignores_declared_end {
                packet.trim_end = Duration::ZERO;
            }
            match self.codec.decode(&packet, block) {
                None => self.is_damaged = true,
                layout => return layout,
            }
        }
    }
}

/// The first audio track that can be decoded, with `defaults` tried before the others.
fn main_track<'r>(
    reader: &'r dyn FormatReader,
    defaults: &[u32],
) -> Result<(&'r Track, &'r AudioCodecParameters, Codec)> {
    let audio = |track: &'r Track| Some((track, track.codec_params.as_ref()?.audio()?));
    let mut tracks: Vec<_> = reader.tracks().iter().filter_map(audio).collect();
    tracks.sort_by_key(|(track, _)| !defaults.contains(&track.id));
    let mut refusal = None;
    for (track, parameters) in tracks {
        match Codec::new(parameters) {
            Ok(codec) => return Ok((track, parameters, codec)),
            Err(error) => refusal = refusal.or(Some(error)),
        }
    }
    Err(match refusal {
        Some(_) if reader.format_info().format == FORMAT_ID_ADTS => not_audio(),
        Some(error) => error,
        None if reader.tracks().iter().any(|track| track.codec_params.is_none()) => {
            unsupported("it has no audio track in a known codec")
        }
        None => no_audio_track(),
    })
}
