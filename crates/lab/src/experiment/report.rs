//! Pooled and per-speaker figures, as JSON, CSV, plots and a table.

use super::speaker::{SpeakerResult, UtteranceResult};
use super::{Amount, Gain, Outcome};
use crate::output::{Plot, Series, Table, write_json};
use attune_core::Result;
use attune_core::adapt::Settings;
use attune_core::score::{WordErrors, matched_pairs_p_value};
use attune_core::text::text_cell;
use serde::Serialize;
use std::collections::BTreeSet;
use std::path::Path;

const SIGNIFICANCE: f64 = 0.05;

#[derive(Serialize)]
pub struct Report {
    /// The version of this file's layout.
    version: u32,
    family: &'static str,
    unsupervised: bool,
    /// The unadapted run comes first.
    pub runs: Vec<RunReport>,
}

#[derive(Serialize)]
pub struct RunReport {
    pub method: String,
    pub sentences: Amount,
    settings: Settings,
    #[serde(flatten)]
    pub figures: Figures,
    /// The [`Gain::interval`] of `fewer_errors_percent`.
    fewer_errors_interval: Option<[f64; 2]>,
    /// The mean over speakers.
    pub free_parameters: usize,
    decoding_cpu_seconds_per_audio_second: f64,
    adapting_cpu_seconds_per_speaker: f64,
    speakers: Vec<SpeakerReport>,
    #[serde(skip)]
    errors_by_utterance: Vec<usize>,
}

#[derive(Serialize)]
struct SpeakerReport {
    speaker: String,
    #[serde(flatten)]
    figures: Figures,
    sentences_used: usize,
    choices: BTreeSet<String>,
    fallbacks: BTreeSet<String>,
}

#[derive(Serialize)]
pub struct Figures {
    pub word_error_percent: f64,
    #[serde(flatten)]
    counts: WordErrors,
    /// Relative to the unadapted model; negative for a loss.
    pub fewer_errors_percent: f64,
    /// From the matched-pairs test on utterances, against the unadapted model.
    p_value: f64,
    /// The mean over the test utterances whose reference text aligns in every run.
    log_likelihood_per_frame: Option<f64>,
}

impl Figures {
    /// `rows` pair each utterance's result with its unadapted one, and say if it aligns in every run.
    fn new(rows: &[(&UtteranceResult, &UtteranceResult, bool)]) -> Self {
        let counts: WordErrors = rows.iter().map(|row| row.0.errors).sum();
        let before = rows.iter().map(|row| row.1.errors.errors()).sum::<usize>() as f64;
        let aligned = rows.iter().filter(|row| row.2).filter_map(|row| row.0.log_likelihood);
        let (total, frames) = aligned.fold((0.0, 0), |sum, next| (sum.0 + next.0, sum.1 + next.1));
        Self {
            word_error_percent: counts.percent(),
            counts,
            fewer_errors_percent: 100.0 * (before - counts.errors() as f64) / before.max(1.0),
            p_value: matched_pairs_p_value(
                rows.iter().map(|row| (row.0.errors.errors(), row.1.errors.errors())),
            ),
            log_likelihood_per_frame: (frames > 0).then(|| total / frames as f64),
        }
    }

    const HEADINGS: [&str; 4] = ["Word error %", "Fewer errors %", "p", "Log-likelihood per frame"];

    fn cells(&self) -> [String; 4] {
        let likelihood =
            self.log_likelihood_per_frame.map_or(String::new(), |value| format!("{value:.3}"));
        [
            format!("{:.2}", self.word_error_percent),
            format!("{:.1}", self.fewer_errors_percent),
            format!("{:.4}", self.p_value),
            likelihood,
        ]
    }
}

impl RunReport {
    fn new<'a>(outcome: &'a Outcome, all: &'a [Outcome]) -> Self {
        let rows_of = |s: usize| {
            let always_aligns = move |u: usize| {
                all.iter().all(|other| other.speakers[s].utterances[u].log_likelihood.is_some())
            };
            let [own, unadapted] = [outcome, &all[0]].map(|run| &run.speakers[s].utterances);
            let pairs = own.iter().zip(unadapted).enumerate();
            pairs.map(move |(u, (result, unadapted))| (result, unadapted, always_aligns(u)))
        };
        let speaker = |(s, result): (usize, &SpeakerResult)| SpeakerReport {
            speaker: result.name.clone(),
            figures: Figures::new(&Vec::from_iter(rows_of(s))),
            sentences_used: result.sentences_used,
            choices: (result.reports.iter().flat_map(|report| &report.choices))
                .chain(&result.habits)
                .cloned()
                .collect(),
            fallbacks: result.reports.iter().filter_map(|report| report.fallback.clone()).collect(),
        };
        let rows: Vec<_> = (0..outcome.speakers.len()).flat_map(rows_of).collect();
        let reports = outcome.speakers.iter().flat_map(|speaker| &speaker.reports);
        let parameters = Vec::from_iter(reports.map(|report| report.free_parameters));
        let errors = |outcome: &Outcome| -> Vec<usize> {
            let total = |s: &SpeakerResult| s.utterances.iter().map(|u| u.errors.errors()).sum();
            outcome.speakers.iter().map(total).collect()
        };
        let decoding: f64 = rows.iter().map(|row| row.0.cpu_seconds).sum();
        let adapting: f64 = outcome.speakers.iter().map(|s| s.adapting_cpu_seconds).sum();
        let audio_seconds =
            rows.iter().map(|row| row.0.audio_seconds).sum::<f64>().max(f64::MIN_POSITIVE);
        Self {
            method: outcome.run.label.clone(),
            sentences: outcome.run.amount,
            settings: outcome.run.settings,
            figures: Figures::new(&rows),
            fewer_errors_interval: Gain::of(&errors(outcome), &errors(&all[0])).interval,
            free_parameters: parameters.iter().sum::<usize>() / parameters.len().max(1),
            decoding_cpu_seconds_per_audio_second: decoding / audio_seconds,
            adapting_cpu_seconds_per_speaker: adapting / outcome.speakers.len() as f64,
            speakers: outcome.speakers.iter().enumerate().map(speaker).collect(),
            errors_by_utterance: rows.iter().map(|row| row.0.errors.errors()).collect(),
        }
    }

    pub fn p_value_against(&self, other: &Self) -> f64 {
        matched_pairs_p_value(
            self.errors_by_utterance.iter().copied().zip(other.errors_by_utterance.iter().copied()),
        )
    }

    pub fn errors_by_speaker(&self) -> impl Iterator<Item = WordErrors> {
        self.speakers.iter().map(|speaker| speaker.figures.counts)
    }

    pub fn gain_over(&self, other: &Self) -> Gain {
        let errors = |run: &Self| Vec::from_iter(run.errors_by_speaker().map(|it| it.errors()));
        Gain::of(&errors(self), &errors(other))
    }

    /// A table row that begins with the run's method and amount of speech.
    fn row(&self, cells: &[&[String]]) -> Vec<String> {
        [vec![self.method.clone(), self.sentences.to_string()], cells.concat()].concat()
    }
}

fn table_of_runs(headings: &[&[&str]]) -> Table {
    Table::new(&[vec!["Method", "Sentences"], headings.concat()].concat())
}

impl Report {
    pub(super) fn new(family: &'static str, unsupervised: bool, outcomes: &[Outcome]) -> Self {
        let runs = outcomes.iter().map(|outcome| RunReport::new(outcome, outcomes)).collect();
        Self { version: 1, family, unsupervised, runs }
    }

    /// The run with the given [`Run::name`](super::Run::name).
    pub fn named(&self, name: &str) -> Option<&RunReport> {
        self.runs.iter().find(|run| run.row(&[]).join("-") == name)
    }

    pub fn table(&self) -> Table {
        let mut table =
            table_of_runs(&[&Figures::HEADINGS, &["Parameters", "Fell back", "Worse off"]]);
        for run in &self.runs {
            let count = |is: fn(&&SpeakerReport) -> bool| run.speakers.iter().filter(is).count();
            let fell_back = count(|speaker| !speaker.fallbacks.is_empty());
            let worse_off = count(|speaker| {
                speaker.figures.fewer_errors_percent < 0.0 && speaker.figures.p_value < SIGNIFICANCE
            });
            let counts = [run.free_parameters, fell_back, worse_off].map(|count| count.to_string());
            table.push(run.row(&[&run.figures.cells(), &counts]));
        }
        table
    }

    pub(super) fn write(&self, out: &Path) -> Result<()> {
        write_json(&out.join("report.json"), self)?;
        self.table().write_csv(&out.join("results.csv"))?;
        self.speaker_table().write_csv(&out.join("speakers.csv"))?;
        self.pair_table().write_csv(&out.join("significance.csv"))?;
        self.interval_table().write_csv(&out.join("intervals.csv"))?;
        self.plot("Word error, %", |figures| Some(figures.word_error_percent))
            .write(&out.join("word-error.svg"))?;
        self.plot("Held-out log-likelihood per frame", |figures| figures.log_likelihood_per_frame)
            .write(&out.join("likelihood.svg"))
    }

    /// Every run against the unadapted one.
    fn interval_table(&self) -> Table {
        let mut table = table_of_runs(&[&["Word error %"], &Gain::HEADINGS]);
        for run in &self.runs {
            let error = format!("{:.2}", run.figures.word_error_percent);
            table.push(run.row(&[&[error], &run.gain_over(&self.runs[0]).cells()]));
        }
        table
    }

    fn speaker_table(&self) -> Table {
        let mut table = table_of_runs(&[&["Speaker", "Words"], &Figures::HEADINGS, &["Fallback"]]);
        for run in &self.runs {
            for SpeakerReport { speaker, figures, fallbacks, .. } in &run.speakers {
                let who = [text_cell(speaker).into(), figures.counts.words.to_string()];
                let fallbacks = Vec::from_iter(fallbacks.iter().map(String::as_str)).join(" ");
                table.push(run.row(&[&who, &figures.cells(), &[fallbacks]]));
            }
        }
        table
    }

    /// Every two methods at the same amount of speech.
    fn pair_table(&self) -> Table {
        let mut table = table_of_runs(&[&["Against", "Difference in word error %", "p"]]);
        for (at, run) in self.runs.iter().enumerate() {
            for other in self.runs[..at].iter().filter(|other| other.sentences == run.sentences) {
                let difference = run.figures.word_error_percent - other.figures.word_error_percent;
                let p_value = format!("{:.4}", run.p_value_against(other));
                table.push(run.row(&[&[
                    other.method.clone(),
                    format!("{difference:.2}"),
                    p_value,
                ]]));
            }
        }
        table
    }

    /// One line for each method at its default ranks, starting from the unadapted model.
    fn plot(&self, measure: &str, value: impl Fn(&Figures) -> Option<f64>) -> Plot {
        let mut plot = Plot::new("Adaptation sentences", measure);
        let mut amounts: Vec<Amount> = self.runs.iter().map(|run| run.sentences).collect();
        amounts.sort_by_key(|amount| (amount.sentences(), *amount == Amount::Itself));
        amounts.dedup();
        plot.ticks = amounts.iter().map(Amount::to_string).collect();
        for run in self.runs[1..].iter().filter(|run| !run.method.contains('@')) {
            if !plot.series.iter().any(|series| series.name == run.method) {
                let at = |&amount: &Amount| {
                    self.runs.iter().find(|other| {
                        other.sentences == amount
                            && (other.method == run.method || amount == Amount::First(0))
                    })
                };
                plot.series.push(Series {
                    name: run.method.clone(),
                    values: amounts.iter().map(|amount| value(&at(amount)?.figures)).collect(),
                });
            }
        }
        plot.baseline = value(&self.runs[0].figures).map(|level| ("unadapted".into(), level));
        plot
    }
}
