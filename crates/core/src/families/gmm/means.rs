//! What the methods that move means have in common: estimate, re-align, estimate again.

use super::{Space, Speech, Statistics};
use crate::Result;
use crate::acoustic::{Analysis, Gmm, GmmScorer, Parts};
use crate::families::gmm::{FAMILY, Unadapted};
use crate::family::{Adapted, Example, Family, Knob, Mixtures, Report, Voice};
use attune_hmm::features::Frames;
use attune_hmm::search::Emissions;
use nalgebra::DMatrix;
use std::sync::Arc;

const ROUNDS: usize = 2;
/// No real speaker moves a mean by this many standard deviations.
const WILDEST_OFFSET: f32 = 1e3;
pub(super) const UNCHANGED: &str = "so the model is left unadapted";

/// What a method makes of the statistics. Without offsets it must have a fallback to explain why.
#[derive(Default)]
pub(super) struct Estimate {
    /// A column for each Gaussian, in the units of the [`Space`].
    pub offsets: Option<DMatrix<f32>>,
    pub free_parameters: usize,
    pub choices: Vec<String>,
    pub fallbacks: Vec<String>,
}

impl Estimate {
    pub fn moving(self, offsets: DMatrix<f32>, free_parameters: usize) -> Self {
        Self { offsets: Some(offsets), free_parameters, ..self }
    }

    /// The rank to use of a basis that stores `stored`. `what` names its vectors.
    pub fn rank(&mut self, asked: Option<u32>, knob: Knob, stored: usize, what: &str) -> usize {
        match asked.map(|asked| asked as usize) {
            Some(asked) if asked > stored => {
                self.fallbacks.push(format!(
                    "{asked} {what} were asked for, but the model has {stored}, so it used those"
                ));
                stored
            }
            Some(asked) => asked,
            None => stored.min(knob.default as usize),
        }
    }

    /// Solves at `rank`, or at the highest rank below it that is at most `supported` and whose
    /// system is well conditioned.
    pub fn solve_up_to<T>(
        &mut self,
        rank: usize,
        supported: usize,
        what: &str,
        solve: impl Fn(usize) -> Option<T>,
    ) -> Option<(usize, T)> {
        let lower = |&rank: &usize| Some(rank * 3 / 4);
        let ranks = std::iter::successors(Some(rank.min(supported)), lower);
        let solved = ranks.take_while(|&rank| rank > 0).find_map(|rank| Some((rank, solve(rank)?)));
        let instead = match solved {
            Some((used, _)) if used == rank => return solved,
            Some((used, _)) => format!("so it used {used}"),
            None => UNCHANGED.into(),
        };
        self.fallbacks.push(format!("there is too little speech for {rank} {what}, {instead}"));
        solved
    }

    pub fn report(self, frames: usize) -> Report {
        let Self { free_parameters, choices, fallbacks, .. } = self;
        let fallback = (!fallbacks.is_empty()).then(|| sentence(&fallbacks.join("; ")));
        Report { frames, free_parameters, choices, fallback }
    }
}

fn sentence(clause: &str) -> String {
    let mut letters = clause.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).chain(['.']).collect()
}

/// The unadapted voice, and why.
pub(super) fn unadapted(frames: usize, because: &str) -> Adapted {
    let fallback = Some(sentence(&format!("{because}, {UNCHANGED}")));
    Adapted { voice: Arc::new(Unadapted), report: Report { frames, fallback, ..Report::default() } }
}

pub(super) fn no_speech() -> Adapted {
    unadapted(0, "there is no speech to adapt on")
}

pub(super) fn is_plausible(offsets: &DMatrix<f32>) -> bool {
    offsets.iter().all(|offset| offset.abs() < WILDEST_OFFSET)
}

pub(super) fn implausible(frames: usize) -> Adapted {
    unadapted(frames, "the estimate is far beyond any real speaker")
}

/// Pauses have no weight, and their Gaussians stay where they are.
pub(super) fn adapt_means(
    parts: &Parts,
    sentences: &[&Example],
    estimate: impl Fn(&Space, &Statistics) -> Estimate,
) -> Result<Adapted> {
    let (space, gmm) = (Space::of(parts)?, &parts.acoustic().gmm);
    let mut best: Option<(ChangedGaussians, Report)> = None;
    for _ in 0..ROUNDS {
        let voice = best.as_ref().map(|(voice, _)| voice);
        let speech = Speech::without_pauses(parts, &space, sentences, voice.map(|v| v as _));
        if speech.is_empty() {
            break;
        }
        let scorer = voice.map_or(parts.scorer(), |voice| &voice.0);
        let mut estimate = estimate(&space, &Statistics::gather(gmm, &space, &speech, scorer));
        match estimate.offsets.take() {
            Some(offsets) if is_plausible(&offsets) => {
                best = Some((
                    ChangedGaussians::moved(gmm, &space, offsets),
                    estimate.report(speech.len()),
                ));
            }
            _ if best.is_some() => break,
            Some(_) => return Ok(implausible(speech.len())),
            None => {
                let report = estimate.report(speech.len());
                return Ok(Adapted { voice: Arc::new(Unadapted), report });
            }
        }
    }
    Ok(best.map_or_else(no_speech, |(voice, report)| Adapted { voice: Arc::new(voice), report }))
}

pub(super) struct ChangedGaussians(pub GmmScorer);

impl ChangedGaussians {
    fn moved(gmm: &Gmm, space: &Space, offsets: DMatrix<f32>) -> Self {
        Self(GmmScorer::changed(gmm, |g, _, mean, _| {
            if !space.is_silent(g) {
                space.shift(mean, &offsets, g);
            }
        }))
    }
}

impl Voice for ChangedGaussians {
    fn family(&self, _: &Analysis) -> Option<&'static Family> {
        Some(&FAMILY)
    }

    fn clip_emissions<'a>(&'a self, parts: &'a Parts, clip: &Analysis) -> Box<dyn Emissions + 'a> {
        Box::new(self.0.emissions(&clip.features(parts)))
    }

    fn mixtures<'a>(&'a self, parts: &'a Parts, clip: &Analysis) -> Option<Mixtures<'a>> {
        Some((&self.0, clip.features(parts)))
    }

    fn state_means(&self, parts: &Parts) -> Option<Frames> {
        Some(self.0.state_means(parts.acoustic().gmm.dim))
    }
}
