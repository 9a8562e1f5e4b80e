//! Adding, playing, inspecting and deleting takes.

use super::{App, reply};
use crate::browser::{self, player, preferences};
use crate::state::{Place, Recorded, Removed, Take, prompts};
use attune_messages::{Audio, Bytes, Problem, Reply, Report, Request, Sound, TakeId};
use attune_transcript::{Origin, has_same_words, speech_in};
use std::rc::Rc;

pub(super) struct NewTake {
    pub text: String,
    pub audio: Audio,
    pub origin: Origin,
    pub replaces: Option<TakeId>,
}

impl NewTake {
    pub fn new(text: String, audio: Audio) -> Self {
        Self { text, audio, origin: Origin::Given, replaces: None }
    }
}

/// The origin of a text that the visitor submits, where the recogniser had offered its `guess`.
pub(super) fn origin_of(text: &str, guess: Option<&str>, insists: bool) -> Origin {
    match guess {
        _ if insists => Origin::Confirmed,
        Some(guess) if has_same_words(guess, text) => Origin::Guessed,
        _ => Origin::Given,
    }
}

impl App {
    /// Stores the take if the engine accepts it, and only then removes the one that it replaces.
    /// The inner error means that the speech does not match the text.
    pub(super) async fn add_take(&self, take: NewTake) -> Result<Result<TakeId, Problem>, Problem> {
        let NewTake { text, audio: Audio { wav, warnings, unfit }, origin, replaces } = take;
        unfit.map_or(Ok(()), Err)?;
        let text = speech_in(&text).map_err(|error| error.to_string())?;
        let cut = self.ask(Request::Cut { wav: wav.clone(), text: text.clone() }).await?;
        let replaced = replaces.and_then(|old| self.recorded(old));
        let added = if let Reply::Windows(windows, note) = cut {
            let origin = if origin == Origin::Guessed { origin } else { Origin::Confirmed };
            let warnings = warnings.into_iter().chain(note).collect();
            Ok(self.add_windows(windows, warnings, origin, replaces).await?)
        } else {
            let id = browser::fresh_id();
            let recorded = Recorded { id, text, sound: Sound::Wav(wav), warnings, origin };
            self.keep_take(Rc::new(recorded), replaces).await?.map(|()| id)
        };
        Ok(added.inspect(|&id| self.allow_undo(replaced, Some(id))))
    }

    fn recorded(&self, id: TakeId) -> Option<Rc<Recorded>> {
        self.state().take(id).map(|take| take.recorded.clone())
    }

    fn allow_undo(&self, recorded: Option<Rc<Recorded>>, successor: Option<TakeId>) {
        let removed = recorded.map(|recorded| Removed { recorded, successor });
        self.update(|state| state.removed.extend(removed));
    }

    /// Makes a take of each part of a long recording. The first shows the warnings about them all.
    async fn add_windows(
        &self,
        windows: Vec<(String, Bytes)>,
        mut warnings: Vec<String>,
        origin: Origin,
        replaces: Option<TakeId>,
    ) -> Result<TakeId, Problem> {
        let (count, mut first, mut refusals) = (windows.len(), None, Vec::new());
        for (text, wav) in windows {
            let (id, sound) = (browser::fresh_id(), Sound::Wav(wav));
            let recorded =
                Recorded { id, text, sound, warnings: std::mem::take(&mut warnings), origin };
            let replaces = replaces.filter(|_| first.is_none());
            match self.keep_take(Rc::new(recorded), replaces).await.flatten() {
                Ok(()) => first = first.or(Some(id)),
                Err(problem) => refusals.push(problem),
            }
        }
        let why = refusals.first().cloned().unwrap_or_default();
        if first.is_some() && !refusals.is_empty() {
            let line = format!("Left out, {} of {count} passages: {why}", refusals.len());
            self.notify(Place::Reading, false, line);
        }
        first.ok_or(why)
    }

    pub fn edit_take(&self, id: Option<TakeId>) {
        let left = self.update(|state| std::mem::replace(&mut state.edited_take, id));
        self.focus(id.map_or(format!("edit-{}", left.unwrap_or(0)), |_| "take-text".into()));
    }

    pub fn save_take_text(&self, id: TakeId, text: String, insists: bool) {
        self.exclusively(Place::Take(id), "Changing the text…", async move |app| {
            let old = app.recorded(id).filter(|old| old.text != text.trim());
            app.change_text(id, Some(text), insists).await?;
            app.allow_undo(old, Some(id));
            app.edit_take(None);
            Ok(())
        });
    }

    /// Makes a guessed text the true one.
    pub fn confirm_take(&self, id: TakeId) {
        self.exclusively(Place::Take(id), "Confirming the text…", async move |app| {
            app.change_text(id, None, true).await?;
            app.focus("takes");
            Ok(())
        });
    }

    /// Unless the visitor `insists`, a text that the speech does not say is refused, and the take
    /// keeps the one it had.
    pub(super) async fn change_text(
        &self,
        id: TakeId,
        text: Option<String>,
        insists: bool,
    ) -> Result<(), Problem> {
        let Some(old) = self.recorded(id) else { return Ok(()) };
        let text = text.as_ref().unwrap_or(&old.text).trim().to_owned();
        let origin = match has_same_words(&old.text, &text) {
            true if !insists => old.origin,
            _ => origin_of(&text, None, insists),
        };
        self.keep_take(Rc::new(Recorded { text, origin, ..(*old).clone() }), Some(id)).await?
    }

    async fn keep_take(
        &self,
        recorded: Rc<Recorded>,
        replaces: Option<TakeId>,
    ) -> Result<Result<(), Problem>, Problem> {
        let explained = |problem: Problem| [&[problem], &recorded.warnings[..]].concat().join(" ");
        let note = match self.offer(&recorded, replaces).await.map_err(explained)? {
            Ok(note) => note,
            Err(problem) => return Ok(Err(explained(problem))),
        };
        let is_first_of_own = self.update(|state| {
            state.takes.retain(|take| Some(take.recorded.id) != replaces);
            state.report.working = true;
            let heard_live = state.recording.as_mut().map(|now| std::mem::take(&mut now.heard));
            let place = state.takes.partition_point(|take| take.recorded.id < recorded.id);
            let take = Take { recorded: recorded.clone(), verdict: Ok(note), heard_live };
            state.takes.insert(place, take);
            state.redo = None;
            state.sample.is_none() && state.takes.len() == 1
        });
        self.inspect(None);
        self.save(&[recorded], replaces).await;
        if is_first_of_own {
            self.ask_to_persist();
        }
        Ok(Ok(()))
    }

    async fn offer(
        &self,
        take: &Recorded,
        replaces: Option<TakeId>,
    ) -> Result<Result<Option<String>, Problem>, Problem> {
        match self.ask(take.request(replaces)).await? {
            Reply::Added(note) => Ok(Ok(note)),
            Reply::WrongText(problem) => Ok(Err(problem)),
            _ => Err(super::UNEXPECTED.into()),
        }
    }

    /// Shows these takes in place of the present ones. Any that the model cannot use stay listed.
    pub(super) async fn replace_takes(&self, takes: Vec<Rc<Recorded>>) -> Result<(), Problem> {
        self.stop_playing();
        self.ask(Request::Hold(true)).await?;
        self.ask(Request::RemoveAll).await?;
        self.voice.take();
        let owner = self.state().sample.is_none().then(|| self.state().profile.id);
        if self.takes_owner.replace(owner) != owner || owner.is_none() {
            self.update(|state| state.removed.clear());
        }
        self.update(|state| {
            let pending = |recorded: &Rc<Recorded>| Take {
                recorded: recorded.clone(),
                verdict: Ok(None),
                heard_live: None,
            };
            state.takes = takes.iter().map(pending).collect();
            (state.cross_validation, state.plan.wants_cross_validation) = (None, false);
            state.report = Report { working: true, ..Report::default() };
            (state.picture, state.redo, state.edited_take) = Default::default();
        });
        for (index, recorded) in takes.iter().enumerate() {
            let verdict = self.offer(recorded, None).await.flatten();
            self.update(|state| state.takes.get_mut(index).map(|take| take.verdict = verdict));
        }
        self.restore_voice().await;
        self.send_words();
        self.change_plan(|_| {});
        self.ask(Request::Hold(false)).await?;
        self.inspect(None);
        Ok(())
    }

    pub fn delete_take(&self, id: TakeId) {
        self.exclusively(Place::Take(id), "Deleting…", async move |app| {
            app.stop_playing();
            app.ask(Request::Remove(id)).await?;
            app.allow_undo(app.recorded(id), None);
            app.update(|state| {
                state.takes.retain(|take| take.recorded.id != id);
                state.report.working = true;
                (state.redo, state.edited_take) = (None, None);
            });
            app.inspect(None);
            app.focus("undo");
            app.save(&[], Some(id)).await;
            Ok(())
        });
    }

    /// Brings back the latest take that was removed, in the place of its successor.
    pub fn undo_removal(&self) {
        self.exclusively(Place::Reading, "Restoring the take…", async move |app| {
            let Some(Removed { recorded, successor }) = app.update(|state| state.removed.pop())
            else {
                return Ok(());
            };
            let displaced = successor.and_then(|id| app.recorded(id));
            if let Err(problem) = app.keep_take(recorded.clone(), successor).await.flatten() {
                // A take that the engine refuses is listed as unused, as it was before.
                successor.inspect(|&id| app.tell(Request::Remove(id)));
                let take =
                    Take { recorded: recorded.clone(), verdict: Err(problem), heard_live: None };
                app.update(|state| {
                    state.takes.retain(|take| Some(take.recorded.id) != successor);
                    state.takes.push(take);
                    state.takes.sort_by_key(|take| take.recorded.id);
                });
                app.save(std::slice::from_ref(&recorded), successor).await;
            }
            // A recording that this displaces can be brought back in turn, after all the others.
            if let Some(displaced) = displaced.filter(|it| it.id != recorded.id) {
                let removed = Removed { recorded: displaced, successor: Some(recorded.id) };
                app.update(|state| state.removed.insert(0, removed));
            }
            app.focus("takes");
            Ok(())
        });
    }

    pub fn redo_take(&self, id: Option<TakeId>) {
        self.update(|state| state.redo = id);
        browser::focus("record");
    }

    pub fn skip_prompt(&self) {
        self.update(|state| state.prompt = state.upcoming_prompt().0 + 1);
        self.redo_take(None);
    }

    /// Offers this text, sentence by sentence, before the page's own prompts.
    pub fn read_own_text(&self, text: String) {
        let own = prompts::split(&text);
        self.remember(preferences::PROMPTS, &own.join("\n"));
        self.update(|state| (state.own_prompts, state.prompt) = (own, 0));
        self.redo_take(None);
    }

    /// Chooses the take to draw: by default, the newest.
    pub fn inspect(&self, id: Option<TakeId>) {
        if self.state().plan.inspected != id {
            self.change_plan(|plan| plan.inspected = id);
        }
        let Some(take) = self.state().inspected().map(|take| take.recorded.clone()) else {
            return self.update(|state| state.picture = None);
        };
        self.spawn(async move |app| {
            let drawn = app.ask(Request::Draw { id: take.id, wav: take.wav().cloned() }).await;
            let picture = reply!(drawn, Reply::Picture(picture) => (take.id, Rc::new(picture)));
            app.update(|state| state.picture = picture.ok());
        });
    }

    /// Plays a take, or the stretch of it between two times.
    pub fn play(&self, id: TakeId, stretch: Option<(f32, f32)>) {
        if self.state().inspected().is_some_and(|take| take.recorded.id != id) {
            self.inspect(Some(id));
        }
        let Some(take) = self.recorded(id) else { return };
        let Some(wav) = take.wav() else { return };
        let at = |seconds: f32| {
            browser::set_style("timeline", "--now", &seconds.to_string());
            browser::keep_in_scroller("playhead", "scroller");
        };
        at(stretch.map_or(0.0, |(start, _)| start));
        self.play_sound((Place::Take(id), id), wav, stretch, at, App::stop_playing);
    }

    /// Does nothing while the microphone is open, which would record the sound.
    pub(super) fn play_sound(
        &self,
        (place, id): (Place, u64),
        wav: &[u8],
        stretch: Option<(f32, f32)>,
        at: impl Fn(f32) + 'static,
        then: impl Fn(&App) + Copy + 'static,
    ) {
        let earlier = self.playback.take();
        self.update(|state| state.playing = None);
        if self.state().recording.is_some() {
            return;
        }
        let app = self.clone();
        let ended = move || app.spawn(async move |app| then(app));
        match player::play(earlier, wav, stretch, at, ended) {
            Ok(playback) => {
                self.playback.replace(Some(playback));
                self.update(|state| state.playing = Some(id));
            }
            Err(_) => {
                let problem = "It could not be played. Check your speakers and try again.";
                self.notify(place, true, problem.into());
            }
        }
    }

    pub fn stop_playing(&self) {
        if self.playback.take().is_some() {
            self.update(|state| state.playing = None);
        }
    }
}
