//! How long whole phones last: a log-normal model whose mean is a sum
//! of effects: each of the phone's tied states, the nearness of a pause, and the speaking rate.

use attune_hmm::search::Segment;
use attune_hmm::topology::{Hmm, SILENCE, STATES_PER_PHONE};
use serde::{Deserialize, Serialize};
use std::f32::consts::TAU;

/// Phones lengthen before a pause: the last, the second last, the third last, and all others.
const DISTANCES: usize = 4;
/// Phones' worth of pull towards no effect, towards the usual rate, and towards the pooled variance.
const EFFECT_PRIOR: f32 = 10.0;
const RATE_PRIOR: f32 = 5.0;
const VARIANCE_PRIOR: f32 = 20.0;
const BACKFITTING_ROUNDS: usize = 8;
const LEAST_VARIANCE: f32 = 1e-3;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PhoneDurations {
    mean: f32,
    /// The effect of each tied state, and then of each phone at each distance from a pause.
    effects: Vec<f32>,
    /// Indexed by the phone's middle state.
    variances: Vec<f32>,
}

struct Phone {
    /// Indices into the effects: the tied states', then the context's.
    causes: [usize; STATES_PER_PHONE + 1],
    log_length: f32,
}

impl Phone {
    fn middle_state(&self) -> usize {
        self.causes[STATES_PER_PHONE / 2]
    }
}

fn phones(segments: &[Segment], states: usize) -> Vec<Phone> {
    let all = Vec::from_iter(segments.chunks_exact(STATES_PER_PHONE));
    let spoken = all.split(|phone| phone[0].phone == SILENCE);
    let phone = |(distance, own): (usize, &&[Segment])| {
        let context = states + usize::from(own[0].phone) * DISTANCES + distance.min(DISTANCES - 1);
        Phone {
            causes: std::array::from_fn(|at| own.get(at).map_or(context, |s| s.state.into())),
            log_length: ((own[STATES_PER_PHONE - 1].end - own[0].start) as f32).ln(),
        }
    };
    spoken.flat_map(|run| run.iter().rev().enumerate().map(phone)).collect()
}

impl PhoneDurations {
    /// Ridge regression by backfitting, on the alignments of whole utterances.
    pub fn learn<'a>(hmm: &Hmm, utterances: impl Iterator<Item = &'a [Segment]>) -> Self {
        let states = hmm.state_count();
        let utterances = Vec::from_iter(utterances.map(|segments| phones(segments, states)));
        let all = || utterances.iter().flatten();
        let count = all().count().max(1) as f64;
        let mut model = Self {
            mean: (all().map(|phone| f64::from(phone.log_length)).sum::<f64>() / count) as f32,
            effects: vec![0.0; states + hmm.phones().len() * DISTANCES],
            variances: Vec::new(),
        };
        for cause in (0..=STATES_PER_PHONE).rev().cycle().take(BACKFITTING_ROUNDS * 4) {
            let mut sums = vec![(0.0, 0.0); model.effects.len()];
            for (phone, residual) in utterances.iter().flat_map(|own| model.residuals(own)) {
                let (total, count) = &mut sums[phone.causes[cause]];
                *total += residual + model.effects[phone.causes[cause]];
                *count += 1.0;
            }
            let seen = model.effects.iter_mut().zip(sums).filter(|(_, (_, count))| *count > 0.0);
            seen.for_each(|(effect, (total, count))| *effect = total / (count + EFFECT_PRIOR));
        }
        let mut squares = vec![(0.0, 0.0); states];
        for (phone, residual) in utterances.iter().flat_map(|own| model.residuals(own)) {
            let (total, count) = &mut squares[phone.middle_state()];
            (*total, *count) = (*total + residual * residual, *count + 1.0);
        }
        let pooled = squares.iter().map(|(total, _)| total).sum::<f32>() / count as f32;
        let variance = |(total, count): (f32, f32)| {
            ((total + VARIANCE_PRIOR * pooled) / (count + VARIANCE_PRIOR)).max(LEAST_VARIANCE)
        };
        model.variances = squares.into_iter().map(variance).collect();
        model
    }

    /// What the effects and the utterance's own rate leave unexplained.
    fn residuals<'a>(
        &self,
        phones: &'a [Phone],
    ) -> impl Iterator<Item = (&'a Phone, f32)> + use<'a> {
        let excess = Vec::from_iter(phones.iter().map(|phone| {
            phone.log_length
                - self.mean
                - phone.causes.map(|at| self.effects[at]).iter().sum::<f32>()
        }));
        let rate = excess.iter().sum::<f32>() / (phones.len() as f32 + RATE_PRIOR);
        phones.iter().zip(excess.into_iter().map(move |excess| excess - rate))
    }

    /// The log density of each spoken phone's length in frames.
    pub(super) fn log_densities(&self, segments: &[Segment]) -> Vec<f32> {
        let density = |(phone, residual): (&Phone, f32)| {
            let variance = self.variances[phone.middle_state()];
            -0.5 * (residual * residual / variance + (TAU * variance).ln()) - phone.log_length
        };
        self.residuals(&phones(segments, self.variances.len())).map(density).collect()
    }

    pub(super) fn fits(&self, hmm: &Hmm) -> bool {
        self.variances.len() == hmm.state_count()
            && self.effects.len() == hmm.state_count() + hmm.phones().len() * DISTANCES
            && self.effects.iter().chain([&self.mean]).all(|effect| effect.abs() < 100.0)
            && self.variances.iter().all(|variance| (LEAST_VARIANCE..100.0).contains(variance))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use attune_hmm::topology::Tree;

    fn utterance(phones: &[(u8, u32)]) -> Vec<Segment> {
        let mut end = 0;
        let states =
            phones.iter().flat_map(|&(phone, length)| [0, 1, 2].map(|at| (phone, at, length)));
        let segment = |(phone, position, length): (u8, u8, u32)| {
            let start = end;
            end += if position == 1 { length - 2 } else { 1 };
            Segment { state: u16::from(3 * phone + position), phone, position, start, end }
        };
        states.map(segment).collect()
    }

    /// Phone 2 is twice as long as phone 1, and any phone is doubled before a pause.
    fn spoken(pace: u32, first: u8) -> Vec<Segment> {
        let phones = (0..40).map(|at| (1 + (first + at) % 2, if at == 39 { 2 } else { 1 }));
        utterance(&Vec::from_iter(phones.map(|(phone, n)| (phone, pace * n * u32::from(phone)))))
    }

    #[test]
    fn it_recovers_the_phones_lengths_and_the_lengthening_before_a_pause_at_any_pace() {
        let names = ["SIL", "A", "B"].map(String::from).into();
        let hmm = Hmm::new(names, Tree::monophones(3), vec![0.5; 9]);
        let corpus = Vec::from_iter((0..2000).map(|n| spoken(4 + n % 3, (n % 2) as u8)));
        let model = PhoneDurations::learn(&hmm, corpus.iter().map(Vec::as_slice));
        assert!(model.fits(&hmm));
        let fast = phones(&spoken(4, 0), 9);
        assert!(model.residuals(&fast).all(|(_, residual)| residual.abs() < 0.06));

        let total =
            |phones: &[(u8, u32)]| model.log_densities(&utterance(phones)).iter().sum::<f32>();
        let usual = total(&[(1, 5), (2, 10), (1, 10), (0, 30)]);
        assert!(usual > total(&[(1, 10), (2, 5), (1, 10), (0, 30)]) + 10.0);
        assert!(usual > total(&[(1, 5), (2, 10), (1, 5), (0, 30)]) + 10.0);
    }
}
