//! Learns the joint family's voice a sentence at a time, and measures what that gains.

use crate::catalogue;
use crate::held_out;
use crate::problem;
use crate::workspace::{Workspace, digest};
use attune_core::Result;
use attune_core::adapt::{Adapted, Example, Family, LearntVoice, Settings, Trainer};
use attune_core::enrol::{self, CrossValidation, GradientJob};
use attune_core::model::Voice;
use attune_core::store::Stored;
use attune_messages::{
    Bytes, CrossValidated, Event, FineTuning, JOINT, KeptVoice, Plan, Problem, TakeId, TakeTexts,
    decode, encode,
};
use std::sync::Arc;

#[derive(Default)]
pub struct FineTuner {
    kept: Option<Kept>,
    /// The takes that the trainer and the validation began with. Both are dropped if the takes change.
    take_texts: TakeTexts,
    trainer: Option<Trainer>,
    validation: Option<CrossValidation>,
    has_validated: bool,
    /// The digest of the job that another engine was given last.
    delegated: u64,
    problem: Option<Problem>,
}

struct Kept {
    voice: LearntVoice,
    take_texts: TakeTexts,
    /// The voice, ready for recognition. `None` until the family's parts have been added.
    adapted: Option<Adapted>,
}

impl FineTuner {
    pub fn restore_voice(&mut self, KeptVoice { file, take_texts }: KeptVoice) -> Result<()> {
        self.kept =
            Some(Kept { voice: LearntVoice::from_bytes(&file)?, take_texts, adapted: None });
        Ok(())
    }

    /// The kept voice. It serves until a newer one has been learnt.
    pub fn voice(&self) -> Option<Arc<dyn Voice>> {
        Some(self.kept.as_ref()?.adapted.as_ref()?.voice.clone())
    }

    /// The kept voice, for export. `None` if a take that it learnt from has been deleted or edited.
    pub fn exportable(&self, workspace: &Workspace) -> Option<&LearntVoice> {
        let kept = self.kept.as_ref()?;
        let is_present = |(id, text): &(TakeId, String)| {
            workspace.takes.get(id).is_some_and(|it| it.text == *text)
        };
        kept.take_texts.iter().all(is_present).then_some(&kept.voice)
    }

    pub fn is_outdated(&self, workspace: &Workspace) -> bool {
        self.kept
            .as_ref()
            .map_or(!workspace.takes.is_empty(), |kept| kept.take_texts != take_texts(workspace))
    }

    pub fn has_voice(&self) -> bool {
        self.kept.is_some()
    }

    /// Starts and abandons work, as the plan and the takes now require.
    pub fn follow(&mut self, workspace: &Workspace, plan: &Plan) {
        let (take_texts, is_joint) = (take_texts(workspace), plan.large.as_deref() == Some(JOINT));
        if self.take_texts != take_texts || !is_joint {
            let kept = self.kept.take().filter(|_| !take_texts.is_empty());
            *self = Self { kept, take_texts, ..Self::default() };
        }
        if plan.declines_training {
            self.trainer = None;
        }
        if !plan.wants_cross_validation {
            (self.validation, self.has_validated) = (None, false);
        }
        if is_joint && self.problem.is_none() {
            self.problem = self.start(workspace, plan).err().map(problem);
        }
    }

    fn start(&mut self, workspace: &Workspace, plan: &Plan) -> Result<()> {
        // A voice that was learnt for other weights is dropped, and so learnt again.
        self.kept = self.kept.take().and_then(|kept| {
            let adapted =
                kept.adapted.or_else(|| kept.voice.adapted(workspace.recogniser.parts()).ok())?;
            Some(Kept { adapted: Some(adapted), ..kept })
        });
        let (recogniser, joint, settings) =
            (&workspace.recogniser, Family::named(JOINT)?, Settings::default());
        let is_wanted = plan.expects_speech && !plan.declines_training;
        if is_wanted && self.trainer.is_none() && self.is_outdated(workspace) {
            let kept =
                self.kept.as_ref().filter(|kept| self.take_texts.starts_with(&kept.take_texts));
            let earlier = kept.map(|kept| (&kept.voice, kept.take_texts.len()));
            self.trainer = Some(enrol::trainer(
                recogniser,
                &sentences(workspace),
                (joint, settings),
                earlier,
            )?);
        }
        if plan.wants_cross_validation && self.validation.is_none() && !self.has_validated {
            let tested = (joint, joint.default_method()?, settings);
            let options = joint.decode_options(recogniser.parts());
            self.validation =
                Some(CrossValidation::new(recogniser, tested, options, &sentences(workspace))?);
        }
        Ok(())
    }

    pub fn is_working(&self) -> bool {
        self.trainer.is_some() || self.validation.is_some()
    }

    fn current_trainer(&mut self) -> Option<&mut Trainer> {
        self.trainer.as_mut().or_else(|| self.validation.as_mut()?.trainer())
    }

    /// A job for another engine, if one can be done during the next step.
    pub fn delegate(&mut self) -> Option<Event> {
        let job = encode(&self.current_trainer()?.delegate()?);
        self.delegated = digest(&job);
        Some(Event::GradientJob(self.delegated, job.into()))
    }

    /// Ignores the result of a job from a training that has since been abandoned.
    pub fn accept(&mut self, job: u64, result: &[u8]) {
        if job == self.delegated
            && let (Some(trainer), Some(result)) = (self.current_trainer(), decode(result))
        {
            trainer.accept(result);
        }
    }

    pub fn awaits_result(&mut self) -> bool {
        self.current_trainer().is_some_and(|trainer| trainer.awaits_result())
    }

    /// Works on one sentence. The voice for new speech is trained first, and cross-validation waits.
    pub fn step(&mut self, workspace: &Workspace) -> Option<Event> {
        if let Some(trainer) = &mut self.trainer {
            let is_over = !trainer.step();
            let (voice, take_texts) =
                (self.trainer.take_if(|_| is_over)?.finish(), self.take_texts.clone());
            let stored =
                KeptVoice { file: voice.to_bytes().into(), take_texts: take_texts.clone() };
            self.kept = Some(Kept { voice, take_texts, adapted: None });
            return Some(Event::Learnt(stored));
        }
        let outcome = self.validation.as_mut()?.step(&workspace.recogniser);
        let validation = self.validation.take_if(|_| outcome != Ok(true))?;
        self.has_validated = true;
        outcome.map_err(|error| self.problem = Some(problem(error))).ok()?;
        let (takes, overall) = held_out::compare_words(workspace, validation.results());
        let (take_texts, sentences) = (take_texts(workspace), workspace.texts().tested.len());
        Some(Event::CrossValidated(
            CrossValidated { take_texts, sentences, takes, overall: overall? }.into(),
        ))
    }

    pub fn report(&self, workspace: &Workspace) -> FineTuning {
        let adapted = self.kept.as_ref().and_then(|kept| kept.adapted.as_ref());
        FineTuning {
            learnt: adapted.map(|adapted| catalogue::adaptation(adapted.report.clone())),
            is_outdated: self.is_outdated(workspace),
            learning: self.trainer.as_ref().map(Trainer::progress),
            validating: self.validation.as_ref().map(CrossValidation::progress),
            problem: self.problem.clone(),
        }
    }
}

/// Does a job that another engine's [`FineTuner::delegate`] made.
pub fn compute_gradient(workspace: &Workspace, job: &[u8]) -> Result<Bytes, Problem> {
    let job: GradientJob = decode(job).ok_or("The job is damaged. Reload the page.")?;
    Ok(encode(&job.run(workspace.recogniser.parts()).map_err(problem)?).into())
}

fn take_texts(workspace: &Workspace) -> TakeTexts {
    workspace.takes.iter().map(|(&id, take)| (id, take.text.clone())).collect()
}

fn sentences(workspace: &Workspace) -> Vec<&Example> {
    workspace.takes.values().map(|take| &take.sentence).collect()
}
