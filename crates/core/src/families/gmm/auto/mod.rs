//! The stages of the `auto` method, and the speaker-neutral model that they adapt.

mod canonical;
mod channel;
mod hierarchy;
mod mixture_weights;
mod state_basis;

pub use canonical::{Canonical, CanonicalFile};
pub use channel::{Channel, ChannelSpread};
pub use hierarchy::{Hierarchy, LEVELS, Refinement};
pub(crate) use mixture_weights::mixture_weights_by_map;
pub use mixture_weights::{WEIGHT_FACTORS, WeightBasis, WeightFactors};
pub use state_basis::StateBasis;

/// The correlation between two frames of one visit to a state, about the speaker's mean.
const FRAME_CORRELATION: f32 = 0.5;

/// What each frame of a segment this long is worth, in independent frames. A long pause or a held
/// vowel counts for about two.
pub fn frame_weight(segment_frames: usize) -> f32 {
    1.0 / (1.0 + FRAME_CORRELATION * (segment_frames as f32 - 1.0))
}
