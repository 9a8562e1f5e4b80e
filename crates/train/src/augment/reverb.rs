//! Synthetic room impulse responses, and convolution with them.

use super::filter::{self, Biquad};
use super::noise::white;
use attune_core::SAMPLE_RATE;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use realfft::RealFftPlanner;
use std::cell::RefCell;
use std::ops::Range;

const RATE: f64 = SAMPLE_RATE as f64;
const REFLECTIONS: usize = 10;
/// The delays of echoes from the desk and the nearest walls. Those within 2.5 ms count as direct sound.
const REFLECTION_SECONDS: Range<f64> = 0.003..0.03;
/// The diffuse tail builds up over this time.
const ONSET_SECONDS: Range<f64> = 0.003..0.015;

/// The direct sound at time zero, then early reflections, then a diffuse tail.
///
/// `rt60` holds in the middle band, 300 Hz to 3 kHz. Bass lasts longer and treble dies sooner.
pub(super) fn impulse_response(rt60: f64, direct_db: f64, rng: &mut ChaCha8Rng) -> Vec<f32> {
    let length = (rt60.max(REFLECTION_SECONDS.end) * RATE) as usize;
    let early_share = rng.random_range(0.15..0.35);
    let mut response = diffuse_tail(length, rt60, rng);
    filter::set_energy(&mut response, 1.0 - early_share);
    let mut early = early_reflections(rt60, rng);
    filter::set_energy(&mut early, early_share);
    filter::add(&mut response, &early);

    filter::set_energy(&mut response, filter::power_ratio(-direct_db));
    response[0] = 1.0;
    response
}

fn early_reflections(rt60: f64, rng: &mut ChaCha8Rng) -> Vec<f32> {
    let mut reflections = vec![0.0; (REFLECTION_SECONDS.end * RATE) as usize + 1];
    for _ in 0..REFLECTIONS {
        let seconds = rng.random_range(REFLECTION_SECONDS);
        let strength = rng.random_range(-1.0..1.0) * amplitude_after(seconds, rt60);
        reflections[(seconds * RATE) as usize] += strength as f32;
    }
    // Surfaces absorb more treble than bass.
    filter::apply([Biquad::low_pass(rng.random_range(4000.0..7000.0))], &mut reflections);
    reflections
}

fn diffuse_tail(length: usize, rt60: f64, rng: &mut ChaCha8Rng) -> Vec<f32> {
    fn band<const N: usize>(
        filters: [Biquad; N],
        length: usize,
        rt60: f64,
        rng: &mut ChaCha8Rng,
    ) -> Vec<f32> {
        let mut band = white(length, rng);
        filter::apply(filters, &mut band);
        let (mut level, decay) = (1.0, amplitude_after(1.0 / RATE, rt60) as f32);
        for sample in &mut band {
            *sample *= level;
            level *= decay;
        }
        band
    }
    let (bass, treble) = (rt60 * rng.random_range(1.0..1.2), rt60 * rng.random_range(0.6..0.9));
    let mut tail = band([Biquad::high_pass(300.0), Biquad::low_pass(3000.0)], length, rt60, rng);
    filter::add(&mut tail, &band([Biquad::low_pass(300.0)], length, bass, rng));
    filter::add(&mut tail, &band([Biquad::high_pass(3000.0)], length, treble, rng));

    let Range { start, end } = ONSET_SECONDS;
    for (n, sample) in tail.iter_mut().enumerate().take((end * RATE) as usize) {
        *sample *= ((n as f64 / RATE - start) / (end - start)).max(0.0) as f32;
    }
    tail
}

fn amplitude_after(seconds: f64, rt60: f64) -> f64 {
    10f64.powf(-3.0 * seconds / rt60)
}

/// Overlap-add convolution, cut to the length of `samples`.
pub(super) fn convolve(samples: &[f32], response: &[f32]) -> Vec<f32> {
    const FROM_PLAN: &str = "the buffers come from the plan";
    thread_local! {
        // Planning a transform takes longer than convolving a sentence with it.
        static PLANNER: RefCell<RealFftPlanner<f32>> = RefCell::new(RealFftPlanner::new());
    }
    let size = (2 * response.len()).next_power_of_two();
    let (forward, inverse) = PLANNER
        .with_borrow_mut(|plans| (plans.plan_fft_forward(size), plans.plan_fft_inverse(size)));
    let transform = |block: &[f32]| {
        let (mut padded, mut spectrum) = (forward.make_input_vec(), forward.make_output_vec());
        padded[..block.len()].copy_from_slice(block);
        forward.process(&mut padded, &mut spectrum).expect(FROM_PLAN);
        spectrum
    };
    let gains: Vec<_> = transform(response).iter().map(|gain| gain / size as f32).collect();

    let step = size - response.len() + 1;
    let mut output = vec![0.0; samples.len()];
    let mut filtered = inverse.make_output_vec();
    for (index, block) in samples.chunks(step).enumerate() {
        let mut spectrum = transform(block);
        spectrum.iter_mut().zip(&gains).for_each(|(value, gain)| *value *= gain);
        // The result is complete even when a sample that is not finite makes this an error.
        let _ = inverse.process(&mut spectrum, &mut filtered);
        filter::add(&mut output[index * step..], &filtered);
    }
    output
}
