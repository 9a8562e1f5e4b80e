//! The engine as the page drives it: requests in, and steps until it rests.

mod dictation;
mod exports;
mod held_out;
mod support;
mod takes;
