//! Every format but WAV, through Symphonia.

use super::opus::{self, OpusDecoder};
use super::source::{Layout, Sink, Source, damaged, unsupported};
use super::{Warning, limits};
use crate::{Error, ErrorKind, Result, SAMPLE_RATE};
use std::io::Cursor;
use symphonia::core::codecs::audio::well_known::{CODEC_ID_MP3, CODEC_ID_OPUS};
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder};
use symphonia::core::errors::Error as CodecError;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::MediaSourceStream;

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
        Ok(if stream.damaged {
            Some(Warning::Damaged)
        } else {
            (missing > LENGTH_TOLERANCE_SECONDS).then_some(Warning::Truncated)
        })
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
        symphonia::default::get_codecs()
            .make_audio_decoder(parameters, &Default::default())
            .map(Self::Other)
            .map_err(explain)
    }
}

/// One pass over the main audio track.
struct Stream<'a> {
    reader: Box<dyn FormatReader + 'a>,
    track: u32,
    codec: Codec,
    declared_seconds: Option<f64>,
    damaged: bool,
}

impl<'a> Stream<'a> {
    fn open(bytes: &'a [u8]) -> Result<Self> {
        let media = MediaSourceStream::new(Box::new(Cursor::new(bytes)), Default::default());
        let reader = symphonia::default::get_probe()
            .probe(&Hint::new(), media, Default::default(), Default::default())
            .map_err(|error| match error {
                CodecError::Unsupported(why) if why.contains("probe") => not_audio(),
                other => explain(other),
            })?;
        let track = reader.default_track(TrackType::Audio).ok_or_else(no_audio_track)?;
        let parameters =
            track.codec_params.as_ref().and_then(|all| all.audio()).ok_or_else(no_audio_track)?;
        let rate = match parameters.codec {
            CODEC_ID_OPUS => Some(opus::CONTAINER_RATE),
            // Without an encoder's header, the length of an MP3 is a guess from its bit rate.
            CODEC_ID_MP3 if track.delay.is_none() => None,
            _ => parameters.sample_rate,
        };
        let declared_seconds =
            track.num_frames.zip(rate).map(|(frames, rate)| frames as f64 / f64::from(rate));
        let (track, codec) = (track.id, Codec::new(parameters)?);
        Ok(Self { reader, track, codec, declared_seconds, damaged: false })
    }

    /// Decodes the next valid packet into `block` and returns its rate and channel count.
    fn next_block(&mut self, block: &mut Vec<f32>) -> Option<(u32, usize)> {
        loop {
            let packet = match self.reader.next_packet() {
                Ok(packet) => packet?,
                // Streamed files simply stop, so only the declared length shows a truncation.
                Err(CodecError::IoError(_)) => return None,
                Err(_) => {
                    self.damaged = true;
                    return None;
                }
            };
            if packet.track_id != self.track {
                continue;
            }
            let layout = match &mut self.codec {
                Codec::Opus(opus) => opus
                    .decode(&packet.data, packet.trim_end.get(), block)
                    .map(|()| (SAMPLE_RATE, opus.channels())),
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

fn explain(error: CodecError) -> Error {
    match error {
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

fn no_audio_track() -> Error {
    unsupported("it has no audio track in a known codec")
}
