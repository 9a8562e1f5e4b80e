//! A vocabulary and its word order, stored together.

use super::{LanguageModel, Lexicon, packed_model};
use attune_base::store::Stored;
use serde::{Deserialize, Serialize};

/// What the recogniser needs to know of a language. Storing it rounds the probabilities.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Language {
    pub lexicon: Lexicon,
    #[serde(with = "packed_model")]
    pub model: LanguageModel,
}

impl Stored for Language {
    const KIND: &'static str = "language model";
    const VERSION: u16 = 1;

    /// Both parts check their indices as they are unpacked.
    fn check(&self) -> Result<(), String> {
        attune_base::store::require(!self.model.words().is_empty(), "it has no words")
    }
}
