//! Acoustic models: the tied-state HMM that every family shares, and the densities of its states.

mod acoustic;
mod gmm;
mod hmm;
mod kernel;
mod scorer;
mod tree;

pub use acoustic::AcousticModel;
pub use gmm::Gmm;
pub use hmm::{Hmm, SILENCE, STATES_PER_PHONE};
pub use scorer::{GmmEmissions, GmmScorer};
pub use tree::{PhoneSet, Side, Tree, TreeNode};
