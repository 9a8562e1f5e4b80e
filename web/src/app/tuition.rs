//! The accurate model's voice and its before and after. Both take minutes, so both are stored.

use super::App;
use crate::browser::store;
use crate::browser::wake_lock::WakeLock;
use crate::state::ProfileId;
use attune_messages::{Examination, JOINT, KeptVoice, Request, Tuition};
use std::rc::Rc;

impl App {
    /// Gives the engine what was learnt earlier from the takes that it has just been sent.
    pub(super) async fn recall_voice(&self) {
        let Some(owner) = self.takes_owner.get() else { return };
        // A voice that the engine cannot read is simply learnt again.
        let voice = self.readable(store::voice(owner).await).pop();
        voice.into_iter().for_each(|voice| self.tell(Request::Voice(voice)));
        let release = self.state().site.release.clone();
        let examination = store::examination(owner, &release).await.map(Rc::new);
        self.update(|state| state.examination = examination);
    }

    /// What is learnt for a sample speaker, or under the visitor's own model, is not stored.
    fn learner(&self) -> Option<ProfileId> {
        self.takes_owner.get().filter(|_| self.state().own_model.is_none())
    }

    pub(super) fn keep_voice(&self, voice: KeptVoice) {
        let Some(owner) = self.learner() else { return };
        self.spawn(async move |app| app.after_write(store::save_voice(owner, &voice).await));
    }

    pub(super) fn keep_examination(&self, result: Examination) {
        let result = Rc::new(result);
        self.update(|state| state.examination = Some(result.clone()));
        self.want_examination(false);
        let Some(owner) = self.learner() else { return };
        let release = self.state().site.release.clone();
        // Losing it costs only time, so a failure is not reported.
        self.spawn(async move |_| drop(store::save_examination(owner, release, &result).await));
    }

    pub fn want_lesson(&self, is_wanted: bool) {
        self.change_plan(|plan| plan.declines_lesson = !is_wanted);
    }

    pub fn want_examination(&self, is_wanted: bool) {
        if is_wanted {
            self.choose_model(Some(JOINT));
        }
        self.change_plan(|plan| plan.wants_examination = is_wanted);
    }

    pub(super) fn stay_awake_for(&self, tuition: &Tuition) {
        let is_working = tuition.learning.or(tuition.examining).is_some();
        let held = self.awake.take();
        self.awake.replace(is_working.then(|| held.unwrap_or_else(WakeLock::request)));
    }
}
