//! Trains models from corpora. Unlike `attune-core`, it reads files and uses threads.

pub mod augment;
pub mod bases;
pub mod corpus;
pub mod data;
pub mod detector;
pub mod language;
pub mod neural;
pub mod room;
pub mod sgmm;
pub mod speakers;
pub mod spelling;

mod checkpoints;
mod clips;
mod gmm;
mod network;
mod progress;
mod psm;
mod stored_files;
mod thinning;
mod training;

pub use checkpoints::Checkpoints;
#[doc(hidden)]
pub use clips::read_recordings;
pub use clips::{read_clip, read_clips};
pub use gmm::{GmmOptions, train_gmm};
pub use progress::{Progress, Quiet};
pub use stored_files::{create_folder, read_model, read_profile};
pub use training::{FamilyOptions, PartFiles, Training, train_family};
