//! Builds the shipped vocabulary and n-gram model from PocketSphinx's generic English model.

mod sphinx;
#[cfg(test)]
mod tests;
mod vocabulary;

use crate::data::unreadable;
use attune_core::text::{Language, LanguageModel, Lexicon, NGrams, normalise};
use attune_core::{Error, ErrorKind, Result};
use rustc_hash::FxHashMap;
use std::path::Path;

/// The weight of the given sentences against the generic model.
const TEXT_SHARE: f64 = 0.3;

#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// How many of the commonest words to keep.
    pub words: usize,
    /// How many bigrams and trigrams to keep.
    pub ngrams: usize,
}

impl Options {
    /// The size of the neural family's model.
    pub const LARGE: Self = Self { words: 75_000, ngrams: 4_000_000 };
}

impl Default for Options {
    fn default() -> Self {
        Self { words: 50_000, ngrams: 1_150_000 }
    }
}

/// Cuts the Sphinx binary model at `generic` down to its commonest words that `lexicon` can
/// pronounce, and to the n-grams that matter most.
pub fn build(generic: &Path, lexicon: &Lexicon, options: Options) -> Result<Language> {
    build_with(generic, &[], lexicon, options)
}

/// As [`build`], leaning towards the word order of the written `sentences`.
pub fn build_with(
    generic: &Path,
    sentences: &[&str],
    lexicon: &Lexicon,
    options: Options,
) -> Result<Language> {
    crate::data::protect_input(generic);
    let bytes = std::fs::read(generic).map_err(|why| unreadable(generic, &why))?;
    cut_down(&bytes, sentences, lexicon, options).map_err(|error| error.at(generic.display()))
}

fn cut_down(bytes: &[u8], texts: &[&str], lexicon: &Lexicon, options: Options) -> Result<Language> {
    let trie = sphinx::Trie::parse(bytes)?;
    let ranked = trie.words.iter().enumerate().map(|(at, &word)| (word, trie.unigram_log_prob(at)));
    let (words, sources): (Vec<_>, Vec<_>) =
        vocabulary::choose(ranked, lexicon, options.words).into_iter().unzip();
    if words.is_empty() {
        let cause = "none of its words is in the lexicon";
        return Err(Error::new(ErrorKind::Mismatch, cause, "Give an English lexicon"));
    }
    let marker = |&word: &&str| match word {
        "<s>" => Some(NGrams::SENTENCE_START),
        "</s>" => Some(NGrams::SENTENCE_END),
        _ => None,
    };
    let mut renumbered: Vec<Option<u32>> = trie.words.iter().map(marker).collect();
    sources.into_iter().zip(0..).for_each(|(source, word)| renumbered[source] = Some(word));
    let index = word_index(&words);
    let lexicon = lexicon.filtered(|word| index.contains_key(word));
    let numbered = |text: &&str| {
        Vec::from_iter(normalise(text).iter().filter_map(|word| index.get(word.as_str()).copied()))
    };
    let sentences = Vec::from_iter(texts.iter().map(numbered));

    let mut ngrams = NGrams::new(words);
    let mut kept = Vec::new();
    trie.for_each(|words, log_prob, backoff| {
        kept.clear();
        kept.extend(words.iter().map_while(|&word| renumbered[word]));
        if kept.len() == words.len() {
            ngrams.insert(&kept, log_prob, backoff);
        }
    })?;
    if !sentences.is_empty() {
        ngrams = ngrams.interpolated(sentences.into_iter(), TEXT_SHARE);
    }
    Ok(Language { lexicon, model: ngrams.pruned(options.ngrams).into_model() })
}

fn word_index(words: &[String]) -> FxHashMap<&str, u32> {
    words.iter().map(String::as_str).zip(0..).collect()
}

/// How well a language model fits some text.
#[derive(Clone, Copy, Debug)]
pub struct Fit {
    pub words: usize,
    pub unknown_words: usize,
    /// Over the known words and the sentence ends.
    pub perplexity: f64,
}

/// Measures `model` on written sentences. After an unknown word it starts from no history.
pub fn measure<'a>(model: &LanguageModel, sentences: impl IntoIterator<Item = &'a str>) -> Fit {
    let index = word_index(model.words());
    let (mut words, mut unknown_words, mut ends, mut log_prob) = (0, 0, 0, 0.0);
    for sentence in sentences {
        let mut history = model.start();
        for word in normalise(sentence) {
            let step = index.get(word.as_str()).and_then(|&word| model.advance(history, word));
            words += 1;
            unknown_words += usize::from(step.is_none());
            log_prob += step.map_or(0.0, |step| f64::from(step.log_prob));
            history = step.map_or(0, |step| step.next);
        }
        ends += 1;
        log_prob += f64::from(model.end_log_prob(history));
    }
    let scored = (words - unknown_words + ends).max(1);
    Fit { words, unknown_words, perplexity: (-log_prob / scored as f64).exp() }
}
