//! The runs that some papers need on one task, and each speaker's errors in them.

use super::papers::{Headline, Paper};
use crate::experiment::{Amount, Gain, Report, Run, UNADAPTED, read_settings};
use crate::reproduce::findings::Curve;
use attune_core::Result;
use attune_core::adapt::{Family, Settings};
use attune_core::score::WordErrors;
use serde::Serialize;
use std::collections::BTreeMap;

/// The amounts of speech that a task offers to adapt on, rising.
#[derive(Clone, Copy)]
pub struct Amounts(pub &'static [usize]);

impl Amounts {
    pub fn most(self) -> usize {
        self.0[self.0.len() - 1]
    }

    /// The runs of one family that the papers' headlines need, and their curves if `has_curves`.
    pub fn runs(self, papers: &[&Paper], family: &Family, has_curves: bool) -> Result<Vec<Run>> {
        let mut runs: Vec<Run> = Vec::new();
        for (system, amount) in self.needed(papers, has_curves) {
            let (its_family, label) = system.split_once('/').unwrap_or(("gmm", system));
            let is_known = |run: &Run| run.label == label && run.amount == amount;
            if its_family != family.name || runs.iter().any(is_known) {
                continue;
            }
            runs.push(if label == UNADAPTED {
                Run::unadapted()
            } else {
                let (name, settings) = read_settings(family, label, Settings::default())?;
                Run { label: label.into(), settings, ..Run::new(family.method(name)?, amount) }
            });
        }
        Ok(runs)
    }

    fn needed(self, papers: &[&Paper], has_curves: bool) -> Vec<(&'static str, Amount)> {
        let headlines = papers.iter().flat_map(|paper| paper.headlines);
        let curves = papers.iter().flat_map(|paper| paper.curves).filter(|_| has_curves);
        let points = |&system| self.0.iter().map(move |&count| (system, Amount::First(count)));
        headlines.flat_map(|it| self.arms(it)).chain(curves.flat_map(points)).collect()
    }

    /// The headline's two systems, with as much of its speech as the task has.
    fn arms(self, headline: &Headline) -> [(&'static str, Amount); 2] {
        headline.systems.map(|system| match headline.amount {
            _ if system.rsplit('/').next() == Some(UNADAPTED) => (system, Amount::First(0)),
            Amount::First(count) => (system, Amount::First(count.min(self.most()))),
            other => (system, other),
        })
    }
}

/// Each speaker's errors, by the run's name. That of another family than `gmm` starts with `family/`.
#[derive(Default)]
pub struct Trials(BTreeMap<String, Vec<WordErrors>>);

/// A headline as it came out here. It has the fields that the page reads of any claim.
#[derive(Serialize)]
pub struct Compared {
    pub claim: &'static str,
    pub runs: [String; 2],
    pub word_error_percent: [f64; 2],
    #[serde(flatten)]
    pub gain: Gain,
    pub published_fewer_errors_percent: f64,
    pub verdict: &'static str,
}

impl Trials {
    pub fn add(&mut self, run: String, speakers: impl IntoIterator<Item = WordErrors>) {
        self.0.entry(run).or_default().extend(speakers);
    }

    pub fn add_report(&mut self, family: &Family, report: &Report) {
        let prefix = if family.name == "gmm" { String::new() } else { format!("{}/", family.name) };
        for run in &report.runs {
            self.add(format!("{prefix}{}-{}", run.method, run.sentences), run.errors_by_speaker());
        }
    }

    pub fn unadapted_percent(&self) -> f64 {
        self.percent(&Run::unadapted().name()).unwrap_or(f64::NAN)
    }

    fn percent(&self, run: &str) -> Option<f64> {
        Some(self.0.get(run)?.iter().copied().sum::<WordErrors>().percent())
    }

    /// Returns `None` if the model lacks one of the two systems' families.
    pub fn compare(&self, headline: &Headline, amounts: Amounts) -> Option<Compared> {
        let runs = amounts.arms(headline).map(|(system, amount)| format!("{system}-{amount}"));
        let errors = |run| Some(Vec::from_iter(self.0.get(run)?.iter().map(|it| it.errors())));
        let gain = Gain::of(&errors(&runs[0])?, &errors(&runs[1])?);
        Some(Compared {
            claim: headline.statement,
            word_error_percent: [self.percent(&runs[0])?, self.percent(&runs[1])?],
            runs,
            gain,
            published_fewer_errors_percent: headline.published_gain,
            verdict: gain.verdict(crate::experiment::Expected::Better),
        })
    }

    /// Returns `None` unless the system was run at every amount.
    pub fn curve(&self, system: &str, amounts: Amounts) -> Option<Curve> {
        let point = |&count| Some((count, self.percent(&format!("{system}-{count}"))?));
        let points = amounts.0.iter().map(point).collect::<Option<_>>()?;
        Some(Curve { method: system.into(), points })
    }
}
