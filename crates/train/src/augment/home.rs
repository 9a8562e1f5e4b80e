//! Someone at home: a room or a headset, the noises of the house, and their recording software.

use super::transmission::Transmission;
use super::{Conditions, Scene, Sounds, TRAINING};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::ops::Range;

const HEADSET: Conditions = Conditions {
    name: *b"headset ",
    rt60_seconds: 0.15..=0.5,
    direct_to_reverberant_db: 12.0..=25.0,
    snr_db: 12.0..=40.0,
};
const RECORDED_ROOM: Conditions =
    Conditions { name: *b"recorded", snr_db: 15.0..=40.0, ..TRAINING };
/// How much weaker a recorded room's echoes are made.
const CLOSER_DB: Range<f64> = 0.0..12.0;
/// The share of utterances that have a recorded noise, and how far below the speech it is.
const DISTURBED_SHARE: f64 = 0.35;
const DISTURBANCE_SNR_DB: Range<f64> = 8.0..25.0;

pub(crate) struct Home<'a> {
    sounds: &'a Sounds,
    seed: u64,
    scene: Scene<'static>,
    transmission: Transmission,
}

impl<'a> Home<'a> {
    pub fn new(sounds: &'a Sounds, seed: u64) -> Self {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let transmission = Transmission::random(rng);
        let scene = match (rng.random_range(0..10), sounds.room(rng.random_range(CLOSER_DB), rng)) {
            (0..3, _) => Scene::new(&HEADSET, seed),
            (3..7, Some(response)) => Scene::in_room(&RECORDED_ROOM, seed, response),
            _ => Scene::new(&TRAINING, seed),
        };
        Self { sounds, seed, scene, transmission }
    }

    /// The recording has the same length and timing as `samples`.
    pub fn record(&self, samples: &[f32], utterance_seed: u64) -> Vec<f32> {
        let rng = &mut ChaCha8Rng::seed_from_u64(self.seed);
        rng.set_stream(utterance_seed.wrapping_add(1));
        let mut recording = self.scene.record(samples, utterance_seed);
        if rng.random_bool(DISTURBED_SHARE) {
            self.sounds.disturb(&mut recording, rng.random_range(DISTURBANCE_SNR_DB), rng);
        }
        self.transmission.apply(&mut recording);
        recording
    }
}
