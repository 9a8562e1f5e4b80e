//! Words without vowels, such as "GPT", which English reads letter by letter and Czech does not.

use super::MAX_LETTERS;
use crate::Lexicon;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

const CONSONANTS: &str = "BCDFGHJKLMNPQRSTVWXZ";

/// The names of the consonants; empty for a language that does not spell such words out.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Initials(BTreeMap<char, Vec<u8>>);

impl Initials {
    pub fn learn(lexicon: &Lexicon) -> Self {
        let name = |c: char| Some((c, lexicon.pronunciations(&c.to_string()).first()?.clone()));
        let initials = Self(CONSONANTS.chars().filter_map(name).collect());
        let verdicts = lexicon.words().filter(|word| word.len() > 1).filter_map(|word| {
            Some(lexicon.pronunciations(word).contains(&initials.pronounce(word)?))
        });
        let votes: i64 = verdicts.map(|is_spelt_out| if is_spelt_out { 1 } else { -1 }).sum();
        if votes > 0 { initials } else { Self::default() }
    }

    pub fn pronounce(&self, word: &str) -> Option<Vec<u8>> {
        (word.len() <= MAX_LETTERS).then_some(())?;
        let names: Vec<_> = word.chars().map(|c| self.0.get(&c).cloned()).collect::<Option<_>>()?;
        Some(names.concat()).filter(|phones| !phones.is_empty())
    }

    pub fn phones(&self) -> impl Iterator<Item = &u8> {
        self.0.values().flatten()
    }
}
