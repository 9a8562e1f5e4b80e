//! Audio as people bring it, turned into mono at [`SAMPLE_RATE`] and judged for quality.

mod channel_levels;
mod codecs;
mod containers;
mod input;
mod limits;
mod mix;
mod monitor;
mod quality;
mod reader;
mod resample;
#[doc(hidden)]
pub mod segmenter;
mod source;
mod turns;
mod warning;

#[doc(hidden)]
pub use channel_levels::ChannelLevels;
pub use limits::{MAX_CHANNELS, MAX_FILE_BYTES, MAX_SECONDS, RATES};
#[doc(hidden)]
pub use mix::Mix;
pub use monitor::Monitor;
pub use reader::Reader;
pub use resample::{Resampler, resample};
pub use warning::Warning;

use attune_base::{Error, ErrorKind, Result, SAMPLE_RATE};
use containers::wav;
use std::io::{Cursor, Read, Seek};

/// A recording that may hold speech, ready for analysis.
#[derive(Clone, Debug, PartialEq)]
pub struct Clip {
    /// Mono at [`SAMPLE_RATE`], finite, nominally within ±1.
    pub samples: Vec<f32>,
    /// Faults that will cost accuracy, for the user to read.
    pub warnings: Vec<Warning>,
}

impl Clip {
    /// Decodes an audio file, whose format is judged by its content.
    ///
    /// # Errors
    /// The file is not audio, is in an unsupported format, is over a limit or holds no speech.
    pub fn decode(bytes: &[u8]) -> Result<Clip> {
        limits::check_file_size(bytes.len())?;
        Self::read(Cursor::new(bytes))
    }

    /// As [`Clip::decode`], for a file of any size that is not in memory.
    pub fn read(file: impl Read + Seek + Send) -> Result<Clip> {
        Reader::open(file)?.try_into()
    }

    /// The samples of a file that need not hold speech, such as a noise or an impulse response.
    #[doc(hidden)]
    pub fn decode_sound(bytes: &[u8]) -> Result<Vec<f32>> {
        all_samples(&mut Reader::open(Cursor::new(bytes))?)
    }

    /// Takes a microphone's channels, sampled at `rate` hertz. A shorter channel is padded.
    ///
    /// # Errors
    /// The audio is over a limit or holds no speech.
    pub fn from_channels(channels: &[&[f32]], rate: u32) -> Result<Clip> {
        Reader::from_channels(channels, rate)?.try_into()
    }

    /// Encodes the clip as a 16-bit WAV file.
    pub fn to_wav(&self) -> Vec<u8> {
        wav::encode(&self.samples)
    }

    /// Refuses a clip so distorted that adapting on it would teach the model the distortion.
    pub fn check_fit_to_adapt_on(&self) -> Result<()> {
        const HEAVY_CLIPPING: f32 = 0.05;
        if self
            .warnings
            .iter()
            .any(|w| matches!(w, Warning::Clipped { share } if *share > HEAVY_CLIPPING))
        {
            let remedy =
                "Lower the input level or move away from the microphone, and record it again";
            return Err(Error::new(
                ErrorKind::Unsupported,
                "The audio is too heavily clipped to learn a voice from",
                remedy,
            ));
        }
        Ok(())
    }

    pub fn seconds(&self) -> f32 {
        self.samples.len() as f32 / SAMPLE_RATE as f32
    }
}

/// The rest of the audio, which must be within [`MAX_SECONDS`] and hold speech.
impl TryFrom<Reader<'_>> for Clip {
    type Error = Error;

    fn try_from(reader: Reader) -> Result<Clip> {
        Ok(reader.read_whole()?.0)
    }
}

impl Reader<'_> {
    /// As [`Clip::try_from`], with the level of each channel.
    #[doc(hidden)]
    pub fn read_whole(mut self) -> Result<(Clip, ChannelLevels)> {
        let (samples, levels) = (all_samples(&mut self)?, self.channel_levels().clone());
        Ok((Clip { samples, warnings: self.finish()? }, levels))
    }
}

fn all_samples(reader: &mut Reader) -> Result<Vec<f32>> {
    let rate = f64::from(SAMPLE_RATE);
    let declared = reader.declared_seconds().unwrap_or(0.0);
    limits::check_duration(declared)?;
    // With a second for the codec's padding, a declared length needs no second allocation.
    let mut samples = Vec::with_capacity(((declared + 1.0) * rate) as usize);
    while let Some(block) = reader.next_block()? {
        limits::check_duration((samples.len() + block.len()) as f64 / rate)?;
        samples.extend_from_slice(block);
    }
    samples.shrink_to_fit();
    Ok(samples)
}
