//! Viterbi beam search: forced alignment, recognition and N-best lists.
//!
//! All three run one search over one kind of network, which unfolds from a grammar, a lexicon and
//! the HMM as the search reaches it. The search knows acoustic models only as [`Emissions`].

mod align;
mod decode;
mod emissions;
mod garbage;
mod lattice;
mod long_text;
mod network;
mod posteriors;
mod prefixes;
mod pronounce;
mod viterbi;

pub use align::{Alignment, Segment, align};
pub use decode::{DecodeOptions, Hypothesis, Search};
pub use emissions::{BLOCK, Emissions};
pub use pronounce::{Pronouncer, Transcript};
/// What the recognition pipeline needs. It may change in any release.
#[doc(hidden)]
pub use {
    align::{align_excerpt, align_exhaustively, align_widely},
    emissions::{Excerpt, Scaled},
    garbage::GarbageModel,
    long_text::LongText,
    posteriors::{WordPosterior, WordPosteriors},
    pronounce::{Personal, Variant},
};

#[deprecated = "use `Search`"]
pub type Decoder = Search;

#[cfg(test)]
mod tests;
