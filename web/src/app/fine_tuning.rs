//! The accurate model's voice and its cross-validation. Both take minutes, so both are stored.

use super::App;
use crate::browser::store;
use crate::browser::wake_lock::WakeLock;
use crate::state::{HeavyWork, ProfileId};
use attune_messages::{CrossValidated, JOINT, KeptVoice, Request};
use std::rc::Rc;

impl App {
    /// Gives the engine what was learnt earlier from the takes that it has just been sent.
    pub(super) async fn restore_voice(&self) {
        let Some(owner) = self.takes_owner.get() else { return };
        // A voice that the engine cannot read is simply learnt again.
        let voice = self.readable(store::voice(owner).await).pop();
        voice.iter().for_each(|voice| self.tell(Request::Voice(voice.clone())));
        self.voice.replace(voice);
        let release = self.state().site.release.clone();
        let cross_validation = store::cross_validation(owner, &release).await.map(Rc::new);
        self.update(|state| state.cross_validation = cross_validation);
    }

    /// The profile under which to store what is learnt. `None` for a sample speaker or the
    /// visitor's own model, whose results are not stored.
    fn profile_to_store_in(&self) -> Option<ProfileId> {
        self.takes_owner.get().filter(|_| self.state().own_model.is_none())
    }

    pub(super) fn keep_voice(&self, voice: KeptVoice) {
        self.voice.replace(Some(voice.clone()));
        let Some(owner) = self.profile_to_store_in() else { return };
        self.spawn(async move |app| app.after_write(store::save_voice(owner, &voice).await));
    }

    pub(super) fn keep_cross_validation(&self, result: CrossValidated) {
        let result = Rc::new(result);
        self.update(|state| state.cross_validation = Some(result.clone()));
        self.want_cross_validation(false);
        let Some(owner) = self.profile_to_store_in() else { return };
        let release = self.state().site.release.clone();
        // Losing it costs only time, so a failure is not reported.
        self.spawn(async move |_| {
            drop(store::save_cross_validation(owner, release, &result).await)
        });
    }

    pub fn want_training(&self, is_wanted: bool) {
        self.forget_crash(HeavyWork::Learning);
        self.change_plan(|plan| plan.declines_training = !is_wanted);
    }

    pub fn want_cross_validation(&self, is_wanted: bool) {
        if is_wanted {
            self.choose_model(Some(JOINT));
        }
        self.change_plan(|plan| plan.wants_cross_validation = is_wanted);
    }

    pub(super) fn stay_awake_while(&self, is_working: bool) {
        let held = self.awake.take();
        self.awake.replace(is_working.then(|| held.unwrap_or_else(WakeLock::request)));
    }
}
