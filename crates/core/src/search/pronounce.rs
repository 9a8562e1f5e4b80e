//! Words in the phones of an acoustic model.

use crate::text::{Lexicon, Spelling};
use crate::{Error, ErrorKind, Result};
use serde::{Deserialize, Serialize};

/// A sentence with every way of saying each word.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Transcript {
    pub words: Vec<String>,
    /// For each word, its variants as the model's phone numbers. None of them is empty.
    pub pronunciations: Vec<Vec<Vec<u8>>>,
}

/// Looks words up in a lexicon, and sounds out the others.
pub struct Pronouncer<'a> {
    lexicon: &'a Lexicon,
    spelling: Option<&'a Spelling>,
    /// The model's number for each phone of the lexicon and of the letter-to-sound model.
    lexicon_phones: Vec<Option<u8>>,
    spelling_phones: Vec<Option<u8>>,
}

impl<'a> Pronouncer<'a> {
    /// `phones` are the acoustic model's, silence first.
    pub fn new(phones: &[String], lexicon: &'a Lexicon, spelling: Option<&'a Spelling>) -> Self {
        let number = |name: &String| {
            let exact = phones.iter().skip(1).position(|phone| phone == name);
            let at = exact.or_else(|| {
                phones.iter().skip(1).position(|phone| phone.eq_ignore_ascii_case(name))
            });
            at.map(|at| at as u8 + 1)
        };
        Self {
            lexicon,
            spelling,
            lexicon_phones: lexicon.phones().iter().map(number).collect(),
            spelling_phones: spelling
                .map_or(&[][..], Spelling::phones)
                .iter()
                .map(number)
                .collect(),
        }
    }

    /// The variants of a normalised word, less any that use a phone the model lacks.
    pub fn pronounce(&self, word: &str) -> Vec<Vec<u8>> {
        let convert = |phones: &[u8], numbers: &[Option<u8>]| {
            let converted: Option<Vec<u8>> =
                phones.iter().map(|&phone| numbers[usize::from(phone)]).collect();
            converted.filter(|phones| !phones.is_empty())
        };
        let listed: Vec<_> = self
            .lexicon
            .pronunciations(word)
            .iter()
            .filter_map(|phones| convert(phones, &self.lexicon_phones))
            .collect();
        if !listed.is_empty() {
            return listed;
        }
        let guessed = self.spelling.and_then(|spelling| spelling.pronounce(word));
        guessed.and_then(|phones| convert(&phones, &self.spelling_phones)).into_iter().collect()
    }

    pub fn transcript(&self, words: Vec<String>) -> Result<Transcript> {
        let variants_of = |word: &String| {
            Some(self.pronounce(word)).filter(|variants| !variants.is_empty()).ok_or_else(|| {
                let cause =
                    format!("the word \"{word}\" is not in the lexicon and cannot be sounded out");
                Error::new(
                    ErrorKind::Unsupported,
                    cause,
                    "Spell it as it sounds, or add it to the lexicon",
                )
            })
        };
        Ok(Transcript {
            pronunciations: words.iter().map(variants_of).collect::<Result<_>>()?,
            words,
        })
    }
}
