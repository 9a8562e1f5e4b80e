//! Draws the state. Each piece is a plain function of the app and its state.

mod charts;
mod controls;
mod navigation;
mod notices;
mod page;
mod papers;
mod record_button;
mod sections;
mod sliders;

pub use page::Page;
