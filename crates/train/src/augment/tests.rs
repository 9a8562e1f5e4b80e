use super::filter::{self, Biquad, energy};
use super::*;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use std::f32::consts::TAU;

const RATE: f32 = SAMPLE_RATE as f32;

fn tone(hertz: f32, length: usize) -> Vec<f32> {
    (0..length).map(|n| 0.1 * (TAU * hertz * n as f32 / RATE).sin()).collect()
}

pub(crate) fn beeps(length: usize) -> Vec<f32> {
    let gate = |(n, x): (usize, f32)| if n % 6000 < 3000 { x } else { 0.01 * x };
    tone(700.0, length).into_iter().enumerate().map(gate).collect()
}

/// Schroeder's backward integral in the middle octaves, extrapolated from −10 to −35 dB.
pub(crate) fn measured_rt60(response: &[f32]) -> f64 {
    let mut band = response.to_vec();
    let (high, low) = (Biquad::high_pass(500.0), Biquad::low_pass(2000.0));
    filter::apply([high, high, low, low], &mut band);
    let times: Vec<usize> = (0..band.len()).collect();
    let time_of = |decibels| {
        let level = energy(&band) * filter::power_ratio(decibels);
        times.partition_point(|&n| energy(&band[n..]) > level) as f64 / f64::from(RATE)
    };
    (time_of(-35.0) - time_of(-10.0)) * 60.0 / 25.0
}

/// Inverting the input inverts the speech but not the noise, which separates the two.
pub(crate) fn measured_snr_db(record: impl Fn(&[f32]) -> Vec<f32>) -> f64 {
    let clean = beeps(16_000);
    let inverted: Vec<f32> = clean.iter().map(|x| -x).collect();
    let (speech, noise): (Vec<f32>, Vec<f32>) =
        record(&clean).iter().zip(record(&inverted)).map(|(a, b)| (a - b, a + b)).unzip();
    10.0 * (energy(&speech) / energy(&noise)).log10()
}

#[test]
fn responses_have_the_requested_decay_and_direct_sound() {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    for (rt60, direct_db) in [(0.15, 12.0), (0.4, 4.0), (0.65, -2.0)] {
        let response = reverb::impulse_response(rt60, direct_db, rng);
        let measured = measured_rt60(&response);
        assert!((measured / rt60 - 1.0).abs() < 0.15, "{measured} s for {rt60} s");
        let (direct, rest) = response.split_at(40);
        assert!((10.0 * (energy(direct) / energy(rest)).log10() - direct_db).abs() < 0.1);
    }
}

#[test]
fn convolution_matches_the_direct_sum() {
    let rng = &mut ChaCha8Rng::seed_from_u64(2);
    let (samples, response) = (noise::white(1000, rng), noise::white(100, rng));
    for (n, fast) in reverb::convolve(&samples, &response).iter().enumerate() {
        let slow: f32 = response.iter().zip(samples[..=n].iter().rev()).map(|(h, x)| h * x).sum();
        assert!((fast - slow).abs() < 1e-4);
    }
}

#[test]
fn noise_levels_span_their_range() {
    let snrs: Vec<f64> =
        (0..40).map(|seed| measured_snr_db(|samples| augment(samples, seed / 2, seed))).collect();
    assert!(snrs.iter().all(|snr| (9.9..30.1).contains(snr)), "{snrs:?}");
    assert!(snrs.iter().any(|&snr| snr < 14.0) && snrs.iter().any(|&snr| snr > 26.0));
}

#[test]
fn a_click_stays_where_it_was() {
    let mut click = vec![0.0; 12_345];
    click[5000] = 0.5;
    for speaker in 0..20 {
        let heard = augment(&click, speaker, 0);
        assert_eq!(heard.len(), click.len());
        let loudest = (0..heard.len()).max_by(|&a, &b| heard[a].abs().total_cmp(&heard[b].abs()));
        assert!(matches!(loudest, Some(5000..=5002)), "{loudest:?}");
    }
}

#[test]
fn the_seeds_decide_the_result() {
    let clean = beeps(8000);
    assert_eq!(augment(&clean, 1, 2), augment(&clean, 1, 2));
    assert_ne!(augment(&clean, 1, 2), augment(&clean, 1, 3));
    assert_ne!(augment(&clean, 1, 2), augment(&clean, 2, 2));
}

#[test]
fn empty_silent_and_loud_input_stay_in_range() {
    assert!(augment(&[], 1, 1).is_empty());
    assert_eq!(augment(&[0.0; 100], 1, 1), [0.0; 100]);
    let loud: Vec<f32> = beeps(8000).iter().map(|x| x.signum()).collect();
    assert!(augment(&loud, 1, 1).iter().all(|x| x.abs() <= 1.0));
}

#[test]
fn speed_scales_pitch_and_length() {
    for (factor, length) in [(0.9, 8889), (1.1, 7273)] {
        let changed = change_speed(&tone(500.0, 8000), factor);
        assert_eq!(changed.len(), length);
        let expected = tone(500.0 * factor, length);
        assert!((500..length - 500).all(|n| (changed[n] - expected[n]).abs() < 1e-3));
    }
}
