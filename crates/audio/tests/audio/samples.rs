//! Samples in memory, and the WAV files that we write ourselves.

use super::{likeness_db, voice, voice_at, wav};
use attune_audio::{Clip, MAX_FILE_BYTES, MAX_SECONDS, Warning, resample};
use attune_base::{ErrorKind, SAMPLE_RATE};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn mono(samples: &[f32]) -> attune_base::Result<Clip> {
    Clip::from_channels(&[samples], SAMPLE_RATE)
}

fn scaled(samples: &[f32], gain: f32) -> Vec<f32> {
    samples.iter().map(|x| x * gain).collect()
}

fn noise(length: usize, level: f32) -> Vec<f32> {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    (0..length).map(|_| rng.random_range(-level..level)).collect()
}

#[test]
fn mono_at_our_rate_passes_through_exactly() {
    let clip = mono(&voice()).unwrap();
    assert_eq!(clip, Clip { samples: voice(), warnings: vec![] });
    assert_eq!(clip.seconds(), 3.0);
    assert_eq!(Clip::decode(&clip.to_wav()).unwrap().to_wav(), clip.to_wav());
}

#[test]
fn every_rate_gives_the_same_waveform_without_delay() {
    let expected = voice();
    for rate in [22_050, 32_000, 44_100, 47_999, 48_000, 96_000] {
        let clip = Clip::from_channels(&[&voice_at(rate)], rate).unwrap();
        assert_eq!((clip.samples.len(), clip.warnings), (expected.len(), vec![]));
        let error = clip.samples.iter().zip(&expected).map(|(a, b)| (a - b).abs());
        assert!(error.fold(0.0, f32::max) < 1e-3, "{rate} Hz");
    }
}

#[test]
fn sound_above_our_band_does_not_alias_into_it() {
    let whistle: Vec<f32> = (0..9600).map(|n| [0.0, 1.0, 0.0, -1.0][n % 4]).collect();
    let result = resample(&whistle, 48_000, SAMPLE_RATE).unwrap();
    assert!(result[500..2500].iter().all(|x| x.abs() < 1e-4));
}

#[test]
fn dead_and_inverted_channels_lose_nothing() {
    let voice = voice();
    let pair = |left: &[f32], right: &[f32]| Clip::from_channels(&[left, right], SAMPLE_RATE);
    assert_eq!(pair(&voice, &scaled(&voice, -1.0)), mono(&voice));
    for dead in [vec![], vec![0.3; voice.len()], noise(voice.len(), 1e-4)] {
        let clip = pair(&dead, &voice).unwrap();
        assert_eq!(clip.warnings, [Warning::DeadChannel { channel: 1 }]);
        assert_eq!(clip.samples, voice);
    }
}

#[test]
fn invalid_samples_are_silenced_with_a_warning() {
    let mut samples = voice();
    samples[100..103].copy_from_slice(&[f32::NAN, f32::INFINITY, f32::MIN]);
    let clip = mono(&samples).unwrap();
    assert_eq!(clip.warnings, [Warning::Damaged]);
    assert_eq!(clip.samples[100..103], [0.0; 3]);
}

#[test]
fn floats_on_the_scale_of_integers_are_brought_into_range() {
    let clip = mono(&scaled(&voice(), 32_768.0)).unwrap();
    assert!(clip.warnings.is_empty() && clip.samples.iter().all(|x| x.abs() <= 1.0));
    assert!(likeness_db(&voice(), &clip.samples) > 90.0);
}

#[test]
fn clipping_is_found_even_after_a_cut_in_gain() {
    let clipped: Vec<f32> = voice().iter().map(|x| x.clamp(-0.1, 0.1)).collect();
    assert!(matches!(mono(&clipped).unwrap().warnings[..], [Warning::Clipped { .. }]));
}

#[test]
fn a_headsets_narrow_band_is_found_through_its_dropouts() {
    let telephone = resample(&voice(), SAMPLE_RATE, 8000).unwrap();
    let mut samples = resample(&telephone, 8000, SAMPLE_RATE).unwrap();
    samples.chunks_mut(2500).skip(1).for_each(|stretch| stretch[..128].fill(0.0));
    assert_eq!(mono(&samples).unwrap().warnings, [Warning::NarrowBand]);
}

#[test]
fn heavy_clipping_is_unfit_to_adapt_on_and_light_clipping_is_not() {
    let cut_at = |level: f32| {
        let clip = mono(&Vec::from_iter(voice().iter().map(|x| x.clamp(-level, level)))).unwrap();
        assert!(matches!(clip.warnings[..], [Warning::Clipped { .. }]), "{level}");
        clip.check_fit_to_adapt_on()
    };
    assert!(cut_at(0.03).unwrap_err().cause.contains("clipped"));
    assert_eq!(cut_at(0.22), Ok(()));
}

#[test]
fn quiet_noisy_and_short_speech_is_accepted() {
    let voice = voice();
    let noisy: Vec<f32> = voice.iter().zip(noise(voice.len(), 0.1)).map(|(x, n)| x + n).collect();
    for samples in [&scaled(&voice, 0.01), &noisy, &voice[1500..4000]] {
        assert_eq!(mono(samples).unwrap().warnings, []);
    }
}

#[test]
fn audio_without_speech_is_refused_with_its_cause() {
    let mut clicked = noise(32_000, 0.01);
    clicked[8000..8050].fill(0.8);
    let padded = [vec![0.0; 16_000], noise(32_000, 0.01), vec![0.0; 16_000]].concat();
    for (samples, cause) in [
        (vec![], "too short"),
        (voice()[2000..2160].to_vec(), "too short"),
        (vec![0.0; 32_000], "silent"),
        (vec![0.2; 32_000], "silent"),
        (noise(320_000, 0.3), "noise"),
        (clicked, "noise"),
        (padded, "noise"),
    ] {
        let error = mono(&samples).unwrap_err();
        assert!(error.kind == ErrorKind::NoSpeech && error.cause.contains(cause), "{error}");
    }
}

#[test]
fn input_beyond_a_limit_is_refused() {
    let second = [0.0; 16_000].as_slice();
    let too_long = vec![0.0; (MAX_SECONDS as usize + 2) * 4000];
    for result in [
        Clip::from_channels(&[second], 1000),
        Clip::from_channels(&[second], u32::MAX),
        Clip::from_channels(&[second; 17], SAMPLE_RATE),
        Clip::from_channels(&[&too_long], 4000),
        Clip::decode(&vec![0; MAX_FILE_BYTES + 1]),
    ] {
        assert_eq!(result.unwrap_err().kind, ErrorKind::OverLimit);
    }
    assert_eq!(Clip::from_channels(&[], SAMPLE_RATE).unwrap_err().kind, ErrorKind::Malformed);
    assert_eq!(Clip::from_channels(&[second], 0).unwrap_err().kind, ErrorKind::Malformed);
}

#[test]
fn a_wav_whose_recorder_never_wrote_the_length_is_read_whole() {
    let complete = wav(voice());
    let mut unfinished = complete.clone();
    unfinished[4..8].fill(0);
    unfinished[40..44].fill(0);
    assert_eq!(Clip::decode(&unfinished).unwrap(), Clip::decode(&complete).unwrap());
}

#[test]
fn no_wav_header_causes_a_panic_or_an_invalid_sample() {
    let original = wav(voice()[..4000].to_vec());
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    for _ in 0..500 {
        let mut bytes = original.clone();
        for _ in 0..rng.random_range(1..4) {
            bytes[rng.random_range(12..44)] = [0, 3, 32, 255, rng.random()][rng.random_range(0..5)];
        }
        if let Ok(clip) = Clip::decode(&bytes) {
            assert!(clip.samples.iter().all(|x| x.is_finite()));
        }
    }
    assert!((0..60).all(|length| Clip::decode(&original[..length]).is_err()));
}
