//! Short clips of speech and of other sounds, each as a segment of its own would be analysed.

use super::synthetic;
use crate::augment::{Home, Sounds, change_speed};
use crate::data::Utterance;
use crate::read_clips;
use attune_core::SAMPLE_RATE;
use attune_core::features::detector::louder_half;
use attune_core::features::{Cepstra, FRAMES_PER_SECOND, Frames};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

const SECOND: usize = SAMPLE_RATE as usize;
/// Each round makes two clips of speech, one of a recorded noise and one of something else.
const ROUNDS: u64 = 3000;

pub(super) struct Example {
    pub cepstra: Frames,
    /// The frames that are judged, in order.
    pub loud: Vec<usize>,
    pub is_speech: bool,
}

pub(super) fn make(utterances: &[Utterance], sounds: &Sounds) -> Vec<Example> {
    let round = |seed: u64| {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let speech = read_clips(utterances.choose(rng)).next()?.ok()?.samples;
        let noise = change_speed(sounds.noises().choose(rng)?, rng.random_range(0.7..1.4));
        let other = background(&speech).filter(|_| rng.random_bool(0.4));
        let other = other.unwrap_or_else(|| synthetic::sound(rng));
        let clips = [(&speech, true), (&speech, true), (&noise, false), (&other, false)];
        Some(clips.map(|(samples, is_speech)| {
            let cepstra = Cepstra::new(&recorded(&excerpt(samples, rng), sounds, rng)).frames;
            let mut loud = louder_half(&cepstra, 0..cepstra.len());
            loud.sort_unstable();
            Example { cepstra, loud, is_speech }
        }))
    };
    let examples = (0..ROUNDS).into_par_iter().filter_map(round).flatten_iter();
    examples.filter(|example| !example.loud.is_empty()).collect()
}

/// The breaths and clicks before or after the speech, if there is enough of them.
fn background(speech: &[f32]) -> Option<Vec<f32>> {
    let cepstra = Cepstra::new(speech);
    let first = cepstra.first_sample as usize;
    let end = first + cepstra.frames.len() * SECOND / FRAMES_PER_SECOND;
    let longer = [speech.get(..first)?, speech.get(end..)?].into_iter().max_by_key(|s| s.len())?;
    (longer.len() > SECOND / 4).then(|| longer.to_vec())
}

/// Cuts out 0.3 to 3 seconds. It takes the loudest of several tries, to avoid the pauses.
fn excerpt(samples: &[f32], rng: &mut ChaCha8Rng) -> Vec<f32> {
    const FADE: f32 = 400.0;
    let seconds = 0.3 * 10f32.powf(rng.random());
    let length = samples.len().min((seconds * SECOND as f32) as usize);
    let energy = |part: &[f32]| part.iter().map(|x| x * x).sum::<f32>();
    let parts = (0..5).map(|_| &samples[rng.random_range(0..=samples.len() - length)..][..length]);
    let part = parts.max_by(|a, b| energy(a).total_cmp(&energy(b))).unwrap_or_default();
    let faded = |(at, x): (usize, &f32)| x * (at.min(length - at) as f32 / FADE).min(1.0);
    part.iter().enumerate().map(faded).collect()
}

/// Pads the sound with pauses, and adds a simulated home or a faint hiss.
fn recorded(samples: &[f32], sounds: &Sounds, rng: &mut ChaCha8Rng) -> Vec<f32> {
    let pause = vec![0.0; rng.random_range(SECOND / 20..SECOND / 3)];
    let padded = [&pause, samples, &pause].concat();
    if rng.random_bool(0.4) {
        return Home::new(sounds, rng.random()).record(&padded, 0);
    }
    let peak = samples.iter().fold(0.0, |peak, x| x.abs().max(peak));
    let hiss = peak * 10f32.powf(rng.random_range(-4.5..-1.8));
    padded.iter().map(|x| x + hiss * rng.random_range(-1.0..1.0)).collect()
}
