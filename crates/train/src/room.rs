//! The room task: test speech as a laptop half a metre away would hear it in an ordinary room.

use crate::augment::{Conditions, Scene};

pub(crate) const ROOM_TASK: Conditions = Conditions {
    name: *b"roomtask",
    rt60_seconds: 0.37..=0.43,
    direct_to_reverberant_db: 3.0..=5.0,
    snr_db: 15.0..=20.0,
};

/// Records an utterance in its speaker's room, which no training speaker shares.
///
/// The room, the microphone and the kind of noise follow from `speaker` and `seed` alone, so
/// a speaker's adaptation and test sets get the same ones.
pub fn simulate(samples: &[f32], speaker: &str, utterance: &str, seed: u64) -> Vec<f32> {
    Scene::new(&ROOM_TASK, stable_hash(speaker, seed)).record(samples, stable_hash(utterance, seed))
}

/// FNV-1a, since the task must not change with the standard library's hasher.
fn stable_hash(name: &str, seed: u64) -> u64 {
    let bytes = seed.to_le_bytes().into_iter().chain(name.bytes());
    bytes.fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3)
    })
}
