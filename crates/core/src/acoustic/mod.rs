//! A model's files, its Gaussian mixtures, and what they compute from a clip.

mod analysis;
mod embeddings;
mod gmm;
mod kernel;
mod model;
mod parts;
mod scorer;

pub use analysis::Analysis;
pub(crate) use embeddings::CachedEmbeddings;
pub use embeddings::SUBFRAMES;
pub use gmm::Gmm;
pub use model::AcousticModel;
pub use parts::Parts;
pub use scorer::{GmmEmissions, GmmScorer};
