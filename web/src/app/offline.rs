//! What is kept for use without a connection, and whether the browser will leave it there.

use super::App;
use crate::browser::{offline, store};
use crate::state::Place;

impl App {
    /// Caches a file that the service worker may have missed, and lists those still not cached.
    pub(super) fn keep_offline(&self, path: Option<String>) {
        self.spawn(async move |app| {
            let not_kept = offline::keep(path.as_deref()).await;
            app.update(|state| state.not_kept = not_kept);
        });
    }

    pub fn keep_everything(&self) {
        let wanted = self.update(|state| {
            state.is_keeping_all = true;
            state.notices.remove(&Place::Offline);
            state.not_kept.clone().unwrap_or_default()
        });
        self.ask_to_persist();
        self.spawn(async move |app| {
            for path in wanted {
                let not_kept = offline::keep(Some(&path)).await;
                let has_failed = not_kept.as_ref().is_none_or(|rest| rest.contains(&path));
                app.update(|state| state.not_kept = not_kept);
                if has_failed {
                    let problem = "Not everything could be kept. Check your connection and the \
                                   browser's free space, and try again.";
                    app.notify(Place::Offline, true, problem.into());
                    break;
                }
            }
            app.update(|state| state.is_keeping_all = false);
        });
    }

    pub(super) fn ask_to_persist(&self) {
        self.spawn(async |app| {
            let is_persistent = store::is_persistent(true).await;
            app.update(|state| state.is_persistent = is_persistent);
        });
    }
}
