//! Audio read a block at a time, and calls with a speaker on each channel.

use super::files::convert;
use super::{likeness_db, voice, voice_at, wav};
use attune_audio::{Clip, MAX_SECONDS, Reader, Resampler, resample};
use attune_base::{ErrorKind, SAMPLE_RATE};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::sync::atomic::{AtomicU64, Ordering};

/// A file that counts what is read from it, and fails beyond `fails_at`.
struct Watched<'a> {
    file: Cursor<Vec<u8>>,
    read: &'a AtomicU64,
    fails_at: u64,
}

impl Read for Watched<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.file.position() >= self.fails_at {
            return Err(io::Error::other("unplugged"));
        }
        let count = self.file.read(buffer)?;
        self.read.fetch_add(count as u64, Ordering::Relaxed);
        Ok(count)
    }
}

impl Seek for Watched<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}

#[test]
fn a_recording_over_the_limit_of_a_clip_is_read_once_and_as_it_is_needed() {
    let repeats = MAX_SECONDS as usize / 3 + 10;
    let (voice, read) = (Clip::decode(&wav(voice())).unwrap().samples, AtomicU64::new(0));
    let file = wav(voice.repeat(repeats));
    assert_eq!(Clip::decode(&file).unwrap_err().kind, ErrorKind::OverLimit);
    let size = file.len() as f32;
    let file = Watched { file: Cursor::new(file), read: &read, fails_at: u64::MAX };
    let mut reader = Reader::open(file).unwrap();
    assert_eq!(reader.declared_seconds(), Some(3.0 * repeats as f64));
    let (mut expected, mut done) = (voice.iter().cycle().take(voice.len() * repeats), 0);
    while let Some(block) = reader.next_block().unwrap() {
        assert!(block.iter().eq(expected.by_ref().take(block.len())));
        done += block.len();
        let share = done as f32 / (voice.len() * repeats) as f32;
        assert!((reader.progress() - share).abs() < 1e-3);
        assert!(read.load(Ordering::Relaxed) as f32 / size < share + 0.02);
    }
    assert_eq!((expected.next(), reader.finish()), (None, Ok(vec![])));
}

#[test]
fn a_failed_read_is_an_error_and_not_the_end() {
    for form in ["-f wav", "-f flac"] {
        let (file, read) = (convert(&wav(voice().repeat(15)), form), AtomicU64::new(0));
        let fails_at = file.len() as u64 * 9 / 10;
        let error = Clip::read(Watched { file: Cursor::new(file), read: &read, fails_at });
        assert!(error.is_err_and(|e| e.kind == ErrorKind::Io && e.cause.contains("unplugged")));
    }
}

#[test]
fn resampling_in_pieces_gives_the_same_samples() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    for rate in [8000, 16_000, 44_100, 48_000] {
        let (voice, mut output) = (voice_at(rate), Vec::new());
        let mut resampler = Resampler::new(rate, SAMPLE_RATE).unwrap();
        for piece in voice.chunk_by(|_, _| rng.random_range(0..700) > 0) {
            resampler.push(piece, &mut output);
        }
        resampler.finish(&mut output);
        assert!(output.len() == 48_000 && output == resample(&voice, rate, SAMPLE_RATE).unwrap());
    }
}

/// A channel that says the voice at `gain` in each turn marked `1`, over hiss 50 dB below that.
fn side(turns: &str, gain: f32) -> Vec<f32> {
    let (voice, mut rng) = (voice(), ChaCha8Rng::seed_from_u64(gain.to_bits().into()));
    let turn = |mark| voice.iter().map(move |x| if mark == '1' { *x } else { 0.0 });
    turns.chars().flat_map(turn).map(|x| gain * (x + rng.random_range(-5e-4..5e-4))).collect()
}

fn level_db(samples: &[f32]) -> f32 {
    10.0 * (samples.iter().map(|x| x * x).sum::<f32>() / samples.len() as f32).log10()
}

#[test]
fn the_quiet_side_of_a_call_is_raised_to_the_loud_one() {
    // In the second, the quiet side first speaks in a later window; in the third, the loud side.
    let calls = [("1010", "0101"), ("11111111111010", "00000000000101")];
    for (loud, quiet) in calls.into_iter().chain([(calls[1].1, calls[1].0)]) {
        for gain in [0.2, 0.01] {
            let clip = Clip::from_channels(&[&side(loud, 1.0), &side(quiet, gain)], SAMPLE_RATE);
            let Clip { samples, warnings } = clip.unwrap();
            assert_eq!(warnings, []);
            let turns: Vec<_> = samples.rchunks(48_000).take(2).collect();
            assert!((level_db(turns[0]) - level_db(turns[1])).abs() < 2.0, "{loud} at {gain}");
            assert!(
                turns.iter().all(|turn| likeness_db(&voice(), turn) > 20.0),
                "{loud} at {gain}"
            );
        }
    }
}

#[test]
fn a_faint_copy_or_background_is_not_taken_for_a_second_speaker() {
    let speech = side("1101", 1.0);
    for faint in [side("1101", 0.03), side("1111", 0.03), side("0000", 0.5)] {
        assert!(Clip::from_channels(&[&speech, &faint], SAMPLE_RATE).unwrap().samples == speech);
    }
}
