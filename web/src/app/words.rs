//! The profile's own words, and the phrases that the visitor may say.

use super::App;
use crate::browser::{preferences, store};
use crate::state::Place;
use attune_messages::{Request, Vocabulary, Words};
use web_sys::File;

impl App {
    pub fn change_words(&self, change: impl FnOnce(&mut Words)) {
        let (profile, words) = self.update(|state| {
            change(&mut state.words);
            (state.profile.clone(), state.words.clone())
        });
        self.send_words();
        self.spawn(async move |app| app.after_write(store::save_words(&profile, &words).await));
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
        self.update(|state| state.vocabulary = vocabulary);
        self.dismiss(Place::Using);
    }

    pub fn set_phrases(&self, phrases: String) {
        preferences::PHRASES.set(&phrases);
        self.update(|state| state.phrases = phrases);
    }

    pub fn open_phrases(&self, file: File) {
        self.exclusively(Place::Using, "Reading the list…", async move |app| {
            app.set_phrases(app.decode_text(&file).await?);
            Ok(())
        });
    }
}
