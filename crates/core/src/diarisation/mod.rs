//! Who said what.
//!
//! A transcript's words are cut into `snippets`. The `model` gives each a speaker vector, by
//! `pooling` the encoder's first blocks. `clustering` groups the vectors under a `plda` model, with
//! a `bayesian_hmm` to say who speaks when. A `conversation` then divides the transcript into turns.

mod bayesian_hmm;
mod clustering;
mod conversation;
mod model;
mod plda;
mod pooling;
mod snippets;

pub use clustering::Count;
pub use conversation::{Conversation, OwnTurns, Unlabelled};
pub use model::{Person, Snippet, SpeakerFile, SpeakerModel};
pub use plda::Plda;
pub use pooling::pooled;
