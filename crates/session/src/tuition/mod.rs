//! Learns the joint family's voice a sentence at a time, and measures what that gains.

mod exam;

use crate::catalogue;
use crate::hearing::Hearing;
use crate::lab::Lab;
use crate::problem;
use attune_core::Result;
use attune_core::adapt::{Adapted, LearntVoice, Lesson, Settings};
use attune_core::features::FRAMES_PER_SECOND;
use attune_core::model::Voice;
use attune_core::store::Stored;
use attune_messages::{Event, JOINT, KeptVoice, Plan, Problem, TakeId, Taught, Tuition};
use exam::Exam;
use std::sync::Arc;

/// A lesson's time grows with the speech, so it uses only this many seconds of the newest takes.
const MOST_SECONDS: usize = 300;

#[derive(Default)]
pub struct Tutor {
    kept: Option<Kept>,
    /// The takes that the rest is about. Work on other takes is abandoned.
    taught: Taught,
    lesson: Option<Lesson>,
    exam: Option<Exam>,
    has_examined: bool,
    problem: Option<Problem>,
}

struct Kept {
    voice: LearntVoice,
    taught: Taught,
    /// Made once the family's parts have come.
    adapted: Option<Adapted>,
}

impl Tutor {
    pub fn supply(&mut self, KeptVoice { file, taught }: KeptVoice) -> Result<()> {
        self.kept = Some(Kept { voice: LearntVoice::from_bytes(&file)?, taught, adapted: None });
        Ok(())
    }

    /// The kept voice. It serves until a newer one has been learnt.
    pub fn voice(&self) -> Option<Arc<dyn Voice>> {
        Some(self.kept.as_ref()?.adapted.as_ref()?.voice.clone())
    }

    /// The kept voice for a profile's file, unless a take that taught it has been deleted or edited.
    pub fn exportable(&self, lab: &Lab) -> Option<&LearntVoice> {
        let kept = self.kept.as_ref()?;
        let is_present =
            |(id, text): &(TakeId, String)| lab.takes.get(id).is_some_and(|it| it.text == *text);
        kept.taught.iter().all(is_present).then_some(&kept.voice)
    }

    pub fn is_outdated(&self, lab: &Lab) -> bool {
        self.kept.as_ref().map_or(!lab.takes.is_empty(), |kept| kept.taught != taught(lab))
    }

    pub fn has_voice(&self) -> bool {
        self.kept.is_some()
    }

    /// Starts and abandons work, as the plan and the takes now require.
    pub fn follow(&mut self, lab: &Lab, plan: &Plan) {
        let (taught, is_joint) = (taught(lab), plan.large.as_deref() == Some(JOINT));
        if self.taught != taught || !is_joint {
            let kept = self.kept.take().filter(|_| !taught.is_empty());
            *self = Self { kept, taught, ..Self::default() };
        }
        if plan.declines_lesson {
            self.lesson = None;
        }
        if !plan.wants_examination {
            (self.exam, self.has_examined) = (None, false);
        }
        if is_joint && self.problem.is_none() {
            self.problem = self.start(lab, plan).err().map(problem);
        }
    }

    fn start(&mut self, lab: &Lab, plan: &Plan) -> Result<()> {
        // A voice that was learnt for other weights is dropped, and so learnt again.
        self.kept = self.kept.take().and_then(|kept| {
            let adapted =
                kept.adapted.or_else(|| kept.voice.adapted(lab.recogniser.parts()).ok())?;
            Some(Kept { adapted: Some(adapted), ..kept })
        });
        let is_wanted = plan.expects_speech && !plan.declines_lesson;
        if is_wanted && self.lesson.is_none() && self.is_outdated(lab) {
            self.lesson = Some(lesson(lab, &material(lab))?);
        }
        if plan.wants_examination && self.exam.is_none() && !self.has_examined {
            self.exam = Some(Exam::new(lab)?);
        }
        Ok(())
    }

    pub fn is_working(&self) -> bool {
        self.lesson.is_some() || self.exam.is_some()
    }

    /// Works on one sentence. The voice that is to be used comes before its examination.
    pub fn step(&mut self, lab: &Lab, hearing: &mut Hearing) -> Option<Event> {
        if let Some(lesson) = &mut self.lesson {
            let is_over = !lesson.step();
            let (voice, taught) = (self.lesson.take_if(|_| is_over)?.finish(), self.taught.clone());
            let stored = KeptVoice { file: voice.to_bytes().into(), taught: taught.clone() };
            self.kept = Some(Kept { voice, taught, adapted: None });
            return Some(Event::Learnt(stored));
        }
        let outcome = self.exam.as_mut()?.step(lab, hearing).transpose()?;
        (self.exam, self.has_examined) = (None, true);
        let outcome = outcome.map_err(|error| self.problem = Some(problem(error)));
        Some(Event::Examined(outcome.ok()?.into()))
    }

    pub fn report(&self, lab: &Lab) -> Tuition {
        let adapted = self.kept.as_ref().and_then(|kept| kept.adapted.as_ref());
        Tuition {
            learnt: adapted.map(|adapted| catalogue::adaptation(adapted.report.clone())),
            is_outdated: self.is_outdated(lab),
            learning: self.lesson.as_ref().map(Lesson::progress),
            examining: self.exam.as_ref().map(Exam::progress),
            problem: self.problem.clone(),
        }
    }
}

fn taught(lab: &Lab) -> Taught {
    lab.takes.iter().map(|(&id, take)| (id, take.text.clone())).collect()
}

/// The newest takes that a lesson has time for, oldest first.
fn material(lab: &Lab) -> Vec<TakeId> {
    let mut frames = 0;
    let audible = lab.takes.iter().rev().filter(|(_, take)| !take.lacks_samples);
    let mut ids = Vec::from_iter(audible.filter_map(|(&id, take)| {
        let length = take.sentence.clip.cepstra().frames.len();
        let fits = frames + length <= MOST_SECONDS * FRAMES_PER_SECOND;
        fits.then(|| frames += length).map(|()| id)
    }));
    ids.reverse();
    ids
}

fn lesson(lab: &Lab, ids: &[TakeId]) -> Result<Lesson> {
    let sentences = Vec::from_iter(ids.iter().map(|id| &lab.takes[id].sentence));
    Lesson::new(lab.recogniser.parts(), &sentences, &Settings::default())
}
