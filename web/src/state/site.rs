//! The files that the build puts beside the page.

use serde::Deserialize;
use std::collections::BTreeMap;

/// `site.json`.
#[derive(Clone, Default, Deserialize)]
pub struct Site {
    /// An id that differs between any two builds.
    pub release: String,
    /// Each file's path, with its size in bytes.
    pub files: Vec<(String, usize)>,
    /// Each model part's name, with its size in bytes.
    pub parts: Vec<(String, usize)>,
    pub samples: Vec<Sample>,
}

impl Site {
    /// The files that hold a part, in order. A large one goes on in `NAME.attune.2` and so on.
    pub fn volumes(&self, part: &str) -> Vec<(String, usize)> {
        let first = format!("model/{part}.attune");
        let paths = std::iter::once(first.clone()).chain((2..).map(|n| format!("{first}.{n}")));
        paths.map_while(|path| self.files.iter().find(|file| file.0 == path).cloned()).collect()
    }
}

#[derive(Clone, PartialEq, Deserialize)]
pub struct Sample {
    pub label: String,
    pub credit: String,
    /// How many of its sentences it reads, unless an experiment needs them all.
    pub usual_count: usize,
    /// Each sentence's file and text.
    pub sentences: Vec<(String, String)>,
}

/// `papers.json`, from `attune reproduce`.
#[derive(Deserialize)]
pub struct Findings {
    pub unadapted_word_error_percent: f32,
    pub claims: Vec<Claim>,
    pub curves: Vec<ErrorCurve>,
}

#[derive(Deserialize)]
pub struct Claim {
    /// Empty within an [`Outcome`], which names the paper itself.
    #[serde(default)]
    pub paper: String,
    pub claim: String,
    pub runs: [String; 2],
    pub word_error_percent: [f32; 2],
    pub fewer_errors_percent: f32,
    pub interval: Option<[f32; 2]>,
    pub verdict: String,
}

#[derive(Deserialize)]
pub struct ErrorCurve {
    pub method: String,
    /// The number of sentences, and the word error in per cent.
    pub points: Vec<(usize, f32)>,
}

/// `headlines.json`, from `attune reproduce --tasks`.
#[derive(Deserialize)]
pub struct Headlines {
    pub outcomes: Vec<Outcome>,
}

/// One paper on one task.
#[derive(Deserialize)]
pub struct Outcome {
    pub paper: String,
    pub task: Task,
    pub unadapted_word_error_percent: f32,
    pub claims: Vec<Claim>,
    pub curves: Vec<ErrorCurve>,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Task {
    Given,
    /// A control, whose language model has seen the test text.
    Matched,
    Words,
    Digits,
}

/// `typical.json`: what each family gains on people at home.
#[derive(Deserialize)]
pub struct Typical {
    pub speakers: usize,
    pub families: BTreeMap<String, TypicalGain>,
}

/// Word error in per cent.
#[derive(Deserialize)]
pub struct TypicalGain {
    pub sentences: usize,
    pub before: f32,
    pub after: f32,
}
