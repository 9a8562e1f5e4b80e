//! Named profiles in the browser's store, and files in and out.

use super::{App, reply};
use crate::browser::store::{self, Found};
use crate::browser::{self, files, preferences};
use crate::state::{Place, Profile, ProfileId, Recorded, Transcript};
use attune_messages::{Bytes, Export, KeptVoice, Problem, Reply, Request, TakeId, Words};
use gloo_events::EventListener;
use std::rc::Rc;
use web_sys::File;

const LONGEST_NAME: usize = 60;

impl App {
    /// A store that cannot be read is reported, and counts as empty.
    pub(super) fn readable<T>(&self, found: Result<Found<T>, Problem>) -> Vec<T> {
        let Found { intact, problem } =
            found.unwrap_or_else(|problem| Found { intact: Vec::new(), problem: Some(problem) });
        if problem.is_some() {
            self.update(|state| state.store_problem = problem);
        }
        intact
    }

    pub(super) fn after_write(&self, outcome: Result<(), Problem>) {
        match outcome {
            Ok(()) => {
                drop(self.other_tabs.as_ref().map(|tabs| tabs.post_message(&"changed".into())))
            }
            Err(problem) => self.update(|state| state.store_problem = Some(problem)),
        }
    }

    /// Opens the profile with this id or, if there is none, the first.
    pub(super) async fn open_profile(&self, id: Option<ProfileId>) -> Result<(), Problem> {
        let mut profiles = self.readable(store::profiles().await);
        if profiles.is_empty() {
            profiles.push(Profile::default());
        }
        // Earlier releases let two profiles share a name.
        for index in 1..profiles.len() {
            profiles[index].name = unique(&profiles[index].name, &profiles[..index]);
        }
        let profile =
            profiles.iter().find(|profile| Some(profile.id) == id).unwrap_or(&profiles[0]).clone();
        let mut takes: Vec<_> =
            self.readable(store::takes(profile.id).await).into_iter().map(Rc::new).collect();
        takes.extend(self.unsaved_of(profile.id));
        takes.sort_by_key(|take| take.id);
        let words = self.readable(store::words(profile.id).await).pop().unwrap_or_default();
        self.update(|state| (state.profiles, state.words) = (profiles, words));
        self.enter(profile).await;
        self.replace_takes(takes).await
    }

    /// Switches to this profile, and closes the previous profile's transcript or the sample.
    async fn enter(&self, profile: Profile) {
        if profile.id != self.state().profile.id && !self.state().transcript.lines.is_empty() {
            self.show_transcript(Transcript::default());
        }
        self.take_up_settings(profile.id);
        self.update(|state| {
            if state.sample.take().is_some() {
                state.chosen_sample = None;
            }
            (state.profile, state.has_saved_words) = (profile, false);
        });
        self.list_transcripts().await;
    }

    fn unsaved_of(&self, profile: ProfileId) -> Vec<Rc<Recorded>> {
        let unsaved = self.unsaved.borrow();
        unsaved.iter().filter(|(owner, _)| *owner == profile).map(|it| it.1.clone()).collect()
    }

    /// Takes that cannot be stored are held in memory, and tried again with the next change.
    pub(super) async fn save(&self, added: &[Rc<Recorded>], removed: Option<TakeId>) {
        if self.state().sample.is_some() {
            return;
        }
        let profile = self.state().profile.clone();
        self.unsaved.borrow_mut().retain(|(_, take)| Some(take.id) != removed);
        self.unsaved.borrow_mut().extend(added.iter().map(|take| (profile.id, take.clone())));
        let pending = self.unsaved_of(profile.id);
        let mut outcome = store::save(&profile, &pending, removed).await;
        if outcome.is_ok() {
            self.unsaved.borrow_mut().retain(|(owner, _)| *owner != profile.id);
            if pending.len() > added.len() {
                self.update(|state| state.store_problem = None);
            }
        } else if added.is_empty() {
            // A deletion frees space, so it must succeed even if the pending takes do not fit.
            outcome = store::save(&profile, &[], removed).await;
        }
        self.after_write(outcome);
    }

    pub(super) fn listen_to_other_tabs(&self) {
        let Some(tabs) = &self.other_tabs else { return };
        let app = self.clone();
        let changed = move |_: &_| {
            app.store_is_stale.set(true);
            app.catch_up_with_other_tabs();
        };
        EventListener::new(tabs, "message", changed).forget();
    }

    pub(super) fn catch_up_with_other_tabs(&self) {
        let may = self.state().is_free() && self.state().sample.is_none();
        if may && self.store_is_stale.replace(false) {
            let id = self.state().profile.id;
            self.exclusively(Place::Profiles, "Catching up with another tab…", async move |app| {
                app.open_profile(Some(id)).await
            });
        }
    }

    pub fn switch_profile(&self, id: ProfileId) {
        if !self.may_leave_transcript() {
            return;
        }
        self.exclusively(Place::Profiles, "Opening the profile…", async move |app| {
            preferences::PROFILE.set(&id.to_string());
            app.open_profile(Some(id)).await
        });
    }

    pub fn new_profile(&self) {
        if !self.may_leave_transcript() {
            return;
        }
        self.exclusively(Place::Profiles, "Starting a profile…", async |app| {
            let name = format!("Voice {}", app.state().profiles.len() + 1);
            app.create_profile(&name, Vec::new(), Words::default(), None).await
        });
    }

    async fn create_profile(
        &self,
        name: &str,
        takes: Vec<Rc<Recorded>>,
        words: Words,
        voice: Option<(Bytes, usize)>,
    ) -> Result<(), Problem> {
        // The default profile may not be stored yet, and must stay listed beside the new one.
        self.save(&[], None).await;
        let name = unique(&tidy(name), &self.state().profiles);
        let profile = Profile { id: browser::fresh_id(), name };
        preferences::PROFILE.set(&profile.id.to_string());
        self.update(|state| state.profiles.push(profile.clone()));
        self.enter(profile).await;
        self.change_words(|own| *own = words);
        self.save(&takes, None).await;
        if let Some((file, known)) = voice {
            let take_texts =
                takes.iter().take(known).map(|take| (take.id, take.text.clone())).collect();
            let id = self.state().profile.id;
            self.after_write(store::save_voice(id, &KeptVoice { file, take_texts }).await);
        }
        self.replace_takes(takes).await
    }

    pub fn rename_profile(&self, name: String) {
        self.dismiss(Place::Profiles);
        let (name, id) = (tidy(&name), self.state().profile.id);
        if self.state().profiles.iter().any(|other| other.id != id && is_named(other, &name)) {
            let problem = format!("Another profile is called “{name}”. Choose a different name.");
            return self.notify(Place::Profiles, true, problem);
        }
        self.update(|state| {
            state.profile.name = name;
            let listed = state.profiles.iter_mut().filter(|listed| listed.id == state.profile.id);
            listed.for_each(|listed| *listed = state.profile.clone());
        });
        self.spawn(async |app| app.save(&[], None).await);
    }

    pub fn delete_profile(&self) {
        let Profile { id, name } = self.state().profile.clone();
        if browser::confirm(&format!(
            "Delete “{name}” with its takes and transcripts from this browser?"
        )) {
            self.exclusively(Place::Profiles, "Deleting the profile…", async move |app| {
                app.takes_owner.take();
                app.unsaved.borrow_mut().retain(|(owner, _)| *owner != id);
                app.update(|state| state.untexted.retain(|file| file.profile != id));
                app.note_unfinished_files();
                app.show_transcript(Transcript::default());
                preferences::PERSONAL.iter().for_each(|setting| setting.of(id).remove());
                app.load_settings(id);
                app.after_write(store::delete_profile(id).await);
                app.open_profile(None).await
            });
        }
    }

    pub fn erase_everything(&self) {
        if browser::confirm(
            "Erase every take, transcript, profile, word and phrase that Attune keeps in this browser?",
        ) {
            self.exclusively(Place::Erasing, "Erasing…", async |app| {
                preferences::erase();
                app.takes_owner.take();
                app.unsaved.take();
                app.load_settings(0);
                app.update(|state| {
                    (state.store_problem, state.microphone) = (None, None);
                    state.interrupted.clear();
                    state.untexted.clear();
                    state.transcript = Transcript::default();
                    state.notices.clear();
                });
                let erased = store::erase().await;
                app.after_write(erased.clone());
                app.open_profile(None).await?;
                erased.map(|()| {
                    app.notify(Place::Erasing, false, "Everything has been erased.".into())
                })
            });
        }
    }

    pub fn import_profile(&self, file: File) {
        if !self.may_leave_transcript() {
            return;
        }
        self.exclusively(Place::Carrying, "Importing…", async move |app| {
            let name = file.name();
            let imported = async { app.ask(Request::Import(files::read(&file).await?)).await };
            let (method, takes, words, voice) =
                reply!(imported.await, Reply::Imported { method, takes, words, voice } => (method, takes, words, voice))
                    .map_err(|problem| format!("{name}: {problem}"))?;
            let take = |(text, origin, sound)| {
                let id = browser::fresh_id();
                Rc::new(Recorded { id, text, sound, warnings: Vec::new(), origin })
            };
            let takes = takes.into_iter().map(take).collect();
            app.create_profile(files::stem(&name), takes, words, voice).await?;
            let mut note = format!("Imported {name} as a new profile.");
            let state = app.state();
            // The method is the page's and not a profile's, so an import must not change it.
            if method != state.plan.method && state.method(&method).is_some() {
                let [made, used] = [&method, &state.plan.method].map(|id| state.title_of(id));
                note += &format!(" It was made with “{made}”, and the page goes on using “{used}”.");
            }
            drop(state);
            app.notify(Place::Carrying, false, note);
            Ok(())
        });
    }

    /// Saves an export. `make` gets the speaker's name, and the file's name is that plus `suffix`.
    pub fn export(
        &self,
        place: Place,
        suffix: &'static str,
        make: impl FnOnce(String) -> Export + 'static,
    ) {
        self.exclusively(place, "Making the file…", async move |app| {
            let speaker = {
                let state = app.state();
                state.sample.as_ref().map_or(&state.profile.name, |sample| &sample.label).clone()
            };
            let made = app.ask(Request::Export(make(speaker.clone()))).await;
            let (file, mut omissions) = reply!(made, Reply::File(file, notes) => (file, notes))?;
            files::save(&format!("{speaker}{suffix}"), &file)?;
            let state = app.state();
            let unused = (1..).zip(&state.takes).filter(|(_, take)| take.verdict.is_err());
            let note =
                |(number, _)| format!("Take {number} is left out, since this model cannot use it.");
            omissions.extend(unused.map(note));
            drop(state);
            omissions.into_iter().for_each(|line| app.notify(place, false, line));
            Ok(())
        });
    }

    pub fn export_csv(&self) {
        let result = self.state().cross_validation.clone();
        let current = result.as_ref().filter(|result| !self.state().is_outdated(result));
        let (accurate, is_free) =
            (current.map(|it| Box::new((**it).clone())), self.state().is_free());
        self.export(Place::Research, ".csv", |_| Export::Csv(accurate));
        if is_free && result.is_some() && current.is_none() {
            let note = "The accurate model's result is left out, since the takes have changed.";
            self.notify(Place::Research, false, note.into());
        }
    }

    pub fn export_kaldi(&self) {
        let wav =
            |take: &crate::state::Take| Some((take.recorded.id, take.recorded.wav()?.clone()));
        let wavs = self.state().takes.iter().filter_map(wav).collect();
        self.export(Place::Research, " (Kaldi).zip", |speaker| Export::Kaldi { speaker, wavs });
    }
}

fn is_named(profile: &Profile, name: &str) -> bool {
    profile.name.to_lowercase() == name.to_lowercase()
}

/// The name, with a number after it if one of the `others` has it already.
fn unique(name: &str, others: &[Profile]) -> String {
    let mut names =
        std::iter::once(name.into()).chain((2..).map(|number| format!("{name} ({number})")));
    names.find(|name| !others.iter().any(|other| is_named(other, name))).unwrap_or_default()
}

fn tidy(name: &str) -> String {
    let name: String = name.trim().chars().filter(|c| !c.is_control()).take(LONGEST_NAME).collect();
    if name.is_empty() { Profile::default().name } else { name }
}
