//! The profile's own words, and the phrases that the visitor may say.

use super::App;
use crate::browser::{preferences, store};
use crate::state::Place;
use attune_messages::{Request, Vocabulary, Words};
use gloo_timers::callback::Timeout;
use web_sys::File;

const TYPING_PAUSE_MS: u32 = 500;

impl App {
    /// Stores the words at each keystroke. The engine is not told yet, since it would rebuild its search.
    pub fn type_words(&self, change: impl FnOnce(&mut Words)) {
        self.store_words(change, false);
    }

    pub fn change_words(&self, change: impl FnOnce(&mut Words)) {
        self.store_words(change, true);
        self.send_words();
    }

    fn store_words(&self, change: impl FnOnce(&mut Words), is_final: bool) {
        let (profile, words) = self.update(|state| {
            change(&mut state.words);
            state.has_saved_words = false;
            (state.profile.clone(), state.words.clone())
        });
        self.spawn(async move |app| {
            let outcome = store::save_words(&profile, &words).await;
            app.update(|state| state.has_saved_words = outcome.is_ok() && state.words == words);
            if is_final || outcome.is_err() {
                app.after_write(outcome);
            }
        });
    }

    pub(super) fn send_words(&self) {
        let words = self.update(|state| {
            state.report.working = true;
            state.words.clone()
        });
        let sent = self.engine.borrow().as_ref().map(|it| it.ask(Request::Words(words), None));
        let Some(sent) = sent else { return };
        self.spawn(async move |app| {
            let problem = sent.await.err();
            app.update(|state| state.words_problem = problem);
        });
    }

    pub(super) fn vocabulary(&self) -> Vocabulary {
        let state = self.state();
        match &state.vocabulary {
            Vocabulary::Phrases(_) => Vocabulary::Phrases(state.phrases.clone()),
            other => other.clone(),
        }
    }

    pub fn choose_vocabulary(&self, vocabulary: Vocabulary) {
        self.stop_recording();
        self.remember(preferences::VOCABULARY, super::personal::name_of(&vocabulary));
        self.update(|state| state.vocabulary = vocabulary);
        self.dismiss(Place::Using);
    }

    pub fn set_phrases(&self, phrases: String) {
        self.remember(preferences::PHRASES, &phrases);
        self.update(|state| state.phrases = phrases);
        let app = self.clone();
        let send = move || app.spawn(async |app| app.send_phrases().await);
        self.phrases_timer.replace(Some(Timeout::new(TYPING_PAUSE_MS, send)));
    }

    /// Has a dictation under way listen for the list as it now is.
    async fn send_phrases(&self) {
        if self.state().source.as_ref().is_none_or(|source| source.is_file) {
            return;
        }
        let vocabulary = self.vocabulary();
        let outcome = self.ask(Request::Expect(vocabulary.clone())).await;
        self.dismiss(Place::Using);
        match outcome {
            Ok(_) => {
                _ = self.update(|state| state.source.as_mut().map(|it| it.vocabulary = vocabulary))
            }
            Err(problem) => {
                let note = format!("It is still listening for the earlier list. {problem}");
                self.notify(Place::Using, false, note);
            }
        }
    }

    pub fn open_phrases(&self, file: File) {
        self.exclusively(Place::Using, "Reading the list…", async move |app| {
            app.set_phrases(app.decode_text(&file).await?);
            Ok(())
        });
    }
}
