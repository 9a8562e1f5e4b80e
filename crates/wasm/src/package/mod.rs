//! The synchronous core of the npm package. `npm/index.ts` adds loading and is the public API.

mod alignment;
mod audio;
mod engine;
mod enrolment;
mod labelling;
mod stream;
mod values;
mod voice;

pub use audio::Audio;
pub use engine::Engine;
pub use enrolment::Enrolment;
pub use labelling::Labelling;
pub use stream::{Dictation, Recording, format_segments, word_document};
pub use voice::Voice;
