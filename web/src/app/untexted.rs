//! Recordings that wait for their text, and files that a reload would lose.

use super::{App, reply};
use crate::browser::{self, preferences::UNFINISHED_FILES};
use crate::state::{Place, Untexted};
use attune_messages::{Audio, Problem, Reply, Request, TakeId, Vocabulary};

/// The most lost files that a notice names. The rest are counted.
const MOST_NAMED: usize = 5;

impl App {
    /// Makes a take of the recording, or asks for its text if that is missing or wrong.
    pub(super) async fn add_or_hold(
        &self,
        name: Option<String>,
        text: Option<String>,
        audio: Audio,
        replaces: Option<TakeId>,
    ) -> Result<(), Problem> {
        let mut outcome = Ok(());
        if let Some(text) = &text {
            outcome = self.add_take(text.clone(), audio.clone(), replaces).await?;
            if outcome.is_ok() {
                return outcome;
            }
        }
        let request =
            Request::HearUnadapted { wav: audio.wav.clone(), vocabulary: Vocabulary::Free };
        let id = browser::fresh_id();
        let waiting = Untexted { id, name, audio, refused_text: text, heard: None, replaces };
        self.update(|state| state.untexted.push(waiting));
        self.spawn(async move |app| {
            let heard =
                reply!(app.ask(request).await, Reply::Text(text) => text).unwrap_or_default();
            app.update(|state| {
                let file = state.untexted.iter_mut().find(|file| file.id == id);
                file.map(|file| file.heard = Some(heard))
            });
        });
        outcome
    }

    pub fn supply_text(&self, id: TakeId, text: String) {
        self.exclusively(Place::Reading, "Adding the take…", async move |app| {
            let (audio, replaces) = app.untexted(id).ok_or("The file is gone. Add it again.")?;
            app.leave_sample().await?;
            app.add_take(text, audio, replaces).await??;
            app.discard_untexted(id);
            Ok(())
        });
    }

    fn untexted(&self, id: TakeId) -> Option<(Audio, Option<TakeId>)> {
        let state = self.state();
        let file = state.untexted.iter().find(|file| file.id == id)?;
        Some((file.audio.clone(), file.replaces))
    }

    pub fn play_untexted(&self, id: TakeId) {
        if let Some((audio, _)) = self.untexted(id) {
            self.play_sound(Place::Reading, id, &audio.wav, None, drop);
        }
    }

    pub fn discard_untexted(&self, id: TakeId) {
        self.stop_playing();
        self.update(|state| state.untexted.retain(|file| file.id != id));
        self.note_unfinished_files();
        self.focus("record");
    }

    pub(super) fn note_unfinished_files(&self) {
        let state = self.state();
        let waiting = state.untexted.iter().filter_map(|file| file.name.as_deref());
        match &Vec::from_iter(waiting.chain(state.unopened.iter().map(String::as_str)))[..] {
            [] => UNFINISHED_FILES.remove(),
            names => UNFINISHED_FILES.set(&names.join("\n")),
        }
    }

    pub(super) fn report_lost_files(&self) {
        let Some(names) = UNFINISHED_FILES.get() else { return };
        UNFINISHED_FILES.remove();
        let mut named = Vec::from_iter(names.lines().take(MOST_NAMED)).join(", ");
        if let more @ 1.. = names.lines().skip(MOST_NAMED).count() {
            named += &format!(" and {more} more");
        }
        let line = format!("The page was reloaded before it had added {named}. Choose them again.");
        self.notify(Place::Reading, true, line);
    }
}
