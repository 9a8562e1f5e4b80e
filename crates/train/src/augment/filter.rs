//! Second-order filters, after Bristow-Johnson's "Audio EQ Cookbook". All are minimum-phase,
//! so they colour sound without moving it in time.

use attune_core::SAMPLE_RATE;
pub(super) use attune_kernels::add;
use std::f64::consts::{FRAC_1_SQRT_2, TAU};

#[derive(Clone, Copy)]
pub(super) struct Biquad {
    zeros: [f64; 3],
    poles: [f64; 2],
    state: [f64; 2],
}

impl Biquad {
    pub fn low_pass(hertz: f64) -> Self {
        let (cos, alpha) = tuning(hertz, FRAC_1_SQRT_2);
        Self::new([0.5, 1.0, 0.5].map(|b| b * (1.0 - cos)), cos, alpha)
    }

    pub fn high_pass(hertz: f64) -> Self {
        let (cos, alpha) = tuning(hertz, FRAC_1_SQRT_2);
        Self::new([0.5, -1.0, 0.5].map(|b| b * (1.0 + cos)), cos, alpha)
    }

    pub fn peak(hertz: f64, q: f64, decibels: f64) -> Self {
        let (cos, alpha) = tuning(hertz, q);
        let gain = 10f64.powf(decibels / 40.0);
        Self::new([1.0 + alpha * gain, -2.0 * cos, 1.0 - alpha * gain], cos, alpha / gain)
    }

    /// Falls by 6 dB an octave from `from` hertz to `to` hertz, and is flat outside them.
    pub fn slope(from: f64, to: f64) -> Self {
        let root = |hertz: f64| -(-TAU * hertz / f64::from(SAMPLE_RATE)).exp();
        Self { zeros: [1.0, root(to), 0.0], poles: [root(from), 0.0], state: [0.0; 2] }
    }

    fn new(zeros: [f64; 3], cos: f64, alpha: f64) -> Self {
        Self {
            zeros: zeros.map(|b| b / (1.0 + alpha)),
            poles: [-2.0 * cos, 1.0 - alpha].map(|a| a / (1.0 + alpha)),
            state: [0.0; 2],
        }
    }

    fn step(&mut self, input: f64) -> f64 {
        let output = self.zeros[0] * input + self.state[0];
        self.state = [
            self.zeros[1] * input + self.state[1] - self.poles[0] * output,
            self.zeros[2] * input - self.poles[1] * output,
        ];
        output
    }
}

fn tuning(hertz: f64, q: f64) -> (f64, f64) {
    let (sin, cos) = (TAU * hertz / f64::from(SAMPLE_RATE)).sin_cos();
    (cos, sin / (2.0 * q))
}

/// Passes `samples` through each of the filters, which start at rest.
pub(super) fn apply<const N: usize>(mut filters: [Biquad; N], samples: &mut [f32]) {
    for sample in samples {
        *sample = filters.iter_mut().fold(f64::from(*sample), |x, filter| filter.step(x)) as f32;
    }
}

pub(super) fn energy(samples: &[f32]) -> f64 {
    samples.iter().map(|&x| f64::from(x) * f64::from(x)).sum()
}

/// Scales `samples` to the given energy, unless they have none.
pub(super) fn set_energy(samples: &mut [f32], target: f64) {
    let gain = (target / energy(samples)).sqrt() as f32;
    if gain.is_finite() {
        samples.iter_mut().for_each(|sample| *sample *= gain);
    }
}

pub(super) fn power_ratio(decibels: f64) -> f64 {
    10f64.powf(decibels / 10.0)
}
