//! From a line of a word list to words and their pronunciations.

use super::Idiolect;
use crate::engine::Recogniser;
use attune_hmm::search::{Pronouncer, Variant};

/// Spelling tells little of how a name sounds, so the search is given several guesses.
const GUESSES: usize = 6;
/// The letter-to-sound model is too sure of itself: its log odds count for this much.
const GUESS_CONFIDENCE: f32 = 0.4;
const LONGEST_INITIALISM: usize = 6;

pub(super) fn add(recogniser: &Recogniser, line: &str, idiolect: &mut Idiolect) {
    let (pronouncer, names) = (recogniser.pronouncer(), recogniser.parts().acoustic().hmm.phones());
    let (written, sound) = split(line, names);
    let words: Vec<(String, Vec<Variant>)> = match sound {
        Some(sound) => {
            let phones =
                phones(sound, names).or_else(|| joined(&pronouncer, recogniser.words(sound)));
            let word = Vec::from_iter(written.split_whitespace()).join("-").to_uppercase();
            vec![(word, phones.map(|phones| (phones, 0.0)).into_iter().collect())]
        }
        None => {
            let guess = |word: String| {
                let is_initialism = written.split_whitespace().any(|own| own == word);
                let guesses = guesses(&pronouncer, &word, is_initialism);
                (word, guesses)
            };
            recogniser.words(written).into_iter().map(guess).collect()
        }
    };
    if words.is_empty() || words.iter().any(|(_, variants)| variants.is_empty()) {
        return idiolect.warnings.push(format!(
            "\"{written}\" cannot be sounded out, so it is not listened for. Follow it with = and a spelling of how it sounds."
        ));
    }
    let spoken = Vec::from_iter(words.iter().map(|(word, _)| word.clone()));
    for (word, variants) in words {
        idiolect.pronunciations.entry(word).or_default().extend(variants);
    }
    idiolect.usage.listed.push(spoken.clone());
    idiolect.written_forms.push((spoken, written.into()));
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

/// The words said one after another, each in its usual way.
fn joined(pronouncer: &Pronouncer, words: Vec<String>) -> Option<Vec<u8>> {
    let transcript = pronouncer.transcript(words).ok()?;
    let phones = transcript.pronunciations.iter().flat_map(|variants| &variants[0]);
    Some(Vec::from_iter(phones.copied())).filter(|phones| !phones.is_empty())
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
