//! Word error, and whether a difference in it is more than chance.

mod significance;
mod variants;
mod word_error;

pub use significance::matched_pairs_p_value;
pub use variants::comparable;
pub use word_error::{Edit, WordErrors, align_words};
