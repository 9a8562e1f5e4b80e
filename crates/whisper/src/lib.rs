//! OpenAI's Whisper (Radford and others, 2022), in integer arithmetic. It knows nothing of HMMs.
//! This crate serves Attune's others, and may change in any release.

#![doc(hidden)]

mod encoder;
mod encoder_file;
mod log_mel;

pub use encoder::Encoder;
pub use encoder_file::{BlockFile, EncoderFile, LinearFile, Norm};
pub use log_mel::{BANDS, log_mel};
