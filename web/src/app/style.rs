//! How the visitor wants speech written.

use super::App;
use crate::browser::preferences::{SPOKEN_PUNCTUATION, WORDING};
use attune_transcript::{Style, Wording};

const NAMES: [(Wording, &str); 2] = [(Wording::Verbatim, "verbatim"), (Wording::Clean, "clean")];

pub(super) fn remembered() -> Style {
    let stored = WORDING.get();
    let named = NAMES.into_iter().find(|(_, name)| stored.as_deref() == Some(name));
    Style {
        wording: named.map(|(wording, _)| wording).unwrap_or_default(),
        spoken_punctuation: SPOKEN_PUNCTUATION.get().is_some_and(|choice| choice == "on"),
    }
}

impl App {
    /// A style applies from the next dictation or file on, so this ends a dictation under way.
    pub fn choose_style(&self, style: Style) {
        self.stop_recording();
        let named = NAMES.into_iter().find(|(wording, _)| *wording == style.wording);
        WORDING.set(named.map_or("standard", |(_, name)| name));
        SPOKEN_PUNCTUATION.set(if style.spoken_punctuation { "on" } else { "off" });
        self.update(|state| state.style = style);
    }
}
