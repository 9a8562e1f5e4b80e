//! Corpus in, model out: everything that reads files or uses threads to learn from data.

pub mod augment;
pub mod data;
pub mod room;
