//! A model of how someone sounds.

use super::{Calibrations, Context, Family, Rescoring, SecondPass};
use crate::Result;
use crate::acoustic::{Analysis, GmmScorer, Parts};
use attune_hmm::features::{Cepstra, Frames};
use attune_hmm::search::{
    Alignment, BLOCK, Emissions, Hypothesis, Pronouncer, Scaled, Search, Transcript, align,
};
use std::sync::Arc;

/// A voice's Gaussians, and a clip's features after any transform that the voice makes of them.
pub(crate) type Mixtures<'a> = (&'a GmmScorer, Arc<Frames>);

/// A model of how someone sounds: the average speaker's, or one person's. It refers to the
/// [`Parts`] that it was made from, and holds only what differs.
///
/// A voice must implement [`Voice::clip_emissions`], or else the deprecated [`Voice::emissions`].
#[allow(deprecated)]
pub trait Voice: Send + Sync {
    /// Log-likelihoods of the clip's frames. A voice that transforms the features adds the log
    /// Jacobian, so that likelihoods stay comparable.
    fn clip_emissions<'a>(&'a self, parts: &'a Parts, clip: &Analysis) -> Box<dyn Emissions + 'a> {
        self.emissions(parts, clip.cepstra())
    }

    /// How well this voice explains speech whose text is known.
    fn fit_clip(&self, parts: &Parts, transcript: &Transcript, clip: &Analysis) -> Result<Fit> {
        match self.family(clip) {
            Some(_) => Fit::of(parts, transcript, &mut *self.clip_emissions(parts, clip)),
            None => self.fit(parts, transcript, clip.cepstra()),
        }
    }

    /// Where it expects the acoustic model's features in each tied state, if it can tell.
    fn state_means(&self, _parts: &Parts) -> Option<Frames> {
        None
    }

    /// For `attune export`, if the voice is made of Gaussian mixtures.
    #[doc(hidden)]
    fn mixtures<'a>(&'a self, _parts: &'a Parts, _clip: &Analysis) -> Option<Mixtures<'a>> {
        None
    }

    /// The family on whose scale it scores this clip. A voice written outside Attune has none, and
    /// is always called through the deprecated methods, since it may have overridden them.
    #[doc(hidden)]
    fn family(&self, _clip: &Analysis) -> Option<&'static Family> {
        None
    }

    #[doc(hidden)]
    fn second_pass(&self, _clip: &Analysis, _is_free_speech: bool) -> Option<&dyn SecondPass> {
        None
    }

    #[deprecated = "use `clip_emissions`"]
    fn emissions<'a>(&'a self, parts: &'a Parts, cepstra: &Cepstra) -> Box<dyn Emissions + 'a> {
        self.clip_emissions(parts, &cepstra.clone().into())
    }

    #[deprecated = "use `fit_clip`"]
    fn fit(&self, parts: &Parts, transcript: &Transcript, cepstra: &Cepstra) -> Result<Fit> {
        let clip = cepstra.clone().into();
        match self.family(&clip) {
            Some(_) => self.fit_clip(parts, transcript, &clip),
            None => Fit::of(parts, transcript, &mut *self.emissions(parts, cepstra)),
        }
    }

    #[deprecated = "use `Pipeline::recognise`"]
    fn recognise(
        &self,
        parts: &Parts,
        search: &mut Search,
        pronouncer: &Pronouncer,
        cepstra: &Cepstra,
    ) -> Hypothesis {
        let clip = cepstra.clone().into();
        match self.family(&clip) {
            Some(_) => self.recognise_clip(parts, search, pronouncer, &clip),
            None => search.decode(&mut *self.emissions(parts, cepstra)),
        }
    }

    #[deprecated = "use `Pipeline::recognise`"]
    fn recognise_clip(
        &self,
        parts: &Parts,
        search: &mut Search,
        pronouncer: &Pronouncer,
        clip: &Analysis,
    ) -> Hypothesis {
        let Some(family) = self.family(clip) else {
            return self.recognise(parts, search, pronouncer, clip.cepstra());
        };
        let mut emissions = self.clip_emissions(parts, clip);
        let mut scaled = Scaled(&mut *emissions, family.acoustic_scale);
        let Some(pass) = self.second_pass(clip, true) else { return search.decode(&mut scaled) };
        let (hypotheses, posteriors) =
            search.n_best_with_posteriors(&mut scaled, pass.hypotheses());
        let calibrations = Calibrations::of(parts).unwrap_or_default();
        let weights = pass.network().and_then(|name| calibrations.0.get(name)?.rescoring);
        let (emissions, own_forms) = (&mut scaled, &[]);
        let rescoring = Rescoring {
            parts,
            search,
            pronouncer,
            own_forms,
            clip,
            emissions,
            hypotheses,
            posteriors: &posteriors,
            weights,
            context: &Context::default(),
            is_verbatim: false,
        };
        pass.rescore(rescoring).hypothesis
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Fit {
    pub alignment: Alignment,
    /// The log-likelihood of each frame in its aligned state, without transition probabilities.
    pub log_likelihoods: Vec<f32>,
}

impl Fit {
    fn of(parts: &Parts, transcript: &Transcript, emissions: &mut dyn Emissions) -> Result<Self> {
        Ok(Self::along(align(&parts.acoustic().hmm, transcript, emissions)?, emissions))
    }

    pub fn along(alignment: Alignment, emissions: &mut dyn Emissions) -> Self {
        let mut log_likelihoods = Vec::with_capacity(emissions.frames());
        let mut block = [0.0; BLOCK];
        for segment in &alignment.segments {
            while log_likelihoods.len() < segment.end as usize {
                let frame = log_likelihoods.len();
                let written = emissions.score(segment.state.into(), frame, &mut block);
                log_likelihoods
                    .extend(&block[frame % BLOCK..][..written.min(segment.end as usize - frame)]);
            }
        }
        Self { alignment, log_likelihoods }
    }

    pub fn total(&self) -> f64 {
        self.log_likelihoods.iter().copied().map(f64::from).sum()
    }

    pub fn per_frame(&self) -> f64 {
        self.total() / self.log_likelihoods.len().max(1) as f64
    }
}
