//! The papers' headline results on tasks of several difficulties. A gain in word error depends on
//! the task as much as on the method, so a paper is met on its own terms as well as on ours.

mod folds;
mod matching;
mod papers;
mod trials;
mod words;

pub use folds::Digits;

use super::findings::Curve;
use super::set_up_if_held;
use crate::Setup;
use crate::experiment::{Experiment, Gain};
use crate::output::{Table, write_json};
use attune_core::Result;
use attune_core::adapt::{FAMILIES, Family};
use attune_train::data::write_output;
use attune_train::language;
use matching::Matcher;
use papers::{HUANG, PAPERS, Paper, SONG};
use serde::Serialize;
use std::path::Path;
use trials::{Amounts, Compared, Trials};

const SENTENCES: Amounts = Amounts(&[1, 2, 5, 10, 20]);
const WORDS: Amounts = Amounts(&[1, 5, 10, 20, 50]);
const STRINGS: Amounts = Amounts(&[1, 2, 5]);

pub enum Task {
    /// The test set, with the language model as it is.
    Given,
    /// The same, made as easy as each paper's own task.
    Matched,
    /// Words cut from it, for Song.
    Words,
    /// Another corpus, for Huang.
    Digits(Digits),
}

/// `headlines.json`, which the page draws.
#[derive(Serialize)]
struct Findings {
    /// The version of this file's layout.
    version: u32,
    outcomes: Vec<Outcome>,
}

/// One paper on one task.
#[derive(Serialize)]
struct Outcome {
    paper: &'static str,
    task: &'static str,
    unadapted_word_error_percent: f64,
    /// Only on the matched task.
    control: Option<Mixture>,
    claims: Vec<Compared>,
    curves: Vec<Curve>,
}

#[derive(Clone, Copy, Serialize)]
struct Mixture {
    test_text_share: f32,
    perplexity: f64,
}

/// Writes the reports to `out`, and returns the text of headlines.md.
pub fn run<'a>(
    experiment: &Experiment,
    set_up: impl Fn(&'static Family) -> Result<Setup<'a>>,
    tasks: &[Task],
    out: &Path,
) -> Result<String> {
    let (gmm, read) = (Family::named("gmm")?, ReadTask { experiment, set_up: &set_up, out });
    let mut outcomes = Vec::new();
    for task in tasks {
        match task {
            Task::Given => {
                let trials = read.test(&PAPERS, None, "given")?;
                outcomes.extend(PAPERS.map(|it| Outcome::new(it, "given", &trials, SENTENCES)));
            }
            Task::Matched => outcomes.extend(read.matched()?),
            Task::Words => {
                let trials =
                    words::test(experiment, set_up(gmm)?, &WORDS.runs(&[&SONG], gmm, true)?)?;
                outcomes.push(Outcome::new(&SONG, "words", &trials, WORDS));
            }
            Task::Digits(digits) => {
                let (runs, console) = (STRINGS.runs(&[&HUANG], gmm, true)?, set_up(gmm)?.console);
                let trials = digits.test(&runs, STRINGS.most(), console, &out.join("digits"))?;
                outcomes.push(Outcome::new(&HUANG, "digits", &trials, STRINGS));
            }
        }
    }
    outcomes.sort_by_key(|outcome| PAPERS.iter().position(|paper| paper.author == outcome.paper));
    let page = format!("{}\n\n{}\n", claim_table(&outcomes), task_table(&outcomes));
    write_json(&out.join("headlines.json"), &Findings { version: 1, outcomes })?;
    write_output(&out.join("headlines.md"), page.as_bytes()).map(|()| page)
}

/// The given test set, at any difficulty.
struct ReadTask<'e, 'a> {
    experiment: &'e Experiment,
    set_up: &'e dyn Fn(&'static Family) -> Result<Setup<'a>>,
    out: &'e Path,
}

impl<'a> ReadTask<'_, 'a> {
    fn matched(&self) -> Result<Vec<Outcome>> {
        let (gmm, scratch) = (Family::named("gmm")?, self.out.join("matching"));
        let mut matcher = Matcher::new(|share| {
            let setup = self.mixed((self.set_up)(gmm)?, share)?;
            Ok(self.experiment.run(&setup, Vec::new(), &scratch)?.runs[0]
                .figures
                .word_error_percent)
        });
        let outcome = |paper: &Paper| {
            let share = matcher.share_for(paper.unadapted_percent)?;
            let folder = format!("matched-{}", paper.author.to_lowercase().replace(' ', "-"));
            let trials = self.test(&[paper], Some(share), &folder)?;
            let setup = self.mixed((self.set_up)(gmm)?, share)?;
            let fit = language::measure(setup.recogniser.language_model()?, self.texts());
            let control = Some(Mixture { test_text_share: share, perplexity: fit.perplexity });
            Ok(Outcome { control, ..Outcome::new(paper, "matched", &trials, SENTENCES) })
        };
        PAPERS.into_iter().map(outcome).collect()
    }

    /// With a `share` of the test text, it also follows the papers' curves.
    fn test(&self, papers: &[&Paper], share: Option<f32>, folder: &str) -> Result<Trials> {
        let (mut trials, gmm) = (Trials::default(), (self.set_up)(Family::named("gmm")?)?);
        for &family in FAMILIES {
            let runs = SENTENCES.runs(papers, family, share.is_some())?;
            if runs.is_empty() {
                continue;
            }
            let Some(setup) = set_up_if_held(&gmm, family, self.set_up)? else { continue };
            let (setup, out) = (self.mixed(setup, share.unwrap_or(0.0))?, self.out.join(folder));
            trials.add_report(family, &self.experiment.run(&setup, runs, &out.join(family.name))?);
        }
        Ok(trials)
    }

    fn mixed(&self, mut setup: Setup<'a>, share: f32) -> Result<Setup<'a>> {
        if share > 0.0 {
            let sentences = Vec::from_iter(self.texts().map(|text| setup.recogniser.words(text)));
            let usual = (**setup.recogniser.language_model()?).clone();
            setup.recogniser.set_language_model(usual.with_pairs(&sentences, share));
        }
        Ok(setup)
    }

    fn texts(&self) -> impl Iterator<Item = &str> {
        self.experiment.test.iter().map(|utterance| &*utterance.text)
    }
}

impl Outcome {
    fn new(paper: &Paper, task: &'static str, trials: &Trials, amounts: Amounts) -> Self {
        Self {
            paper: paper.author,
            task,
            unadapted_word_error_percent: trials.unadapted_percent(),
            control: None,
            claims: paper.headlines.iter().filter_map(|it| trials.compare(it, amounts)).collect(),
            curves: paper.curves.iter().filter_map(|it| trials.curve(it, amounts)).collect(),
        }
    }

    fn cells(&self) -> [String; 2] {
        let label = if self.control.is_some() { " (control)" } else { "" };
        [self.paper.into(), format!("{}{label}", self.task)]
    }
}

fn claim_table(outcomes: &[Outcome]) -> Table {
    let ours = ["Paper", "Task", "Claim", "Our word error, %"];
    let mut table = Table::new(&[&ours[..], &Gain::HEADINGS, &["In the paper %"]].concat());
    for outcome in outcomes {
        for claim @ Compared { runs, word_error_percent: errors, .. } in &outcome.claims {
            let ours = format!("{} {:.1}, {} {:.1}", runs[0], errors[0], runs[1], errors[1]);
            let cells = outcome.cells().into_iter().chain([claim.claim.into(), ours]);
            let published = format!("{:.1}", claim.published_fewer_errors_percent);
            table.push(cells.chain(claim.gain.cells()).chain([published]));
        }
    }
    table
}

fn task_table(outcomes: &[Outcome]) -> Table {
    let mut table =
        Table::new(&["Paper", "Task", "Unadapted word error %", "Test text's share", "Perplexity"]);
    for outcome in outcomes {
        let mixture = outcome.control.map(|Mixture { test_text_share, perplexity }| {
            [format!("{test_text_share:.4}"), format!("{perplexity:.0}")]
        });
        let error = format!("{:.1}", outcome.unadapted_word_error_percent);
        table.push(outcome.cells().into_iter().chain([error]).chain(mixture.unwrap_or_default()));
    }
    table
}
