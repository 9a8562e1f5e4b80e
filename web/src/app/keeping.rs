//! Named profiles in the browser's store, and files in and out.

use super::{App, reply};
use crate::browser::store::{self, Found};
use crate::browser::{self, files, preferences};
use crate::state::{Place, Profile, ProfileId, Recorded, Transcript};
use attune_messages::{Export, Problem, Reply, Request, TakeId, Words};
use gloo_events::EventListener;
use std::rc::Rc;
use web_sys::File;

const LONGEST_NAME: usize = 60;

impl App {
    /// A store that cannot be read is reported, and counts as empty.
    fn readable<T>(&self, found: Result<Found<T>, Problem>) -> Vec<T> {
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
        let profile =
            profiles.iter().find(|profile| Some(profile.id) == id).unwrap_or(&profiles[0]).clone();
        let mut takes: Vec<_> =
            self.readable(store::takes(profile.id).await).into_iter().map(Rc::new).collect();
        takes.extend(self.unsaved_of(profile.id));
        takes.sort_by_key(|take| take.id);
        let words = self.readable(store::words(profile.id).await).pop().unwrap_or_default();
        self.update(|state| {
            (state.profiles, state.profile, state.sample) = (profiles, profile, None);
            state.words = words;
        });
        self.replace_takes(takes).await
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
            self.exclusively(Place::Keeping, "Catching up with another tab…", async move |app| {
                app.open_profile(Some(id)).await
            });
        }
    }

    pub fn switch_profile(&self, id: ProfileId) {
        self.exclusively(Place::Keeping, "Opening the profile…", async move |app| {
            preferences::PROFILE.set(&id.to_string());
            app.open_profile(Some(id)).await
        });
    }

    pub fn new_profile(&self) {
        self.exclusively(Place::Keeping, "Starting a profile…", async |app| {
            let name = format!("Voice {}", app.state().profiles.len() + 1);
            app.create_profile(&name, Vec::new(), Words::default()).await
        });
    }

    async fn create_profile(
        &self,
        name: &str,
        takes: Vec<Rc<Recorded>>,
        words: Words,
    ) -> Result<(), Problem> {
        // The default profile may not be stored yet, and must stay listed beside the new one.
        self.save(&[], None).await;
        let profile = Profile { id: browser::fresh_id(), name: tidy(name) };
        preferences::PROFILE.set(&profile.id.to_string());
        self.update(|state| {
            state.profiles.push(profile.clone());
            (state.profile, state.sample) = (profile, None);
        });
        self.change_words(|own| *own = words);
        self.save(&takes, None).await;
        self.replace_takes(takes).await
    }

    pub fn rename_profile(&self, name: String) {
        self.update(|state| {
            state.profile.name = tidy(&name);
            let listed = state.profiles.iter_mut().filter(|listed| listed.id == state.profile.id);
            listed.for_each(|listed| *listed = state.profile.clone());
        });
        self.spawn(async |app| app.save(&[], None).await);
    }

    pub fn delete_profile(&self) {
        let Profile { id, name } = self.state().profile.clone();
        if browser::confirm(&format!("Delete “{name}” and its takes from this browser?")) {
            self.exclusively(Place::Keeping, "Deleting the profile…", async move |app| {
                app.unsaved.borrow_mut().retain(|(owner, _)| *owner != id);
                app.after_write(store::delete_profile(id).await);
                app.open_profile(None).await
            });
        }
    }

    pub fn erase_everything(&self) {
        if browser::confirm(
            "Erase every take, profile, word and phrase that Attune keeps in this browser?",
        ) {
            self.exclusively(Place::Keeping, "Erasing…", async |app| {
                preferences::erase();
                app.unsaved.take();
                app.update(|state| {
                    (state.store_problem, state.microphone, state.prompt) = (None, None, 0);
                    state.phrases.clear();
                    state.untexted.clear();
                    state.transcript = Transcript::default();
                    state.notices.clear();
                });
                let erased = store::erase().await;
                app.after_write(erased.clone());
                app.open_profile(None).await?;
                erased.map(|()| {
                    app.notify(Place::Keeping, false, "Everything has been erased.".into())
                })
            });
        }
    }

    pub fn import_profile(&self, file: File) {
        self.exclusively(Place::Keeping, "Importing…", async move |app| {
            let name = file.name();
            let imported = async { app.ask(Request::Import(files::read(&file).await?)).await };
            let (method, settings, takes, words) = reply!(
                imported.await,
                Reply::Imported { method, settings, takes, words } => (method, settings, takes, words)
            )
            .map_err(|problem| format!("{name}: {problem}"))?;
            let take = |(text, sound)| {
                Rc::new(Recorded { id: browser::fresh_id(), text, sound, warnings: Vec::new() })
            };
            // The page does not list the neural methods, so such a profile uses the present one.
            if app.state().method(&method).is_some() {
                app.change_plan(|plan| {
                    plan.set_settings(&method, settings);
                    (plan.method, plan.unsupervised) = (method, false);
                });
            }
            app.create_profile(files::stem(&name), takes.into_iter().map(take).collect(), words).await?;
            app.notify(Place::Keeping, false, format!("Imported {name} as a new profile."));
            Ok(())
        });
    }

    /// `make` gets the speaker's name. The file is called that, followed by `suffix`.
    pub fn export(&self, suffix: &'static str, make: impl FnOnce(String) -> Export + 'static) {
        self.exclusively(Place::Keeping, "Making the file…", async move |app| {
            let speaker = {
                let state = app.state();
                state.sample.as_ref().map_or(&state.profile.name, |sample| &sample.label).clone()
            };
            let made = app.ask(Request::Export(make(speaker.clone()))).await;
            files::save(&format!("{speaker}{suffix}"), &reply!(made, Reply::File(file) => file)?)
        });
    }

    pub fn export_kaldi(&self) {
        let wav =
            |take: &crate::state::Take| Some((take.recorded.id, take.recorded.wav()?.clone()));
        let wavs = self.state().takes.iter().filter_map(wav).collect();
        self.export(" (Kaldi).zip", |speaker| Export::Kaldi { speaker, wavs });
    }
}

fn tidy(name: &str) -> String {
    let name: String = name.trim().chars().filter(|c| !c.is_control()).take(LONGEST_NAME).collect();
    if name.is_empty() { Profile::default().name } else { name }
}
