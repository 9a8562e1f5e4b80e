//! What the page and its workers say to each other. It holds no logic and knows nothing of the
//! recogniser, so the page is built and downloaded without it.
//!
//! Both sides always come from one release, so these types are free to change, but for those that
//! the browser's store holds.

mod catalogue;
mod fine_tuning;
mod picture;
mod report;
mod request;
mod transcript;

pub use catalogue::*;
pub use fine_tuning::*;
pub use picture::*;
pub use report::*;
pub use request::*;
pub use transcript::*;

use serde::{Serialize, de::DeserializeOwned};

/// The most takes in one profile of the page.
pub const MAX_TAKES: usize = 500;
/// The longest take from the microphone, in seconds.
pub const MAX_LIVE_SECONDS: usize = 120;
/// The largest file that becomes a take or is read whole. It is checked before the file is read.
pub const MAX_FILE_BYTES: usize = 256 << 20;

/// Ids rise with time, so sorting by id puts takes in the order in which they were made.
pub type TakeId = u64;

/// A failure in whole sentences for the visitor: the cause, then the remedy.
pub type Problem = String;

pub fn encode(message: &impl Serialize) -> Vec<u8> {
    postcard::to_allocvec(message).expect("messages have known lengths")
}

pub fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Option<T> {
    postcard::from_bytes(bytes).ok()
}
