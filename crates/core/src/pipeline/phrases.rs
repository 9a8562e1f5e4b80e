//! The ways in which a list of phrases may be said.

use crate::Result;
use crate::engine::Recogniser;
use attune_text::{LanguageModel, as_command};
use rustc_hash::{FxHashMap, FxHashSet};

/// Shared among the phrases of a list, so that a long list of numbers stays quick to search.
const MOST_READINGS: usize = 60_000;
const MOST_READINGS_A_PHRASE: usize = 600;

/// One way of saying a phrase.
#[derive(Clone)]
pub(super) struct Phrase {
    /// The phrase's index in the list.
    pub index: usize,
    pub text: String,
    pub words: Vec<String>,
}

/// Each reading of each phrase. One that two phrases share goes to the phrase that is likelier to
/// be said so.
pub(super) fn readings(recogniser: &Recogniser, texts: &[String]) -> Result<Vec<Phrase>> {
    let commands = Vec::from_iter(texts.iter().map(|text| as_command(text)));
    LanguageModel::check_phrases(commands.iter().map(|text| recogniser.words(text).len()))?;
    let each = (MOST_READINGS / texts.len().max(1)).clamp(1, MOST_READINGS_A_PHRASE);
    let mut ranked = Vec::new();
    for (index, text) in commands.iter().enumerate() {
        recogniser.transcript(text).map_err(|error| error.at(format!("phrase {}", index + 1)))?;
        let sentences = recogniser.readings(text).sentences(each).into_iter();
        ranked.extend(sentences.enumerate().map(|(rank, words)| (rank, index, words)));
    }
    ranked.sort_by_key(|&(rank, index, _)| (rank, index));
    let pronouncer = recogniser.pronouncer();
    let (mut seen, mut can_be_said) = (FxHashSet::default(), FxHashMap::default());
    ranked.retain(|(_, _, words)| {
        let is_sayable = |word: &String| {
            *can_be_said
                .entry(word.clone())
                .or_insert_with(|| !pronouncer.pronounce(word).is_empty())
        };
        words.iter().all(is_sayable) && seen.insert(words.clone())
    });
    let phrase =
        |(_, index, words): (_, usize, _)| Phrase { index, text: texts[index].clone(), words };
    Ok(ranked.into_iter().map(phrase).collect())
}
