//! The sections that the views are made of.

pub mod accurate;
pub mod comparing;
pub mod desk;
pub mod inside;
pub mod keeping;
mod labels;
pub mod learning;
mod method_row;
mod models;
mod passage;
pub mod reading;
pub mod results;
pub mod speakers;
mod take_row;
mod transcript;
pub mod transcripts;
pub mod using;
pub mod voices;
pub mod words;

use crate::state::State;

/// The word before "voice" in a heading: "your", or "this" for a sample speaker.
fn whose(state: &State) -> &'static str {
    if state.sample.is_some() { "this" } else { "your" }
}
