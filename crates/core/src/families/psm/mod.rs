//! Polynomial segment models (Au Yeung and Siu, "Reference speaker weighting adaptation for
//! sub-phonetic polynomial segment models").
//!
//! Each tied state is a segment whose mean moves along a polynomial in normalised time. One mixture
//! component serves a whole segment. The model rescores the HMM's best hypotheses, searching the
//! segment boundaries anew for each. Pauses have no trajectory and stay with the HMM.

mod adapt;
mod boundaries;
mod durations;
mod file;
mod model;
mod rescore;
mod statistics;

pub(crate) use adapt::FAMILY;
/// What `attune-train` needs to learn the phones' lengths. It may change in any release.
#[doc(hidden)]
pub use durations::PhoneDurations;
pub use model::{DURATIONS, Psm};
pub use statistics::{Layout, SegmentStatistics};

#[cfg(test)]
mod tests;
