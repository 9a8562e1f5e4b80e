//! What every kind of training starts from.

use crate::augment::Sounds;
use crate::corpus::{Aligned, Corpus, Take, align_takes};
use crate::data::Utterance;
use crate::{Checkpoints, Progress};
use attune_core::model::Parts;
use attune_core::search::Alignment;
use attune_core::store::Stored;
use attune_core::text::{GraphemeToPhoneme, Lexicon};
use attune_core::{Error, ErrorKind, Result};
use rayon::prelude::*;

/// The files that a trainer made, by part name.
pub type PartFiles = Vec<(&'static str, Vec<u8>)>;

/// A prepared corpus, and the checkpoints of work on it.
pub struct Training {
    pub corpus: Corpus,
    /// The letter-to-sound model learnt from the lexicon, as a file.
    pub spelling_file: Vec<u8>,
    /// These already depend on the corpus's fingerprint.
    pub checkpoints: Checkpoints,
}

impl Training {
    pub fn prepare(
        utterances: &[Utterance],
        lexicon: &Lexicon,
        augment: bool,
        checkpoints: &Checkpoints,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let sounds = augment.then(Sounds::default);
        Self::with_sounds(utterances, lexicon, sounds.as_ref(), checkpoints, progress)
    }

    /// As [`Training::prepare`], with `sounds` in the simulated copies. `None` makes no copies.
    pub fn with_sounds(
        utterances: &[Utterance],
        lexicon: &Lexicon,
        sounds: Option<&Sounds>,
        checkpoints: &Checkpoints,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let spelling_file = learn_spelling(lexicon, checkpoints, progress)?;
        let spelling = GraphemeToPhoneme::from_bytes(&spelling_file)?;
        let corpus = Corpus::with_sounds(
            utterances,
            lexicon,
            Some(&spelling),
            sounds,
            checkpoints,
            progress,
        )?;
        Ok(Self {
            checkpoints: checkpoints.depending_on(corpus.fingerprint),
            corpus,
            spelling_file,
        })
    }

    /// The whole corpus, in speaker order, as the stored acoustic model aligns it.
    pub fn align(&self, parts: &Parts, progress: &dyn Progress) -> Result<Vec<Aligned<'_>>> {
        let (takes, model) = (&self.corpus.takes, parts.acoustic());
        let mut fresh = None;
        let alignments: Vec<(usize, Alignment)> =
            self.checkpoints.depending_on(parts.id()).step("alignments", || {
                let stage = "Aligning with the finished model";
                let all = Vec::from_iter(takes);
                let aligned =
                    fresh.insert(align_takes(model, &all, Take::as_heard, stage, progress)?);
                let mut numbered = takes.iter().enumerate();
                let numbered = aligned.iter().filter_map(|a| {
                    let (at, _) = numbered.find(|(_, take)| std::ptr::eq(*take, a.take))?;
                    Some((at, a.alignment.clone()))
                });
                Ok(numbered.collect())
            })?;
        let restore = |(at, alignment): (usize, Alignment)| Aligned {
            take: &takes[at],
            alignment,
            features: model.features(&takes[at].cepstra),
        };
        Ok(fresh.unwrap_or_else(|| alignments.into_par_iter().map(restore).collect()))
    }
}

/// The letter-to-sound model of a lexicon, as a file.
pub(crate) fn learn_spelling(
    lexicon: &Lexicon,
    checkpoints: &Checkpoints,
    progress: &dyn Progress,
) -> Result<Vec<u8>> {
    progress.begin("Learning letter-to-sound rules", 1);
    let entries: Vec<_> =
        lexicon.words().map(|word| (word, lexicon.pronunciations(word))).collect();
    checkpoints
        .depending_on((lexicon.phones(), entries))
        .step("spelling", || Ok(GraphemeToPhoneme::learn(lexicon).to_bytes()))
        .inspect(|_| progress.advance())
}

/// Choices that concern one family only.
#[derive(Clone, Copy, Debug)]
pub struct FamilyOptions {
    /// The order of the segment model's polynomials.
    pub trajectory_order: usize,
}

impl Default for FamilyOptions {
    fn default() -> Self {
        Self { trajectory_order: 1 }
    }
}

/// The parts that a family needs besides the acoustic model: for `gmm`, its speaker bases.
pub fn train_family(
    family: &str,
    parts: &Parts,
    training: &Training,
    options: FamilyOptions,
    progress: &dyn Progress,
) -> Result<PartFiles> {
    match family {
        "gmm" => crate::bases::learn(parts, training, progress),
        "psm" => crate::psm::train(parts, training, options.trajectory_order, progress),
        "sgmm" => crate::sgmm::train(parts, training, Default::default(), progress),
        _ => Err(Error::new(
            ErrorKind::InvalidOption,
            format!("there is no trainer for \"{family}\" on the acoustic model's features"),
            "Choose another family",
        )),
    }
}
