//! Everything measured so far. Each `after` comes from a profile that had not heard that take.

use crate::{Experiment, FineTuning, MethodId, Problem, SpeakerMap, TakeId, Vowel};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Report {
    /// Oldest first.
    pub takes: Vec<TakeResult>,
    /// How many different texts can be tested on. A guessed text cannot.
    pub sentences: usize,
    /// The totals over the takes that have both a `before` and an `after`.
    pub overall: Option<Comparison>,
    /// Whether `takes` and `overall` are complete and up to date.
    pub settled: bool,
    /// What the chosen method did with all the takes.
    pub adaptation: Option<Adaptation>,
    /// Why the chosen method cannot run.
    pub problem: Option<Problem>,
    /// For the inspected take, the gain per frame within each phone of its [`crate::Picture`].
    pub phone_gains: Option<(TakeId, Vec<f32>)>,
    /// What the neural family did with the takes, if the plan uses it.
    pub neural: Option<Adaptation>,
    pub joint: FineTuning,
    /// The speaker's habits of pronunciation, in plain sentences.
    pub habits: Vec<String>,
    /// A warning for each of the profile's own words that cannot be used.
    pub word_warnings: Vec<String>,
    pub vowels: Vec<Vowel>,
    pub map: Option<SpeakerMap>,
    pub curves: Curves,
    pub table: Vec<Row>,
    pub experiment: Option<ExperimentResult>,
    /// Parts of the model that the plan is waiting for, the most urgent first.
    pub missing_parts: Vec<String>,
    /// Whether more results are on their way.
    pub working: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TakeResult {
    pub id: TakeId,
    pub before: Option<ScoredWords>,
    pub after: Option<ScoredWords>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ScoredWords {
    pub words: Vec<Word>,
    pub errors: usize,
    /// Log-likelihood per frame of speech.
    pub fit: f32,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Word {
    /// The word heard or, if it was `missed`, the word said.
    pub text: String,
    pub missed: bool,
    pub mark: Mark,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Mark {
    Right,
    Wrong,
    /// The word is right after adaptation, and was wrong before.
    Corrected,
    /// The word is wrong after adaptation, and was right before.
    NewlyWrong,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Tally {
    pub words: usize,
    pub errors: usize,
    /// Errors per hundred words.
    pub percent: f32,
    /// Log-likelihood per frame of speech.
    pub fit: f32,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Comparison {
    pub before: Tally,
    pub after: Tally,
    /// The p-value of the matched-pairs test on the takes' error counts.
    pub p_value: f32,
}

impl Comparison {
    pub fn is_significant(&self) -> bool {
        self.p_value < 0.05
    }

    pub fn gain(&self) -> f32 {
        self.after.fit - self.before.fit
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Adaptation {
    pub seconds: f32,
    pub free_parameters: usize,
    pub choices: Vec<String>,
    pub fallback: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Curves {
    /// The numbers of sentences at which every curve is measured.
    pub sizes: Vec<usize>,
    /// The chosen family on the same takes, unadapted.
    pub unadapted: Option<Tally>,
    pub lines: Vec<Curve>,
    /// Whether the best and the worst method differ in errors by more than chance at the largest
    /// size. `None` until two curves are complete.
    pub distinguishable: Option<bool>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Curve {
    pub method: MethodId,
    pub points: Vec<Point>,
}

/// Gains are in log-likelihood per frame over the method's own family, unadapted.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Point {
    pub sentences: usize,
    pub percent: f32,
    pub held_out_gain: f32,
    pub training_gain: f32,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Row {
    /// A digest of the takes and settings, which tells whether a remembered row is still valid.
    pub key: u64,
    pub method: MethodId,
    pub result: Result<(Comparison, Adaptation), Problem>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ExperimentResult {
    pub asked: Experiment,
    /// How many sentences each system learnt from. With few takes, it is fewer than were asked for.
    pub sentences: usize,
    pub most_sentences: usize,
    /// The first arm's family, unadapted.
    pub stock: Option<Tally>,
    pub arms: [ArmResult; 2],
    /// Compares the second arm, as `before`, with the first, as `after`.
    pub difference: Option<Comparison>,
    pub problem: Option<Problem>,
}

/// Gains are in log-likelihood per frame over the arm's own family, unadapted. They need no
/// recognition, so they are filled in before `tally`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ArmResult {
    pub held_out_gain: Option<f32>,
    pub training_gain: Option<f32>,
    pub tally: Option<Tally>,
    pub adaptation: Option<Adaptation>,
    /// The held-out gain from each number of sentences. It is measured after the other fields.
    pub curve: Vec<(usize, f32)>,
}
