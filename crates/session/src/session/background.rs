//! The work that the plan asks for, a short step at a time.

use super::Loaded;
use crate::held_out::{self, Job};
use crate::recipe::Recipe;
use crate::speakers;
use attune_messages::{Event, JOINT, Plan, Report, Vocabulary};

/// Results that the plan no longer asks for are kept up to this many, in case it changes back.
const MOST_OUTCOMES: usize = 1000;

pub(super) enum Next {
    /// A request may have changed what is wanted.
    Unknown,
    Measure(Job),
    /// A step of the joint family's training or cross-validation.
    FineTune,
    Rest,
}

impl Loaded {
    /// Makes one measurement, and reports if that changed anything. While someone speaks, nothing
    /// else is started.
    pub(super) fn step(&mut self) -> Option<Vec<Event>> {
        if self.listening.is_some() {
            return Some(vec![Event::Heard(self.preview()?)]);
        }
        if self.held || matches!(self.next, Next::Rest) {
            return None;
        }
        let profile = held_out::profile_recipe(&self.lab, &self.plan);
        let working = held_out::working_recipe(&self.lab, &self.plan);
        if let Next::Measure((recipe, task)) = &self.next {
            // The profile from before the newest take hears that take, and is then superseded.
            let mut previous = profile.clone();
            if self.lab.ready_voice(&profile).is_none() {
                previous.takes.pop();
            }
            let unadapted = profile.without_profile();
            self.lab.keep_voices(&[recipe, &profile, &previous, &unadapted, &working]);
            self.lab.advance(recipe, *task);
        }
        let is_fine_tuning = matches!(self.next, Next::FineTune);
        if is_fine_tuning && self.is_assisted {
            if self.fine_tuner.awaits_result() {
                return None;
            }
            // The job is sent before this engine starts on its own step.
            if let Some(job) = self.fine_tuner.delegate() {
                return Some(vec![job]);
            }
        }
        let taught = is_fine_tuning.then(|| self.fine_tuner.step(&self.lab));
        let mut events = Vec::from_iter(taught.flatten());
        self.fine_tuner.follow(&self.lab, &self.plan);
        let mut findings = held_out::findings(&self.lab, &self.plan);
        findings.report.joint = self.fine_tuner.report(&self.lab);
        findings.report.working |= self.fine_tuner.is_working();
        self.figures.add_to(&mut findings.report, &self.lab, &self.plan, &profile);
        self.add_idiolect(&mut findings.report, &working);
        if self.lab.outcomes.len() > MOST_OUTCOMES {
            self.lab.retain(|recipe| findings.used.contains(recipe));
        }
        // The headline comes before fine-tuning, and that before the curves and the table.
        self.next = match findings.next {
            Some(job) if !(findings.report.settled && self.fine_tuner.is_working()) => {
                Next::Measure(job)
            }
            _ if self.fine_tuner.is_working() => Next::FineTune,
            _ => Next::Rest,
        };
        self.manage_searches(&working);
        if self.sent.as_ref() != Some(&findings.report) {
            self.sent = Some(findings.report.clone());
            events.push(Event::Report(Box::new(findings.report)));
        }
        Some(events)
    }

    /// Builds the searches that speech will soon need, and frees those that a trainer or a large
    /// model needs the room of. A failure here shows when speech comes.
    fn manage_searches(&mut self, working: &Recipe) {
        let Plan { large, awaits_large, expects_speech, .. } = &self.plan;
        match self.next {
            Next::FineTune => {
                self.lab.free_searches();
                self.speakers.free_searches();
            }
            Next::Rest if *awaits_large => self.lab.free_searches(),
            Next::Rest => {
                if large.as_deref() == Some(JOINT) && *expects_speech {
                    self.lab.free_searches();
                } else {
                    self.lab.searches.usual(&self.lab.recogniser).ok();
                }
                let speaker = working.family().and_then(|it| self.speakers.visitor(&self.lab, it));
                if let (Ok(speaker), true) = (speaker, expects_speech) {
                    speakers::pipeline(speaker, &self.lab, &Vocabulary::Free).ok();
                }
            }
            Next::Unknown | Next::Measure(_) => {}
        }
    }

    /// It is learnt once the more urgent results are in. A failure here shows when speech comes.
    fn add_idiolect(&mut self, report: &mut Report, working: &Recipe) {
        let Ok(family) = working.family() else { return };
        if report.settled {
            self.speakers.visitor(&self.lab, family).ok();
        }
        if let Some(idiolect) = self.speakers.current_idiolect(&self.lab, family) {
            (report.habits, report.word_warnings) = (idiolect.habits(), idiolect.warnings().into());
        }
    }
}
