use super::*;
use proptest::prelude::*;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::f32::consts::TAU;

fn noise(samples: usize, level: f32, seed: u64) -> Vec<f32> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    (0..samples).map(|_| level * rng.random_range(-1.0..1.0)).collect()
}

/// Three swelling, gliding syllables between half-seconds of faint noise.
fn syllables() -> Vec<f32> {
    let mut samples = noise(32_000, 3e-4, 1);
    for (i, (sample, breath)) in
        samples[8000..24_000].iter_mut().zip(noise(16_000, 0.02, 2)).enumerate()
    {
        let t = i as f32 / 16_000.0;
        let voice: f32 =
            (1..20).map(|h| (TAU * h as f32 * (120.0 + 30.0 * t) * t).sin() / h as f32).sum();
        *sample += (0.1 * voice + breath) * (TAU * 1.5 * t).sin().powi(2) * (0.5 + t);
    }
    samples
}

fn largest_difference(a: &Cepstra, b: &Cepstra) -> f32 {
    assert_eq!(a.frames.len(), b.frames.len());
    a.frames.values().iter().zip(b.frames.values()).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max)
}

#[test]
fn a_tone_peaks_in_the_band_of_its_mel_frequency() {
    // 1000 Hz is 1000 mel, and the 26 centres divide 122..2731 mel into 27 steps: step 9.09.
    let tone: Vec<f32> = (0..1600).map(|i| (TAU * i as f32 / 16.0).sin()).collect();
    let picture = spectrogram(&tone);
    assert_eq!(picture.len(), 10);
    let loudest =
        (0..picture.dim()).max_by(|&a, &b| picture.row(5)[a].total_cmp(&picture.row(5)[b]));
    assert_eq!(loudest, Some(8));
}

#[test]
fn deltas_and_accelerations_of_a_parabola_are_its_derivatives() {
    let values = (0..20).flat_map(|t| (0..CEPSTRA).map(move |c| (c * t * t) as f32)).collect();
    let features = Projection::deltas().apply(&Frames::new(CEPSTRA, values));
    for (row, expected) in [(3, 300.0), (CEPSTRA + 3, 60.0), (2 * CEPSTRA + 3, 6.0)] {
        assert!((features.row(10)[row] - expected).abs() < 1e-3);
    }
}

#[test]
fn level_polarity_and_offset_change_nothing() {
    let changed: Vec<f32> = syllables().iter().map(|s| 0.05 - 0.3 * s).collect();
    assert!(largest_difference(&Cepstra::new(&syllables()), &Cepstra::new(&changed)) < 0.02);
}

#[test]
fn zeros_silence_and_clicks_around_the_speech_change_nothing() {
    let plain = Cepstra::new(&syllables());
    let click = [noise(777, 3e-4, 3), noise(300, 0.9, 4), noise(1234, 3e-4, 5)].concat();
    for padding in [vec![0.0; 48_123], noise(20_077, 3e-4, 6), click] {
        let padded = Cepstra::new(&[&padding[..], &syllables(), &padding].concat());
        assert!(largest_difference(&plain, &padded) < 1e-3);
        assert_eq!(padded.first_sample, plain.first_sample + padding.len() as u32);
    }
}

#[test]
fn silence_has_no_frames() {
    assert!(Cepstra::new(&[]).frames.is_empty());
    assert!(Cepstra::new(&[0.0; 16_000]).frames.is_empty());
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn any_finite_samples_give_finite_features(
        stretches in prop::collection::vec((0..3000usize, -45.0..38.0f32), 0..5),
    ) {
        let samples: Vec<f32> = stretches.iter().flat_map(|&(n, level)| noise(n, 10f32.powf(level), 7)).collect();
        let cepstra = Cepstra::new(&samples);
        prop_assert!(cepstra.is_well_formed());
        prop_assert_eq!(Projection::deltas().apply(&cepstra.frames).len(), cepstra.frames.len());
    }
}

#[test]
fn a_corrected_projection_matches_the_sums_written_out() {
    use super::network::{Layer, Network};
    use nalgebra::{DMatrix, DVector};
    let wave = |at: usize| (at as f32 * 0.7).sin();
    let cepstra = Frames::new(CEPSTRA, (0..700 * CEPSTRA).map(wave).collect());
    let layer = |taps: Vec<i8>, below: usize| {
        let weights = DMatrix::from_fn(2, taps.len() * below + 1, |r, c| wave(r + 5 * c));
        Layer { taps, weights }
    };
    let layers = [layer(vec![-1, 0, 2], CEPSTRA), layer(vec![-3, 0], 2)];
    let network = Network::new([0.1; CEPSTRA], &layers);
    let readout = DMatrix::from_fn(39, 2, |r, c| wave(r + 40 * c));
    let corrected = Projection::deltas().corrected_by(network.clone(), &readout);
    let (plain, features) = (Projection::deltas().apply(&cepstra), corrected.apply(&cepstra));

    let layers = network.layers();
    let units = |layer: &Layer, t: isize, below: &dyn Fn(isize) -> Vec<f32>| {
        let heard = layer.taps.iter().flat_map(|&tap| below(t + isize::from(tap))).chain([1.0]);
        (&layer.weights * DVector::from_vec(heard.collect())).map(|sum| sum.max(0.0))
    };
    let scaled = |t: isize| cepstra.row(t.clamp(0, 699) as usize).iter().map(|x| 0.1 * x).collect();
    let first = |t: isize| units(&layers[0], t, &scaled);
    for t in [0, 1, 599, 600, 699] {
        let last = first(t) + units(&layers[1], t, &|t| first(t).as_slice().into());
        let expected = DVector::from_row_slice(plain.row(t as usize)) + &readout * last;
        assert!((DVector::from_row_slice(features.row(t as usize)) - expected).amax() < 1e-4);
    }
    let turn = DMatrix::from_fn(39, 39, |r, c| wave(r * c));
    let turned = corrected.followed_by(&turn).apply(&cepstra);
    assert!((turned.columns() - features.transformed(&turn).columns()).amax() < 1e-3);
}
