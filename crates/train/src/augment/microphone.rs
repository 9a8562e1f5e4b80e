//! The colouring of a small microphone in its case.

use super::filter::{self, Biquad};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

pub(super) struct Microphone([Biquad; 5]);

impl Microphone {
    /// Weak bass, a resonance or dip in each of three ranges, and some loss of treble.
    pub fn random(rng: &mut ChaCha8Rng) -> Self {
        let [low, middle, high] = [250.0..800.0, 800.0..2500.0, 2500.0..6000.0].map(|hertz| {
            let centre = rng.random_range(hertz);
            Biquad::peak(centre, rng.random_range(0.5..2.0), rng.random_range(-6.0..6.0))
        });
        let bass = Biquad::high_pass(rng.random_range(60.0..250.0));
        let treble = Biquad::low_pass(rng.random_range(6000.0..7800.0));
        Self([bass, low, middle, high, treble])
    }

    pub fn colour(&self, samples: &mut [f32]) {
        filter::apply(self.0, samples);
    }
}
