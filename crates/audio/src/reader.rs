//! Audio of any length, a block at a time.

use super::input::Input;
use super::mix::Mix;
use super::quality::{ClippingMeter, HIGHEST_NOMINAL_PEAK, SpeechMeter};
use super::source::{Layout, Planar, Source, damaged};
use super::{ChannelLevels, Resampler, Warning, containers};
use attune_base::{Error, ErrorKind, Result, SAMPLE_RATE};
use std::io::{Read, Seek};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// The mix and the scale are chosen from this much audio ahead, and all that came before.
const WINDOW_SECONDS: usize = 30;
/// Shortens the window of many channels at a high rate, to 16 MB.
const WINDOW_SAMPLES: usize = 4 << 20;
/// Room for 32-bit integers stored as floats, yet far from overflowing a sum.
const LARGEST_SAMPLE: f32 = 4.3e9;

/// Decodes a file to mono at [`SAMPLE_RATE`] without holding the file or its audio whole.
///
/// ```
/// # use attune_audio::{Clip, Reader};
/// # let file = Clip { samples: vec![0.0; 40_000], warnings: vec![] }.to_wav();
/// let mut reader = Reader::open(std::io::Cursor::new(&file))?;
/// let mut samples = 0;
/// while let Some(block) = reader.next_block()? {
///     samples += block.len();
/// }
/// assert_eq!((samples, reader.progress()), (40_000, 1.0));
/// # Ok::<(), attune_base::Error>(())
/// ```
pub struct Reader<'a> {
    input: Option<Input<'a>>,
    source: Box<dyn Source + 'a>,
    mix: Mix,
    levels: ChannelLevels,
    /// `None` once the source has ended.
    resampler: Option<Resampler>,
    clipping: ClippingMeter,
    speech: SpeechMeter,
    has_invalid_samples: bool,
    /// The current window's result, and how much of it has been handed out.
    ready: Vec<f32>,
    taken: usize,
    /// The progress at the start and the end of `ready`.
    span: (f32, f32),
    frames_read: u64,
}

impl<'a> Reader<'a> {
    /// Reads the header of `file`, whose format is judged by its content. Bytes in memory go in a
    /// [`Cursor`](std::io::Cursor).
    ///
    /// # Errors
    /// The file cannot be read, is not audio or is in an unsupported format.
    pub fn open(file: impl Read + Seek + Send + 'a) -> Result<Self> {
        let input = Input::new(file)?;
        let source = surviving_panic(|| containers::open(&input));
        input.check()?;
        Ok(Self { input: Some(input), ..Self::of(source?)? })
    }

    /// Reads channels that are in memory, sampled at `rate` hertz.
    #[doc(hidden)]
    pub fn from_channels(channels: &'a [&'a [f32]], rate: u32) -> Result<Self> {
        Self::of(Box::new(Planar::new(channels, rate)?))
    }

    fn of(source: Box<dyn Source + 'a>) -> Result<Self> {
        let Layout { rate, channels, .. } = source.layout();
        Ok(Self {
            input: None,
            source,
            mix: Mix::new(channels, rate),
            levels: ChannelLevels::new(channels, rate),
            resampler: Some(Resampler::new(rate, SAMPLE_RATE)?),
            clipping: ClippingMeter::default(),
            speech: SpeechMeter::default(),
            has_invalid_samples: false,
            ready: Vec::new(),
            taken: 0,
            span: (0.0, 0.0),
            frames_read: 0,
        })
    }

    /// Takes one channel, counted from 0, in place of the mix of all.
    ///
    /// # Errors
    /// The audio has no such channel.
    pub fn only_channel(mut self, channel: usize) -> Result<Self> {
        let channels = self.source.layout().channels;
        if channel >= channels {
            let number = channel.saturating_add(1);
            let cause = format!("Channel {number} was asked for, and the audio has {channels}");
            return Err(Error::new(ErrorKind::InvalidOption, cause, "Choose one that it has"));
        }
        self.mix.keep_only(channel);
        self.levels = ChannelLevels::default();
        Ok(self)
    }

    /// The length that the file's header gives, if it gives one.
    pub fn declared_seconds(&self) -> Option<f64> {
        let Layout { rate, frames, .. } = self.source.layout();
        frames.map(|frames| frames as f64 / f64::from(rate))
    }

    /// The next samples, at most a second of them, or `None` at the end.
    ///
    /// # Errors
    /// The file can no longer be read or decoded. Later calls return `None`.
    pub fn next_block(&mut self) -> Result<Option<&[f32]>> {
        while self.taken == self.ready.len() {
            let Some(resampler) = self.resampler.take() else { return Ok(None) };
            self.ready.clear();
            self.taken = 0;
            self.read_window(resampler)?;
        }
        let start = self.taken;
        self.taken = self.ready.len().min(start + SAMPLE_RATE as usize);
        Ok(Some(&self.ready[start..self.taken]))
    }

    /// How much of the audio has been handed out, from 0 to 1. It never falls.
    pub fn progress(&self) -> f32 {
        let (from, to) = self.span;
        let left = (self.ready.len() - self.taken) as f32 / self.ready.len().max(1) as f32;
        (to - left * (to - from)).max(from)
    }

    /// The level of each channel, in the audio that has been read.
    #[doc(hidden)]
    pub fn channel_levels(&self) -> &ChannelLevels {
        &self.levels
    }

    /// The faults of the audio that has been read.
    ///
    /// # Errors
    /// It holds no speech.
    pub fn finish(self) -> Result<Vec<Warning>> {
        let mut warnings = Vec::from_iter(self.source.damage());
        if self.has_invalid_samples && !warnings.contains(&Warning::Damaged) {
            warnings.push(Warning::Damaged);
        }
        warnings.extend(self.speech.judge(self.source.layout().rate)?);
        warnings.extend(self.clipping.warning());
        // Speech on one side of a file is unremarkable; from a microphone it suggests a fault.
        let dead_channel = self.mix.dead_channel().filter(|_| self.input.is_none());
        warnings.extend(dead_channel.map(|channel| Warning::DeadChannel { channel }));
        Ok(warnings)
    }

    fn read_window(&mut self, mut resampler: Resampler) -> Result<()> {
        let Layout { rate, channels, frames } = self.source.layout();
        let size = (WINDOW_SECONDS * rate as usize * channels).min(WINDOW_SAMPLES);
        let mut window = Vec::new();
        let has_ended = surviving_panic(|| {
            while window.len() < size && self.source.read(&mut window) {}
            Ok(window.len() < size)
        })?;
        self.input.as_ref().map_or(Ok(()), Input::check)?;
        for sample in &mut window {
            let is_valid = sample.abs() <= LARGEST_SAMPLE;
            self.has_invalid_samples |= !is_valid;
            *sample = if is_valid { *sample } else { 0.0 };
        }
        self.frames_read += (window.len() / channels) as u64;
        self.levels.push(&window);

        let mut mono = self.mix.apply(window);
        self.clipping.add(&mono);
        // Some programs store floating-point samples on the scale of integers.
        if self.clipping.peak() > HIGHEST_NOMINAL_PEAK {
            mono.iter_mut().for_each(|sample| *sample /= self.clipping.peak());
        }
        resampler.push(&mono, &mut self.ready);
        let share = if has_ended {
            resampler.finish(&mut self.ready);
            1.0
        } else {
            self.resampler = Some(resampler);
            let declared = frames.filter(|&frames| frames >= self.frames_read);
            let by_frames = declared.map(|frames| self.frames_read as f64 / frames as f64);
            by_frames.or(self.input.as_ref().map(Input::share_read)).unwrap_or(0.0) as f32
        };
        self.span = (self.span.1, share.max(self.span.1));
        self.speech.add(&self.ready);
        Ok(())
    }
}

/// In WebAssembly a panic traps instead, which the page and the package each catch.
fn surviving_panic<T>(decode: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(decode))
        .unwrap_or_else(|_| Err(damaged("its decoder could not go on")))
}
