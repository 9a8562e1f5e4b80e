//! The settings that belong to one profile: its prompts, its phrases and what it listens for.

use super::App;
use crate::browser::preferences::{PERSONAL, PHRASES, PROMPTS, Preference, VOCABULARY};
use crate::state::ProfileId;
use attune_messages::Vocabulary;

pub(super) fn name_of(vocabulary: &Vocabulary) -> &'static str {
    match vocabulary {
        Vocabulary::Free => "free",
        Vocabulary::Digits => "digits",
        Vocabulary::Phrases(_) => "phrases",
    }
}

impl App {
    pub(super) fn remember(&self, setting: Preference, value: &str) {
        setting.of(self.settings_owner.get()).set(value);
    }

    pub(super) fn load_settings(&self, profile: ProfileId) {
        self.settings_owner.set(profile);
        let get = |it: Preference| it.of(profile).get().or_else(|| it.get()).unwrap_or_default();
        let all = [Vocabulary::Digits, Vocabulary::Phrases(String::new())];
        let vocabulary = all.into_iter().find(|it| name_of(it) == get(VOCABULARY));
        self.update(|state| {
            (state.phrases, state.vocabulary) = (get(PHRASES), vocabulary.unwrap_or_default());
            (state.own_prompts, state.prompt) =
                (get(PROMPTS).lines().map(String::from).collect(), 0);
        });
    }

    /// Loads the profile's settings. If it is a different profile, the notices are cleared too.
    pub(super) fn take_up_settings(&self, profile: ProfileId) {
        // What an earlier release kept for all profiles goes to the first that is opened.
        for setting in PERSONAL {
            if let (Some(shared), None) = (setting.get(), setting.of(profile).get()) {
                setting.of(profile).set(&shared);
            }
            setting.remove();
        }
        if self.settings_owner.get() != profile {
            self.load_settings(profile);
            self.update(|state| {
                state.notices.clear();
                (state.words_problem, state.shows_stock) = (None, false);
            });
        }
    }
}
