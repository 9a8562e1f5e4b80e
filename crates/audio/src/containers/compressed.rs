//! The containers that Symphonia reads.

use super::default_track::default_tracks;
use crate::codecs::Codec;
use crate::input::Input;
use crate::source::{Layout, Source, damaged, no_audio_track, not_audio, unsupported};
use crate::{Warning, codecs};
use attune_base::{Error, Result};
use std::io::Read;
use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::codecs::audio::well_known::{
    CODEC_ID_MP1, CODEC_ID_MP2, CODEC_ID_MP3, CODEC_ID_OPUS,
};
use symphonia::core::errors::Error as CodecError;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::well_known::{FORMAT_ID_ADTS, FORMAT_ID_MP1, FORMAT_ID_MP2};
use symphonia::core::formats::{FormatReader, Track};
use symphonia::core::io::{MediaSource, MediaSourceStream, ReadOnlySource};
use symphonia::core::units::Duration;

/// How much less audio than the header declares is put down to codec padding.
const LENGTH_TOLERANCE_SECONDS: f64 = 0.25;

pub(super) struct Compressed<'a> {
    stream: Stream<'a>,
    layout: Layout,
    /// Decoded, and not yet handed on.
    block: Vec<f32>,
    frames: u64,
    is_cut: bool,
}

impl<'a> Compressed<'a> {
    pub fn open(input: &Input<'a>) -> Result<Self> {
        let (reader, is_cut) = match probe(Box::new(input.clone())) {
            Ok(reader) => (reader, ends_within_ogg_page(input)),
            // A reader that cannot seek does not look for the parts that a cut file has lost.
            Err(error) => {
                (probe(Box::new(ReadOnlySource::new(input.clone()))).map_err(|_| error)?, true)
            }
        };
        // Any bytes can look like an MPEG frame, so the rare layers must start the file.
        if [FORMAT_ID_MP1, FORMAT_ID_MP2].contains(&reader.format_info().format)
            && !matches!(input.bytes_at(0, 3)[..], [0xFF, ..] | [b'I', b'D', b'3'])
        {
            return Err(not_audio());
        }
        Self::start(Stream::new(reader, &default_tracks(input))?, is_cut)
    }

    /// Bare MPEG audio or ADTS frames.
    pub fn of_frames(frames: impl Read + Send + Sync + 'a) -> Result<Self> {
        Self::start(Stream::new(probe(Box::new(ReadOnlySource::new(frames)))?, &[])?, false)
    }

    /// Decodes the first packet, since containers often omit or misstate the rate and channels.
    fn start(mut stream: Stream<'a>, is_cut: bool) -> Result<Self> {
        let mut block = Vec::new();
        let (rate, channels) =
            stream.next_block(&mut block).ok_or_else(|| damaged("no part can be decoded"))?;
        let frames = stream.declared_seconds.map(|seconds| (seconds * f64::from(rate)) as u64);
        let layout = Layout::within_limits(rate, channels, frames)?;
        Ok(Self { stream, layout, block, frames: 0, is_cut })
    }
}

impl Source for Compressed<'_> {
    fn layout(&self) -> Layout {
        self.layout
    }

    fn read(&mut self, samples: &mut Vec<f32>) -> bool {
        let Layout { rate, channels, .. } = self.layout;
        while self.block.is_empty() {
            match self.stream.next_block(&mut self.block) {
                None => return false,
                Some(layout) if layout == (rate, channels) => {}
                // A broadcast changes between stereo and surround from one programme to the next.
                Some((new_rate, width @ 1..)) if new_rate == rate => {
                    let mean = |frame: &[f32]| frame.iter().sum::<f32>() / width as f32;
                    let means = self.block.chunks_exact(width).map(mean);
                    self.block = means.flat_map(|x| std::iter::repeat_n(x, channels)).collect();
                }
                Some(_) => {
                    self.block.clear();
                    self.stream.is_damaged = true;
                }
            }
        }
        self.frames += (self.block.len() / channels) as u64;
        samples.append(&mut self.block);
        true
    }

    fn damage(&self) -> Option<Warning> {
        let Layout { rate, frames: declared, .. } = self.layout;
        let missing = declared.unwrap_or(0).saturating_sub(self.frames) as f64 / f64::from(rate);
        let is_cut = self.is_cut || missing > LENGTH_TOLERANCE_SECONDS;
        is_cut.then_some(Warning::Truncated).or(self.stream.is_damaged.then_some(Warning::Damaged))
    }
}

/// One pass over the main audio track.
struct Stream<'a> {
    reader: Box<dyn FormatReader + 'a>,
    track: u32,
    codec: Codec,
    /// Parts of an MP3 can follow its declared end, as when two files were joined.
    ignores_declared_end: bool,
    declared_seconds: Option<f64>,
    is_damaged: bool,
}

impl<'a> Stream<'a> {
    fn new(reader: Box<dyn FormatReader + 'a>, defaults: &[u32]) -> Result<Self> {
        let (track, parameters, codec) = main_track(&*reader, defaults)?;
        let rate = match parameters.codec {
            CODEC_ID_OPUS => Some(codecs::OPUS_RATE),
            // Without an encoder's header, the length of bare frames is a guess from the bit rate.
            CODEC_ID_MP1 | CODEC_ID_MP2 | CODEC_ID_MP3 if track.delay.is_none() => None,
            _ if reader.format_info().format == FORMAT_ID_ADTS => None,
            _ => parameters.sample_rate,
        };
        Ok(Self {
            track: track.id,
            codec,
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

    /// Decodes the next valid packet into `block` and returns its rate and channel count.
    fn next_block(&mut self, block: &mut Vec<f32>) -> Option<(u32, usize)> {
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

fn probe<'a>(source: Box<dyn MediaSource + 'a>) -> Result<Box<dyn FormatReader + 'a>> {
    let media = MediaSourceStream::new(source, Default::default());
    symphonia::default::get_probe()
        .probe(&Hint::new(), media, Default::default(), Default::default())
        .map_err(explain)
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

/// Ogg declares no length, but each page does (RFC 3533, section 6).
fn ends_within_ogg_page(input: &Input) -> bool {
    const PAGE_START: &[u8] = b"OggS\0";
    const SEGMENT_COUNT_OFFSET: usize = 26;
    const LONGEST_PAGE: usize = 65_307;
    fn after_page(page: &[u8]) -> Option<&[u8]> {
        let (&count, rest) = page.get(SEGMENT_COUNT_OFFSET..)?.split_first()?;
        let (lengths, body) = rest.split_at_checked(count.into())?;
        body.get(lengths.iter().map(|&length| usize::from(length)).sum()..)
    }
    if input.bytes_at(0, PAGE_START.len()) != PAGE_START {
        return false;
    }
    let tail = input.bytes_at(input.length().saturating_sub(LONGEST_PAGE as u64), LONGEST_PAGE);
    let last = tail.windows(PAGE_START.len()).rposition(|bytes| bytes == PAGE_START);
    last.is_some_and(|start| after_page(&tail[start..]).is_none())
}

fn explain(error: CodecError) -> Error {
    match error {
        // Symphonia files three different causes under this one variant.
        CodecError::Unsupported(why) if why.contains("probe") => not_audio(),
        CodecError::Unsupported(why) if why.contains("missing") => damaged(why),
        CodecError::Unsupported(why) => unsupported(why),
        CodecError::DecodeError(why) | CodecError::LimitError(why) => damaged(why),
        _ => damaged("it ends within its header"),
    }
}
