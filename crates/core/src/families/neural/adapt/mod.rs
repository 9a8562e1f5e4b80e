//! Learns a voice as a change to the head's output layer: `states × W × dimensions`, which is the
//! form of Jeong (2013), equation 44, with tied states in place of Gaussians. The weights `W` have
//! a standard normal prior, so the two [`Modes`] hold all that is known of how speakers differ.

mod methods;
mod modes;
mod sampled_softmax;
mod stored;
#[cfg(test)]
mod tests;

pub(super) use methods::METHODS;
pub use modes::Modes;
pub use sampled_softmax::SampledSoftmax;
pub use stored::ModesFile;
