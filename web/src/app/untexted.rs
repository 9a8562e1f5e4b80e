//! Recordings that wait for their text, and files that a reload would lose.

use super::takes::{NewTake, origin_of};
use super::{App, reply};
use crate::browser::{self, preferences::UNFINISHED_FILES};
use crate::state::{Place, Untexted};
use attune_messages::{Audio, Problem, Reply, Request, TakeId};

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
            let take = NewTake { replaces, ..NewTake::new(text.clone(), audio.clone()) };
            outcome = self.add_take(take).await?.map(drop);
        } else {
            self.ask(Request::RefuseCopy(audio.wav.clone())).await?;
        }
        let (id, profile) = (browser::fresh_id(), self.state().profile.id);
        // A usable new attempt at a sentence supersedes an earlier one at the same sentence.
        let is_superseded = |waiting: &Untexted| {
            (&waiting.name, &name) == (&None, &None)
                && (waiting.profile, &waiting.refused_text) == (profile, &text)
        };
        self.update(|state| state.untexted.retain(|waiting| !is_superseded(waiting)));
        if text.is_some() && outcome.is_ok() {
            return outcome;
        }
        let request = Request::Guess(audio.wav.clone());
        let waiting =
            Untexted { id, profile, name, audio, refused_text: text, heard: None, replaces };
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

    pub fn supply_text(&self, id: TakeId, text: String, insists: bool) {
        self.exclusively(Place::Untexted(id), "Adding the take…", async move |app| {
            app.leave_sample().await?;
            let take =
                app.take_of_untexted(id, text, insists).ok_or("The file is gone. Add it again.")?;
            app.add_take(take).await??;
            app.discard_untexted(id);
            Ok(())
        });
    }

    fn take_of_untexted(&self, id: TakeId, text: String, insists: bool) -> Option<NewTake> {
        let state = self.state();
        let file = state.waiting().find(|file| file.id == id)?;
        let origin = origin_of(&text, file.heard.as_deref(), insists);
        // It replaces a take only while the visitor still means to redo that one.
        let replaces = file.replaces.filter(|&old| state.redo == Some(old));
        Some(NewTake { text, audio: file.audio.clone(), origin, replaces })
    }

    pub fn play_untexted(&self, id: TakeId) {
        let wav = self.state().waiting().find(|file| file.id == id).map(|it| it.audio.wav.clone());
        wav.inspect(|wav| {
            self.play_sound((Place::Untexted(id), id), wav, None, drop, App::stop_playing)
        });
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
