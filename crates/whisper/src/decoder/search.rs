//! Finds the likeliest text, and the texts that differ from it in one place.
//!
//! A beam search spends its width on the last few words of a long text. This one writes a single
//! text, and then branches from all its doubtful tokens at once. A pass of the network costs little
//! more for a few tokens than for one, so it also computes a draft's next tokens in the hope that
//! they are right (Leviathan, Kalman and Matias, 2023). A draft changes the time, never the text.

use super::Transcriber;
use super::draft::Draft;
use crate::Token;
use attune_kernels::ROWS_AT_ONCE;

/// A branch is given up if it has not rejoined the text after this many tokens.
const LONGEST_BRANCH: usize = 6;
/// A prediction revises the draft if its log probability is above this.
const SURE: f32 = -0.9;
/// Whisper can repeat a phrase for ever. It may say one three times, or for this many tokens.
const LONGEST_REPETITION: usize = 12;

/// A path of the tree from the root, whose later nodes spell a text.
type Path = Vec<usize>;

/// A text that leaves the best one, and that has yet to rejoin it.
struct Branch {
    /// The number of the best text's tokens that it starts with.
    shared: usize,
    /// Its own tokens after those, and the node of the last.
    tokens: Vec<Token>,
    node: usize,
}

impl Transcriber<'_> {
    /// Goes on from `opening` with the likeliest token at each step, for at least one token and up
    /// to `most_tokens` in all. `draft` is a guess at what follows, in any case.
    pub fn write(&mut self, opening: &str, draft: &str, most_tokens: usize) -> String {
        let vocabulary = &self.decoder.vocabulary;
        let mut draft = Draft::new(&vocabulary.tokeniser, vocabulary.tokens_of(draft));
        let mut tokens = vocabulary.tokens_of(opening);
        let (given, path) = (tokens.len(), self.path_of(&tokens));
        let (mut node, mut words) = (path[given], Vec::new());
        while tokens.len() < most_tokens {
            if self.tree.nodes[node].prediction.is_none() {
                self.read_ahead(node, &mut draft);
            }
            let is_allowed = |&token: &Token| {
                (token != vocabulary.end() || tokens.len() > given) && !loops(&words, token)
            };
            let next = self.likeliest(node).map(|(token, _)| token).find(is_allowed);
            let Some(token) = next.filter(|&token| token != vocabulary.end()) else { break };
            draft.follow(token);
            tokens.push(token);
            // A loop may vary its punctuation.
            words.extend((!vocabulary.tokeniser.is_mark(token)).then_some(token));
            node = self.tree.child(Some(node), token);
        }
        vocabulary.text_of(&tokens)
    }

    /// Predicts after `node` and after the draft's next few tokens, in one pass.
    fn read_ahead(&mut self, node: usize, draft: &mut Draft) {
        let mut path = vec![node];
        for &token in draft.ahead.iter().take(ROWS_AT_ONCE - 1) {
            path.push(self.tree.child(path.last().copied(), token));
        }
        self.predict(&path);
        // From the far end, so that a revision moves none of the places that are still to come.
        for (at, &node) in path.iter().enumerate().skip(1).rev() {
            if let Some((token, log_probability)) = self.likeliest(node).next()
                && log_probability > SURE
                && token != self.decoder.vocabulary.end()
            {
                draft.revise(at, token);
            }
        }
    }

    /// Texts that differ from `text` in a few neighbouring words. Each starts with a token whose log
    /// probability is within `margin` of the one that it replaces.
    pub fn variations(&mut self, text: &str, margin: f32) -> Vec<String> {
        let vocabulary = &self.decoder.vocabulary;
        let mut best = vocabulary.tokens_of(text);
        let path = self.path_of(&best);
        self.predict(&path);
        best.push(vocabulary.end());
        let (mut branches, mut texts) = (Vec::new(), Vec::new());
        let mut grown = self.forks(&path, &best, margin);
        while !grown.is_empty() {
            for mut branch in grown {
                if let Some(rest) = rejoined(&branch.tokens, &best[branch.shared..]) {
                    let whole = [&best[..branch.shared], &branch.tokens, rest].concat();
                    texts.push(vocabulary.text_of(&whole[..whole.len() - 1]));
                } else if let Some(&last) = branch.tokens.last()
                    && last != vocabulary.end()
                    && branch.tokens.len() < LONGEST_BRANCH
                {
                    branch.node = self.tree.child(Some(branch.node), last);
                    branches.push(branch);
                }
            }
            self.predict(&Vec::from_iter(branches.iter().map(|branch| branch.node)));
            grown = std::mem::take(&mut branches);
            for branch in &mut grown {
                let next = self.likeliest(branch.node).next();
                branch.tokens.push(next.map_or(vocabulary.end(), |(token, _)| token));
            }
        }
        texts
    }

    /// The first token of each branch. Other capitals or other punctuation make no branch.
    fn forks(&self, path: &Path, best: &[Token], margin: f32) -> Vec<Branch> {
        let vocabulary = &self.decoder.vocabulary;
        let forks = path.iter().zip(best).enumerate().flat_map(|(shared, (&node, &chosen))| {
            let least = self.log_probability(node, chosen) - margin;
            let rivals = self.likeliest(node).filter(move |&(token, log_probability)| {
                log_probability > least && !vocabulary.tokeniser.sounds_like(token, chosen)
            });
            rivals.map(move |(token, _)| Branch { shared, tokens: vec![token], node })
        });
        forks.collect()
    }
}

/// The rest of `replaced` after the branch's last token, if the branch has come back to it.
fn rejoined<'a>(branch: &[Token], replaced: &'a [Token]) -> Option<&'a [Token]> {
    let (last, reach) = (branch.last()?, replaced.len().min(branch.len() + 2));
    let places = (0..reach).filter(|&at| replaced[at] == *last);
    let at = places.min_by_key(|at| at.abs_diff(branch.len() - 1))?;
    Some(&replaced[at + 1..])
}

/// Whether `next` would prolong a repetition that has gone on for too long.
fn loops(tokens: &[Token], next: Token) -> bool {
    (1..=tokens.len() / 3).any(|period| {
        let span = LONGEST_REPETITION.max(3 * period);
        let Some(latest) = tokens.len().checked_sub(span).map(|first| &tokens[first..]) else {
            return false;
        };
        latest[span - period] == next && latest[period..] == latest[..span - period]
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_branch_rejoins_after_a_word_swapped_dropped_or_added() {
        let replaced = [1, 2, 3, 4, 5, 6];
        assert_eq!(rejoined(&[9], &replaced), None);
        assert_eq!(rejoined(&[9, 2], &replaced), Some(&replaced[2..]));
        assert_eq!(rejoined(&[2], &replaced), Some(&replaced[2..]));
        assert_eq!(rejoined(&[9, 1], &replaced), Some(&replaced[1..]));
        assert_eq!(rejoined(&[9, 6], &replaced), None);
    }

    #[test]
    fn a_phrase_may_be_said_three_times_and_a_word_more_often() {
        let phrase = [1, 2, 3, 4, 5];
        assert!(!loops(&phrase.repeat(2), 1) && loops(&phrase.repeat(3), 1));
        assert!(!loops(&phrase.repeat(3), 9));
        assert!(!loops(&[7; 11], 7) && loops(&[7; 12], 7));
    }
}
