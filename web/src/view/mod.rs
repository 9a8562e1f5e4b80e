//! Draws the state. Each piece is a plain function of the app and its state.

mod charts;
mod controls;
mod notices;
mod page;
mod record_button;
mod sections;
mod wording;

pub use page::Page;
