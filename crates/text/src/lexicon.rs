//! Words and their pronunciations.

use super::encoding::decode_with_strays;
use super::lexicon_file::{self, MAX_PRONUNCIATION};
use super::phone_sets::PhoneSet;
use super::{MAX_PHONES, normalise::fold, quoted};
use attune_base::store::require;
use attune_base::{Error, ErrorKind, Result};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

/// Upper-case words, each with one or more pronunciations, the usual one first.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(into = "Packed", try_from = "Packed")]
pub struct Lexicon {
    phones: Vec<String>,
    /// Sorted by word.
    entries: Vec<(String, Vec<Vec<u8>>)>,
}

impl Lexicon {
    /// Reads `WORD PHONE PHONE …` lines in the style of CMUdict, Sphinx, HTK or Kaldi.
    pub fn parse(text: &str) -> Result<Self> {
        let (names, entries) = lexicon_file::read(text, false)?;
        let named = |entry: lexicon_file::Entry| {
            (entry.word, entry.phones.iter().map(|&at| names[at as usize].as_str()).collect())
        };
        Self::of(entries.into_iter().map(named).collect())
    }

    /// As [`Lexicon::parse`], from a file's bytes, with a warning for whatever was guessed or left
    /// out. Given an acoustic model's `phones`, the lexicon's are converted to those.
    ///
    /// # Errors
    /// The file is malformed, or most of its entries have phones that the model lacks.
    pub fn read(file: &[u8], phones: Option<&[String]>) -> Result<(Self, Vec<String>)> {
        let (text, strays) = decode_with_strays(file)?;
        let mut warnings = Vec::from_iter(strays.first().map(|line| {
            let others = others(strays.len() - 1);
            format!("line {line}{others} is not UTF-8 and was read as Latin-1. If it is not, save the file as UTF-8.")
        }));
        let lexicon = match phones {
            Some(phones) => Self::in_phones(&text, phones, &mut warnings)?,
            None => Self::parse(&text)?,
        };
        Ok((lexicon, warnings))
    }

    fn in_phones(text: &str, phones: &[String], warnings: &mut Vec<String>) -> Result<Self> {
        const MOST_NAMED: usize = 5;
        let (names, entries) = lexicon_file::read(text, true)?;
        let set = PhoneSet::new(phones, &names);
        let converted: Vec<_> = names.iter().map(|name| set.convert(name)).collect();
        let (mut usable, mut lacking) = (Vec::new(), Vec::new());
        for entry in entries {
            let of = |&at: &u32| converted[at as usize].as_deref().ok_or(&names[at as usize]);
            match entry.phones.iter().map(of).collect::<Result<Vec<_>, _>>().map(|all| all.concat())
            {
                Ok(all) if (1..=MAX_PRONUNCIATION).contains(&all.len()) => {
                    usable.push((entry.word, all))
                }
                // Kaldi's and Sphinx's lexicons list noises, such as "<UNK> SPN".
                _ if entry.word.starts_with(['<', '[', '!', '+', '{']) => {}
                found => {
                    lacking.push((found.err().unwrap_or(&names[entry.phones[0] as usize]), entry))
                }
            }
        }
        let fault = |(phone, entry): &(&String, lexicon_file::Entry)| {
            let (line, phone, word) = (entry.line, quoted(phone), quoted(&entry.word));
            format!("line {line}: the model has no phone {phone}, as in {word}")
        };
        if usable.len() < lacking.len().max(1) {
            let first = lacking.first().map_or("no entry is a word".into(), fault);
            let cause = format!("{first}{}", others(lacking.len().saturating_sub(1)));
            let remedy = format!("Write the lexicon in the model's phones: {}", phones.join(" "));
            return Err(Error::new(ErrorKind::Mismatch, cause, remedy));
        }
        if set.is_ipa {
            warnings.push("the phones are IPA, which are not the model's, so the nearest of its own are used.".into());
        }
        for (at, found) in lacking.iter().enumerate().take(MOST_NAMED) {
            let others = others(if at + 1 == MOST_NAMED { lacking.len() - MOST_NAMED } else { 0 });
            warnings.push(format!(
                "{}{others}. The entry is left out until you correct it.",
                fault(found)
            ));
        }
        Self::of(usable)
    }

    /// Builds it from folded words and the names of their phones.
    fn of(mut lines: Vec<(String, Vec<&str>)>) -> Result<Self> {
        let used: FxHashSet<&str> = lines.iter().flat_map(|(_, names)| names).copied().collect();
        let mut phones: Vec<String> = used.into_iter().map(String::from).collect();
        phones.sort();
        lexicon_file::phones_within_limit(phones.len())?;
        let index: FxHashMap<&str, u8> = phones.iter().map(String::as_str).zip(0..).collect();
        lines.sort_by(|a, b| a.0.cmp(&b.0));
        let mut entries: Vec<(String, Vec<Vec<u8>>)> = Vec::new();
        for (word, names) in lines {
            let pronunciation = names.iter().map(|name| index[name]).collect();
            match entries.last_mut().filter(|entry| entry.0 == word) {
                Some((_, known)) if known.contains(&pronunciation) => {}
                Some((_, known)) => {
                    let what = format!("pronunciations of {}", quoted(&word));
                    super::within_limit(known.len() + 1, 255, &what, "Keep the likeliest")?;
                    known.push(pronunciation);
                }
                None => entries.push((word, vec![pronunciation])),
            }
        }
        Ok(Self { phones, entries })
    }

    /// The names of the phones, sorted.
    pub fn phones(&self) -> &[String] {
        &self.phones
    }

    /// Each pronunciation as indices into [`phones`](Self::phones); none for an unknown word.
    /// Letter case does not matter.
    pub fn pronunciations(&self, word: &str) -> &[Vec<u8>] {
        let entry = self.position(word).or_else(|| self.position(&fold(word)));
        entry.map_or(&[], |at| &self.entries[at].1)
    }

    /// The words, sorted.
    pub fn words(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().map(|(word, _)| word.as_str())
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// The words that `keep` accepts, with the same phones and phone indices.
    #[must_use]
    pub fn filtered(&self, mut keep: impl FnMut(&str) -> bool) -> Self {
        let entries = self.entries.iter().filter(|(word, _)| keep(word)).cloned().collect();
        Self { phones: self.phones.clone(), entries }
    }

    /// Whether the lexicon has exactly this folded word.
    pub(super) fn contains(&self, word: &str) -> bool {
        self.position(word).is_some()
    }

    /// Whether every word starts with an ASCII character, as in English.
    pub(super) fn is_ascii(&self) -> bool {
        self.entries.last().is_none_or(|(word, _)| word.starts_with(|c: char| c.is_ascii()))
    }

    fn position(&self, word: &str) -> Option<usize> {
        self.entries.binary_search_by(|(entry, _)| entry.as_str().cmp(word)).ok()
    }
}

fn others(count: usize) -> String {
    if count == 0 { String::new() } else { format!(" (and {count} more like it)") }
}

/// The stored form. Sorted neighbours start alike in both spelling and sound, so each keeps only
/// what differs from the one before.
#[derive(Serialize, Deserialize)]
struct Packed {
    phones: Vec<String>,
    words: FrontCoded,
    variant_counts: Vec<u8>,
    pronunciations: FrontCoded,
}

#[derive(Default, Serialize, Deserialize)]
struct FrontCoded {
    shared: Vec<u8>,
    /// The rest of each item, ended by a byte that is neither UTF-8 nor a phone.
    tails: Vec<u8>,
}

impl FrontCoded {
    const END: u8 = 0xFF;

    fn new<'a>(items: impl Iterator<Item = &'a [u8]>) -> Self {
        let (mut coded, mut previous) = (Self::default(), &[][..]);
        for item in items {
            let shared = item.iter().zip(previous).take_while(|(a, b)| a == b).take(255).count();
            coded.shared.push(shared as u8);
            coded.tails.extend(item[shared..].iter().chain(&[Self::END]));
            previous = item;
        }
        coded
    }

    fn items(&self) -> impl Iterator<Item = Vec<u8>> {
        let parts = self.shared.iter().zip(self.tails.split(|&byte| byte == Self::END));
        parts.scan(Vec::new(), |item, (&shared, tail)| {
            item.truncate(shared.into());
            item.extend(tail);
            Some(item.clone())
        })
    }
}

impl From<Lexicon> for Packed {
    fn from(Lexicon { phones, entries }: Lexicon) -> Self {
        let pronunciations = entries.iter().flat_map(|(_, all)| all).map(Vec::as_slice);
        Self {
            phones,
            words: FrontCoded::new(entries.iter().map(|(word, _)| word.as_bytes())),
            variant_counts: entries.iter().map(|(_, all)| all.len() as u8).collect(),
            pronunciations: FrontCoded::new(pronunciations),
        }
    }
}

impl TryFrom<Packed> for Lexicon {
    type Error = String;

    fn try_from(packed: Packed) -> Result<Self, String> {
        let phones = packed.phones;
        require(phones.len() <= MAX_PHONES && phones.is_sorted(), "bad phone list")?;
        require(packed.variant_counts.len() <= super::MAX_WORDS, "too many words")?;
        let is_sound =
            |p: &Vec<u8>| !p.is_empty() && p.iter().all(|&i| usize::from(i) < phones.len());
        let mut pronunciations = packed.pronunciations.items();
        let mut entries = Vec::with_capacity(packed.variant_counts.len());
        for (word, &count) in packed.words.items().zip(&packed.variant_counts) {
            // Most words have one, and a vector left to grow starts with room for four.
            let mut all = Vec::with_capacity(count.into());
            all.extend(pronunciations.by_ref().take(count.into()));
            require(!all.is_empty() && all.iter().all(is_sound), "bad pronunciation")?;
            entries.push((String::from_utf8(word).map_err(|e| e.to_string())?, all));
        }
        require(entries.is_sorted_by(|a, b| a.0 < b.0), "words out of order")?;
        Ok(Self { phones, entries })
    }
}
