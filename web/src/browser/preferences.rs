//! Small settings in the browser's local and session storage. Losing them does no harm.

use super::window;
use web_sys::Storage;

#[derive(Clone, Copy)]
pub enum Preference {
    Lasting(&'static str),
    /// A setting that survives a reload, but not the closing of its tab.
    OfTab(&'static str),
    /// A lasting setting of one profile, with that profile's id.
    OfProfile(&'static str, u64),
}

pub const PROFILE: Preference = Preference::Lasting("attune.profile");
pub const PHRASES: Preference = Preference::Lasting("attune.phrases");
/// What is listened for: `free`, `digits` or `phrases`.
pub const VOCABULARY: Preference = Preference::Lasting("attune.vocabulary");
/// The wording of transcripts, and whether punctuation is dictated (`on` or `off`).
pub const WORDING: Preference = Preference::Lasting("attune.wording");
pub const SPOKEN_PUNCTUATION: Preference = Preference::Lasting("attune.spoken-punctuation");
pub const MICROPHONE: Preference = Preference::Lasting("attune.microphone");
/// The large family that was chosen. Earlier releases had one, and wrote `on` or `off`.
pub const LARGE_MODEL: Preference = Preference::Lasting("attune.neural");
/// The visitor's own sentences to read, one a line.
pub const PROMPTS: Preference = Preference::Lasting("attune.prompts");
/// The id of the open transcript.
pub const TRANSCRIPT: Preference = Preference::OfTab("attune.transcript");
/// The release's name, a space, and the table's rows in hexadecimal. Another release ignores it.
pub const COMPARISON: Preference = Preference::OfTab("attune.comparison");
/// The names of the files that are not takes yet, one a line.
pub const UNFINISHED_FILES: Preference = Preference::OfTab("attune.unfinished");
/// The name of the file that is being transcribed, until its first words have come.
pub const UNHEARD_FILE: Preference = Preference::OfTab("attune.unheard");
/// The names of the heavy work that has begun and not ended, with spaces between.
pub const HEAVY_WORK: Preference = Preference::Lasting("attune.heavy-work");

/// The settings that each profile has for itself. Earlier releases shared them, under the plain key.
pub const PERSONAL: [Preference; 3] = [PHRASES, PROMPTS, VOCABULARY];

impl Preference {
    pub fn of(self, profile: u64) -> Self {
        let (Self::Lasting(key) | Self::OfTab(key) | Self::OfProfile(key, _)) = self;
        Self::OfProfile(key, profile)
    }

    fn place(self) -> Option<(Storage, String)> {
        let (storage, key) = match self {
            Self::Lasting(key) => (window().local_storage(), key.into()),
            Self::OfTab(key) => (window().session_storage(), key.into()),
            Self::OfProfile(key, id) => (window().local_storage(), format!("{key}.{id}")),
        };
        Some((storage.ok()??, key))
    }

    pub fn get(self) -> Option<String> {
        self.place().and_then(|(storage, key)| storage.get_item(&key).ok()?)
    }

    pub fn set(self, value: &str) {
        self.place().map(|(storage, key)| storage.set_item(&key, value));
    }

    pub fn remove(self) {
        self.place().map(|(storage, key)| storage.remove_item(&key));
    }
}

/// Removes all of Attune's settings. Other sites may share the origin, so other keys are left alone.
pub fn erase() {
    for storage in [window().local_storage(), window().session_storage()] {
        let Ok(Some(storage)) = storage else { continue };
        let keys = (0..storage.length().unwrap_or(0)).filter_map(|at| storage.key(at).ok()?);
        for key in Vec::from_iter(keys.filter(|key| key.starts_with("attune."))) {
            let _ = storage.remove_item(&key);
        }
    }
}
