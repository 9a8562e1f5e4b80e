//! Speech recognition and rapid speaker adaptation as plain functions over plain data.
//!
//! A [`Recogniser`](recogniser::Recogniser) is a model. A [`Speaker`](recogniser::Speaker) is what
//! it has learnt of one person, and lends a [`Pipeline`](recogniser::Pipeline) that recognises
//! their speech. A [`Stream`](transcribe::Stream) feeds the pipeline audio of any length.
//! Nothing here touches files or the browser.

// Each of these uses only those above it.
mod acoustic;

mod estimation;
mod family;

mod families;
mod swearing;

mod engine;
mod goodness;

mod idiolect;

mod pipeline;

mod speaker;

mod enrolment;

mod diarisation;

mod compat;

mod api;

pub use api::*;
pub use attune_base::{Error, ErrorKind, Result, SAMPLE_RATE};
