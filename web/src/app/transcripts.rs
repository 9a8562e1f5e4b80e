//! Transcripts in the browser's store: kept as they grow, listed, reopened and deleted.

use super::App;
use crate::browser::store::{self, StoredTranscript};
use crate::browser::{self, preferences::TRANSCRIPT};
use crate::state::{Edits, Heading, Heard, Line, Place, Transcript};
use attune_messages::{ChannelPowers, Problem};
use std::collections::BTreeMap;
use std::rc::Rc;

const OPENING_WORDS: usize = 10;

impl App {
    pub(super) fn stored_transcript(&self, heading: Heading) -> StoredTranscript {
        StoredTranscript { profile: self.state().profile.clone(), heading }
    }

    /// Changes the open transcript's records. Other tabs are not told, since they would read all
    /// their takes again at every word.
    fn store(&self, change: impl AsyncFnOnce(&StoredTranscript) -> Result<(), Problem> + 'static) {
        let stored = self.stored_transcript(self.state().transcript.heading.clone());
        self.spawn(async move |app| {
            if let Err(problem) = change(&stored).await {
                app.update(|state| {
                    state.transcript.is_unsaved |= state.transcript.heading.id == stored.heading.id;
                    state.store_problem = Some(problem);
                });
            }
        });
    }

    /// Stores the passages, and the transcript's heading with them.
    pub(super) fn store_passages(&self, passages: Vec<Rc<Heard>>) {
        self.store(async move |stored| stored.save_passages(&passages).await);
    }

    /// Stores the channels' levels, which tell the speakers apart if each has a channel.
    pub(super) fn store_channels(&self, channels: ChannelPowers) {
        if !channels.is_empty() && self.state().source.as_ref().is_some_and(|it| it.has_given_words)
        {
            self.store(async move |stored| stored.save_channels(&channels).await);
        }
    }

    pub(super) fn unstore_passage(&self, id: u64) {
        self.store(async move |stored| stored.delete_passage(id).await);
    }

    pub(super) fn change_edits(&self, id: u64, change: impl FnOnce(&mut Edits)) {
        self.update(|state| state.transcript.change(id, |edits, _| change(edits)));
        self.store_edits(&[id]);
    }

    pub(super) fn store_edits(&self, ids: &[u64]) {
        let edits_of = |&id| Some((id, self.state().transcript.line(id)?.edits.clone()));
        let edits = Vec::from_iter(ids.iter().filter_map(edits_of));
        self.store(async move |stored| stored.save_edits(&edits).await);
    }

    /// Changes the open transcript's heading, and its entry in the list.
    pub(super) fn change_heading(&self, change: impl FnOnce(&mut Heading)) {
        self.update(|state| {
            let heading = &mut state.transcript.heading;
            change(heading);
            match state.transcripts.iter_mut().find(|listed| listed.id == heading.id) {
                Some(listed) => listed.clone_from(heading),
                None => state.transcripts.push(heading.clone()),
            }
        });
    }

    /// Whether the open transcript may be closed. The visitor is asked only if some of it is unsaved.
    pub(super) fn may_leave_transcript(&self) -> bool {
        let question = "This transcript could not be saved, and has not been copied or downloaded. \
                        Discard it?";
        let is_unsaved = self.state().transcript.is_unsaved;
        !is_unsaved || browser::confirm(question)
    }

    pub(super) fn show_transcript(&self, transcript: Transcript) {
        self.stop_playing();
        match transcript.heading.id {
            0 => TRANSCRIPT.remove(),
            id => TRANSCRIPT.set(&id.to_string()),
        }
        self.dismiss(Place::Transcript);
        self.dismiss(Place::Unfinished);
        self.update(|state| state.transcript = transcript);
        self.hear_with_stock_model();
    }

    pub(super) fn begin_transcript(&self, heading: Heading) {
        self.save_draft();
        let heading = Heading { id: browser::fresh_id(), ..heading };
        self.show_transcript(Transcript { heading, ..Transcript::default() });
    }

    /// Lists the open transcript under these words, if they are its first.
    pub(super) fn name_transcript(&self, words: &str) {
        if self.state().transcript.lines.is_empty() {
            let opening = Vec::from_iter(words.split(' ').take(OPENING_WORDS)).join(" ");
            self.change_heading(|heading| heading.opening = opening);
        }
    }

    pub fn close_transcript(&self) {
        if self.may_leave_transcript() {
            self.save_draft();
            self.show_transcript(Transcript::default());
            self.focus("speak");
        }
    }

    /// Lists the profile's transcripts, and reopens the one that this tab had open before a reload.
    pub(super) async fn list_transcripts(&self) {
        let profile = self.state().profile.id;
        let all = self.readable(store::transcripts(profile).await);
        let id = TRANSCRIPT.get().filter(|_| self.state().transcript.lines.is_empty());
        let last_open = all.iter().find(|heading| Some(heading.id.to_string()) == id).cloned();
        self.update(|state| state.transcripts = all);
        if let Some(heading) = last_open {
            self.read_transcript(heading).await;
        }
    }

    async fn read_transcript(&self, heading: Heading) {
        let stored = self.stored_transcript(heading);
        let mut edits = BTreeMap::from_iter(self.readable(stored.edits().await));
        let line = |heard: Heard| {
            let edits = edits.remove(&heard.id).unwrap_or_default();
            Rc::new(Line::new(Rc::new(heard), edits))
        };
        let lines = self.readable(stored.passages().await).into_iter().map(line).collect();
        self.show_transcript(Transcript {
            heading: stored.heading,
            lines,
            ..Transcript::default()
        });
    }

    pub fn open_transcript(&self, heading: Heading) {
        if self.may_leave_transcript() {
            self.exclusively(Place::Transcripts, "Opening the transcript…", async |app| {
                app.save_draft();
                app.read_transcript(heading).await;
                app.focus("transcript-title");
                Ok(())
            });
        }
    }

    /// Deletes a transcript, and removes its corrections from the profile's words. Takes that were
    /// made of it stay in the profile.
    pub fn delete_transcript(&self, heading: Heading) {
        self.exclusively(Place::Transcripts, "Deleting the transcript…", async |app| {
            let edits = app.readable(app.stored_transcript(heading.clone()).edits().await);
            let corrections = edits.iter().filter_map(|(_, it)| it.revision.correction.as_deref());
            let corrections = Vec::from_iter(corrections);
            let is_kept = |take| app.state().sample.is_some() || app.state().take(take).is_some();
            let name = heading.file.as_ref().unwrap_or(&heading.opening);
            let mut question = format!("Delete the transcript “{name}” and its sound?");
            if !corrections.is_empty() {
                question += " Its corrections will leave Your words too.";
            }
            if edits.iter().any(|(_, edits)| edits.take.is_some_and(is_kept)) {
                question += " The takes that were made of it stay in the profile and its exports, \
                             with their text and sound, until you delete them in step 2.";
            }
            if browser::confirm(&question) {
                app.exchange_corrections(&corrections, &[]);
                app.discard_transcript(heading);
            }
            Ok(())
        });
    }

    pub(super) fn discard_transcript(&self, heading: Heading) {
        if self.state().transcript.heading.id == heading.id {
            self.show_transcript(Transcript::default());
        }
        self.update(|state| state.transcripts.retain(|listed| listed.id != heading.id));
        let stored = self.stored_transcript(heading);
        self.spawn(async move |app| app.after_write(stored.delete().await));
    }
}
