//! OpenAI's Whisper (Radford and others, 2022), in integer arithmetic. It knows nothing of HMMs.
//! This crate serves Attune's others, and may change in any release.
//!
//! ```text
//! samples → Spectrogram → Encoder → Encoded → TextDecoder → Transcriber → texts and their scores
//! ```
//! An [`Adapter`] makes low-rank changes to the frozen weights of both networks, and their
//! backward passes give its [`Gradient`].

#![doc(hidden)]

mod adapter;
mod decoder;
mod encoder;
mod encoder_file;
mod layers;
mod log_mel;
mod tokeniser;
mod weights;

pub use adapter::{Adapter, Factor, Gradient, Layout};
pub use decoder::{
    Control, CrossAttentionFile, DecoderFile, TextDecoder, TextScore, TokenScore, Transcriber,
};
pub use encoder::{Encoded, Encoder, POSITIONS, Tape};
pub use encoder_file::{EncoderFile, SecondEncoderFile};
pub use log_mel::{BANDS, Spectrogram, StoredSpectrogram, log_mel};
pub use tokeniser::{Token, Tokeniser};
pub use weights::{BlockFile, LinearFile, Norm};
