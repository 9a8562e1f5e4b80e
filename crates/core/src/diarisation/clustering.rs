//! Groups a recording's snippets by speaker, in time that is proportional to its length.
//!
//! Stretches of a few seconds are first merged into more clusters than there are people. The
//! Bayesian HMM then refines the clusters, and two are merged, by turns, until no two are one person.

use super::bayesian_hmm::{self, Cluster, Observation};
use super::model::Snippet;
use super::plda::{Plda, Voiceprint};
use super::snippets::PAUSE;
use crate::{Error, ErrorKind, Result};
use std::collections::BTreeSet;
use std::str::FromStr;

/// The most speakers that are told apart.
const MOST_SPEAKERS: usize = 40;
/// Clustering starts from this many clusters, and from at least this many more than it ends with.
const SEEDS: usize = 10;
const SPARE_SEEDS: usize = 3;
/// A stretch ends with a sentence, at a pause of this many seconds, or once it has this many.
const STRETCH_PAUSE: f64 = 0.3;
const FULL_STRETCH: f32 = 2.5;
/// A stretch of fewer seconds than this sounds more of its words than of its speaker. It seeds no
/// cluster, and has this weight in one.
const BRIEF_STRETCH: f32 = 1.2;
const BRIEF_WEIGHT: f32 = 0.5;
/// Stretches are merged this many at a time, so that no step compares all of them.
const STRETCHES_AT_ONCE: usize = 200;
/// To be counted, a speaker needs this share of the speech, kept within these seconds. A smaller
/// cluster is more often a collection of short replies.
const LEAST_SHARE: f32 = 0.03;
const LEAST_SPEECH: [f32; 2] = [5.0, 20.0];

/// How many people speak, if that is known.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Count(pub(super) Option<usize>);

impl Count {
    pub const AUTO: Self = Self(None);
}

impl FromStr for Count {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.parse() {
            Ok(count @ 1..=MOST_SPEAKERS) => Ok(Self(Some(count))),
            _ if text == "auto" => Ok(Self::AUTO),
            _ => Err(Error::new(
                ErrorKind::InvalidOption,
                format!("\"{text}\" is not a number of speakers"),
                format!("Give auto, or a number from 1 to {MOST_SPEAKERS}"),
            )),
        }
    }
}

/// Each snippet's speaker, numbered in the order in which they first speak. `channels` gives each
/// snippet's channel, if people have their own.
pub(super) fn speakers(
    plda: &Plda,
    snippets: &[Snippet],
    channels: Option<&[usize]>,
    Count(count): Count,
) -> Vec<usize> {
    if snippets.is_empty() {
        return Vec::new();
    }
    // With fewer people than channels, the channels are not theirs after all.
    let fits = |channels: &&[usize]| {
        count.is_none_or(|count| BTreeSet::from_iter(*channels).len() <= count)
    };
    let (observations, stretches) = observations(snippets, channels.filter(fits));
    let mut seeds = SEEDS.max(count.unwrap_or(0) + SPARE_SEEDS);
    loop {
        let mut clusters = seed(plda, &stretches, seeds);
        let labels = refine(plda, &observations, &mut clusters, count);
        if count.is_some() || clusters.len() + SPARE_SEEDS <= seeds || seeds >= MOST_SPEAKERS {
            return in_order_of_appearance(&labels);
        }
        seeds *= 2;
    }
}

/// Also returns each stretch as a cluster of its own.
fn observations(
    snippets: &[Snippet],
    channels: Option<&[usize]>,
) -> (Vec<Observation>, Vec<Cluster>) {
    let whole = &Voiceprint::of_each(snippets, &vec![0; snippets.len()])[0];
    let mean = &whole.sum / whole.seconds;
    let (mut observations, mut stretches, mut places) =
        (Vec::new(), Vec::<Cluster>::new(), Vec::new());
    for (at, snippet) in snippets.iter().enumerate() {
        let before = snippets[..at].last().filter(|before| !before.ends_sentence);
        let pause = before.map_or(f64::MAX, |before| snippet.time().start - before.time().end);
        let channel = channels.map_or(0, |channels| channels[at]);
        let goes_on = |last: &Cluster| {
            pause < STRETCH_PAUSE
                && last.voiceprint.seconds <= FULL_STRETCH
                && last.channel == channel
        };
        if !stretches.last().is_some_and(goes_on) {
            stretches.push(Cluster { voiceprint: Voiceprint::empty(mean.len()), channel });
        }
        let (vector, seconds, place) =
            (&snippet.vector - &mean, snippet.seconds(), stretches.len() - 1);
        stretches[place].voiceprint.add(&vector, seconds);
        places.push(place);
        let starts_phrase = pause >= PAUSE;
        observations.push(Observation { vector, seconds, weight: seconds, starts_phrase, channel });
    }
    for (one, place) in observations.iter_mut().zip(places) {
        one.weight *= if is_brief(&stretches[place]) { BRIEF_WEIGHT } else { 1.0 };
    }
    (observations, stretches)
}

fn is_brief(stretch: &Cluster) -> bool {
    stretch.voiceprint.seconds <= BRIEF_STRETCH
}

/// Merges each channel's stretches into `count` clusters.
fn seed(plda: &Plda, stretches: &[Cluster], count: usize) -> Vec<Cluster> {
    let of_channel = |channel: usize| {
        let mut own = Vec::from_iter(stretches.iter().filter(|stretch| stretch.channel == channel));
        if own.iter().filter(|stretch| !is_brief(stretch)).count() >= count {
            own.retain(|stretch| !is_brief(stretch));
        }
        let mut clusters = Vec::new();
        for more in own.chunks(STRETCHES_AT_ONCE) {
            merge_down(plda, &mut clusters, STRETCHES_AT_ONCE / 2);
            clusters.extend(more.iter().copied().cloned());
        }
        merge_down(plda, &mut clusters, count);
        clusters
    };
    let channels = BTreeSet::from_iter(stretches.iter().map(|stretch| stretch.channel));
    channels.into_iter().flat_map(of_channel).collect()
}

/// Merges the cheapest pair until only `count` clusters are left.
fn merge_down(plda: &Plda, clusters: &mut Vec<Cluster>, count: usize) {
    let cost = |clusters: &[Cluster], (a, b): Pair| {
        plda.merging_cost(&clusters[a].voiceprint, &clusters[b].voiceprint)
    };
    // Each cluster has a row, with its costs for the clusters before it.
    let row = |a: usize| Vec::from_iter((0..a).map(|b| cost(clusters, (a, b))));
    let mut costs = Vec::from_iter((0..clusters.len()).map(row));
    while clusters.len() > count {
        let Some((gone, kept)) = cheapest(pairs(clusters.len()), |(a, b)| costs[a][b]) else {
            return;
        };
        merge(clusters, (gone, kept));
        costs.remove(gone);
        costs[gone..].iter_mut().for_each(|row| _ = row.remove(gone));
        for other in (0..clusters.len()).filter(|&other| other != kept) {
            costs[kept.max(other)][kept.min(other)] = cost(clusters, (kept, other));
        }
    }
}

/// Refines and merges the clusters by turns, and returns each observation's.
fn refine(
    plda: &Plda,
    observations: &[Observation],
    clusters: &mut Vec<Cluster>,
    count: Option<usize>,
) -> Vec<usize> {
    let spoken: f32 = observations.iter().map(|one| one.weight).sum();
    let least = (LEAST_SHARE * spoken).clamp(LEAST_SPEECH[0], LEAST_SPEECH[1]);
    loop {
        let times = Times::of_each(
            observations,
            &bayesian_hmm::iterate(plda, observations, clusters),
            clusters.len(),
        );
        let voiceprints = |(a, b): Pair| [a, b].map(|at| &clusters[at].voiceprint);
        let may_merge = |&(a, b): &Pair| {
            let [one, other] = voiceprints((a, b));
            let are_one = || {
                one.seconds.min(other.seconds) < least
                    || plda.log_odds(one, other, times[a].distance(&times[b])) > 0.0
            };
            clusters[a].channel == clusters[b].channel
                && count.map_or_else(are_one, |count| clusters.len() > count)
        };
        let cost = |pair| plda.merging_cost(voiceprints(pair)[0], voiceprints(pair)[1]);
        let Some(pair) = cheapest(pairs(clusters.len()).filter(may_merge), cost) else { break };
        merge(clusters, pair);
    }
    bayesian_hmm::iterate(plda, observations, clusters);
    bayesian_hmm::iterate(plda, observations, clusters)
}

/// The places of two clusters, the later one first.
type Pair = (usize, usize);

fn pairs(count: usize) -> impl Iterator<Item = Pair> {
    (0..count).flat_map(|later| (0..later).map(move |earlier| (later, earlier)))
}

fn cheapest(pairs: impl Iterator<Item = Pair>, cost: impl Fn(Pair) -> f32) -> Option<Pair> {
    pairs.map(|pair| (cost(pair), pair)).min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, pair)| pair)
}

fn merge(clusters: &mut Vec<Cluster>, (later, earlier): Pair) {
    let gone = clusters.remove(later);
    clusters[earlier].voiceprint.absorb(&gone.voiceprint);
}

/// When a cluster speaks: the moments of its times, in seconds of speech from the start.
#[derive(Clone, Default)]
struct Times([f64; 3]);

impl Times {
    fn of_each(observations: &[Observation], labels: &[usize], count: usize) -> Vec<Self> {
        let (mut all, mut reached) = (vec![Self::default(); count], 0.0);
        for (one, &label) in observations.iter().zip(labels) {
            reached += f64::from(one.seconds);
            for (power, moment) in (0..).zip(&mut all[label].0) {
                *moment += f64::from(one.seconds) * f64::powi(reached, power);
            }
        }
        all
    }

    /// It is 0 for clusters whose speech is interleaved, and nears 1 for those that lie far apart.
    fn distance(&self, other: &Self) -> f32 {
        let [(mean, variance), (others_mean, others_variance)] =
            [self, other].map(|Self([seconds, sum, squares])| {
                let [mean, square] = [sum, squares].map(|total| total / seconds.max(1e-9));
                (mean, (square - mean * mean).max(1e-3))
            });
        let gap = (mean - others_mean).powi(2);
        (gap / (gap + 2.0 * (variance + others_variance))).powi(2) as f32
    }
}

fn in_order_of_appearance(labels: &[usize]) -> Vec<usize> {
    let mut seen = Vec::new();
    let number = |label: &usize| {
        seen.iter().position(|known| known == label).unwrap_or_else(|| {
            seen.push(*label);
            seen.len() - 1
        })
    };
    labels.iter().map(number).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use nalgebra::DVector;
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    const DIM: usize = 48;

    fn plda() -> Plda {
        Plda { between: vec![1.0; DIM], channel: vec![0.1; DIM] }
    }

    /// Snippets of a second, drawn from the model in turns of four, and who says each.
    fn talk(people: usize, length: usize) -> (Vec<Snippet>, Vec<usize>) {
        let random = &mut ChaCha8Rng::seed_from_u64(people as u64);
        let mut draw = || DVector::from_fn(DIM, |_, _| random.random_range(-1.7..1.7));
        let voices = Vec::from_iter((0..people).map(|_| draw()));
        let snippet = |at: usize| {
            let (person, time) = (at / 4 % people, at as f64..at as f64 + 1.0);
            let (vector, ends_sentence) = (&voices[person] + draw(), at % 4 == 3);
            (Snippet { words: vec![time], vector, ends_sentence }, person)
        };
        (0..length).map(snippet).unzip()
    }

    #[test]
    fn it_finds_the_speakers_that_the_snippets_were_drawn_from() {
        for (people, length) in [(1, 1), (1, 1500), (2, 40), (5, 200), (13, 900)] {
            let (snippets, truth) = talk(people, length);
            assert_eq!(speakers(&plda(), &snippets, None, Count::AUTO), truth, "{people}");
        }
    }

    #[test]
    fn a_given_count_is_kept() {
        let (snippets, truth) = talk(4, 160);
        assert_eq!(speakers(&plda(), &snippets, None, "4".parse().unwrap()), truth);
        assert_eq!(speakers(&plda(), &snippets, None, "2".parse().unwrap()).iter().max(), Some(&1));
        assert!(["0", "41", "two", "1.5"].iter().all(|text| text.parse::<Count>().is_err()));
    }

    #[test]
    fn channels_part_voices_that_are_alike_even_for_one_word() {
        let (snippets, _) = talk(1, 30);
        let channels = Vec::from_iter((0..30).map(|at| usize::from(at == 17)));
        assert_eq!(speakers(&plda(), &snippets, Some(&channels), Count::AUTO), channels);
        assert_eq!(speakers(&plda(), &snippets, Some(&channels), "1".parse().unwrap()), [0; 30]);
    }
}
