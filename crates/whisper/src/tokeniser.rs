//! Byte-level byte-pair encoding (Sennrich, Haddow and Birch, 2016; Radford and others, 2019,
//! section 2.2). Tokens are numbered in the order in which they were learnt, so the vocabulary
//! alone says which pair to merge first.

use serde::{Deserialize, Serialize};
use std::ops::Range;

pub type Token = u32;

#[derive(Serialize, Deserialize)]
pub struct Tokeniser {
    /// The bytes of all tokens, one after another, and where each token ends.
    bytes: Vec<u8>,
    ends: Vec<u32>,
    /// The tokens in the order of their bytes.
    sorted: Vec<Token>,
}

impl Tokeniser {
    /// `vocabulary` must hold every single byte.
    pub fn new(vocabulary: &[Vec<u8>]) -> Self {
        let ends = vocabulary.iter().scan(0, |end, token| {
            *end += token.len() as u32;
            Some(*end)
        });
        let mut sorted = Vec::from_iter(0..vocabulary.len() as Token);
        sorted.sort_by_key(|&token| &vocabulary[token as usize]);
        Self { bytes: vocabulary.concat(), ends: ends.collect(), sorted }
    }

    pub(crate) fn is_sound(&self) -> bool {
        self.ends.is_sorted()
            && self.ends.last().is_some_and(|&end| end as usize == self.bytes.len())
            && self.sorted.iter().all(|&token| (token as usize) < self.size())
            && (0..=u8::MAX).all(|byte| self.token(&[byte]).is_some())
    }

    /// The number of tokens.
    pub fn size(&self) -> usize {
        self.ends.len()
    }

    pub fn bytes(&self, token: Token) -> &[u8] {
        let start = (token as usize).checked_sub(1).map_or(0, |previous| self.ends[previous]);
        &self.bytes[start as usize..self.ends[token as usize] as usize]
    }

    /// A token's letters and digits, in lower case. A number past the last token has none.
    fn letters(&self, token: Token) -> impl Iterator<Item = u8> {
        let bytes = if (token as usize) < self.size() { self.bytes(token) } else { &[] };
        bytes.iter().filter(|byte| byte.is_ascii_alphanumeric()).map(u8::to_ascii_lowercase)
    }

    pub(crate) fn is_mark(&self, token: Token) -> bool {
        self.letters(token).next().is_none()
    }

    /// Whether two tokens differ only in their capitals and punctuation.
    pub(crate) fn sounds_like(&self, one: Token, other: Token) -> bool {
        self.letters(one).eq(self.letters(other))
    }

    fn token(&self, bytes: &[u8]) -> Option<Token> {
        let found = self.sorted.binary_search_by(|&token| self.bytes(token).cmp(bytes));
        found.ok().map(|at| self.sorted[at])
    }

    pub fn encode(&self, mut text: &str) -> Vec<Token> {
        let mut tokens = Vec::new();
        while !text.is_empty() {
            let word;
            (word, text) = text.split_at(first_word_length(text));
            self.encode_word(word.as_bytes(), &mut tokens);
        }
        tokens
    }

    fn encode_word(&self, word: &[u8], tokens: &mut Vec<Token>) {
        if let Some(whole) = self.token(word) {
            return tokens.push(whole);
        }
        let mut parts: Vec<Range<usize>> = (0..word.len()).map(|at| at..at + 1).collect();
        let earliest_merge = |parts: &[Range<usize>]| {
            let merged = |pair: &[Range<usize>]| self.token(&word[pair[0].start..pair[1].end]);
            parts.windows(2).enumerate().filter_map(|(at, pair)| Some((merged(pair)?, at))).min()
        };
        while let Some((_, at)) = earliest_merge(&parts) {
            parts[at].end = parts.remove(at + 1).end;
        }
        tokens.extend(parts.into_iter().filter_map(|part| self.token(&word[part])));
    }

    /// Bytes that make no character are left out.
    pub fn decode(&self, tokens: &[Token]) -> String {
        let bytes = Vec::from_iter(tokens.iter().flat_map(|&token| self.bytes(token)).copied());
        bytes.utf8_chunks().map(|chunk| chunk.valid()).collect()
    }
}

/// No token crosses from one word to the next. A word is the ending of a contraction, a run of
/// letters, digits or symbols with the space before it, or a run of white space.
fn first_word_length(text: &str) -> usize {
    const ENDINGS: [&str; 7] = ["'s", "'t", "'re", "'ve", "'m", "'ll", "'d"];
    /// Merging costs the square of a word's length, and no real word is this long.
    const MOST_CHARACTERS: usize = 100;
    if let Some(ending) = ENDINGS.iter().find(|&ending| text.starts_with(ending)) {
        return ending.len();
    }
    let class = |c: char| (c.is_alphabetic(), c.is_numeric(), c.is_whitespace());
    let run = |text: &str, first: char| -> usize {
        let alike = text.chars().take_while(|&c| class(c) == class(first));
        alike.take(MOST_CHARACTERS).map(char::len_utf8).sum()
    };
    let rest = text.strip_prefix(' ').unwrap_or(text);
    if let Some(first) = rest.chars().next().filter(|first| !first.is_whitespace()) {
        return text.len() - rest.len() + run(rest, first);
    }
    // White space leaves its last character to the word that follows.
    let length = run(text, ' ');
    match text[..length].char_indices().last() {
        Some((last, _)) if last > 0 && length < text.len() => last,
        _ => length,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tokeniser(merged: &[&str]) -> Tokeniser {
        let bytes = (0..=u8::MAX).map(|byte| vec![byte]);
        Tokeniser::new(&Vec::from_iter(bytes.chain(merged.iter().map(|&token| token.into()))))
    }

    #[test]
    fn the_pair_that_was_learnt_first_merges_first() {
        let tokeniser = tokeniser(&["bc", "ab", " a", "a b"]);
        let tokens = tokeniser.encode("abc ab a b");
        let pieces = tokens.iter().map(|&token| tokeniser.decode(&[token]));
        assert_eq!(Vec::from_iter(pieces), ["a", "bc", " ", "ab", " a", " ", "b"]);
    }

    #[test]
    fn any_text_survives() {
        let tokeniser = tokeniser(&["  ", "'s"]);
        for text in ["", " ", "it's  12\u{a0}€?! \n", "\t\tnaïve 語 ", &"é".repeat(999)] {
            assert_eq!(tokeniser.decode(&tokeniser.encode(text)), text);
        }
    }
}
