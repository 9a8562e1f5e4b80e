//! Beam search for the likeliest transcripts.

use super::Transcriber;
use crate::Token;

#[derive(Clone, Copy, Debug)]
pub struct Beam {
    /// The number of texts that are kept at each step. A width of 1 is greedy decoding.
    pub width: usize,
    /// Whisper can repeat itself for ever, so texts are cut off at this length.
    pub most_tokens: usize,
    /// A text is dropped once its log probability is this far below the best.
    pub margin: f32,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Hypothesis {
    pub text: String,
    /// Of its tokens and its end. [`Transcriber::score`] gives the same, unless the decoder spelt
    /// the text with other tokens than the tokeniser does.
    pub log_probability: f32,
}

#[derive(Clone)]
struct Partial {
    node: usize,
    tokens: Vec<Token>,
    log_probability: f32,
}

impl Transcriber<'_> {
    /// At least one text, and at most as many as the beam is wide, the likeliest first.
    pub fn search(&mut self, beam: Beam) -> Vec<Hypothesis> {
        let (vocabulary, width) = (&self.decoder.vocabulary, beam.width.max(1));
        let mut live =
            vec![Partial { node: self.root(), tokens: Vec::new(), log_probability: 0.0 }];
        let mut finished: Vec<Partial> = Vec::new();
        while !live.is_empty() && finished.len() < width {
            let mut extended = self.extensions(&live, beam);
            extended.sort_by(|a, b| b.log_probability.total_cmp(&a.log_probability));
            extended.truncate(width);
            let scores = finished.iter().chain(&extended).map(|text| text.log_probability);
            let least = scores.fold(f32::MIN, f32::max) - beam.margin;
            live.clear();
            for mut text in extended {
                match text.tokens.pop_if(|&mut token| token == vocabulary.end()) {
                    Some(_) => finished.push(text),
                    None if text.log_probability < least => {}
                    None => {
                        text.node =
                            self.tree.child(Some(text.node), text.tokens[text.tokens.len() - 1]);
                        live.push(text);
                    }
                }
            }
        }
        finished.sort_by(|a, b| b.log_probability.total_cmp(&a.log_probability));
        let mut hypotheses: Vec<Hypothesis> = Vec::new();
        for Partial { tokens, log_probability, .. } in finished.into_iter().take(width) {
            let text = vocabulary.tokeniser.decode(&tokens).trim().to_owned();
            if hypotheses.iter().all(|earlier| earlier.text != text) {
                hypotheses.push(Hypothesis { text, log_probability });
            }
        }
        hypotheses
    }

    /// Each text with each of its likeliest next tokens. Their nodes are still their parents'.
    fn extensions(&mut self, live: &[Partial], beam: Beam) -> Vec<Partial> {
        let vocabulary = &self.decoder.vocabulary;
        let predictions = self.predict(&Vec::from_iter(live.iter().map(|text| text.node)));
        let mut extended = Vec::new();
        for (text, probabilities) in live.iter().zip(predictions) {
            // As in Whisper's own search, the text may not end before it has begun.
            let is_allowed = |token| {
                vocabulary.is_speech(token)
                    && !(text.tokens.is_empty() && token == vocabulary.end())
            };
            let next = if text.tokens.len() < beam.most_tokens {
                likeliest(&probabilities, beam.width.max(1), is_allowed)
            } else {
                vec![vocabulary.end()]
            };
            extended.extend(next.into_iter().map(|token| Partial {
                node: text.node,
                tokens: [&text.tokens[..], &[token]].concat(),
                log_probability: text.log_probability + self.log_probability(text.node, token),
            }));
        }
        extended
    }
}

/// The `count` likeliest of the allowed tokens.
fn likeliest(
    probabilities: &[f32],
    count: usize,
    is_allowed: impl Fn(Token) -> bool,
) -> Vec<Token> {
    let (mut best, mut least): (Vec<Token>, _) = (Vec::new(), f32::MIN);
    for (token, &probability) in (0..).zip(probabilities) {
        if (probability > least || best.len() < count) && is_allowed(token) {
            let place = best.partition_point(|&other| probabilities[other as usize] >= probability);
            best.insert(place, token);
            best.truncate(count);
            least = probabilities[best[best.len() - 1] as usize];
        }
    }
    best
}
