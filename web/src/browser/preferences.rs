//! Small settings in the browser's local and session storage. Losing them does no harm.

use super::window;
use web_sys::Storage;

#[derive(Clone, Copy)]
pub enum Preference {
    Lasting(&'static str),
    /// Outlives a reload, but not its tab.
    OfTab(&'static str),
}

pub const PROFILE: Preference = Preference::Lasting("attune.profile");
pub const PHRASES: Preference = Preference::Lasting("attune.phrases");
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

impl Preference {
    fn place(self) -> Option<(Storage, &'static str)> {
        match self {
            Self::Lasting(key) => Some((window().local_storage().ok()??, key)),
            Self::OfTab(key) => Some((window().session_storage().ok()??, key)),
        }
    }

    pub fn get(self) -> Option<String> {
        self.place().and_then(|(storage, key)| storage.get_item(key).ok()?)
    }

    pub fn set(self, value: &str) {
        self.place().map(|(storage, key)| storage.set_item(key, value));
    }

    pub fn remove(self) {
        self.place().map(|(storage, key)| storage.remove_item(key));
    }
}

pub fn erase() {
    let all = [
        PROFILE,
        PHRASES,
        WORDING,
        SPOKEN_PUNCTUATION,
        MICROPHONE,
        LARGE_MODEL,
        PROMPTS,
        TRANSCRIPT,
        COMPARISON,
        UNFINISHED_FILES,
    ];
    all.into_iter().for_each(Preference::remove);
}
