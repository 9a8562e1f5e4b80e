//! The experiment of Lu, Ghoshal and Renals (2012): an SGMM for a language with little speech, whose
//! shared parameters come from another language and are then adapted by MAP.

mod judge;
mod source;
mod transfer;

pub use source::Source;

use super::{Job, SgmmOptions, require_within};
use crate::data::Utterance;
use crate::{GmmOptions, Progress, Training, train_gmm};
use attune_core::model::Parts;
use attune_core::score::{WordErrors, matched_pairs_p_value};
use attune_core::text::{LanguageModel, Lexicon};
use attune_core::{Error, ErrorKind, Result};
use judge::{Judge, Scored};
use serde::{Deserialize, Serialize};

/// The language to be recognised.
pub struct Target<'a> {
    pub training: &'a Training,
    /// Every third speaker is used to choose τ and the language weight, and the rest are reported.
    pub test: &'a [Utterance],
    pub lexicon: &'a Lexicon,
    pub language: LanguageModel,
}

#[derive(Clone, Debug)]
pub struct Options {
    pub subspace_sizes: Vec<usize>,
    /// The weights of the prior to choose among.
    pub taus: Vec<f64>,
}

impl Default for Options {
    fn default() -> Self {
        Self { subspace_sizes: vec![20, 40], taus: vec![20.0, 100.0, 500.0, 2500.0, 12_500.0] }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Outcome {
    pub tuning_speakers: Vec<String>,
    pub reported_speakers: Vec<String>,
    /// The monolingual GMM comes first.
    pub rows: Vec<Row>,
    pub curves: Vec<Curve>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Row {
    pub system: String,
    pub subspace_size: Option<usize>,
    pub tau: Option<f64>,
    pub language_weight: f32,
    /// The errors on the speakers who are reported, and not tuned on.
    pub errors: WordErrors,
    /// The matched-pairs p-value of the difference from the monolingual GMM.
    pub p_value: f64,
    pub tuning_errors: WordErrors,
}

/// One prior at each τ, from the ML update at τ = 0 to no update at all.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Curve {
    pub prior: String,
    pub subspace_size: usize,
    pub points: Vec<Point>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Point {
    /// `None` stands for an infinite τ.
    pub tau: Option<f64>,
    /// The mean over frames.
    pub training_log_likelihood: f64,
    pub tuning_errors: WordErrors,
}

/// All systems share the monolingual GMM's tied states and alignments.
pub fn run(
    source: &Source,
    target: Target,
    options: &Options,
    progress: &dyn Progress,
) -> Result<Outcome> {
    run_by_speaker(source, target, options, progress).map(|(outcome, _)| outcome)
}

/// As [`run`], with each row's errors for each reported speaker.
#[doc(hidden)]
pub fn run_by_speaker(
    source: &Source,
    target: Target,
    options: &Options,
    progress: &dyn Progress,
) -> Result<(Outcome, Vec<Vec<usize>>)> {
    options.check(source)?;
    let training = target.training;
    let judge = Judge::new(target, progress)?;
    let parts = gmm_of(training, source.has_plain_deltas(), progress)?;
    let mut table = Table::default();
    table.add("monolingual GMM", None, None, judge.gmm(&parts)?);
    for &size in &options.subspace_sizes {
        let job = job(&parts, training, size, progress)?;
        let model = job.for_the_average_speaker()?;
        let trial = judge.trial(&parts.acoustic().hmm, &parts.acoustic().projection, &model);
        table.add("monolingual SGMM", Some(size), None, trial.tune_and_score(&model)?);
        transfer::add_rows(job, source.shared(size, progress)?, &judge, &options.taus, &mut table)?;
    }
    let [tuning_speakers, reported_speakers] = judge.speakers();
    let errors = table.errors.iter().map(|errors| judge.by_speaker(errors)).collect();
    let Table { rows, curves, .. } = table;
    Ok((Outcome { tuning_speakers, reported_speakers, rows, curves }, errors))
}

fn gmm_of(training: &Training, plain_deltas: bool, progress: &dyn Progress) -> Result<Parts> {
    let options = GmmOptions { plain_deltas, ..GmmOptions::default() };
    let model = train_gmm(&training.corpus, options, &training.checkpoints, progress)?;
    Parts::new(&model.to_bytes())
}

fn job<'a>(
    parts: &'a Parts,
    training: &'a Training,
    subspace_size: usize,
    progress: &'a dyn Progress,
) -> Result<Job<'a>> {
    let options = SgmmOptions { subspace_size: Some(subspace_size), ..SgmmOptions::default() };
    Job::new(parts, training, options, progress)
}

impl Options {
    pub fn check(&self, source: &Source) -> Result<()> {
        let largest = source.largest_subspace()?;
        for &size in &self.subspace_sizes {
            require_within("subspace size", size, 2, largest)?;
        }
        if self.taus.is_empty() || !self.taus.iter().all(|tau| (1e-6..=1e12).contains(tau)) {
            let remedy = "Give one or more values above 0; τ = 0 is always run";
            return Err(Error::new(
                ErrorKind::InvalidOption,
                "a value of τ is out of range",
                remedy,
            ));
        }
        Ok(())
    }
}

#[derive(Default)]
struct Table {
    rows: Vec<Row>,
    curves: Vec<Curve>,
    /// Each row's errors in each reported utterance.
    errors: Vec<Vec<WordErrors>>,
}

impl Table {
    fn add(
        &mut self,
        system: &str,
        subspace_size: Option<usize>,
        tau: Option<f64>,
        scored: Scored,
    ) {
        self.errors.push(scored.reported.clone());
        let baseline = &self.errors[0];
        let pairs = baseline.iter().zip(&scored.reported).map(|(a, b)| (a.errors(), b.errors()));
        self.rows.push(Row {
            system: system.into(),
            subspace_size,
            tau,
            language_weight: scored.language_weight,
            p_value: matched_pairs_p_value(pairs),
            errors: scored.reported.into_iter().sum(),
            tuning_errors: scored.tuning,
        });
    }
}
