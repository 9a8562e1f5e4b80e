//! What software does to sound between the microphone and the file: narrow bands, lossy codecs and
//! noise gates.

use attune_core::SAMPLE_RATE;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use realfft::RealFftPlanner;
use realfft::num_complex::Complex32;
use std::f32::consts::PI;
use std::ops::Range;

const WINDOW: usize = 512;
const HOP: usize = WINDOW / 2;
/// A codec gives one step size to this many neighbouring bins.
const CODEC_BAND: usize = 16;
/// The noise gate works on 10 ms at a time.
const GATE_BLOCK: usize = SAMPLE_RATE as usize / 100;

#[derive(Default)]
pub(super) struct Transmission {
    pub band_hertz: Option<Range<f32>>,
    /// The quantiser's step, as a multiple of the root mean square of each band.
    pub codec_step: Option<f32>,
    pub gate: Option<Gate>,
}

#[derive(Clone, Copy)]
pub(super) struct Gate {
    /// The share of the recording that is quiet enough to close the gate.
    pub quiet_share: f32,
    pub closed_gain: f32,
    pub hold_blocks: usize,
}

impl Transmission {
    pub fn random(rng: &mut ChaCha8Rng) -> Self {
        let band_hertz = match rng.random_range(0..20) {
            0 => Some(300.0..3400.0),
            1 => Some(0.0..3900.0),
            2..=4 => Some(0.0..rng.random_range(4500.0..7000.0)),
            _ => None,
        };
        let codec_step = rng.random_range(0.4..1.3);
        let gate = Gate {
            quiet_share: rng.random_range(0.12..0.3),
            closed_gain: 10f32.powf(rng.random_range(-3.0..-0.6)),
            hold_blocks: rng.random_range(2..10),
        };
        Self {
            band_hertz,
            codec_step: rng.random_bool(0.35).then_some(codec_step),
            gate: rng.random_bool(0.25).then_some(gate),
        }
    }

    pub fn apply(&self, samples: &mut [f32]) {
        if let Some(gate) = self.gate {
            gate.apply(samples);
        }
        if self.band_hertz.is_some() || self.codec_step.is_some() {
            in_spectra(samples, |spectrum| self.degrade(spectrum));
        }
    }

    fn degrade(&self, spectrum: &mut [Complex32]) {
        if let Some(band) = &self.band_hertz {
            let hertz = |bin: usize| (bin * SAMPLE_RATE as usize) as f32 / WINDOW as f32;
            let outside = spectrum.iter_mut().enumerate().filter(|x| !band.contains(&hertz(x.0)));
            outside.for_each(|(_, value)| *value = Complex32::ZERO);
        }
        let Some(relative_step) = self.codec_step else { return };
        // Weak bins round to zero, which leaves the holes that MP3 and AAC leave.
        for band in spectrum.chunks_mut(CODEC_BAND) {
            let power = band.iter().map(Complex32::norm_sqr).sum::<f32>() / band.len() as f32;
            let step = (relative_step * power.sqrt()).max(1e-12);
            let round = |x: f32| (x / step + 0.4f32.copysign(x)) as i32 as f32 * step;
            band.iter_mut().for_each(|x| *x = Complex32::new(round(x.re), round(x.im)));
        }
    }
}

impl Gate {
    fn apply(self, samples: &mut [f32]) {
        let power = |block: &[f32]| block.iter().map(|x| x * x).sum::<f32>();
        let powers: Vec<f32> = samples.chunks(GATE_BLOCK).map(power).collect();
        let mut sorted = powers.clone();
        sorted.sort_by(f32::total_cmp);
        let at = (self.quiet_share * sorted.len() as f32) as usize;
        let Some(&threshold) = sorted.get(at) else { return };
        let mut gain = self.closed_gain;
        for (at, block) in samples.chunks_mut(GATE_BLOCK).enumerate() {
            let recent = &powers[at.saturating_sub(self.hold_blocks)..powers.len().min(at + 2)];
            let is_open = recent.iter().any(|&power| power > 2.0 * threshold);
            let target = if is_open { 1.0 } else { self.closed_gain };
            for sample in block {
                gain += 0.02 * (target - gain);
                *sample *= gain;
            }
        }
    }
}

/// Overlap-add with a sine window, which gives the samples back if `change` does nothing.
fn in_spectra(samples: &mut [f32], change: impl Fn(&mut [Complex32])) {
    let mut planner = RealFftPlanner::new();
    let (forward, inverse) = (planner.plan_fft_forward(WINDOW), planner.plan_fft_inverse(WINDOW));
    let window = Vec::from_iter((0..WINDOW).map(|i| (PI * (i as f32 + 0.5) / WINDOW as f32).sin()));
    let padded = [&[0.0; HOP], &*samples, &[0.0; WINDOW]].concat();
    let mut output = vec![0.0; padded.len()];
    let (mut frame, mut spectrum) = (forward.make_input_vec(), forward.make_output_vec());
    for (at, input) in padded.windows(WINDOW).step_by(HOP).enumerate() {
        frame.iter_mut().zip(input).zip(&window).for_each(|((x, s), w)| *x = s * w);
        forward.process(&mut frame, &mut spectrum).expect("the buffers come from the plan");
        change(&mut spectrum);
        // The result is complete even when a sample that is not finite makes this an error.
        let _ = inverse.process(&mut spectrum, &mut frame);
        let sums = output[at * HOP..].iter_mut().zip(&frame).zip(&window);
        sums.for_each(|((sum, x), w)| *sum += x * w / WINDOW as f32);
    }
    samples.copy_from_slice(&output[HOP..][..samples.len()]);
}

#[cfg(test)]
mod tests {
    use super::super::filter::energy;
    use super::super::noise::white;
    use super::*;
    use rand::SeedableRng;

    fn sent(transmission: Transmission, samples: &[f32]) -> Vec<f32> {
        let mut samples = samples.to_vec();
        transmission.apply(&mut samples);
        samples
    }

    fn error_db(sent: &[f32], original: &[f32]) -> f64 {
        let error = Vec::from_iter(sent.iter().zip(original).map(|(a, b)| a - b));
        10.0 * (energy(&error) / energy(original)).log10()
    }

    #[test]
    fn a_telephone_keeps_what_is_in_its_band_and_nothing_else() {
        let tone =
            |hertz: f32| Vec::from_iter((0..8000).map(|n| (PI * hertz * n as f32 / 8e3).sin()));
        let telephone = || Transmission { band_hertz: Some(300.0..3400.0), ..Default::default() };
        assert!(error_db(&sent(telephone(), &tone(1000.0)), &tone(1000.0)) < -30.0);
        assert!(energy(&sent(telephone(), &tone(5000.0))) < 1e-3 * energy(&tone(5000.0)));
    }

    #[test]
    fn halving_a_fine_codec_step_gains_six_decibels() {
        let noise = white(16_000, &mut ChaCha8Rng::seed_from_u64(1));
        let [coarse, fine] = [0.2, 0.1].map(|step| {
            let codec = Transmission { codec_step: Some(step), ..Default::default() };
            error_db(&sent(codec, &noise), &noise)
        });
        assert!((coarse - fine - 6.02).abs() < 0.5, "{coarse} {fine}");
    }

    #[test]
    fn a_gate_silences_the_pause_and_leaves_the_sound() {
        let mut samples = white(16_000, &mut ChaCha8Rng::seed_from_u64(1));
        samples[..8000].iter_mut().for_each(|x| *x *= 0.01);
        let gate = Some(Gate { quiet_share: 0.3, closed_gain: 0.01, hold_blocks: 3 });
        let gated = sent(Transmission { gate, ..Default::default() }, &samples);
        assert!(energy(&gated[..7000]) < 2e-4 * energy(&samples[..7000]));
        assert!(error_db(&gated[8200..], &samples[8200..]) < -40.0);
    }
}
