//! The subspace Gaussian mixture model (Povey et al., 2011), and MAP adaptation of its phonetic
//! subspace (Lu, Ghoshal and Renals, 2012). Equation numbers are those of Lu et al.
//!
//! All states share one set of full-covariance Gaussians. A state holds only a few short vectors,
//! from which each Gaussian's mean and weight in that state follow.

mod background;
mod file;
mod kernel;
mod methods;
mod model;
pub mod packed;
mod prior;
mod scorer;
mod speaker;
mod statistics;
mod voice;

pub use background::{Background, Observations, SELECTED, Selector};
pub(crate) use methods::FAMILY;
pub use model::{Gaussian, Sgmm, States, Whitener};
pub use prior::MatrixPrior;
pub use scorer::Scorer;
pub use speaker::{SpeakerSpace, SpeakerStatistics, adaptation_frames};
pub use statistics::{Cells, Scatter, Statistics, SubspaceMoments};
pub use voice::ACOUSTIC_SCALE;

/// The name of the model part.
pub const PART: &str = "sgmm";

#[cfg(test)]
mod tests;
