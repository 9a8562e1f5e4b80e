//! The stages of recognition: first pass, rescoring, alignment and verification.

use super::{Expected, Listener, Pipeline};
use crate::acoustic::Analysis;
use crate::family::{
    Calibration, Choice, Context, Family, Fit, Rescored, Rescoring, SecondPass, WrittenWord,
};
use crate::goodness::{self, Evidence, Goodness};
use attune_hmm::search::{
    Alignment, Emissions, Hypothesis, Scaled, WordPosterior, WordPosteriors, align, align_widely,
};
use attune_transcript::Wording;
use std::ops::Range;
use std::rc::Rc;

/// How much is wanted of a recognition, from the cheapest to the dearest.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Effort {
    /// No second pass.
    Preview,
    Words,
    Confidences,
}

/// What is asked of one recognition.
#[derive(Clone, Copy)]
pub(super) struct Request<'a> {
    pub effort: Effort,
    pub wording: Wording,
    pub context: &'a Context,
}

impl<'a> Request<'a> {
    pub fn new(effort: Effort, context: &'a Context) -> Self {
        Self { effort, wording: Wording::default(), context }
    }
}

#[derive(Default)]
pub(super) struct Recognised {
    pub words: Vec<RecognisedWord>,
    pub phrase: Option<usize>,
    pub english: Option<f32>,
    /// The frames of sounds that may have been speech, but that gave no words.
    pub left_out: Vec<Range<usize>>,
    pub choices: Vec<Choice>,
}

pub(super) struct RecognisedWord {
    pub word: String,
    pub frames: Range<usize>,
    /// What its confidence is computed from, if that was asked for.
    pub evidence: Option<(WordPosterior, Goodness)>,
    /// The written word that it is a part of, if the second pass wrote one.
    pub written: Option<Rc<WrittenWord>>,
    /// The entry of the person's list that it begins.
    pub listed_as: Option<String>,
}

impl RecognisedWord {
    /// Whether both are parts of one written word, as "five dollars" are of `$5`.
    pub fn is_written_with(&self, other: &Self) -> bool {
        self.written.as_ref().zip(other.written.as_ref()).is_some_and(|(a, b)| Rc::ptr_eq(a, b))
    }
}

impl Pipeline<'_> {
    /// Returns `None` if the search found no words, or none that the vocabulary allows.
    pub(super) fn run(&mut self, clip: &Analysis, request: Request) -> Option<Recognised> {
        let effort = request.effort;
        let mut emissions = self.voice.clip_emissions(self.recogniser.parts(), clip);
        let is_free = matches!(self.listener.expected, Expected::Anything);
        let second_pass =
            self.voice.second_pass(clip, is_free).filter(|_| effort != Effort::Preview);
        let mut scaled = Scaled(&mut *emissions, Family::of(self.voice, clip).acoustic_scale);

        let (hypotheses, posteriors) = self.first_pass(&mut scaled, second_pass, effort);
        let Rescored { hypothesis: Hypothesis { words, .. }, written, alignment, english, choices } =
            self.rescore(
                clip,
                &mut scaled,
                second_pass.zip(posteriors.as_ref()),
                hypotheses,
                request,
            )?;
        let phrase = match &self.listener.expected {
            _ if words.is_empty() && alignment.is_none() => return None,
            Expected::Phrases(all) => Some(all.iter().find(|one| one.words == words)?.index),
            _ => None,
        };
        let alignment = alignment.or_else(|| self.align(&words, &mut *emissions))?;
        let fit = Fit::along(alignment, &mut *emissions);
        let evidence = self.evidence(&fit, posteriors.as_ref(), &mut *emissions);

        let left_out = posteriors
            .as_ref()
            .map_or(Vec::new(), |all| self.unwritten(clip, &fit, &all.best_states));
        let posteriors = posteriors.map(|posteriors| posteriors.of_words(&words));
        let written = written.into_iter().map(Rc::new);
        let mut written = written.flat_map(|word| vec![word.clone(); word.spoken.len()]);
        let word = |(at, word)| RecognisedWord {
            word,
            frames: Range::clone(&fit.alignment.words[at]),
            evidence: posteriors.as_ref().zip(evidence.as_ref()).map(|(p, e)| (p[at], e.words[at])),
            written: written.next(),
            listed_as: None,
        };
        let mut words = words.into_iter().enumerate().map(word).collect();
        self.respell(&mut words, &fit.alignment);
        let recognised = Recognised { words, phrase, english, left_out, choices };
        self.verify(clip, recognised, evidence.as_ref(), &fit, &mut *emissions)
    }

    /// The name that the calibration of this voice has, when it hears this clip.
    pub(super) fn calibration_name(&self, clip: &Analysis) -> &str {
        let network = self.voice.second_pass(clip, true).and_then(SecondPass::network);
        network.unwrap_or(Family::of(self.voice, clip).name)
    }

    pub(super) fn calibration(&self, clip: &Analysis) -> Calibration {
        let fitted = self.listener.calibrations.0.get(self.calibration_name(clip)).copied();
        fitted.unwrap_or(Calibration {
            confidence: Family::of(self.voice, clip).confidence,
            rescoring: None,
        })
    }

    /// The beam search. It keeps a lattice only if a later stage needs one.
    fn first_pass(
        &mut self,
        emissions: &mut dyn Emissions,
        second_pass: Option<&dyn SecondPass>,
        effort: Effort,
    ) -> (Vec<Hypothesis>, Option<WordPosteriors>) {
        let (search, count) = (&mut self.listener.search, second_pass.map(SecondPass::hypotheses));
        if effort != Effort::Confidences && count.is_none() {
            return (vec![search.decode(emissions)], None);
        }
        let (best, posteriors) = search.n_best_with_posteriors(emissions, count.unwrap_or(1));
        (best, Some(posteriors))
    }

    fn rescore(
        &mut self,
        clip: &Analysis,
        emissions: &mut dyn Emissions,
        second_pass: Option<(&dyn SecondPass, &WordPosteriors)>,
        hypotheses: Vec<Hypothesis>,
        request: Request,
    ) -> Option<Rescored> {
        let weights = self.calibration(clip).rescoring;
        let (parts, pronouncer) = (self.recogniser.parts(), &self.recogniser.pronouncer());
        let Listener { search, written_forms: own_forms, .. } = self.listener;
        if self.voice.family(clip).is_none() {
            #[allow(deprecated, reason = "a voice from outside Attune may search in its own way")]
            return Some(self.voice.recognise_clip(parts, search, pronouncer, clip).into());
        }
        let Some((pass, posteriors)) = second_pass else {
            return hypotheses.into_iter().next().map(Rescored::from);
        };
        Some(pass.rescore(Rescoring {
            parts,
            search,
            pronouncer,
            own_forms,
            clip,
            emissions,
            hypotheses,
            posteriors,
            weights,
            context: request.context,
            is_verbatim: request.wording == Wording::Verbatim,
        }))
    }

    fn align(&self, words: &[String], emissions: &mut dyn Emissions) -> Option<Alignment> {
        let is_free = matches!(self.listener.expected, Expected::Anything);
        let align = if is_free { align } else { align_widely };
        let transcript = self.listener.search.transcript(words, &self.recogniser.pronouncer())?;
        align(&self.recogniser.parts().acoustic().hmm, &transcript, emissions).ok()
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
            Expected::Anything => posteriors?.best_scores(emissions),
            _ => goodness::best_scores(&self.recogniser.parts().acoustic().hmm, emissions),
        };
        (best.len() >= fit.log_likelihoods.len()).then(|| Evidence::new(fit, &best))
    }
}
