//! The background noise of a home or an office.

use super::filter::{self, Biquad};
use attune_core::SAMPLE_RATE;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use realfft::num_complex::Complex64;
use std::f64::consts::TAU;

const HARMONICS: usize = 8;

/// Coloured noise, which may also carry tones or swell and fade.
pub(super) struct Noise {
    colour: [Biquad; 2],
    kind: Kind,
}

enum Kind {
    Coloured,
    /// Mains hum or the blades of a fan, with their power relative to the coloured noise.
    Tonal {
        hertz: f64,
        amplitudes: [f64; HARMONICS],
        relative_db: f64,
    },
    /// Noise that swells and fades, like distant traffic or wind.
    Modulated {
        hertz: f64,
        depth: f64,
    },
}

impl Noise {
    pub fn random(rng: &mut ChaCha8Rng) -> Self {
        // From nearly white to nearly brown, with one broad resonance.
        let corner = rng.random_range(80.0..600.0);
        let colour = [
            Biquad::slope(corner, corner * 2f64.powf(rng.random_range(1.0..5.0))),
            Biquad::peak(rng.random_range(300.0..3000.0), 0.8, rng.random_range(0.0..8.0)),
        ];
        let amplitudes = std::array::from_fn(|n| rng.random_range(0.2..1.0) / (n + 1) as f64);
        let kind = match rng.random_range(0..4) {
            0 => Kind::Coloured,
            1 => {
                let mains = if rng.random() { 50.0 } else { 60.0 };
                Kind::Tonal { hertz: mains, amplitudes, relative_db: rng.random_range(0.0..8.0) }
            }
            2 => {
                let blades = rng.random_range(120.0..700.0);
                Kind::Tonal {
                    hertz: blades,
                    amplitudes,
                    relative_db: rng.random_range(-15.0..-5.0),
                }
            }
            _ => Kind::Modulated {
                hertz: rng.random_range(0.15..1.0),
                depth: rng.random_range(0.15..0.5),
            },
        };
        Self { colour, kind }
    }

    /// A fresh stretch of this noise, at no particular level.
    pub fn generate(&self, length: usize, rng: &mut ChaCha8Rng) -> Vec<f32> {
        let mut noise = white(length, rng);
        filter::apply(self.colour, &mut noise);
        match self.kind {
            Kind::Coloured => {}
            Kind::Tonal { hertz, amplitudes, relative_db } => {
                let mut harmonics: [Oscillator; HARMONICS] =
                    std::array::from_fn(|n| Oscillator::new(hertz * (n + 1) as f64, rng));
                let mut next =
                    || harmonics.iter_mut().zip(amplitudes).map(|(o, a)| a * o.step()).sum::<f64>();
                let mut tones: Vec<f32> = (0..length).map(|_| next() as f32).collect();
                let energy = filter::energy(&noise) * filter::power_ratio(relative_db);
                filter::set_energy(&mut tones, energy);
                filter::add(&mut noise, &tones);
            }
            Kind::Modulated { hertz, depth } => {
                let mut swell = Oscillator::new(hertz, rng);
                noise.iter_mut().for_each(|x| *x *= (1.0 + depth * swell.step()) as f32);
            }
        }
        noise
    }
}

pub(super) fn white(length: usize, rng: &mut ChaCha8Rng) -> Vec<f32> {
    (0..length).map(|_| rng.random::<f32>() - 0.5).collect()
}

/// A sine wave from a rotating phasor, which costs far less than a call to `sin`.
struct Oscillator {
    phasor: Complex64,
    turn: Complex64,
}

impl Oscillator {
    fn new(hertz: f64, rng: &mut ChaCha8Rng) -> Self {
        Self {
            phasor: Complex64::cis(rng.random_range(0.0..TAU)),
            turn: Complex64::cis(TAU * hertz / f64::from(SAMPLE_RATE)),
        }
    }

    fn step(&mut self) -> f64 {
        self.phasor *= self.turn;
        self.phasor.re
    }
}
