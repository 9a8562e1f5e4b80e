//! Another recogniser's guess at the speech, kept in step with the decoder.
//!
//! The guess has no punctuation and some wrong words. Each time the decoder reads ahead in it, its
//! predictions mend it (lookahead decoding: Fu and others, 2024), so that more of it is right by
//! the time that the decoder gets there.

use crate::{Token, Tokeniser};

/// A token is looked for this far ahead, since the draft may have words too many.
const REACH: usize = 4;

pub(super) struct Draft<'a> {
    tokeniser: &'a Tokeniser,
    /// The tokens that the decoder is expected to write next.
    pub ahead: Vec<Token>,
    /// The last word that the decoder wrote.
    latest: Option<Token>,
}

impl<'a> Draft<'a> {
    pub fn new(tokeniser: &'a Tokeniser, ahead: Vec<Token>) -> Self {
        Self { tokeniser, ahead, latest: None }
    }

    /// Puts `token` at the place `at`. If the draft has it a little later, the tokens between go.
    pub fn revise(&mut self, at: usize, token: Token) {
        let reach = if self.tokeniser.is_mark(token) { 1 } else { REACH };
        let mut near = self.ahead[at..].iter().take(reach);
        let replaced = near.position(|&other| self.tokeniser.sounds_like(token, other));
        self.ahead.splice(at..at + replaced.map_or(0, |offset| offset + 1), [token]);
    }

    /// Moves past a token that the decoder has written.
    pub fn follow(&mut self, written: Token) {
        let before = self.ahead.len();
        self.revise(0, written);
        let is_lost = self.ahead.len() > before;
        self.ahead.remove(0);
        if self.tokeniser.is_mark(written) {
            return;
        }
        // Further on, it takes two words in a row to be sure of the place.
        if let Some(latest) = self.latest.replace(written).filter(|_| is_lost) {
            let is_alike = |(&one, other)| self.tokeniser.sounds_like(one, other);
            let found = self
                .ahead
                .windows(2)
                .take(4 * REACH)
                .position(|pair| pair.iter().zip([latest, written]).all(is_alike));
            self.ahead.drain(..found.map_or(0, |at| at + 2));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_takes_revisions_and_finds_its_place_after_wrong_and_extra_words() {
        let tokeniser = Tokeniser::new(&Vec::from_iter((0..=u8::MAX).map(|byte| vec![byte])));
        let mut draft = Draft::new(&tokeniser, tokeniser.encode("abcdefghijklmnop"));
        draft.revise(14, b'O'.into());
        draft.revise(14, b'.'.into());
        let mut after = |written: &str| {
            tokeniser.encode(written).into_iter().for_each(|token| draft.follow(token));
            tokeniser.decode(&draft.ahead[..3])
        };
        assert_eq!([after("A,"), after("xc"), after("lm")], ["bcd", "def", "n.O"]);
    }
}
