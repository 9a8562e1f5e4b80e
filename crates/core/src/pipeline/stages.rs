//! The stages of recognition: first pass, rescoring, alignment and verification.

use super::{Expected, Pipeline};
use crate::acoustic::Analysis;
use crate::family::{Family, Fit, Rescoring};
use crate::goodness::{self, Evidence, Goodness};
use attune_hmm::search::{
    Emissions, Hypothesis, Scaled, WordPosterior, WordPosteriors, align, align_widely,
};
use std::ops::Range;

/// How much is wanted of a recognition, from the cheapest to the dearest.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Effort {
    /// No second pass.
    Preview,
    Words,
    Confidences,
}

pub(super) struct Recognised {
    pub words: Vec<RecognisedWord>,
    pub phrase: Option<usize>,
}

pub(super) struct RecognisedWord {
    pub word: String,
    pub frames: Range<usize>,
    /// What its confidence is computed from, if that was asked for.
    pub evidence: Option<(WordPosterior, Goodness)>,
}

impl Pipeline<'_> {
    /// Returns `None` if no word was recognised.
    pub(super) fn run(&mut self, clip: &Analysis, effort: Effort) -> Option<Recognised> {
        let mut emissions = self.voice.clip_emissions(self.recogniser.parts(), clip);
        let (hypotheses, posteriors) = self.first_pass(clip, &mut *emissions, effort);
        let words = self.rescore(clip, hypotheses, effort)?.words;
        let phrase = match &self.listener.expected {
            _ if words.is_empty() => return None,
            Expected::Phrases(all) => Some(all.iter().find(|one| one.words == words)?.index),
            _ => None,
        };
        let fit = self.align(&words, &mut *emissions)?;
        let evidence = self.evidence(&fit, posteriors.as_ref(), &mut *emissions);
        let posteriors = posteriors.map(|posteriors| posteriors.of_words(&words));
        let word = |(at, word)| RecognisedWord {
            word,
            frames: Range::clone(&fit.alignment.words[at]),
            evidence: posteriors.as_ref().zip(evidence.as_ref()).map(|(p, e)| (p[at], e.words[at])),
        };
        let words = words.into_iter().enumerate().map(word).collect();
        self.verify(clip, Recognised { words, phrase }, evidence.as_ref())
    }

    /// The beam search. It keeps a lattice only if a later stage needs one.
    fn first_pass(
        &mut self,
        clip: &Analysis,
        emissions: &mut dyn Emissions,
        effort: Effort,
    ) -> (Vec<Hypothesis>, Option<WordPosteriors>) {
        let mut scaled = Scaled(emissions, Family::of(self.voice, clip).acoustic_scale);
        let second_pass = self.voice.second_pass().filter(|_| effort != Effort::Preview);
        let (decoder, count) =
            (&mut self.listener.decoder, second_pass.map_or(1, |pass| pass.hypotheses()));
        if effort == Effort::Confidences {
            let (hypotheses, posteriors) = decoder.n_best_with_posteriors(&mut scaled, count);
            return (hypotheses, Some(posteriors));
        }
        match second_pass {
            Some(_) => (decoder.n_best(&mut scaled, count), None),
            None => (vec![decoder.decode(&mut scaled)], None),
        }
    }

    fn rescore(
        &mut self,
        clip: &Analysis,
        hypotheses: Vec<Hypothesis>,
        effort: Effort,
    ) -> Option<Hypothesis> {
        let (parts, pronouncer) = (self.recogniser.parts(), &self.recogniser.pronouncer());
        if self.voice.family(clip).is_none() {
            #[allow(deprecated, reason = "a voice from outside Attune may search in its own way")]
            return Some(self.voice.recognise_clip(
                parts,
                &mut self.listener.decoder,
                pronouncer,
                clip,
            ));
        }
        match self.voice.second_pass().filter(|_| effort != Effort::Preview) {
            Some(pass) => Some(pass.rescore(Rescoring { parts, pronouncer, clip, hypotheses })),
            None => hypotheses.into_iter().next(),
        }
    }

    fn align(&self, words: &[String], emissions: &mut dyn Emissions) -> Option<Fit> {
        let is_free = matches!(self.listener.expected, Expected::Anything);
        let align = if is_free { align } else { align_widely };
        let transcript = self.listener.decoder.transcript(words);
        (transcript.words.len() == words.len()).then_some(())?;
        let alignment = align(&self.recogniser.parts().acoustic().hmm, &transcript, emissions);
        Some(Fit::along(alignment.ok()?, emissions))
    }

    /// Free speech needs evidence only for its confidences, and its search has already found each
    /// frame's best state. A search for phrases or digits visits too few states to know it.
    fn evidence(
        &self,
        fit: &Fit,
        posteriors: Option<&WordPosteriors>,
        emissions: &mut dyn Emissions,
    ) -> Option<Evidence> {
        let best = match self.listener.expected {
            Expected::Anything => goodness::scores_of(&posteriors?.best_states, emissions),
            _ => goodness::best_scores(&self.recogniser.parts().acoustic().hmm, emissions),
        };
        (best.len() >= fit.log_likelihoods.len()).then(|| Evidence::new(fit, &best))
    }
}
