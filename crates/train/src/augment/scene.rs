//! One speaker's surroundings: a room, a microphone and a kind of noise.

use super::microphone::Microphone;
use super::noise::Noise;
use super::{filter, reverb};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::ops::RangeInclusive;

/// The ranges that scenes are drawn from.
pub(crate) struct Conditions {
    /// Part of every random generator's key, so differently named conditions share no draw.
    pub name: [u8; 8],
    pub rt60_seconds: RangeInclusive<f64>,
    pub direct_to_reverberant_db: RangeInclusive<f64>,
    /// The power of the whole reverberant utterance over the noise's, both after the microphone.
    pub snr_db: RangeInclusive<f64>,
}

impl Conditions {
    fn rng(&self, speaker: u64, utterance: Option<u64>) -> ChaCha8Rng {
        let words = [speaker, utterance.is_some().into(), utterance.unwrap_or(0)];
        let mut key = [0; 32];
        key[..8].copy_from_slice(&self.name);
        key[8..].copy_from_slice(words.map(u64::to_le_bytes).as_flattened());
        ChaCha8Rng::from_seed(key)
    }
}

pub(crate) struct Scene<'a> {
    conditions: &'a Conditions,
    speaker_seed: u64,
    /// The impulse response of the room and the microphone together.
    response: Vec<f32>,
    microphone: Microphone,
    noise: Noise,
}

impl<'a> Scene<'a> {
    pub fn new(conditions: &'a Conditions, speaker_seed: u64) -> Self {
        let rng = &mut conditions.rng(speaker_seed, None);
        let (microphone, noise) = (Microphone::random(rng), Noise::random(rng));
        let rt60 = rng.random_range(conditions.rt60_seconds.clone());
        let direct_db = rng.random_range(conditions.direct_to_reverberant_db.clone());
        let mut response = reverb::impulse_response(rt60, direct_db, rng);
        microphone.colour(&mut response);
        Self { conditions, speaker_seed, response, microphone, noise }
    }

    /// As [`Scene::new`], with a recorded room's `response` in place of a synthetic one.
    pub fn in_room(conditions: &'a Conditions, speaker_seed: u64, mut response: Vec<f32>) -> Self {
        let scene = Self::new(conditions, speaker_seed);
        scene.microphone.colour(&mut response);
        Self { response, ..scene }
    }

    #[cfg(test)]
    pub fn response(&self) -> &[f32] {
        &self.response
    }

    /// The speech keeps its power, unless that would take a peak beyond full scale.
    pub fn record(&self, samples: &[f32], utterance_seed: u64) -> Vec<f32> {
        let rng = &mut self.conditions.rng(self.speaker_seed, Some(utterance_seed));
        let energy = filter::energy(samples);
        let mut recording = reverb::convolve(samples, &self.response);
        filter::set_energy(&mut recording, energy);

        let snr_db = rng.random_range(self.conditions.snr_db.clone());
        let mut noise = self.noise.generate(samples.len(), rng);
        self.microphone.colour(&mut noise);
        filter::set_energy(&mut noise, energy * filter::power_ratio(-snr_db));
        filter::add(&mut recording, &noise);

        if recording.iter().any(|sample| sample.abs() > 1.0) {
            let peak = recording.iter().fold(0.0, |peak, sample| sample.abs().max(peak));
            recording.iter_mut().for_each(|sample| *sample /= peak);
        }
        recording
    }
}
