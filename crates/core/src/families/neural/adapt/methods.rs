//! The neural family's methods, which differ only in their modes.

use super::{Modes, ModesFile, SampledSoftmax};
use crate::Result;
use crate::acoustic::Parts;
use crate::estimation::Learnt;
use crate::families::neural::voice::NeuralVoice;
use crate::families::neural::{HeadWeights, Logits};
use crate::family::{Adapted, Example, Knob, Method, Report};
use attune_hmm::search::align;
use std::sync::Arc;

const PRIOR: Knob = Knob { default: 1.0, least: 0.1, most: 10.0 };
const FIRM_PRIOR: Knob = Knob { default: 3.0, ..PRIOR };
const RANK: Knob = Knob { default: 64.0, least: 1.0, most: 96.0 };
const DIM_RANK: Knob = Knob { default: 64.0, least: 1.0, most: 96.0 };

pub(crate) const METHODS: &[Method] = &[
    Method {
        name: "auto",
        title: "Automatic",
        summary: "Retunes the network's last layer where it mistakes your sounds, and moves like \
                  sounds together. The network hears most voices well, so the gain is small.",
        prior_weight: Some(PRIOR),
        adapt: |parts, sentences, settings| {
            adapt(
                parts,
                sentences,
                settings.prior_weight.unwrap_or(PRIOR.default),
                |voice, objective| {
                    Ok(Modes::of_head(&voice.head, &parts.acoustic().hmm, &objective.embeddings()))
                },
            )
        },
        ..Method::PLAIN
    },
    Method {
        name: "two-mode",
        title: "Probabilistic 2-mode",
        summary: "The main paper's idea carried to the network's last layer: it may change only in \
                  the ways that it had to for other speakers.",
        parts: &[ModesFile::PART],
        rank: Some(RANK),
        dim_rank: Some(DIM_RANK),
        prior_weight: Some(FIRM_PRIOR),
        adapt: |parts, sentences, settings| {
            let ranks = [(settings.rank, RANK), (settings.dim_rank, DIM_RANK)]
                .map(|(rank, knob)| rank.unwrap_or(knob.default as u32) as usize);
            let file = ModesFile::load(parts, ModesFile::PART)?;
            let prior_weight = settings.prior_weight.unwrap_or(FIRM_PRIOR.default);
            adapt(parts, sentences, prior_weight, |voice, _| {
                file.modes(voice.id, &voice.head, &parts.acoustic().hmm, ranks)
            })
        },
        ..Method::PLAIN
    },
];

fn adapt(
    parts: &Parts,
    sentences: &[&Example],
    prior_weight: f32,
    modes: impl FnOnce(&NeuralVoice, &SampledSoftmax) -> Result<Modes>,
) -> Result<Adapted> {
    let (voice, hmm) = (NeuralVoice::of(parts)?, &parts.acoustic().hmm);
    let (mut objective, mut unheard) = (SampledSoftmax::new(&voice.head, hmm), 0);
    for Example { clip, transcript, alignment, .. } in sentences {
        let Some(cached) = voice.cached_embeddings(clip) else {
            unheard += 1;
            continue;
        };
        // The head places its states better than the Gaussians did.
        let (embeddings, frames) = (&cached.embeddings(), clip.cepstra().frames.len());
        let own = align(hmm, transcript, &mut Logits { head: &voice.head, embeddings, frames });
        let states = Vec::from_iter(own.as_ref().unwrap_or(alignment).states().take(frames));
        objective.add(&voice.head, embeddings, &states);
    }
    let modes = modes(&voice, &objective)?;
    let weights = objective.likeliest(&modes, prior_weight);
    let output = &voice.head.output + modes.change(&weights);
    let head = HeadWeights { output, ..voice.head.clone() };
    let fallback = (unheard > 0).then(|| {
        format!(
            "{unheard} of the {} sentences were saved without what this neural model hears, so they \
             teach it their words but not the voice. Adapt again from the recordings.",
            sentences.len()
        )
    });
    Ok(Adapted {
        voice: Arc::new(voice.with_head(head)),
        report: Report {
            frames: objective.frames,
            free_parameters: if objective.frames == 0 { 0 } else { weights.len() },
            choices: Vec::new(),
            fallback,
        },
    })
}
