//! Recorded rooms and noises.

use super::filter;
use crate::checkpoints::fingerprint;
use crate::data::{files_within, read_bytes};
use attune_core::SAMPLE_RATE;
use attune_core::audio::Clip;
use attune_core::{Error, ErrorKind, Result};
use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use std::path::PathBuf;

/// Anything within 2.5 ms of a response's peak counts as the direct sound.
const DIRECT_SAMPLES: usize = SAMPLE_RATE as usize / 400;
const LONGEST_RESPONSE: usize = SAMPLE_RATE as usize;
const MAX_DEPTH: usize = 40;

/// Impulse responses and noise clips to simulate recordings with. Either kind may be absent, and
/// synthetic ones then stand in.
#[derive(Default)]
pub struct Sounds {
    rooms: Vec<Vec<f32>>,
    noises: Vec<Vec<f32>>,
}

impl Sounds {
    /// Each path is an audio file, or a folder that holds nothing else, at any depth.
    pub fn read(rooms: &[PathBuf], noises: &[PathBuf]) -> Result<Self> {
        let rooms = read_all(rooms)?.iter().map(|response| from_direct_sound(response)).collect();
        Ok(Self { rooms, noises: read_all(noises)? })
    }

    pub(crate) fn fingerprint(&self) -> u64 {
        let bits = |clip: &Vec<f32>| fingerprint(Vec::from_iter(clip.iter().map(|x| x.to_bits())));
        fingerprint([&self.rooms, &self.noises].map(|clips| Vec::from_iter(clips.iter().map(bits))))
    }

    pub(crate) fn noises(&self) -> &[Vec<f32>] {
        &self.noises
    }

    /// A room's response with its echoes `closer_db` weaker, as nearer the microphone.
    pub(crate) fn room(&self, closer_db: f64, rng: &mut ChaCha8Rng) -> Option<Vec<f32>> {
        let mut response = self.rooms.choose(rng)?.clone();
        let gain = filter::power_ratio(-closer_db).sqrt() as f32;
        response.iter_mut().skip(DIRECT_SAMPLES).for_each(|echo| *echo *= gain);
        Some(response)
    }

    /// Adds one of the noises, looped from a random point, `snr_db` below the recording.
    pub(crate) fn disturb(&self, recording: &mut [f32], snr_db: f64, rng: &mut ChaCha8Rng) {
        let Some(clip) = self.noises.choose(rng) else { return };
        let looped = clip.iter().cycle().skip(rng.random_range(0..clip.len()));
        let mut noise = Vec::from_iter(looped.take(recording.len()).copied());
        filter::set_energy(&mut noise, filter::energy(recording) * filter::power_ratio(-snr_db));
        filter::add(recording, &noise);
    }
}

/// Removes the delay before the direct sound, so that speech keeps its timing.
fn from_direct_sound(response: &[f32]) -> Vec<f32> {
    let peak = response.iter().fold(0.0, |peak, x| x.abs().max(peak));
    let arrival = response.iter().position(|x| x.abs() >= 0.5 * peak).unwrap_or(0);
    let start = arrival.saturating_sub(DIRECT_SAMPLES / 4);
    response[start..].iter().take(LONGEST_RESPONSE).copied().collect()
}

fn read_all(paths: &[PathBuf]) -> Result<Vec<Vec<f32>>> {
    let mut clips = Vec::new();
    for path in paths {
        let before = clips.len();
        for file in if path.is_dir() { files_within(path, MAX_DEPTH)? } else { vec![path.clone()] }
        {
            let sound =
                Clip::decode_sound(&read_bytes(&file)?).map_err(|e| e.at(file.display()))?;
            clips.extend(sound.iter().any(|&sample| sample != 0.0).then_some(sound));
        }
        if clips.len() == before {
            let error = Error::new(ErrorKind::Malformed, "it holds no sound", "Check the path");
            return Err(error.at(path.display()));
        }
    }
    Ok(clips)
}

#[cfg(test)]
impl Sounds {
    pub(crate) fn of(rooms: &[Vec<f32>], noises: Vec<Vec<f32>>) -> Self {
        Self { rooms: rooms.iter().map(|room| from_direct_sound(room)).collect(), noises }
    }
}
