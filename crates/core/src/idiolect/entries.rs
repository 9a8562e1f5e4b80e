//! From a line of a word list to words and their pronunciations.

use super::Idiolect;
use crate::engine::Recogniser;
use attune_hmm::search::{Pronouncer, Variant};
use std::sync::Arc;

/// Spelling tells little of how a name sounds, so the search is given several guesses.
const GUESSES: usize = 6;
/// The letter-to-sound model is too sure of itself: its log odds count for this much.
const GUESS_CONFIDENCE: f32 = 0.4;
const LONGEST_INITIALISM: usize = 6;

/// A listed word or name, or its possessive.
#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub text: String,
    /// Its words in the search, each with its pronunciations.
    pub words: Vec<(String, Vec<Variant>)>,
    /// Other words that are said for it: those after `=`, or its letters and symbols by name.
    pub readings: Vec<Vec<String>>,
    /// Whether the list says how it sounds.
    pub is_explained: bool,
}

pub(super) fn add(recogniser: &Recogniser, line: &str, idiolect: &mut Idiolect) {
    let names = recogniser.parts().acoustic().hmm.phones();
    let entry = Entry::of(recogniser, line);
    if entry.words.is_empty() || entry.words.iter().any(|(_, variants)| variants.is_empty()) {
        return idiolect.warnings.push(format!(
            "\"{}\" cannot be sounded out, so it is not listened for. Follow it with = and a spelling of how it sounds.",
            entry.text
        ));
    }
    idiolect.usage.listed.push(entry.spoken());
    idiolect.written_forms.push((entry.spoken(), entry.text.clone()));
    let possessive = entry.possessive(names);
    idiolect.usage.possessives.extend(possessive.as_ref().and_then(|entry| entry.spoken().pop()));
    for entry in [entry].into_iter().chain(possessive) {
        for (word, variants) in &entry.words {
            idiolect.pronunciations.entry(word.clone()).or_default().extend_from_slice(variants);
        }
        idiolect.entries.push(Arc::new(entry));
    }
}

impl Entry {
    fn of(recogniser: &Recogniser, line: &str) -> Self {
        let (pronouncer, names) =
            (recogniser.pronouncer(), recogniser.parts().acoustic().hmm.phones());
        let (written, sound) = split(line, names);
        let given = sound.and_then(|sound| phones(sound, names));
        let readings = match sound {
            Some(_) if given.is_some() => Vec::new(),
            Some(sound) => vec![recogniser.words(sound)],
            None => {
                Vec::from_iter(symbols_named(written).iter().map(|text| recogniser.words(text)))
            }
        };
        let (text, is_explained) = (written.into(), sound.is_some());
        if is_explained || !readings.is_empty() {
            let read = readings.iter().flat_map(|words| joined(&pronouncer, words, !is_explained));
            let variants = given.into_iter().chain(read).map(|phones| (phones, 0.0)).collect();
            let word = Vec::from_iter(written.split_whitespace()).join("-").to_uppercase();
            return Self { text, words: vec![(word, variants)], readings, is_explained };
        }
        let guess = |word: String| {
            let is_initialism = written.split_whitespace().any(|own| own == word);
            let guesses = guesses(&pronouncer, &word, is_initialism);
            (word, guesses)
        };
        let words = Vec::from_iter(recogniser.words(written).into_iter().map(guess));
        let is_initialism = (2..=LONGEST_INITIALISM).contains(&written.len())
            && written.bytes().all(|letter| letter.is_ascii_uppercase());
        let letters = is_initialism.then(|| written.chars().map(String::from).collect());
        Self { text, words, readings: Vec::from_iter(letters), is_explained }
    }

    pub fn spoken(&self) -> Vec<String> {
        self.words.iter().map(|(word, _)| word.clone()).collect()
    }

    /// Only a name has one, and only in a model with English phones.
    fn possessive(&self, names: &[String]) -> Option<Self> {
        let is_name =
            self.text.contains(char::is_uppercase) && self.text.ends_with(char::is_alphabetic);
        let mut entry = (is_name && !self.text.contains(['\'', '’'])).then(|| self.clone())?;
        let (word, variants) = entry.words.last_mut()?;
        for (sounds, _) in variants {
            let ending = match &*names[usize::from(*sounds.last()?)] {
                "S" | "Z" | "SH" | "ZH" | "CH" | "JH" => &["IH", "Z"][..],
                "P" | "T" | "K" | "F" | "TH" => &["S"],
                _ => &["Z"],
            };
            for name in ending {
                sounds.push(names.iter().position(|known| known == name)? as u8);
            }
        }
        *word += "'S";
        entry
            .readings
            .iter_mut()
            .filter_map(|words| words.last_mut())
            .for_each(|last| *last += "'S");
        entry.text += "'s";
        Some(entry)
    }
}

/// The ways to read `C#`, `R&D`, `.NET` or `Node.js`. There are none for a word without symbols.
fn symbols_named(written: &str) -> Vec<String> {
    let spelt = |part: &str| match part.len() <= 3 && !part.contains(char::is_lowercase) {
        true => String::from_iter(part.chars().flat_map(|letter| [letter, ' '])),
        false => part.into(),
    };
    let is_initials = written.split(['.', ' ']).all(|part| part.chars().count() <= 1);
    let has_dot = !is_initials
        && written.split('.').skip(1).any(|rest| rest.starts_with(char::is_alphabetic));
    let mut text = String::from(written);
    if written.contains('&') && !written.contains(' ') {
        text = Vec::from_iter(written.split('&').map(spelt)).join(" and ");
    }
    let sharp = if written.contains(" #") { " number " } else { " sharp " };
    text = text.replace('#', sharp).replace('+', " plus ");
    match (has_dot, written.starts_with('.')) {
        (false, _) => Vec::from_iter((text != written).then_some(text)),
        (true, true) => vec![text.replace('.', " dot ")],
        (true, false) => vec![text.replace('.', " dot "), text.replace('.', " ")],
    }
}

/// The words of the sentences and text that the lexicon lacks get several guesses too.
pub(super) fn sound_out_new_words(recogniser: &Recogniser, idiolect: &mut Idiolect) {
    let pronouncer = recogniser.pronouncer();
    let words = idiolect.usage.sentences.iter().flatten();
    for word in words.filter(|word| pronouncer.listed(word).is_empty()) {
        let known = idiolect.pronunciations.entry(word.clone());
        known.or_insert_with(|| guesses(&pronouncer, word, false));
    }
}

/// What is written, and how it sounds if the line says: after `=` or a tab, or as a lexicon does.
fn split<'a>(line: &'a str, names: &[String]) -> (&'a str, Option<&'a str>) {
    let is_phones = |(_, rest): &(&str, &str)| phones(rest, names).is_some_and(|all| all.len() > 1);
    let parts = line.split_once(['=', '\t']).or_else(|| line.split_once(' ').filter(is_phones));
    parts.map_or((line, None), |(written, sound)| {
        (written.trim(), Some(sound.trim()).filter(|sound| !sound.is_empty()))
    })
}

/// The model's phones by name, with or without marks of stress. Letters alone, such as `D B`, are
/// more likely meant to be spelt out.
fn phones(text: &str, names: &[String]) -> Option<Vec<u8>> {
    let number = |name: &str| {
        let bare = name.trim_end_matches(['0', '1', '2']);
        let at = names.iter().skip(1).position(|known| known == name || known == bare)?;
        Some(at as u8 + 1)
    };
    let is_capital = |name: &str| name.len() == 1 && name.as_bytes()[0].is_ascii_uppercase();
    let given = text.trim_matches('/').split_whitespace();
    if given.clone().all(is_capital) { None } else { given.map(number).collect() }
}

/// The ways to say the words one after another. If `is_spelt`, A is the letter.
fn joined(pronouncer: &Pronouncer, words: &[String], is_spelt: bool) -> Vec<Vec<u8>> {
    let Ok(transcript) = pronouncer.transcript(words.into()) else { return Vec::new() };
    let mut ways = vec![Vec::new()];
    for (word, variants) in words.iter().zip(&transcript.pronunciations) {
        let variants = &variants[if is_spelt && word == "A" { variants.len() - 1 } else { 0 }..];
        let longer =
            variants.iter().flat_map(|next| ways.iter().map(|way| [&way[..], next].concat()));
        ways = longer.take(GUESSES).collect();
    }
    // In "R and D", one sound ends a word and begins the next.
    ways.iter_mut().for_each(Vec::dedup);
    ways.retain(|way| !way.is_empty());
    ways
}

/// A short word in capitals may be said as one, or letter by letter.
fn guesses(pronouncer: &Pronouncer, word: &str, is_initialism: bool) -> Vec<Variant> {
    let mut guesses = pronouncer.guesses(word, GUESSES);
    guesses.iter_mut().for_each(|(_, odds)| *odds *= GUESS_CONFIDENCE);
    if is_initialism && word.chars().count() <= LONGEST_INITIALISM {
        // The last way to say A is the letter's, and the first the article's.
        let name = |letter| pronouncer.listed(&String::from(letter));
        let letters: Option<Vec<_>> = word.chars().map(|letter| name(letter).pop()).collect();
        guesses.extend(letters.map(|letters| (letters.concat(), 0.0)));
    }
    guesses
}
