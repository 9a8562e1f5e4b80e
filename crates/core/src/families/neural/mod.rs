//! A hybrid model (Bourlard and Morgan, 1994) on a pretrained encoder: Whisper's, frozen (Radford
//! and others, 2022), under a small head that scores the acoustic model's own tied states.
//!
//! Samples go through the encoder and the `head` to the `voice`, one of a clip's `windows` at a
//! time. `adapt` learns a speaker from the cached embeddings of their sentences.

mod adapt;
mod backpropagation;
mod cross_entropy;
mod emissions;
mod head;
mod logits;
mod voice;
mod windows;

pub use crate::acoustic::SUBFRAMES;
pub use adapt::{Modes, ModesFile, SampledSoftmax};
pub use backpropagation::{Pass, input_errors, outer};
pub use cross_entropy::CrossEntropy;
pub(crate) use emissions::HeadEmissions;
pub use head::{HeadFile, HeadWeights};
pub use logits::Logits;
pub(crate) use voice::{FAMILY, NeuralVoice, cached_embeddings};
pub use voice::{LANGUAGE_PART, encoder_of};
pub use windows::Windows;
