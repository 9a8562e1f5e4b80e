//! From a container's packets or bytes to samples.

mod opus;
mod pcm;
mod shorten;

pub(super) use opus::RATE as OPUS_RATE;
pub(super) use pcm::{Encoding, I16_SCALE, Pcm};
pub(super) use shorten::Shorten;

use super::limits;
use super::source::{damaged, unsupported};
use attune_base::Result;
use opus::OpusDecoder;
use rusty_aac::{AacDecoder, AudioSpecificConfig};
use symphonia::core::codecs::audio::well_known::*;
use symphonia::core::codecs::audio::{AudioCodecId, AudioCodecParameters, AudioDecoder};
use symphonia::core::errors::Error as CodecError;
use symphonia::core::packet::Packet;

pub(super) enum Codec {
    Opus(Box<OpusDecoder>),
    /// HE-AAC, surround sound and the other kinds of AAC that Symphonia refuses.
    Aac(Box<AacDecoder>),
    Other(Box<dyn AudioDecoder>),
}

impl Codec {
    pub fn new(parameters: &AudioCodecParameters) -> Result<Self> {
        if parameters.codec == CODEC_ID_OPUS {
            let head = parameters.extra_data.as_deref().unwrap_or_default();
            return Ok(Self::Opus(Box::new(OpusDecoder::new(head)?)));
        }
        // Decoders size their buffers from these.
        parameters.sample_rate.map_or(Ok(()), limits::check_rate)?;
        parameters.channels.as_ref().map_or(Ok(()), |all| limits::check_channels(all.count()))?;
        match symphonia::default::get_codecs().make_audio_decoder(parameters, &Default::default()) {
            Ok(decoder) => Ok(Self::Other(decoder)),
            Err(CodecError::Unsupported(_)) => {
                let aac = (parameters.codec == CODEC_ID_AAC).then(|| aac_decoder(parameters));
                let aac = aac.flatten().map(|decoder| Self::Aac(Box::new(decoder)));
                aac.ok_or_else(|| unsupported(name(parameters.codec)))
            }
            Err(_) => Err(damaged("the codec's header is invalid")),
        }
    }

    /// The seconds of the encoder's lead-in that are yet to be dropped.
    pub fn lead_in(&self) -> f64 {
        if let Self::Opus(opus) = self { opus.lead_in() } else { 0.0 }
    }

    /// Fills `block` and returns its rate and channel count, or `None` if the packet is invalid.
    pub fn decode(&mut self, packet: &Packet, block: &mut Vec<f32>) -> Option<(u32, usize)> {
        match self {
            Self::Opus(opus) => opus
                .decode(&packet.data, packet.trim_end.get(), block)
                .map(|()| (OPUS_RATE, opus.channels())),
            Self::Aac(decoder) => decoder.decode(&packet.data, None).ok().map(|audio| {
                *block = audio.samples;
                (audio.sample_rate, audio.channels.into())
            }),
            Self::Other(decoder) => decoder.decode(packet).ok().map(|audio| {
                audio.copy_to_vec_interleaved(block);
                (audio.spec().rate(), audio.num_planes())
            }),
        }
    }
}

fn aac_decoder(parameters: &AudioCodecParameters) -> Option<AacDecoder> {
    const LOW_COMPLEXITY: u8 = 2;
    if let Some(config) = &parameters.extra_data {
        let stream = rusty_aac::config::parse(config).ok()?;
        // This decoder would find out only at the first packet that it cannot run.
        rusty_aac::decode::Decoder::with_stream_config(stream.clone()).ok()?;
        return Some(AacDecoder::with_stream_config(stream));
    }
    // Configuration 7 has eight channels, and 0 leaves the layout to the stream.
    let channels = parameters.channels.as_ref().map_or(0, |all| all.count().min(7) as u16);
    let sample_rate = parameters.sample_rate?;
    let config = AudioSpecificConfig { object_type: LOW_COMPLEXITY, sample_rate, channels };
    Some(AacDecoder::with_config(config))
}

fn name(codec: AudioCodecId) -> &'static str {
    match codec {
        CODEC_ID_AAC => "xHE-AAC, or another rare kind of AAC",
        CODEC_ID_AC3 => "AC-3",
        CODEC_ID_EAC3 => "E-AC-3",
        CODEC_ID_AC4 => "AC-4",
        CODEC_ID_DCA => "DTS",
        CODEC_ID_TRUEHD => "Dolby TrueHD",
        CODEC_ID_MP1 => "MPEG audio layer I",
        CODEC_ID_SPEEX => "Speex",
        CODEC_ID_WMA => "Windows Media Audio",
        CODEC_ID_WAVPACK => "WavPack",
        CODEC_ID_TTA => "True Audio",
        CODEC_ID_ADPCM_MS | CODEC_ID_ADPCM_IMA_WAV | CODEC_ID_ADPCM_IMA_QT => "ADPCM",
        _ => "its audio track's codec is unknown",
    }
}
