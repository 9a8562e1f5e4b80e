//! One file for each subcommand: its flags and what it does.

pub mod adapt;
pub mod align;
pub mod calibrate;
pub mod completions;
pub mod cross_lingual;
pub mod evaluate;
pub mod export;
pub mod measure;
pub mod methods;
pub mod prepare;
pub mod profile;
pub mod recognize;
pub mod reproduce;
pub mod train;
pub mod transcribe;
