//! The encoder's output for the corpus, with the tied state of every frame.

use super::encoded::Encoded;
use crate::augment::{Home, Sounds, change_speed};
use crate::checkpoints::fingerprint;
use crate::corpus::{BRIEF_SECONDS, SPEEDS, audio_identity, report};
use crate::data::Utterance;
use crate::{Checkpoints, Progress, read_clips};
use attune_core::features::{Cepstra, Frames};
use attune_core::model::Parts;
use attune_core::neural::{Encoder, Windows};
use attune_core::search::{Transcript, align};
use attune_core::{Error, ErrorKind, Result, SAMPLE_RATE};
use rayon::prelude::*;
use std::sync::Arc;

pub(super) struct Labelled {
    pub person: usize,
    pub encoded: Encoded,
    /// The tied state of each 10 ms frame.
    pub states: Vec<u16>,
    pub transcript: Transcript,
}

/// The number of an utterance, its cepstra before any simulated home, and its encoding after.
type Version = (usize, Cepstra, Encoded);

pub(super) struct Hearing<'a> {
    pub parts: &'a Parts,
    pub encoder: &'a Encoder,
    pub tapped: &'a [usize],
    pub sounds: Option<&'a Sounds>,
}

impl Hearing<'_> {
    /// Every person's utterances, and the recorded noises as silence.
    pub fn all(
        &self,
        people: &[Vec<(&Utterance, Transcript)>],
        checkpoints: &Checkpoints,
        progress: &dyn Progress,
    ) -> Result<Vec<Labelled>> {
        let inputs = (self.encoder.source(), self.tapped, self.sounds.map(Sounds::fingerprint));
        let checkpoints = checkpoints.depending_on(inputs);
        progress.begin("Encoding the speech", people.len());
        let person = |(person, said): (usize, &Vec<(&Utterance, Transcript)>)| {
            let (utterances, texts): (Vec<_>, Vec<_>) = said.iter().map(|(u, t)| (*u, t)).unzip();
            let audio =
                Vec::from_iter(utterances.iter().map(|utterance| audio_identity(utterance)));
            let checkpoints = checkpoints.depending_on(audio);
            let (versions, errors) =
                checkpoints.step("encoded", || Ok(self.person(&utterances)))?;
            let labelled = self.label(person, versions, &texts, &checkpoints)?;
            progress.advance();
            Ok((labelled, errors))
        };
        let heard: Vec<_> =
            people.par_iter().enumerate().with_max_len(1).map(person).collect::<Result<_>>()?;
        let (clips, errors): (Vec<_>, Vec<_>) = heard.into_iter().unzip();
        report(progress, "utterances left out for their audio", &errors.concat());
        let mut clips = Vec::from_iter(clips.into_iter().flatten());
        if clips.is_empty() {
            let remedy = "Check the audio paths, and that the texts belong to the audio";
            return Err(Error::new(ErrorKind::NoSpeech, "no utterance can be aligned", remedy));
        }
        let noises = self.sounds.map_or(&[][..], Sounds::noises);
        let noises = checkpoints.step("encoded-noises", || {
            Ok(noises.par_iter().map(|noise| self.version(0, noise, None)).collect())
        })?;
        let nothing = Transcript { words: Vec::new(), pronunciations: Vec::new() };
        clips.extend(self.label(people.len(), noises, &[&nothing], &checkpoints)?);
        Ok(clips)
    }

    /// Encoding is slow, so a person with much speech is encoded once, every other utterance in a
    /// new simulated home. A person with little is encoded as recorded and in two new homes.
    fn person(&self, utterances: &[&Utterance]) -> (Vec<Version>, Vec<String>) {
        let clips = Vec::from_iter(read_clips(utterances.iter().copied()));
        let samples: usize = clips.iter().flatten().map(|clip| clip.samples.len()).sum();
        let (mut versions, mut errors) = (Vec::new(), Vec::new());
        for (at, clip) in clips.into_iter().enumerate() {
            let Ok(clip) = clip.map_err(|error| errors.push(error.cause)) else { continue };
            let copies = match self.sounds {
                None => 0..1,
                Some(_) if samples < BRIEF_SECONDS * SAMPLE_RATE as usize => 0..3,
                Some(_) => at % 2..at % 2 + 1,
            };
            let home = |copy: usize| (copy > 0).then(|| fingerprint((&utterances[at].id, copy)));
            versions.extend(copies.map(|copy| self.version(at, &clip.samples, home(copy))));
        }
        (versions, errors)
    }

    /// `home` is the seed of a simulated home and of a change of speed.
    fn version(&self, at: usize, samples: &[f32], home: Option<u64>) -> Version {
        let speed = home.map_or(1.0, |seed| SPEEDS[(seed % 3) as usize]);
        let mut samples = if speed == 1.0 { samples.into() } else { change_speed(samples, speed) };
        let dry = Cepstra::new(&samples);
        if let Some((sounds, seed)) = self.sounds.zip(home) {
            samples = Home::new(sounds, seed).record(&samples, 0);
        }
        let (windows, mut values) = (Windows::new(Arc::new(samples), &dry), Vec::new());
        for window in 0..windows.count() {
            let (encoded, rows) = windows.encode(window, self.encoder, self.tapped);
            values.extend(encoded.slice(rows).values());
        }
        (at, dry, Encoded::new(&Frames::new(self.tapped.len() * self.encoder.width(), values)))
    }

    /// Leaves out any version that is too short for its text.
    fn label(
        &self,
        person: usize,
        versions: Vec<Version>,
        texts: &[&Transcript],
        checkpoints: &Checkpoints,
    ) -> Result<Vec<Labelled>> {
        let (model, scorer) = (self.parts.acoustic(), self.parts.scorer());
        let states = |(at, dry, _): &Version| {
            let alignment =
                align(&model.hmm, texts[*at], &mut scorer.emissions(&model.features(dry)));
            alignment.ok().map(|alignment| Vec::from_iter(alignment.states()))
        };
        let pronunciations = Vec::from_iter(texts.iter().map(|text| &text.pronunciations));
        let states = checkpoints
            .depending_on((self.parts.id(), pronunciations))
            .step("states", || Ok(Vec::from_iter(versions.iter().map(states))))?;
        let labelled = |((at, _, encoded), states): (Version, Option<Vec<u16>>)| {
            Some(Labelled { person, encoded, states: states?, transcript: texts[at].clone() })
        };
        Ok(versions.into_iter().zip(states).filter_map(labelled).collect())
    }
}
