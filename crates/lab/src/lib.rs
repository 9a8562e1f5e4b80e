//! The experiments behind the published figures. The `attune` command parses their flags and prints
//! their tables. Nothing else uses this crate, so it may change in any release.

pub mod calibrate;
pub mod cross_lingual;
pub mod experiment;
pub mod measure;
pub mod reproduce;

mod output;
mod setup;

pub use output::Table;
use setup::scored_form;
pub use setup::{Console, EnrolOptions, Setup, is_named_in};
