//! The networks with small random weights. The command's tests hold the real ones to the reference
//! implementation.

mod decoding;
mod gradient;
mod tiny;
