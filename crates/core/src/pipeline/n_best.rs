//! The first pass's best hypotheses, with their scores taken apart.

use super::Pipeline;
use crate::acoustic::Analysis;
use crate::family::Family;
use attune_hmm::search::{Hypothesis, Scaled, align};

/// All scores are natural logarithms.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ScoredHypothesis {
    pub words: Vec<String>,
    /// What the search ranks by: the other two with their weights, less its penalties.
    pub total: f64,
    /// The likelihood along a forced alignment of the words, with transitions.
    pub acoustic: f64,
    /// The n-gram's probability of the words and of the sentence's end.
    pub language: f64,
}

impl Pipeline<'_> {
    /// Up to `count` different word sequences, best first, before any second pass.
    pub fn n_best(&mut self, clip: &Analysis, count: usize) -> Vec<ScoredHypothesis> {
        let (parts, search) = (self.recogniser.parts(), &mut self.listener.search);
        let mut emissions = self.voice.clip_emissions(parts, clip);
        let scale = Family::of(self.voice, clip).acoustic_scale;
        let hypotheses = search.n_best(&mut Scaled(&mut *emissions, scale), count);
        let scored = |Hypothesis { words, score, .. }| {
            let transcript = search.transcript(&words, &self.recogniser.pronouncer())?;
            let alignment = align(&parts.acoustic().hmm, &transcript, &mut *emissions).ok()?;
            let (model, mut language) = (search.language(), 0.0);
            let history = words.iter().try_fold(model.start(), |history, word| {
                let step = model.advance(history, search.number(word)?)?;
                language += f64::from(step.log_prob);
                Some(step.next)
            })?;
            language += f64::from(model.end_log_prob(history));
            let acoustic = alignment.log_likelihood();
            Some(ScoredHypothesis { words, total: score, acoustic, language })
        };
        hypotheses.into_iter().filter_map(scored).collect()
    }
}
