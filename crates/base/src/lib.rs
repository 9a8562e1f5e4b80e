//! What all of Attune's crates share: the error type, frames of features, and the stored container.

mod error;
mod frames;
pub mod store;

pub use error::{Error, ErrorKind, Result};
pub use frames::Frames;

/// The rate, in hertz, that all audio is brought to before analysis.
pub const SAMPLE_RATE: u32 = 16_000;
pub const FRAMES_PER_SECOND: usize = 100;
/// The number of samples from one frame to the next.
pub const HOP: usize = SAMPLE_RATE as usize / FRAMES_PER_SECOND;
