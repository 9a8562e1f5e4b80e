//! Learns the detector that tells speech from other sounds.

mod examples;
mod synthetic;

use crate::augment::Sounds;
use crate::data::Utterance;
use crate::network::{Optimiser, Pass, input_errors, outer, random};
use attune_core::features::detector::Detector;
use attune_core::features::network::{self, Layer, Network};
use attune_core::features::{CEPSTRA, Frames};
use attune_core::{Error, ErrorKind, Result};
use examples::Example;
use nalgebra::DMatrix;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// The layers' receptive field is 0.4 s, which is a syllable or two.
const TAPS: [&[i8]; 4] = [&[-2, -1, 0, 1, 2], &[-3, 0, 3], &[-6, 0, 6], &[-9, 0, 9]];
const UNITS: usize = 48;
const STEPS: usize = 2500;
const PEAK_STEP: f32 = 0.004;
/// A step learns from this many windows of this many frames.
const WINDOWS: usize = 32;
const WINDOW: usize = 48;

/// Speech is cut from `utterances`. The other sounds are the recorded noises, the background
/// around the speech, and synthetic tones, tunes and bursts.
pub fn learn(utterances: &[Utterance], sounds: &Sounds) -> Result<Detector> {
    let examples = examples::make(utterances, sounds);
    if sounds.noises().is_empty() || !examples.iter().any(|example| example.is_speech) {
        let cause = "the detector needs both speech and recorded noises";
        return Err(Error::new(ErrorKind::InvalidOption, cause, "Give --data and --noises"));
    }
    let rng = &mut ChaCha8Rng::seed_from_u64(0);
    let scales = scales(&examples);
    let mut layers = Vec::from_iter(TAPS.iter().enumerate().map(|(depth, taps)| {
        let (inputs, gain) = if depth == 0 { (CEPSTRA, 2.0) } else { (UNITS, 0.3) };
        Layer { taps: taps.to_vec(), weights: random(UNITS, taps.len() * inputs, gain, rng) }
    }));
    let mut output = random(1, UNITS, 0.1, rng);
    let mut optimiser = Optimiser::new(&matrices(&mut output, &mut layers), STEPS, PEAK_STEP);
    for _ in 0..STEPS {
        let (input, labels) = batch(&examples, &layers, &scales, rng);
        let pass = Pass::forward(&layers, input);
        let mut errors = pass.output.transformed(&output);
        for (log_odds, label) in errors.values_mut().iter_mut().zip(labels) {
            // The gradient of the cross-entropy.
            *log_odds = label.map_or(0.0, |label| 1.0 / (1.0 + (-*log_odds).exp()) - label);
        }
        let mut gradients = vec![outer(&errors, &pass.output, 1)];
        gradients.extend(pass.backward(&layers, input_errors(&errors, &output, UNITS)));
        optimiser.step(matrices(&mut output, &mut layers), &[gradients]);
    }
    Ok(Detector::new(Network::new(scales, &layers), &output))
}

/// The network's weights, in the order of their gradients.
fn matrices<'a>(
    output: &'a mut DMatrix<f32>,
    layers: &'a mut [Layer],
) -> Vec<&'a mut DMatrix<f32>> {
    [output].into_iter().chain(layers.iter_mut().rev().map(|layer| &mut layer.weights)).collect()
}

/// The factors that bring each coefficient to a root mean square of one.
fn scales(examples: &[Example]) -> [f32; CEPSTRA] {
    let rows = || examples.iter().flat_map(|example| example.cepstra.rows());
    std::array::from_fn(|at| {
        let energy: f64 = rows().map(|row| f64::from(row[at]).powi(2)).sum();
        (rows().count() as f64 / energy.max(1e-9)).sqrt() as f32
    })
}

/// Windows end to end, and a label for each output that is a loud frame within one.
fn batch(
    examples: &[Example],
    layers: &[Layer],
    scales: &[f32; CEPSTRA],
    rng: &mut ChaCha8Rng,
) -> (Frames, Vec<Option<f32>>) {
    let (mut values, mut labels) = (Vec::new(), Vec::new());
    for _ in 0..WINDOWS {
        let example = examples.choose(rng).expect("there are examples");
        let loud = example.loud[rng.random_range(0..example.loud.len())];
        let first = loud.saturating_sub(WINDOW / 2);
        let frames = first..example.cepstra.len().min(first + WINDOW);
        values.extend(network::input(layers, scales, &example.cepstra, frames.clone()).values());
        let label = f32::from(example.is_speech);
        labels.extend(frames.map(|t| example.loud.binary_search(&t).ok().map(|_| label)));
        labels.resize(values.len() / CEPSTRA, None);
    }
    (Frames::new(CEPSTRA, values), labels)
}
