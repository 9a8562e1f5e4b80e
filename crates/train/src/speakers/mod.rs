//! Learns the speaker vectors, which tell who is speaking.

mod discriminant;
mod recordings;

use crate::augment::Sounds;
use crate::corpus::audio_identity;
use crate::data::Utterance;
use crate::{Checkpoints, PartFiles, Progress};
use attune_core::Result;
use attune_core::model::Parts;
use attune_core::neural::encoder_of;
use attune_core::speakers::SpeakerFile;
use attune_core::store::Stored;
use attune_kernels::{add_scaled, multiply};
use rayon::prelude::*;
use recordings::Voice;
use std::collections::BTreeMap;

/// Fewer speakers than this would not show how voices differ.
pub const LEAST_SPEAKERS: usize = 8;

/// `parts` holds the encoder. With too few speakers there is no part. No texts are needed.
pub fn train(
    parts: &Parts,
    utterances: &[Utterance],
    sounds: Option<&Sounds>,
    checkpoints: &Checkpoints,
    progress: &dyn Progress,
) -> Result<PartFiles> {
    let encoder = encoder_of(parts)?;
    let mut people: BTreeMap<&str, Vec<_>> = BTreeMap::new();
    utterances.iter().for_each(|one| people.entry(&one.speaker).or_default().push(one));
    if people.len() < LEAST_SPEAKERS {
        return Ok(Vec::new());
    }
    let checkpoints = checkpoints.depending_on((encoder.source(), sounds.map(Sounds::fingerprint)));
    progress.begin("Encoding the speakers' voices", people.len());
    let voices_of = |(_, said): (_, &Vec<&Utterance>)| {
        let audio = Vec::from_iter(said.iter().map(|utterance| audio_identity(utterance)));
        let encode = || Ok(recordings::voices(&encoder, said, sounds));
        checkpoints.depending_on(audio).step("voices", encode).inspect(|_| progress.advance())
    };
    let voices: Vec<_> = people.par_iter().map(voices_of).collect::<Result<_>>()?;
    let mut voices = Vec::from_iter(voices.into_iter().flatten());
    if voices.len() < LEAST_SPEAKERS {
        return Ok(Vec::new());
    }
    progress.begin("Learning the speaker vectors", 1);
    let standardisation = standardise(&mut voices);
    let file =
        |(discriminant, plda)| SpeakerFile::new(&encoder, standardisation, &discriminant, plda);
    let file = discriminant::learn(&voices).map(file);
    progress.advance();
    Ok(Vec::from_iter(file.map(|file| (SpeakerFile::PART, file.to_bytes()))))
}

/// Gives every pooled value a mean of 0 and a variance of 1. Returns the means and the scales.
fn standardise(voices: &mut [Voice]) -> [Vec<f32>; 2] {
    let mut snippets = Vec::from_iter(voices.iter_mut().flatten().flatten());
    let seconds: f32 = snippets.iter().map(|snippet| snippet.seconds).sum();
    let [mut means, mut variances] = [(); 2].map(|()| vec![0.0; snippets[0].pooled.len()]);
    snippets.iter().for_each(|one| add_scaled(&mut means, one.seconds / seconds, &one.pooled));
    for one in &mut snippets {
        add_scaled(&mut one.pooled, -1.0, &means);
        let pairs = variances.iter_mut().zip(&one.pooled);
        pairs.for_each(|(variance, x)| *variance += one.seconds / seconds * x * x);
    }
    let scales = Vec::from_iter(variances.iter().map(|variance| variance.max(1e-6).sqrt().recip()));
    snippets.iter_mut().for_each(|one| multiply(&mut one.pooled, &scales));
    [means, scales]
}
