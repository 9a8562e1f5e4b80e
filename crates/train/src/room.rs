//! The room task: test speech as a laptop half a metre away would hear it in an ordinary room.

use crate::augment::{Conditions, Scene, Sounds};
use crate::clips::read_clips;
use crate::data::{read_dir, write_output};
use attune_core::audio::Clip;
use attune_core::{Error, ErrorKind, Result};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use std::path::Path;

/// The seed behind the published figures.
pub const DEFAULT_SEED: u64 = 1;

const ROOM_TASK: Conditions = Conditions {
    name: *b"roomtask",
    rt60_seconds: 0.37..=0.43,
    direct_to_reverberant_db: 3.0..=5.0,
    snr_db: 15.0..=20.0,
};

/// How far below the speech a recorded noise lies.
const RECORDED_SNR_DB: f64 = 15.0;
/// With a recorded noise, the synthetic one is only a faint floor.
const WITH_RECORDED_NOISE: Conditions = Conditions { snr_db: 45.0..=45.0, ..ROOM_TASK };

/// Records an utterance in its speaker's room, which no training speaker shares.
///
/// The room, the microphone and the kind of noise follow from `speaker` and `seed` alone, so
/// a speaker's adaptation and test sets get the same ones.
pub fn simulate(samples: &[f32], speaker: &str, utterance: &str, seed: u64) -> Vec<f32> {
    record(samples, stable_hash(speaker, seed), stable_hash(utterance, seed), &Sounds::default())
}

fn record(samples: &[f32], speaker: u64, utterance: u64, sounds: &Sounds) -> Vec<f32> {
    let conditions = if sounds.noises().is_empty() { &ROOM_TASK } else { &WITH_RECORDED_NOISE };
    let scene = match sounds.room(0.0, &mut ChaCha8Rng::seed_from_u64(speaker)) {
        Some(response) => Scene::in_room(conditions, speaker, response),
        None => Scene::new(conditions, speaker),
    };
    let mut recording = scene.record(samples, utterance);
    sounds.disturb(&mut recording, RECORDED_SNR_DB, &mut ChaCha8Rng::seed_from_u64(utterance));
    let peak = recording.iter().fold(1.0, |peak, sample| sample.abs().max(peak));
    recording.iter().map(|sample| sample / peak).collect()
}

/// Writes the room version of the corpus in `source` as a Kaldi data directory, and returns the
/// number of utterances.
///
/// # Errors
/// The corpus cannot be read, or `destination` cannot be written or already holds a corpus.
pub fn write_dir(source: &Path, destination: &Path, seed: u64) -> Result<usize> {
    write_dir_with(source, destination, seed, &Sounds::default())
}

/// As [`write_dir`], with recorded rooms and noises where `sounds` has them. Each speaker gets one
/// of the rooms, and each utterance one of the noises at 15 dB.
pub fn write_dir_with(
    source: &Path,
    destination: &Path,
    seed: u64,
    sounds: &Sounds,
) -> Result<usize> {
    let utterances = read_dir(source)?;
    // `wav.scp` is written last, so an interrupted run can simply be repeated.
    let holds_corpus = destination.join("wav.scp").exists()
        || destination
            .canonicalize()
            .is_ok_and(|dir| source.canonicalize().is_ok_and(|s| s == dir));
    if holds_corpus {
        let remedy = "Name a new folder, or delete this one first";
        let error = Error::new(ErrorKind::Io, "there is a corpus here already", remedy);
        return Err(error.at(destination.display()));
    }
    let destination = std::path::absolute(destination).unwrap_or_else(|_| destination.into());

    let (mut text, mut speakers, mut recordings) = (String::new(), String::new(), String::new());
    for (index, (utterance, clip)) in utterances.iter().zip(read_clips(&utterances)).enumerate() {
        let id = &utterance.id;
        let [speaker, own] = [&utterance.speaker, id].map(|name| stable_hash(name, seed));
        let samples = record(&clip?.samples, speaker, own, sounds);
        // Numbered, because an id need not be a safe file name.
        let path = destination.join("wav").join(format!("{index:06}.wav"));
        write_output(&path, &Clip { samples, warnings: Vec::new() }.to_wav())?;
        text += &format!("{id} {}\n", utterance.text);
        speakers += &format!("{id} {}\n", utterance.speaker);
        recordings += &format!("{id} {}\n", path.display());
    }
    for (name, table) in [("text", text), ("utt2spk", speakers), ("wav.scp", recordings)] {
        write_output(&destination.join(name), table.as_bytes())?;
    }
    Ok(utterances.len())
}

/// FNV-1a, since the task must not change with the standard library's hasher.
fn stable_hash(name: &str, seed: u64) -> u64 {
    let bytes = seed.to_le_bytes().into_iter().chain(name.bytes());
    bytes.fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::augment::augment;
    use crate::augment::tests::{beeps, measured_rt60, measured_snr_db};

    #[test]
    fn rooms_have_the_stated_reverberation_and_noise() {
        let rooms = (0..12).map(|speaker| Scene::new(&ROOM_TASK, speaker));
        for rt60 in rooms.map(|scene| measured_rt60(scene.response())) {
            assert!((0.33..0.47).contains(&rt60), "{rt60} s");
        }
        for speaker in ["a", "b", "c", "d", "e", "f"] {
            let snr = measured_snr_db(|samples| simulate(samples, speaker, "1", DEFAULT_SEED));
            assert!((14.9..20.1).contains(&snr), "{snr} dB");
        }
    }

    #[test]
    fn a_recorded_room_keeps_the_timing_and_a_recorded_noise_lies_at_15_db() {
        let mut delayed = vec![0.0; 4000];
        (delayed[900], delayed[2500]) = (1.0, 0.5);
        let hum = Vec::from_iter((0..8000).map(|n| (n as f32 * 0.3).sin()));
        let sounds = Sounds::of(&[delayed], vec![hum]);
        let snr = measured_snr_db(|samples| record(samples, 1, 2, &sounds));
        assert!((snr - 15.0).abs() < 0.5, "{snr} dB");

        let mut click = vec![0.0; 8000];
        click[1000] = 0.5;
        let heard = record(&click, 1, 2, &sounds);
        let loudest = |range: std::ops::Range<usize>| {
            range.max_by(|&a, &b| heard[a].abs().total_cmp(&heard[b].abs())).unwrap()
        };
        assert!(loudest(0..8000).abs_diff(1000) < 16 && loudest(2000..8000).abs_diff(2600) < 16);
    }

    #[test]
    fn training_does_not_draw_the_same_room_from_the_same_seed() {
        let clean = beeps(8000);
        let renamed = Conditions { name: *b"training", ..ROOM_TASK };
        assert_ne!(Scene::new(&ROOM_TASK, 1).response(), Scene::new(&renamed, 1).response());
        assert_ne!(Scene::new(&ROOM_TASK, 1).record(&clean, 2), augment(&clean, 1, 2));
    }

    #[test]
    fn writes_a_directory_that_reads_back_and_never_overwrites_one() {
        let root = std::env::temp_dir().join(format!("attune-room-{}", std::process::id()));
        let (source, destination) = (root.join("clean"), root.join("room"));
        let wav = Clip { samples: beeps(16_000), warnings: Vec::new() }.to_wav();
        write_output(&source.join("a.wav"), &wav).unwrap();
        write_output(&source.join("wav.scp"), b"x-../2 a.wav\ny-1 a.wav\n").unwrap();
        write_output(&source.join("text"), b"y-1 one\nx-../2 two beeps\n").unwrap();

        assert_eq!(write_dir(&source, &destination, 7), Ok(2));
        let written = read_dir(&destination).unwrap();
        let rows: Vec<_> = written.iter().map(|u| (&*u.id, &*u.speaker, &*u.text)).collect();
        assert_eq!(rows, [("y-1", "y", "one"), ("x-../2", "x", "two beeps")]);
        let samples = simulate(&Clip::decode(&wav).unwrap().samples, "y", "y-1", 7);
        let expected = Clip { samples, warnings: Vec::new() }.to_wav();
        assert_eq!(std::fs::read(&written[0].audio).unwrap(), expected);
        assert!(write_dir(&source, &source, 7).is_err());
        assert!(write_dir(&source, &destination, 7).is_err());
        std::fs::remove_dir_all(root).unwrap();
    }
}
