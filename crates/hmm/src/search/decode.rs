//! Recognition with an n-gram model or a phrase list.

use super::lattice::Event;
use super::network::Network;
use super::prefixes::{Prefixes, Weights};
use super::viterbi::{Detail, Outcome, Pruning, search};
use super::{Emissions, Pronouncer, Transcript, WordPosteriors};
use crate::features::{FRAMES_PER_SECOND, Projection};
use crate::topology::Hmm;
use attune_base::{Error, ErrorKind, Result};
use attune_text::LanguageModel;
use std::sync::Arc;

/// How far below the best an N-best hypothesis may score where it rejoins it.
pub(super) const ALTERNATIVES_BEAM: f32 = 60.0;

/// Spelling tells little of how a name sounds, so a word outside the lexicon gets this many guesses.
const GUESSES: usize = 3;

/// After a clip of more frames than this the network is freed. Regrowing it costs little beside such
/// a clip, and a second pass needs the room.
const LONG_CLIP: usize = 20 * FRAMES_PER_SECOND;

/// Penalties and the beam are in units of acoustic log-likelihood. The default suits uncorrected
/// features; `Family::decode_options` suits any model.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DecodeOptions {
    pub language_weight: f32,
    pub word_penalty: f32,
    pub pause_penalty: f32,
    pub beam: f32,
    /// The most states searched in a frame; the beam narrows to keep to it.
    pub max_active: usize,
}

impl Default for DecodeOptions {
    fn default() -> Self {
        Self {
            language_weight: 12.0,
            word_penalty: 15.0,
            pause_penalty: 5.0,
            beam: 150.0,
            max_active: 1500,
        }
    }
}

impl DecodeOptions {
    /// The defaults that suit a model. Corrected features tell states apart more sharply, which
    /// calls for a heavier language model and a wider beam.
    pub fn for_features(projection: &Projection) -> Self {
        if !projection.is_corrected() {
            return Self::default();
        }
        let (language_weight, word_penalty, beam, max_active) = (14.5, 24.0, 190.0, 2500);
        Self { language_weight, word_penalty, beam, max_active, ..Self::default() }
    }

    fn check(&self) -> Result<()> {
        let ranges = [
            ("language weight", self.language_weight, 0.01..=1000.0),
            ("word penalty", self.word_penalty, -1000.0..=1000.0),
            ("pause penalty", self.pause_penalty, 0.0..=1000.0),
            ("beam", self.beam, 1.0..=100_000.0),
            ("number of active states", self.max_active as f32, 10.0..=200_000.0),
        ];
        match ranges.into_iter().find(|(_, value, range)| !range.contains(value)) {
            Some((name, value, range)) => Err(Error::new(
                ErrorKind::InvalidOption,
                format!("the {name} is {value}"),
                format!("Choose a value from {} to {}", range.start(), range.end()),
            )),
            None => Ok(()),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Hypothesis {
    pub words: Vec<String>,
    /// Acoustic log-likelihood plus the weighted language model, less penalties.
    pub score: f64,
    /// False if no path reached the end of the grammar, so that this is the best unfinished one.
    pub complete: bool,
}

/// A search network for one language model. It grows with use up to a fixed size, which makes
/// later clips faster and never changes a result. Any [`Emissions`] over the same tied states can
/// use it, adapted or not.
#[derive(Clone)]
pub struct Search {
    network: Network,
    language: Arc<LanguageModel>,
    /// The numbers of its words in alphabetical order.
    by_spelling: Arc<[u32]>,
    pruning: Pruning,
    unpronounceable: usize,
}

impl Search {
    pub fn new(
        hmm: &Hmm,
        pronouncer: &Pronouncer,
        language: Arc<LanguageModel>,
        options: DecodeOptions,
    ) -> Result<Self> {
        options.check()?;
        let pronunciations: Vec<_> =
            language.words().iter().map(|word| pronouncer.variants(word)).collect();
        let unpronounceable = pronunciations.iter().filter(|variants| variants.is_empty()).count();
        if unpronounceable == pronunciations.len() {
            let cause =
                "no word of the language model has a pronunciation in the acoustic model's phones";
            return Err(Error::new(
                ErrorKind::Mismatch,
                cause,
                "Use the lexicon that the model was trained with",
            ));
        }
        let weights = Weights {
            language: options.language_weight,
            word_penalty: options.word_penalty,
            pause_penalty: options.pause_penalty,
        };
        let mut by_spelling = Vec::from_iter(0..language.words().len() as u32);
        by_spelling.sort_by_key(|&number| &language.words()[number as usize]);
        Ok(Self {
            by_spelling: by_spelling.into(),
            network: Network::new(
                hmm,
                Prefixes::weighted(language.clone(), pronunciations, weights),
            ),
            language,
            pruning: Pruning { beam: options.beam, max_active: options.max_active },
            unpronounceable,
        })
    }

    /// How many words of the language model have no pronunciation and so cannot be recognised.
    pub fn unpronounceable_words(&self) -> usize {
        self.unpronounceable
    }

    pub fn decode(&mut self, emissions: &mut dyn Emissions) -> Hypothesis {
        let Some(outcome) = self.run(emissions, Detail::Words) else {
            return Hypothesis::default();
        };
        self.hypothesis(
            outcome.lattice.path(outcome.end).iter().filter_map(Event::word),
            0.0,
            &outcome,
        )
    }

    /// Up to `count` different word sequences, best first. A clip without frames has none.
    pub fn n_best(&mut self, emissions: &mut dyn Emissions, count: usize) -> Vec<Hypothesis> {
        self.n_best_with_posteriors(emissions, count).0
    }

    /// As [`Search::n_best`], with how closely other words competed with those of the best path.
    #[doc(hidden)]
    pub fn n_best_with_posteriors(
        &mut self,
        emissions: &mut dyn Emissions,
        count: usize,
    ) -> (Vec<Hypothesis>, WordPosteriors) {
        let detail = Detail::Alternatives(ALTERNATIVES_BEAM);
        let Some(outcome) = self.run(emissions, detail) else {
            return Default::default();
        };
        let sequences = outcome.lattice.best_sequences(outcome.end, count).into_iter().take(count);
        let hypotheses = sequences.map(|(words, loss)| self.hypothesis(words, loss, &outcome));
        (hypotheses.collect(), WordPosteriors::of(&outcome, self.language.words()))
    }

    #[doc(hidden)]
    pub fn language(&self) -> &LanguageModel {
        &self.language
    }

    /// The language model's number for a word, if it has the word.
    #[doc(hidden)]
    pub fn number(&self, word: &str) -> Option<u32> {
        let spelling = |&number: &u32| self.language.words()[number as usize].as_str();
        Some(self.by_spelling[self.by_spelling.binary_search_by_key(&word, spelling).ok()?])
    }

    /// The ways to say a word: those that this search listens for, or else the pronouncer's guesses.
    #[doc(hidden)]
    pub fn pronunciations(&self, word: &str, pronouncer: &Pronouncer) -> Vec<Vec<u8>> {
        let own = self.number(word).map(|number| self.network.prefixes.pronunciations(number));
        let guessed = || pronouncer.guesses(word, GUESSES).into_iter().map(|(phones, _)| phones);
        own.filter(|variants| !variants.is_empty()).unwrap_or_else(|| guessed().collect())
    }

    /// Returns `None` if a word cannot be sounded out.
    #[doc(hidden)]
    pub fn transcript(&self, words: &[String], pronouncer: &Pronouncer) -> Option<Transcript> {
        let variants = |word: &String| {
            Some(self.pronunciations(word, pronouncer)).filter(|variants| !variants.is_empty())
        };
        let pronunciations = words.iter().map(variants).collect::<Option<_>>()?;
        Some(Transcript { words: words.to_vec(), pronunciations })
    }

    fn run(&mut self, emissions: &mut dyn Emissions, detail: Detail) -> Option<Outcome> {
        let outcome = search(&mut self.network, emissions, self.pruning, detail);
        if emissions.frames() > LONG_CLIP {
            self.network.free();
        }
        outcome
    }

    fn hypothesis(
        &self,
        words: impl IntoIterator<Item = u32>,
        loss: f32,
        outcome: &Outcome,
    ) -> Hypothesis {
        Hypothesis {
            words: words
                .into_iter()
                .map(|word| self.language.words()[word as usize].clone())
                .collect(),
            score: outcome.score - f64::from(loss),
            complete: outcome.complete,
        }
    }
}
