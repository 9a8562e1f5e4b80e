//! Words in the phones of an acoustic model.

use attune_base::{Error, ErrorKind, Result};
use attune_text::{GraphemeToPhoneme, Lexicon};
use serde::{Deserialize, Serialize};

/// A sentence with every way of saying each word.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Transcript {
    pub words: Vec<String>,
    /// For each word, its variants as the model's phone numbers. None of them is empty.
    pub pronunciations: Vec<Vec<Vec<u8>>>,
}

/// A pronunciation, and the log of its probability against the usual one's.
#[doc(hidden)]
pub type Variant = (Vec<u8>, f32);

/// One person's way with the lexicon.
#[doc(hidden)]
pub trait Personal: Sync {
    /// How they may say `word`, given how others do.
    fn variants(&self, word: &str, usual: Vec<Variant>) -> Vec<Variant>;
}

/// Looks words up in a lexicon, and sounds out the others.
pub struct Pronouncer<'a> {
    lexicon: &'a Lexicon,
    spelling: Option<&'a GraphemeToPhoneme>,
    /// The model's number for each phone of the lexicon and of the letter-to-sound model.
    lexicon_phones: Vec<Option<u8>>,
    spelling_phones: Vec<Option<u8>>,
    personal: Option<&'a dyn Personal>,
}

impl<'a> Pronouncer<'a> {
    /// `phones` are the acoustic model's, silence first.
    pub fn new(
        phones: &[String],
        lexicon: &'a Lexicon,
        spelling: Option<&'a GraphemeToPhoneme>,
    ) -> Self {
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
            personal: None,
            lexicon_phones: lexicon.phones().iter().map(number).collect(),
            spelling_phones: spelling
                .map_or(&[][..], GraphemeToPhoneme::phones)
                .iter()
                .map(number)
                .collect(),
        }
    }

    #[doc(hidden)]
    pub fn of_person(self, personal: &'a dyn Personal) -> Self {
        Self { personal: Some(personal), ..self }
    }

    #[doc(hidden)]
    pub fn lexicon(&self) -> &'a Lexicon {
        self.lexicon
    }

    /// What the search listens for.
    #[doc(hidden)]
    pub fn variants(&self, word: &str) -> Vec<Variant> {
        let usual = self.pronounce(word).into_iter().map(|phones| (phones, 0.0)).collect();
        match self.personal {
            Some(personal) => personal.variants(word, usual),
            None => usual,
        }
    }

    /// The lexicon's pronunciations of a word, or else up to `count` guesses at them.
    #[doc(hidden)]
    pub fn guesses(&self, word: &str, count: usize) -> Vec<Variant> {
        let listed = self.listed(word);
        let Some(spelling) = self.spelling.filter(|_| listed.is_empty()) else {
            return listed.into_iter().map(|phones| (phones, 0.0)).collect();
        };
        let guesses = spelling.guesses(word, count).into_iter();
        let converted =
            |(phones, odds): Variant| Some((convert(&phones, &self.spelling_phones)?, odds));
        guesses.filter_map(converted).collect()
    }

    #[doc(hidden)]
    pub fn listed(&self, word: &str) -> Vec<Vec<u8>> {
        let listed = self.lexicon.pronunciations(word).iter();
        listed.filter_map(|phones| convert(phones, &self.lexicon_phones)).collect()
    }

    /// The variants of a normalised word, less any that use a phone the model lacks.
    pub fn pronounce(&self, word: &str) -> Vec<Vec<u8>> {
        self.guesses(word, 1).into_iter().map(|(phones, _)| phones).collect()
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

fn convert(phones: &[u8], numbers: &[Option<u8>]) -> Option<Vec<u8>> {
    let converted: Option<Vec<u8>> =
        phones.iter().map(|&phone| numbers[usize::from(phone)]).collect();
    converted.filter(|phones| !phones.is_empty())
}
