//! Whether learning helps, by twofold cross-validation. Each half of the texts is heard by a speaker
//! that was learnt from the other half, which costs about as much as learning from them all.
//!
//! Listed words and texts take no part, since they may quote the very sentences.

use super::folds::{Fold, Texts};
use super::{Heard, Verdict, trainer};
use crate::engine::Recogniser;
use crate::families::joint::Trainer;
use crate::family::{Adapted, Example, Family, Method, Settings};
use crate::idiolect::OwnWords;
use crate::pipeline::Vocabulary;
use crate::speaker::Speaker;
use crate::{Error, ErrorKind, Result};
use attune_hmm::search::DecodeOptions;
use attune_text::score::comparable;
use std::collections::{BTreeMap, VecDeque};

const FOLDS: usize = 2;
/// Only this many seconds of the latest speech are used, so that the answer comes in minutes.
const MOST_SECONDS: f32 = 300.0;
/// Training a network takes about this many times as long as recognising its sentences.
const TRAINING_COST: f32 = 4.0;

/// One take, as it was heard without learning and by a speaker that had not learnt its text.
pub struct HeldOut {
    /// Its place among the takes that were given.
    pub take: usize,
    pub before: Heard,
    pub after: Heard,
}

/// Works in short steps, so that its caller can show progress and stop.
pub struct CrossValidation {
    family: &'static Family,
    method: &'static Method,
    settings: Settings,
    options: DecodeOptions,
    takes: BTreeMap<usize, Example>,
    tasks: VecDeque<Task>,
    total_cost: f32,
    /// The speaker of the current fold, or at first the unadapted one.
    speaker: Option<Speaker>,
    before: BTreeMap<usize, Heard>,
    results: Vec<HeldOut>,
}

enum Task {
    /// Learns from these takes. A family that keeps its voice does so with a trainer.
    Learn(Vec<usize>, Option<Box<Trainer>>),
    /// Every tested take is heard twice: first before, and then after.
    Hear(usize),
}

impl CrossValidation {
    /// Fails unless two different texts can be tested on.
    pub fn new(
        recogniser: &Recogniser,
        (family, method, settings): (&'static Family, &'static Method, Settings),
        options: DecodeOptions,
        takes: &[&Example],
    ) -> Result<Self> {
        let takes = latest(takes, family);
        let described = takes.iter().map(|(&at, take)| (at, text_of(take), take.is_guess()));
        let texts = Texts::of(described);
        if texts.tested.len() < FOLDS {
            let cause = "it needs two different sentences with their sound and their true text";
            return Err(Error::new(ErrorKind::NoSpeech, cause, "Add some more"));
        }
        let mut tasks = VecDeque::from_iter(texts.tested.concat().into_iter().map(Task::Hear));
        for Fold { learn_from, test_on } in texts.dealt(FOLDS) {
            let own = Vec::from_iter(learn_from.iter().map(|at| &takes[at]));
            let trainer =
                family.keeps_voice().then(|| trainer(recogniser, &own, (family, settings), None));
            tasks.push_back(Task::Learn(learn_from, trainer.transpose()?.map(Box::new)));
            tasks.extend(test_on.into_iter().map(Task::Hear));
        }
        let unadapted = Speaker::unadapted(recogniser, family, &OwnWords::default())?;
        Ok(Self {
            family,
            method,
            settings,
            options,
            takes,
            total_cost: tasks.iter().map(Task::remaining_cost).sum(),
            tasks,
            speaker: Some(unadapted.with_options(options)),
            before: BTreeMap::new(),
            results: Vec::new(),
        })
    }

    /// Works on one sentence. Returns `false`, and does nothing, once all have been tested.
    pub fn step(&mut self, recogniser: &Recogniser) -> Result<bool> {
        match self.tasks.pop_front() {
            Some(Task::Hear(take)) => self.hear(recogniser, take)?,
            Some(Task::Learn(takes, mut trainer)) => {
                // The last speaker is freed first, since WebAssembly's memory never shrinks.
                self.speaker = None;
                if trainer.as_deref_mut().is_some_and(Trainer::step) {
                    self.tasks.push_front(Task::Learn(takes, trainer));
                } else {
                    let trained = trainer.map(|done| done.finish().adapted(recogniser.parts()));
                    self.speaker = Some(self.learn(recogniser, &takes, trained.transpose()?)?);
                }
            }
            None => return Ok(false),
        }
        Ok(true)
    }

    /// The trainer that the next step advances, if it advances one.
    pub fn trainer(&mut self) -> Option<&mut Trainer> {
        match self.tasks.front_mut()? {
            Task::Learn(_, trainer) => trainer.as_deref_mut(),
            Task::Hear(_) => None,
        }
    }

    /// The share of the work that is done, from 0 to 1.
    pub fn progress(&self) -> f32 {
        1.0 - self.tasks.iter().map(Task::remaining_cost).sum::<f32>() / self.total_cost
    }

    pub fn results(&self) -> &[HeldOut] {
        &self.results
    }

    pub fn verdict(&self) -> Verdict {
        let text = |one: &HeldOut| text_of(&self.takes[&one.take]);
        Verdict::of(self.results.iter().map(|one| (text(one), &one.before, &one.after)))
    }

    fn learn(
        &self,
        recogniser: &Recogniser,
        takes: &[usize],
        trained: Option<Adapted>,
    ) -> Result<Speaker> {
        let takes = Vec::from_iter(takes.iter().map(|at| &self.takes[at]));
        let estimate = || self.method.estimate(recogniser.parts(), &takes, &self.settings);
        let adapted = trained.map_or_else(estimate, Ok)?;
        let speaker = Speaker::new(recogniser, self.family, adapted, &takes, &OwnWords::default())?;
        Ok(speaker.with_options(self.options))
    }

    fn hear(&mut self, recogniser: &Recogniser, take: usize) -> Result<()> {
        let Example { clip, transcript, .. } = &self.takes[&take];
        let speaker = self.speaker.as_mut().expect("a speaker is learnt before it hears");
        let words = speaker.pipeline(recogniser, &Vocabulary::Free)?.recognise(clip).words;
        let heard = Heard::new(&transcript.words, words);
        match self.before.remove(&take) {
            Some(before) => self.results.push(HeldOut { take, before, after: heard }),
            None => {
                // The clip caches what learning needs of it, which keeps that step short.
                (self.family.as_stored)(recogniser.parts(), clip);
                self.before.insert(take, heard);
            }
        }
        Ok(())
    }
}

impl Task {
    /// The work that is left, where recognising one take costs 1.
    fn remaining_cost(&self) -> f32 {
        match self {
            Self::Learn(takes, Some(trainer)) => {
                TRAINING_COST * takes.len() as f32 * (1.0 - trainer.progress())
            }
            _ => 1.0,
        }
    }
}

fn text_of(take: &Example) -> Vec<String> {
    comparable(&take.transcript.words)
}

/// The latest takes that there is time for, by their places. Those that can be tested come first.
fn latest(takes: &[&Example], family: &Family) -> BTreeMap<usize, Example> {
    let mut all = Vec::from_iter(takes.iter().enumerate().rev());
    all.sort_by_key(|(_, take)| take.is_guess());
    let mut seconds = 0.0;
    all.retain(|(_, take)| {
        let is_audible = !family.keeps_voice() || take.clip.spectrogram().is_some();
        let fits = is_audible && seconds + take.seconds() <= MOST_SECONDS;
        seconds += if fits { take.seconds() } else { 0.0 };
        fits
    });
    all.into_iter().map(|(at, &take)| (at, take.clone())).collect()
}
