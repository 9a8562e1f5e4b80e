//! The synchronous core of the npm package. `npm/index.ts` adds loading and is the public API.

mod alignment;
mod audio;
mod engine;
mod enrolment;
mod stream;
mod values;
mod voice;

pub use audio::Audio;
pub use engine::Engine;
pub use enrolment::Enrolment;
pub use stream::{Dictation, Recording, format_segments};
pub use voice::Voice;
