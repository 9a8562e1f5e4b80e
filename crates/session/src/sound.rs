//! Audio in the one form that the page keeps: a 16-bit WAV file at the recogniser's rate.

use crate::problem;
use attune_core::audio::Clip;
use attune_messages::Audio;

const WAV_HEADER_BYTES: usize = 44;
const FULL_SCALE: f32 = 32_768.0;
/// Takes are scaled to this peak, so that a quiet one loses nothing to 16 bits and can be heard.
const PEAK: f32 = 0.8;

pub fn peak(samples: &[f32]) -> f32 {
    samples.iter().fold(f32::MIN_POSITIVE, |peak, sample| sample.abs().max(peak))
}

/// The factor by which [`keep`] scales these samples.
pub fn scale(samples: &[f32]) -> f32 {
    PEAK / peak(samples)
}

pub fn keep(mut clip: Clip) -> Audio {
    let scale = scale(&clip.samples);
    clip.samples.iter_mut().for_each(|sample| *sample *= scale);
    Audio {
        wav: clip.to_wav().into(),
        unfit: clip.check_fit_to_adapt_on().err().map(problem),
        warnings: clip.warnings.iter().map(ToString::to_string).collect(),
    }
}

/// Reads what [`keep`] wrote. Every figure comes from these samples, so a reload changes none.
pub fn samples(wav: &[u8]) -> Vec<f32> {
    let (pairs, _) = wav.get(WAV_HEADER_BYTES..).unwrap_or_default().as_chunks();
    pairs.iter().map(|&pair| f32::from(i16::from_le_bytes(pair)) / FULL_SCALE).collect()
}
