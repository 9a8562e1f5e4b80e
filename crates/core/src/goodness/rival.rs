//! A phrase against free recognition of the same sound.
//!
//! "On" fits the sound of "off" tolerably, so goodness alone lets it pass. But the free search finds
//! a word that fits far better, and it finds the words before and after a phrase too.

use super::{Evidence, Goodness, LONGEST_PHRASE, weighed, with_others};
use crate::family::{Fit, Thresholds};
use attune_hmm::topology::STATES_PER_PHONE;
use std::ops::Range;

/// A wrong word pushes its misfit this many frames into its neighbours.
const REACH: usize = 12;
/// Speech beside a phrase is looked for this many frames into it, since its first or last word stretches.
const END_REACH: usize = 15;
/// A share or a mean over few frames says little, so this many frames of one half are added.
const PRIOR_FRAMES: f32 = 30.0;
const END_PRIOR_FRAMES: f32 = 10.0;
/// In a stretch, only what each frame has beyond these counts: the rival's lead, and the phrase's misfit.
const USUAL_LEAD: f32 = 2.0;
const USUAL_MISFIT: f32 = 3.0;
/// A command of at most this many words is refused if the rival leads by the square of this in one
/// place, and by under this much a frame elsewhere. That is how an opposite sounds.
const LONGEST_COMMAND: usize = 5;
const CLEAR_LEAD: f32 = 12.0;
const AGREEMENT: f32 = 0.2;

/// Some words, aligned with the sound.
pub(crate) struct Path<'a> {
    fit: &'a Fit,
    /// The word in each frame, or `None` in a pause.
    words: Vec<Option<&'a str>>,
}

impl<'a> Path<'a> {
    pub fn new(words: &'a [String], fit: &'a Fit) -> Self {
        let mut by_frame = vec![None; fit.log_likelihoods.len()];
        for (word, frames) in words.iter().zip(&fit.alignment.words) {
            by_frame[frames.clone()].fill(Some(word.as_str()));
        }
        Self { fit, words: by_frame }
    }
}

pub(crate) struct Contest<'a> {
    pub phrase: Path<'a>,
    pub rival: Path<'a>,
    pub evidence: &'a Evidence,
    pub thresholds: &'static Thresholds,
}

impl Contest<'_> {
    /// Whether each word of the phrase holds its own, and no speech is left over at either end.
    pub fn is_held(&self, allowance: f32) -> bool {
        let mut words = with_others(&self.evidence.words, self.thresholds).enumerate();
        self.log_odds_of_ends() + allowance >= 0.0
            && words.all(|(at, (word, others))| self.holds_word(at, word, others, allowance))
    }

    /// `others` is the goodness of the phrase's other words.
    fn holds_word(&self, at: usize, word: &Goodness, others: f32, allowance: f32) -> bool {
        let (own, count) = (self.phrase.fit.alignment.words[at].clone(), self.evidence.words.len());
        let near = own.start.saturating_sub(REACH)..self.frames().min(own.end + REACH);
        let elsewhere = || self.speech().filter(|t| !near.contains(t));
        let lead_elsewhere = smoothed_mean(elsewhere().map(|t| self.lead(t).max(0.0)));
        let leads = || near.clone().map(|t| self.lead(t));
        let (lead, root) = (signed_root(leads().sum()), word.weight.sqrt());
        if count <= LONGEST_COMMAND && lead > CLEAR_LEAD + allowance && lead_elsewhere < AGREEMENT {
            return false;
        }
        let mean =
            |value: &dyn Fn(usize) -> f32| own.clone().map(value).sum::<f32>() / own.len() as f32;
        let disputed = mean(&|t| 1.0 - self.agreement(t));
        let misfit = |t: usize| self.thresholds.usual - self.goodness(&self.phrase, t);
        let predictors = [
            1.0,
            root,
            root * word.mean,
            root * others,
            (count.min(LONGEST_PHRASE) as f32).ln(),
            (at + 1 == count).into(),
            word.squeezed as f32,
            word.squeezed as f32 / (word.phones * STATES_PER_PHONE) as f32,
            lead,
            signed_root(own.clone().map(|t| self.lead(t)).sum()),
            best_stretch(leads().map(|lead| lead - USUAL_LEAD)),
            lead_elsewhere,
            lead_elsewhere * best_stretch(leads()),
            disputed,
            disputed * smoothed_mean(elsewhere().map(|t| self.agreement(t))),
            mean(&|t| self.goodness(&self.rival, t)),
            best_stretch(near.clone().map(|t| misfit(t) - USUAL_MISFIT)),
        ];
        weighed(predictors, self.thresholds.against_rival) + allowance >= 0.0
    }

    /// The log odds that nothing was said before the phrase or after it.
    fn log_odds_of_ends(&self) -> f32 {
        let (words, frames) = (&self.phrase.fit.alignment.words, self.frames());
        let (start, end) = (words[0].start, words[words.len() - 1].end);
        let spoken = |frames: Range<usize>| frames.filter(|&t| self.rival.words[t].is_some());
        let lead = |frames| spoken(frames).map(|t| self.lead(t)).sum::<f32>().max(0.0);
        let worse = if lead(end..frames) > lead(0..start) { end..frames } else { 0..start };
        let stretch = |frames: Range<usize>| best_stretch(frames.map(|t| self.lead(t)));
        let clarity =
            spoken(worse.clone()).map(|t| self.goodness(&self.rival, t) - self.thresholds.usual);
        let predictors = [
            1.0,
            lead(worse.clone()).sqrt(),
            stretch(0..frames.min(start + END_REACH))
                .max(stretch(end.saturating_sub(END_REACH)..frames)),
            clarity.sum::<f32>() / (spoken(worse).count() as f32 + END_PRIOR_FRAMES),
            smoothed_mean(self.speech().map(|t| self.agreement(t))),
        ];
        weighed(predictors, self.thresholds.at_ends)
    }

    fn frames(&self) -> usize {
        self.phrase.words.len()
    }

    /// The frames in which either has a word.
    fn speech(&self) -> impl Iterator<Item = usize> {
        (0..self.frames()).filter(|&t| self.phrase.words[t].or(self.rival.words[t]).is_some())
    }

    /// How much better the rival fits a frame.
    fn lead(&self, t: usize) -> f32 {
        self.rival.fit.log_likelihoods[t] - self.phrase.fit.log_likelihoods[t]
    }

    fn agreement(&self, t: usize) -> f32 {
        (self.phrase.words[t] == self.rival.words[t]).into()
    }

    fn goodness(&self, path: &Path, t: usize) -> f32 {
        path.fit.log_likelihoods[t] - self.evidence.best[t]
    }
}

fn smoothed_mean(values: impl Iterator<Item = f32>) -> f32 {
    let prior = (PRIOR_FRAMES / 2.0, PRIOR_FRAMES);
    let (sum, count) = values.fold(prior, |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}

/// The root of the largest sum of consecutive values.
fn best_stretch(values: impl Iterator<Item = f32>) -> f32 {
    let sums = values.scan(0.0, |sum: &mut f32, value| {
        *sum = (*sum + value).max(0.0);
        Some(*sum)
    });
    sums.fold(0.0, f32::max).sqrt()
}

fn signed_root(value: f32) -> f32 {
    value.abs().sqrt().copysign(value)
}
