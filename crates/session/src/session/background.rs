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
        let profile = held_out::profile_recipe(&self.workspace, &self.plan);
        let working = held_out::working_recipe(&self.workspace, &self.plan);
        if let Next::Measure((recipe, task)) = &self.next {
            // The newest take is tested with the previous profile, so keep that voice until the new
            // profile's is ready.
            let mut previous = profile.clone();
            if self.workspace.ready_voice(&profile).is_none() {
                previous.takes.pop();
            }
            let unadapted = profile.without_profile();
            self.workspace.keep_voices(&[recipe, &profile, &previous, &unadapted, &working]);
            self.workspace.advance(recipe, *task);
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
        let event = is_fine_tuning.then(|| self.fine_tuner.step(&self.workspace));
        let mut events = Vec::from_iter(event.flatten());
        self.fine_tuner.follow(&self.workspace, &self.plan);
        let mut findings = held_out::findings(&self.workspace, &self.plan);
        findings.report.joint = self.fine_tuner.report(&self.workspace);
        findings.report.working |= self.fine_tuner.is_working();
        self.figures.add_to(&mut findings.report, &self.workspace, &self.plan, &profile);
        self.add_idiolect(&mut findings.report, &working);
        if self.workspace.outcomes.len() > MOST_OUTCOMES {
            self.workspace.retain(|recipe| findings.used.contains(recipe));
        }
        // The takes' results come first, then fine-tuning, and then the curves and the table.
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

    /// Builds the searches that speech will soon need, and frees those whose memory a trainer or a
    /// large model needs. Errors are ignored, since they recur and are reported when speech comes.
    fn manage_searches(&mut self, working: &Recipe) {
        let Plan { large, awaits_large, expects_speech, .. } = &self.plan;
        match self.next {
            Next::FineTune => {
                self.workspace.free_searches();
                self.speakers.free_searches();
            }
            Next::Rest if *awaits_large => self.workspace.free_searches(),
            Next::Rest => {
                if large.as_deref() == Some(JOINT) && *expects_speech {
                    self.workspace.free_searches();
                } else {
                    self.workspace.searches.usual(&self.workspace.recogniser).ok();
                }
                let speaker =
                    working.family().and_then(|it| self.speakers.visitor(&self.workspace, it));
                if let (Ok(speaker), true) = (speaker, expects_speech) {
                    speakers::pipeline(speaker, &self.workspace, &Vocabulary::Free).ok();
                }
            }
            Next::Unknown | Next::Measure(_) => {}
        }
    }

    /// Adds the visitor's habits and word warnings to the report, once the takes' results are in.
    /// Errors are ignored, since they recur and are reported when speech comes.
    fn add_idiolect(&mut self, report: &mut Report, working: &Recipe) {
        let Ok(family) = working.family() else { return };
        if report.settled {
            self.speakers.visitor(&self.workspace, family).ok();
        }
        if let Some(idiolect) = self.speakers.current_idiolect(&self.workspace, family) {
            (report.habits, report.word_warnings) = (idiolect.habits(), idiolect.warnings().into());
        }
    }
}
