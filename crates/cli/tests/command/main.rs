//! The `attune` command, run as its users run it.

mod encoder;
mod inputs;
mod neural;
mod profiles;
mod real_speech;
mod releases;
mod support;
mod toy_language;
mod transcribe;
mod transcripts;
mod words;
