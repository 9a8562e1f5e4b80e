//! Every format but WAV, through Symphonia.

use super::opus::{self, OpusDecoder};
use super::source::{Layout, Sink, Source, damaged, unsupported};
use super::{Warning, limits};
use crate::{Error, ErrorKind, Result};
use std::io::Cursor;
use symphonia::core::codecs::audio::well_known::{CODEC_ID_MP3, CODEC_ID_OPUS};
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder};
use symphonia::core::errors::Error as CodecError;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatReader, Track, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream, ReadOnlySource};
use symphonia::core::units::Duration;

/// How much less audio than the header declares is put down to codec padding.
const LENGTH_TOLERANCE_SECONDS: f64 = 0.25;

pub(super) struct Compressed<'a> {
    bytes: &'a [u8],
    layout: Layout,
}

impl<'a> Compressed<'a> {
    /// Decodes the first packet, since containers often omit or misstate the rate and channels.
    pub fn open(bytes: &'a [u8]) -> Result<Self> {
        let mut stream = Stream::open(bytes)?;
        let (rate, channels) =
            stream.next_block(&mut Vec::new()).ok_or_else(|| damaged("no part can be decoded"))?;
        let frames = stream.declared_seconds.map(|seconds| (seconds * f64::from(rate)) as u64);
        Ok(Self { bytes, layout: Layout::within_limits(rate, channels, frames)? })
    }
}

impl Source for Compressed<'_> {
    fn layout(&self) -> Layout {
        self.layout
    }

    fn read(&self, sink: &mut Sink) -> Result<Option<Warning>> {
        let Layout { rate, channels, frames: declared } = self.layout;
        let mut stream = Stream::open(self.bytes)?;
        let mut block = Vec::new();
        let mut frames = 0;
        while let Some(layout) = stream.next_block(&mut block) {
            if layout == (rate, channels) {
                frames += (block.len() / channels) as u64;
                sink(&mut block)?;
            } else {
                stream.damaged = true;
            }
        }
        let missing = declared.unwrap_or(0).saturating_sub(frames) as f64 / f64::from(rate);
        let truncated = stream.truncated || missing > LENGTH_TOLERANCE_SECONDS;
        Ok(truncated.then_some(Warning::Truncated).or(stream.damaged.then_some(Warning::Damaged)))
    }
}

enum Codec {
    Opus(Box<OpusDecoder>),
    Other(Box<dyn AudioDecoder>),
}

impl Codec {
    fn new(parameters: &AudioCodecParameters) -> Result<Self> {
        if parameters.codec == CODEC_ID_OPUS {
            let head = parameters.extra_data.as_deref().unwrap_or_default();
            return Ok(Self::Opus(Box::new(OpusDecoder::new(head)?)));
        }
        // Decoders size their buffers from these.
        parameters.sample_rate.map_or(Ok(()), limits::check_rate)?;
        parameters.channels.as_ref().map_or(Ok(()), |all| limits::check_channels(all.count()))?;
        let decoder =
            symphonia::default::get_codecs().make_audio_decoder(parameters, &Default::default());
        decoder.map(Self::Other).map_err(|error| match error {
            // Any bytes can look like the start of an MPEG frame.
            CodecError::Unsupported(_) => not_audio(),
            other => explain(other),
        })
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
    truncated: bool,
    damaged: bool,
}

impl<'a> Stream<'a> {
    fn open(bytes: &'a [u8]) -> Result<Self> {
        let (reader, truncated) = match probe(Box::new(Cursor::new(bytes))) {
            Ok(reader) => (reader, ends_within_ogg_page(bytes)),
            // A reader that cannot seek does not look for the parts that a cut file has lost.
            Err(error) => (probe(Box::new(ReadOnlySource::new(bytes))).map_err(|_| error)?, true),
        };
        let (track, parameters) = audio_track(&*reader)?;
        let rate = match parameters.codec {
            CODEC_ID_OPUS => Some(opus::RATE),
            // Without an encoder's header, the length of an MP3 is a guess from its bit rate.
            CODEC_ID_MP3 if track.delay.is_none() => None,
            _ => parameters.sample_rate,
        };
        let frames = track.num_frames;
        Ok(Self {
            track: track.id,
            codec: Codec::new(parameters)?,
            ignores_declared_end: parameters.codec == CODEC_ID_MP3,
            declared_seconds: frames.zip(rate).map(|(n, rate)| n as f64 / f64::from(rate)),
            truncated,
            damaged: false,
            reader,
        })
    }

    /// Moves on to the next of several Ogg streams in one file.
    fn start_next_link(&mut self) -> Result<()> {
        let (track, parameters) = audio_track(&*self.reader)?;
        (self.track, self.codec) = (track.id, Codec::new(parameters)?);
        Ok(())
    }

    /// Decodes the next valid packet into `block` and returns its rate and channel count.
    fn next_block(&mut self, block: &mut Vec<f32>) -> Option<(u32, usize)> {
        loop {
            let mut packet = match self.reader.next_packet() {
                Ok(packet) => packet?,
                // Streamed files simply stop, so only the declared length shows a truncation.
                Err(CodecError::IoError(_)) => return None,
                Err(CodecError::ResetRequired) if self.start_next_link().is_ok() => continue,
                Err(_) => {
                    self.damaged = true;
                    return None;
                }
            };
            if packet.track_id != self.track {
                continue;
            }
            if self.ignores_declared_end {
                packet.trim_end = Duration::ZERO;
            }
            let layout = match &mut self.codec {
                Codec::Opus(opus) => opus
                    .decode(&packet.data, packet.trim_end.get(), block)
                    .map(|()| (opus::RATE, opus.channels())),
                Codec::Other(decoder) => decoder.decode(&packet).ok().map(|audio| {
                    audio.copy_to_vec_interleaved(block);
                    (audio.spec().rate(), audio.num_planes())
                }),
            };
            if layout.is_some() {
                return layout;
            }
            self.damaged = true;
        }
    }
}

fn probe<'a>(source: Box<dyn MediaSource + 'a>) -> Result<Box<dyn FormatReader + 'a>> {
    let media = MediaSourceStream::new(source, Default::default());
    symphonia::default::get_probe()
        .probe(&Hint::new(), media, Default::default(), Default::default())
        .map_err(explain)
}

fn audio_track(reader: &dyn FormatReader) -> Result<(&Track, &AudioCodecParameters)> {
    let track = reader.default_track(TrackType::Audio);
    let parameters = track.and_then(|track| track.codec_params.as_ref()?.audio());
    track.zip(parameters).ok_or_else(|| unsupported("it has no audio track in a known codec"))
}

/// Ogg declares no length, but each page does (RFC 3533, section 6).
fn ends_within_ogg_page(bytes: &[u8]) -> bool {
    const SEGMENT_COUNT_OFFSET: usize = 26;
    fn after_page(page: &[u8]) -> Option<&[u8]> {
        let (&count, rest) = page.get(SEGMENT_COUNT_OFFSET..)?.split_first()?;
        let (lengths, body) = rest.split_at_checked(count.into())?;
        body.get(lengths.iter().map(|&length| usize::from(length)).sum()..)
    }
    let mut rest = bytes;
    while rest.starts_with(b"OggS") {
        let Some(next) = after_page(rest) else { return true };
        rest = next;
    }
    false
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

fn not_audio() -> Error {
    Error::new(
        ErrorKind::Unsupported,
        "The file is not audio, or not in a recognised format",
        "Use WAV, FLAC, AIFF, MP3, M4A, Ogg, Opus or WebM",
    )
}
