//! Judging whether audio can hold speech, and what will make that speech harder to recognise.

use super::Warning;
use super::source::BLOCK_FRAMES;
use attune_base::{Error, ErrorKind, Result, SAMPLE_RATE};
use realfft::RealFftPlanner;
use std::f32::consts::PI;
use std::ops::Range;

/// Floating-point audio that peaks above this is on some other scale than ±1.
pub(super) const HIGHEST_NOMINAL_PEAK: f32 = 4.0;

const SHORTEST_SECONDS: f32 = 0.1;
const FRAME: usize = 512;
const HOP: usize = 320;
/// A frame below −90 dB of full scale holds no more than 16-bit dither.
const SILENT_POWER: f32 = 1e-9;

/// Frequency bands in hertz. Speech rises and falls in at least one of these; noise is steady in all.
const SPEECH_BANDS: [Range<usize>; 3] = [200..1000, 1000..2500, 2500..3500];
const ABOVE_TELEPHONE_BAND: Range<usize> = 4600..7000;
/// A running median over this many frames (0.1 s) removes clicks and keeps syllables.
const SYLLABLE_FRAMES: usize = 5;
/// A clip shorter than this (0.5 s) may be a single steady syllable.
const FRAMES_TO_CALL_STEADY: usize = 25;
const SMALLEST_SPEECH_SWING_DB: f32 = 6.0;
const NARROW_BAND_DROP_DB: f32 = 35.0;

/// Mean power a bin in each of the speech bands, and last above the telephone band.
type Bands = [f32; SPEECH_BANDS.len() + 1];

/// Keeps four numbers for every 20 ms of the audio.
#[derive(Default)]
pub(super) struct SpeechMeter {
    frames: Vec<Bands>,
    /// Samples from the start of the next frame.
    pending: Vec<f32>,
    samples: u64,
}

impl SpeechMeter {
    pub fn add(&mut self, samples: &[f32]) {
        self.samples += samples.len() as u64;
        self.pending.extend_from_slice(samples);
        self.frames.extend(audible_frames(&self.pending));
        self.pending.drain(..self.pending.len().saturating_sub(FRAME).next_multiple_of(HOP));
    }

    /// Refuses audio without speech, and warns if the audio is narrow-band.
    pub fn judge(&self, original_rate: u32) -> Result<Option<Warning>> {
        judge(&self.frames, self.samples as f32 / SAMPLE_RATE as f32, original_rate)
    }
}

fn judge(frames: &[Bands], seconds: f32, original_rate: u32) -> Result<Option<Warning>> {
    if seconds < SHORTEST_SECONDS {
        return Err(Error::new(
            ErrorKind::NoSpeech,
            format!("The recording is too short to hold speech ({:.0} ms)", 1000.0 * seconds),
            "Record at least one whole word",
        ));
    }
    if frames.is_empty() {
        return Err(Error::new(
            ErrorKind::NoSpeech,
            "The recording is silent: it holds no speech, only silence",
            "Check that the right microphone is chosen and not muted, then record again",
        ));
    }
    let may_be_one_syllable = frames.len() < FRAMES_TO_CALL_STEADY;
    if !may_be_one_syllable && swing_db(frames) < SMALLEST_SPEECH_SWING_DB {
        return Err(Error::new(
            ErrorKind::NoSpeech,
            "The recording holds no speech, only steady noise or a held sound",
            "Speak up or move closer to the microphone, then record again",
        ));
    }
    let narrow = original_rate < 12_000 || treble_drop_db(frames) > NARROW_BAND_DROP_DB;
    Ok(narrow.then_some(Warning::NarrowBand))
}

/// Digital silence is left out, or padding would make steady noise look like an event.
fn audible_frames(samples: &[f32]) -> Vec<Bands> {
    let fft = RealFftPlanner::<f32>::new().plan_fft_forward(FRAME);
    let (mut input, mut spectrum) = (fft.make_input_vec(), fft.make_output_vec());
    let mut scratch = fft.make_scratch_vec();
    let hann: Vec<f32> = (0..FRAME).map(|n| (PI * n as f32 / FRAME as f32).sin().powi(2)).collect();
    let bin = |hertz: usize| hertz * FRAME / SAMPLE_RATE as usize;

    let mut frames = Vec::new();
    for frame in samples.windows(FRAME + 1).step_by(HOP) {
        // Differencing removes any offset and stops rumble from ruling the lowest band.
        for (((out, next), previous), weight) in
            input.iter_mut().zip(&frame[1..]).zip(frame).zip(&hann)
        {
            *out = (next - previous) * weight;
        }
        fft.process_with_scratch(&mut input, &mut spectrum, &mut scratch)
            .expect("the buffers come from the plan");
        let bands: Bands = std::array::from_fn(|band| {
            let hertz = SPEECH_BANDS.get(band).unwrap_or(&ABOVE_TELEPHONE_BAND);
            let bins = &spectrum[bin(hertz.start)..bin(hertz.end)];
            bins.iter().map(|value| value.norm_sqr()).sum::<f32>() / (bins.len() * FRAME) as f32
        });
        if bands.iter().any(|&power| power > SILENT_POWER) {
            frames.push(bands);
        }
    }
    frames
}

/// How far the loudest syllable stands above the quiet passages, in the band where it is most.
fn swing_db(frames: &[Bands]) -> f32 {
    let swing_in = |band: usize| {
        let mut levels: Vec<f32> = sustained(frames, band).collect();
        let loudest = levels.iter().copied().fold(0.0, f32::max);
        let tenth = levels.len() / 10;
        let quiet = *levels.select_nth_unstable_by(tenth, f32::total_cmp).1;
        decibels(loudest, quiet)
    };
    (0..SPEECH_BANDS.len()).map(swing_in).fold(0.0, f32::max)
}

/// How far the long-term spectrum falls across the top edge of the telephone band. The clicks of a
/// headset's dropouts fill every band, so only sustained sound counts.
fn treble_drop_db(frames: &[Bands]) -> f32 {
    let total = |band: usize| sustained(frames, band).sum();
    decibels(total(SPEECH_BANDS.len() - 1), total(SPEECH_BANDS.len()))
}

/// The running median of a band's power.
fn sustained(frames: &[Bands], band: usize) -> impl Iterator<Item = f32> {
    frames.windows(SYLLABLE_FRAMES).map(move |run| {
        let mut powers: [f32; SYLLABLE_FRAMES] = std::array::from_fn(|n| run[n][band]);
        powers.sort_unstable_by(f32::total_cmp);
        powers[SYLLABLE_FRAMES / 2]
    })
}

fn decibels(power: f32, reference: f32) -> f32 {
    const FLOOR: f32 = SILENT_POWER * 1e-3;
    10.0 * ((power + FLOOR) / (reference + FLOOR)).log10()
}

/// Counts clipped samples before resampling rounds off their flat tops.
#[derive(Default)]
pub(super) struct ClippingMeter {
    peak: f32,
    /// Clipping followed by a cut in gain leaves a pile of samples at a lower peak.
    near_peak: u64,
    /// Clipping followed by a lossy codec leaves samples scattered around full scale.
    at_full_scale: u64,
    nonzero: u64,
}

impl ClippingMeter {
    const MARGIN: f32 = 0.98;
    const SMALLEST_SHARE: f32 = 0.005;
    const FEWEST_SAMPLES: u64 = 80;

    pub fn add(&mut self, samples: &[f32]) {
        samples.chunks(BLOCK_FRAMES).for_each(|block| self.add_block(block));
    }

    fn add_block(&mut self, block: &[f32]) {
        let from = |level: f32| block.iter().filter(|x| x.abs() >= level).count() as u64;
        // The bits of positive floats order as integers do, and integers vectorise.
        let peak = f32::from_bits(block.iter().map(|x| x.abs().to_bits()).max().unwrap_or(0));
        if peak * Self::MARGIN > self.peak {
            self.near_peak = 0;
        }
        self.peak = self.peak.max(peak);
        self.near_peak += from((self.peak * Self::MARGIN).max(f32::MIN_POSITIVE));
        self.at_full_scale += from(Self::MARGIN);
        self.nonzero += from(f32::MIN_POSITIVE);
    }

    pub fn peak(&self) -> f32 {
        self.peak
    }

    pub fn warning(&self) -> Option<Warning> {
        let at_full_scale = if self.peak > HIGHEST_NOMINAL_PEAK { 0 } else { self.at_full_scale };
        let clipped = self.near_peak.max(at_full_scale);
        let share = clipped as f32 / self.nonzero as f32;
        (clipped >= Self::FEWEST_SAMPLES && share >= Self::SMALLEST_SHARE)
            .then_some(Warning::Clipped { share })
    }
}
