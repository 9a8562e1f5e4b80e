//! Training speech in memory: cepstra and pronunciations, by speaker.

mod aligned;
mod copies;
mod forms;

pub use aligned::{Aligned, align_takes, reproject};
pub(crate) use copies::{BRIEF_SECONDS, SPEEDS};

use crate::augment::Sounds;
use crate::checkpoints::fingerprint;
use crate::data::Utterance;
use crate::{Checkpoints, Progress};
use attune_core::features::{Cepstra, FRAMES_PER_SECOND, Frames};
use attune_core::search::{Pronouncer, Transcript};
use attune_core::text::{GraphemeToPhoneme, Lexicon, Readings};
use attune_core::{Error, ErrorKind, Result};
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet};

const SILENCE_NAME: &str = "<sil>";
/// Problems of one kind beyond this many are only counted.
const EXAMPLES: usize = 5;

pub struct Take {
    pub id: String,
    /// An index into [`Corpus::speakers`].
    pub speaker: usize,
    pub cepstra: Cepstra,
    /// For a take in a simulated room, the same frames without the room.
    pub before_room: Option<Frames>,
    pub transcript: Transcript,
}

impl Take {
    pub fn as_heard(&self) -> &Frames {
        &self.cepstra.frames
    }

    /// The cepstra without any simulated room.
    pub fn dry(&self) -> &Frames {
        self.before_room.as_ref().unwrap_or(&self.cepstra.frames)
    }
}

/// A person as recorded, or a simulated copy of them.
pub struct Speaker {
    pub name: String,
    /// Shared by all copies of one person, so that held-out estimates can keep them together.
    pub person: usize,
    /// 1 unless the copy is played faster or slower.
    pub speed: f32,
    /// Whether the copy went through a simulated room and microphone.
    pub in_room: bool,
}

impl Speaker {
    pub fn is_original(&self) -> bool {
        self.speed == 1.0 && !self.in_room
    }
}

pub struct Corpus {
    /// Silence, then the lexicon's phones.
    pub phones: Vec<String>,
    pub speakers: Vec<Speaker>,
    /// The takes are in the order of their speakers.
    pub takes: Vec<Take>,
    /// Changes whenever the audio, text or pronunciations do.
    pub fingerprint: u64,
}

impl Corpus {
    /// Analyses the utterances, adding simulated copies of each speaker if `augment`. Words missing
    /// from the lexicon are sounded out; unusable utterances are left out. Both are reported.
    pub fn prepare(
        utterances: &[Utterance],
        lexicon: &Lexicon,
        spelling: Option<&GraphemeToPhoneme>,
        augment: bool,
        checkpoints: &Checkpoints,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let sounds = augment.then(Sounds::default);
        Self::with_sounds(utterances, lexicon, spelling, sounds.as_ref(), checkpoints, progress)
    }

    pub(crate) fn with_sounds(
        utterances: &[Utterance],
        lexicon: &Lexicon,
        spelling: Option<&GraphemeToPhoneme>,
        sounds: Option<&Sounds>,
        checkpoints: &Checkpoints,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let augment = sounds.map(Sounds::fingerprint);
        let phones: Vec<String> = std::iter::once(SILENCE_NAME.to_owned())
            .chain(lexicon.phones().iter().cloned())
            .collect();
        let people =
            transcribe(utterances, lexicon, &Pronouncer::new(&phones, lexicon, spelling), progress);
        progress.begin("Computing features", people.len());
        let analyse = |said: &Vec<(&Utterance, Transcript)>| {
            let utterances: Vec<&Utterance> =
                said.iter().map(|(utterance, _)| *utterance).collect();
            let audio = fingerprint((
                augment,
                utterances.iter().map(|u| audio_identity(u)).collect::<Vec<_>>(),
            ));
            let copies = checkpoints
                .depending_on(audio)
                .step("cepstra", || Ok(copies::analyse(&utterances, sounds)));
            progress.advance();
            Ok((audio, copies?))
        };
        let analysed: Vec<_> = people.par_iter().map(analyse).collect::<Result<_>>()?;

        let mut corpus = Self {
            fingerprint: fingerprint(&phones),
            phones,
            speakers: Vec::new(),
            takes: Vec::new(),
        };
        let mut unreadable = Vec::new();
        for (person, (said, (audio, analysis))) in people.iter().zip(analysed).enumerate() {
            let pronunciations: Vec<_> =
                said.iter().map(|(_, transcript)| &transcript.pronunciations).collect();
            corpus.fingerprint = fingerprint((corpus.fingerprint, audio, pronunciations));
            unreadable.extend(analysis.errors);
            for copy in analysis.copies {
                let speaker = corpus.speakers.len();
                corpus.speakers.push(Speaker {
                    name: said[0].0.speaker.clone(),
                    person,
                    speed: copy.speed,
                    in_room: copy.in_room,
                });
                corpus.takes.extend(copy.cepstra.into_iter().map(|(at, cepstra, before_room)| {
                    let (utterance, transcript) = &said[at];
                    Take {
                        id: utterance.id.clone(),
                        speaker,
                        cepstra,
                        before_room,
                        transcript: transcript.clone(),
                    }
                }));
            }
        }
        report(progress, "utterances left out for their audio", &unreadable);
        if corpus.takes.is_empty() {
            let cause = format!(
                "none of the {} utterances has both usable audio and pronounceable words",
                utterances.len()
            );
            return Err(Error::new(
                ErrorKind::NoSpeech,
                cause,
                "Check the audio paths, and that the lexicon is for this language",
            ));
        }
        let copies = corpus.speakers.len() - people.len();
        progress.note(&format!(
            "{:.1} hours from {} speakers, and {copies} simulated copies of them",
            corpus.original_hours(),
            people.len()
        ));
        Ok(corpus)
    }

    /// Hours of speech as recorded, after trimming silence.
    pub fn original_hours(&self) -> f64 {
        hours(self.takes.iter().filter(|take| self.speakers[take.speaker].is_original()))
    }

    /// About `wanted` hours of the takes that `keep` accepts, evenly spread over the corpus.
    pub fn subset(&self, wanted: f64, keep: impl Fn(&Take) -> bool) -> Vec<&Take> {
        let takes: Vec<&Take> = self.takes.iter().filter(|take| keep(take)).collect();
        let share = (wanted / hours(takes.iter().copied())).min(1.0);
        let is_chosen = |at: usize| (at as f64 * share).ceil() < ((at + 1) as f64 * share).ceil();
        takes
            .into_iter()
            .enumerate()
            .filter_map(|(at, take)| is_chosen(at).then_some(take))
            .collect()
    }
}

fn hours<'a>(takes: impl Iterator<Item = &'a Take>) -> f64 {
    takes.map(|take| take.cepstra.frames.len()).sum::<usize>() as f64
        / (3600 * FRAMES_PER_SECOND) as f64
}

/// The pronounceable utterances of each person.
pub(crate) fn transcribe<'a>(
    utterances: &'a [Utterance],
    lexicon: &Lexicon,
    pronouncer: &Pronouncer,
    progress: &dyn Progress,
) -> Vec<Vec<(&'a Utterance, Transcript)>> {
    let mut people: BTreeMap<&str, Vec<_>> = BTreeMap::new();
    let (mut missing, mut unpronounceable) = (BTreeSet::new(), Vec::new());
    for utterance in utterances {
        let readings = Readings::of(&utterance.text, lexicon);
        let words = readings.likeliest();
        missing
            .extend(words.iter().filter(|word| lexicon.pronunciations(word).is_empty()).cloned());
        match forms::with_every_form(&utterance.text, &readings, pronouncer) {
            Ok(transcript) => {
                people.entry(&utterance.speaker).or_default().push((utterance, transcript))
            }
            Err(error) => unpronounceable.push(error.at(&utterance.id).cause),
        }
    }
    report(
        progress,
        "words missing from the lexicon, sounded out where possible",
        &Vec::from_iter(missing),
    );
    report(progress, "utterances left out for their words", &unpronounceable);
    people.into_values().collect()
}

pub(crate) fn audio_identity(utterance: &Utterance) -> u64 {
    // The path of one channel lies within its file.
    let file = utterance.audio.ancestors().take(2).find(|path| path.is_file());
    let file = file.and_then(|path| path.metadata().ok());
    let file = file.map(|file| (file.len(), file.modified().ok()));
    let segment = utterance.segment.map(|(start, end)| (start.to_bits(), end.to_bits()));
    fingerprint((&utterance.id, &utterance.speaker, &utterance.audio, file, segment))
}

pub(crate) fn report(progress: &dyn Progress, what: &str, cases: &[String]) {
    if !cases.is_empty() {
        let more = if cases.len() > EXAMPLES { "; …" } else { "" };
        progress.note(&format!(
            "{} {what}: {}{more}",
            cases.len(),
            cases[..cases.len().min(EXAMPLES)].join("; ")
        ));
    }
}
