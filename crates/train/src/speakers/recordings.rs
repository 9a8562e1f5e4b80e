//! Each training speaker as several voices, each recorded in several homes.

use crate::augment::{Home, Sounds, change_speed};
use crate::checkpoints::fingerprint;
use crate::corpus::SPEEDS;
use crate::data::Utterance;
use crate::read_clips;
use attune_core::SAMPLE_RATE;
use attune_core::features::FRAMES_PER_SECOND;
use attune_core::neural::{Encoder, Spectrogram};
use attune_core::speakers::pooled;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};
use std::ops::Range;

const HOP: usize = SAMPLE_RATE as usize / FRAMES_PER_SECOND;
/// Each voice is recorded this many times, and each recording has this many frames of speech.
const RECORDINGS: usize = 3;
const FRAMES_A_RECORDING: usize = 450;
/// The lengths of snippets in frames, which are like those that a conversation is cut into.
const SNIPPET: Range<usize> = 25..170;
/// A frame with less than this share of the loudest one's power is silent.
const SILENT: f32 = 2e-3;
/// A snippet does not span a silence of more frames than this.
const LONGEST_SILENCE: usize = 20;

/// A second or so of speech, as the encoder heard it.
#[derive(Serialize, Deserialize)]
pub(super) struct Snippet {
    pub seconds: f32,
    pub pooled: Vec<f32>,
}

/// The snippets of each recording of one voice.
pub(super) type Voice = Vec<Vec<Snippet>>;

/// Speech at another speed sounds like another person's, which triples the voices to learn from.
/// Without `sounds` there is one voice, and its recordings differ only in their words.
pub(super) fn voices(
    encoder: &Encoder,
    said: &[&Utterance],
    sounds: Option<&Sounds>,
) -> Vec<Voice> {
    let speeds = if sounds.is_some() { &SPEEDS[..] } else { &[1.0] };
    // The utterances are spread over the person's speech, which may have come from several days.
    let spread = said.iter().copied().step_by(said.len().div_ceil(2 * RECORDINGS * speeds.len()));
    let mut clips = read_clips(spread).flatten().map(|clip| clip.samples);
    let (mut read, mut turn) = (Vec::new(), 0);
    let mut next_clip = || {
        read.extend(clips.next());
        turn += 1;
        read.get((turn - 1) % read.len().max(1)).cloned()
    };
    let voice = |&speed: &f32| {
        let recording = |number: usize| {
            let seed = fingerprint((&said[0].speaker, speed.to_bits(), number));
            let (dry, spans) = speech(&mut next_clip, speed, seed);
            let home = sounds.filter(|_| number > 0 && !dry.is_empty());
            let recorded = home.map(|sounds| Home::new(sounds, seed).record(&dry, 0));
            let spectrogram = Spectrogram::new(recorded.as_ref().unwrap_or(&dry), 1.0);
            let snippet = |frames: Range<usize>| Snippet {
                seconds: frames.len() as f32 / FRAMES_PER_SECOND as f32,
                pooled: pooled(encoder, &spectrogram, frames),
            };
            Vec::from_iter(spans.into_iter().map(snippet))
        };
        Vec::from_iter((0..RECORDINGS).map(recording).filter(|snippets| !snippets.is_empty()))
    };
    speeds.iter().map(voice).filter(|voice| !voice.is_empty()).collect()
}

/// Joins clips until they hold enough speech. Returns their samples, and the frames of each snippet.
fn speech(
    mut next_clip: impl FnMut() -> Option<Vec<f32>>,
    speed: f32,
    seed: u64,
) -> (Vec<f32>, Vec<Range<usize>>) {
    let random = &mut ChaCha8Rng::seed_from_u64(seed);
    let (mut samples, mut spans, mut total) = (Vec::new(), Vec::new(), 0);
    for _ in 0..2 * RECORDINGS {
        let Some(mut clip) = (total < FRAMES_A_RECORDING).then(&mut next_clip).flatten() else {
            break;
        };
        clip.truncate(2 * FRAMES_A_RECORDING * HOP);
        let clip = if speed == 1.0 { clip } else { change_speed(&clip, speed) };
        let first = samples.len() / HOP;
        for mut run in runs(&clip) {
            while run.len() >= SNIPPET.start && total < FRAMES_A_RECORDING {
                let length = random.random_range(SNIPPET).min(run.len());
                spans.push(first + run.start..first + run.start + length);
                (run.start, total) = (run.start + length, total + length);
            }
        }
        samples.extend(&clip[..clip.len() / HOP * HOP]);
    }
    samples.truncate(spans.last().map_or(0, |last| (last.end + LONGEST_SILENCE) * HOP));
    (samples, spans)
}

/// The frames of each stretch of sound between silences.
fn runs(samples: &[f32]) -> Vec<Range<usize>> {
    let power = |frame: &[f32]| frame.iter().map(|x| x * x).sum::<f32>();
    let powers = Vec::from_iter(samples.chunks_exact(HOP).map(power));
    let least = SILENT * powers.iter().copied().fold(0.0, f32::max);
    let sounding = Vec::from_iter((0..powers.len()).filter(|&frame| powers[frame] > least));
    let runs = sounding.chunk_by(|frame, next| next - frame <= LONGEST_SILENCE);
    runs.map(|run| run[0]..run[run.len() - 1] + 1).collect()
}
