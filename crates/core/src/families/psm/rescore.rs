//! Recognition by rescoring the HMM's best hypotheses (section 4).

use super::{FAMILY, PhoneDurations, Psm, boundaries::SegmentScores, file::PsmFile};
use crate::Result;
use crate::acoustic::{Analysis, Parts};
use crate::estimation::Learnt;
use crate::family::{Family, Fit, Rescored, Rescoring, SecondPass, Voice};
use attune_hmm::search::{Alignment, Emissions, Hypothesis, Transcript, align};
use std::sync::Arc;

const HYPOTHESES: usize = 20;
/// How far, in frames, a boundary may move from where the HMM puts it.
const REACH: usize = 4;
/// The segment model's share of the acoustic score; the HMM keeps the rest.
const SHARE: f64 = 0.6;
/// A model without the phones' durations earns less.
const SHARE_WITHOUT_DURATIONS: f64 = 0.1;
/// A duration is one observation among many correlated frames, so it is weighted as the language
/// model is. The bonus offsets the cost that every further phone then brings.
const PHONE_DURATION_WEIGHT: f32 = 9.0;
const PHONE_BONUS: f32 = 7.0;

pub(super) struct Rescorer {
    pub psm: Arc<Psm>,
    pub phones: Option<Arc<PhoneDurations>>,
    /// Proposes the hypotheses, and scores the pauses.
    pub hmm: Arc<dyn Voice>,
}

impl Rescorer {
    pub fn new(parts: &Parts, hmm: Arc<dyn Voice>) -> Result<Self> {
        let (psm, phones) = (*PsmFile::load(parts, Psm::PART)?).clone();
        Ok(Self { psm, phones, hmm })
    }

    /// What the segment model adds to a hypothesis whose segments it finds `gain` likelier than
    /// the HMM does.
    fn correction(&self, alignment: &Alignment, gain: f64) -> f64 {
        let Some(phones) = &self.phones else { return SHARE_WITHOUT_DURATIONS * gain };
        let phones = phones.log_densities(&alignment.segments).into_iter();
        let phones = phones.map(|density| PHONE_DURATION_WEIGHT * density + PHONE_BONUS);
        SHARE * gain + f64::from(phones.sum::<f32>())
    }
}

impl Voice for Rescorer {
    fn family(&self, _: &Analysis) -> Option<&'static Family> {
        Some(&FAMILY)
    }

    fn clip_emissions<'a>(&'a self, parts: &'a Parts, clip: &Analysis) -> Box<dyn Emissions + 'a> {
        self.hmm.clip_emissions(parts, clip)
    }

    fn second_pass(&self, _: &Analysis, _: bool) -> Option<&dyn SecondPass> {
        Some(self)
    }

    /// A segment's log-likelihood is spread evenly over its frames.
    fn fit_clip(&self, parts: &Parts, transcript: &Transcript, clip: &Analysis) -> Result<Fit> {
        let (model, features) = (parts.acoustic(), clip.features(parts));
        let mut scores =
            SegmentScores::new(&self.psm, model, &features, self.clip_emissions(parts, clip));
        let first = align(&model.hmm, transcript, &mut scores.frame_scores)?;
        let (segments, score) = scores.search(&first.segments, REACH);
        let mut log_likelihoods = Vec::with_capacity(features.len());
        for segment in &segments {
            let length = segment.frames().len();
            let total = scores.by_length(segment, segment.start as usize, length)[length - 1];
            log_likelihoods.resize(segment.end as usize, total / length as f32);
        }
        let moved = |frame: usize| {
            segments
                .get(first.segments.partition_point(|old| (old.start as usize) < frame))
                .map_or(features.len(), |new| new.start as usize)
        };
        let words = first.words.iter().map(|word| moved(word.start)..moved(word.end)).collect();
        Ok(Fit { alignment: Alignment { segments, words, score }, log_likelihoods })
    }
}

impl SecondPass for Rescorer {
    fn hypotheses(&self) -> usize {
        HYPOTHESES
    }

    fn rescore(
        &self,
        Rescoring { parts, pronouncer, clip, hypotheses, .. }: Rescoring,
    ) -> Rescored {
        let (model, features) = (parts.acoustic(), clip.features(parts));
        let mut scores =
            SegmentScores::new(&self.psm, model, &features, self.clip_emissions(parts, clip));
        let rescore = |hypothesis: &Hypothesis| {
            let transcript = pronouncer.transcript(hypothesis.words.clone()).ok()?;
            let alignment = align(&model.hmm, &transcript, &mut scores.frame_scores).ok()?;
            let gain = scores.search(&alignment.segments, REACH).1 - alignment.log_likelihood();
            let score = hypothesis.score + self.correction(&alignment, gain);
            Some(Hypothesis { score, ..hypothesis.clone() })
        };
        let best = hypotheses.iter().filter_map(rescore).max_by(|a, b| a.score.total_cmp(&b.score));
        best.or(hypotheses.into_iter().next()).unwrap_or_default().into()
    }
}
