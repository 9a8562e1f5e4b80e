//! The joint family's before and after. Each half of the texts is heard by a voice that was learnt
//! from the other half, which costs no more than one lesson on them all.

use super::{lesson, material, taught};
use crate::hearing::Hearing;
use crate::lab::{Heard, Lab};
use crate::study::{self, folds};
use attune_core::adapt::{Family, Lesson};
use attune_core::model::Voice;
use attune_core::{Error, ErrorKind, Result};
use attune_messages::{Examination, JOINT, TakeId, Vocabulary};
use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

const HALVES: usize = 2;
/// The share of the time that goes on learning. The rest goes on recognising.
const LEARNING_SHARE: f32 = 0.7;

pub struct Exam {
    tasks: VecDeque<Task>,
    /// The voice that the latest lesson gave, or at first the unadapted one.
    voice: Arc<dyn Voice>,
    before: BTreeMap<TakeId, Heard>,
    after: BTreeMap<TakeId, Heard>,
    tested: usize,
}

enum Task {
    Learn(Box<Lesson>),
    /// Every take is heard twice: first before, and then after.
    Hear(TakeId),
}

impl Exam {
    pub fn new(lab: &Lab) -> Result<Self> {
        let voice = Family::named(JOINT)?.unadapted(lab.recogniser.parts())?;
        let mut usable = material(lab);
        // It hands a take of an older profile, which has no spectrogram, to another family.
        usable.retain(|id| {
            voice.family(&lab.takes[id].sentence.clip).is_some_and(|it| it.name == JOINT)
        });
        let only_usable =
            |ids: Vec<TakeId>| Vec::from_iter(ids.into_iter().filter(|id| usable.contains(id)));
        let mut texts = Vec::from_iter(lab.by_text().into_iter().map(only_usable));
        texts.retain(|takes| !takes.is_empty());
        if texts.len() < HALVES {
            let cause = "it needs two different sentences with their sound and their true text";
            return Err(Error::new(ErrorKind::NoSpeech, cause, "Record some more"));
        }
        let mut tasks = VecDeque::from_iter(texts.concat().into_iter().map(Task::Hear));
        let (tested, guesses) = (tasks.len(), only_usable(lab.guesses()));
        for half in folds::dealt(&texts, HALVES).into_iter().map(|it| it.also_learning(&guesses)) {
            tasks.push_back(Task::Learn(lesson(lab, &half.learn_from)?.into()));
            tasks.extend(half.test_on.into_iter().map(Task::Hear));
        }
        Ok(Self { tasks, voice, before: BTreeMap::new(), after: BTreeMap::new(), tested })
    }

    /// Works on one sentence, and returns the result once there is no more to do.
    pub fn step(&mut self, lab: &Lab, hearing: &mut Hearing) -> Result<Option<Examination>> {
        match self.tasks.pop_front() {
            Some(Task::Learn(mut lesson)) => match lesson.step() {
                true => self.tasks.push_front(Task::Learn(lesson)),
                false => self.voice = lesson.finish().adapted(lab.recogniser.parts())?.voice,
            },
            Some(Task::Hear(id)) => {
                let (sentence, family) = (&lab.takes[&id].sentence, Family::named(JOINT)?);
                let mut pipeline =
                    hearing.plain(lab, family, self.voice.clone(), &Vocabulary::Free)?;
                let words = pipeline.recognise(&sentence.clip).words;
                let is_first = !self.before.contains_key(&id);
                let heard = if is_first { &mut self.before } else { &mut self.after };
                heard.insert(id, Heard::new(&sentence.transcript.words, words));
            }
            None => {
                let (takes, overall) = study::compare_words(lab, &self.before, &self.after);
                return Ok(overall.map(|overall| Examination {
                    taught: taught(lab),
                    takes,
                    overall,
                }));
            }
        }
        Ok(None)
    }

    pub fn progress(&self) -> f32 {
        let to_learn = self.tasks.iter().map(|task| match task {
            Task::Learn(lesson) => 1.0 - lesson.progress(),
            Task::Hear(_) => 0.0,
        });
        let learnt = 1.0 - to_learn.sum::<f32>() / HALVES as f32;
        let heard = (self.before.len() + self.after.len()) as f32 / (2 * self.tested) as f32;
        LEARNING_SHARE * learnt + (1.0 - LEARNING_SHARE) * heard
    }
}
