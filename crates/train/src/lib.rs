//! Corpus in, model out: everything that reads files or uses threads to learn from data.

pub mod augment;
pub mod bases;
pub mod data;
pub mod language;
pub mod room;

mod checkpoints;
mod clips;
pub mod corpus;
mod gmm;
mod progress;
mod training;

pub use checkpoints::Checkpoints;
pub use clips::{read_clip, read_clips};
pub use gmm::{GmmOptions, train_gmm};
pub use progress::{Progress, Quiet};
pub use training::{PartFiles, Training};
pub mod spelling;
