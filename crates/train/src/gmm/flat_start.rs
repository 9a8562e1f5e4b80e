//! The first model, made without one: each take is divided evenly among its states.

use super::{mixtures, pools::Pools};
use crate::corpus::{Aligned, Take};
use attune_core::features::Projection;
use attune_core::model::{AcousticModel, SILENCE, STATES_PER_PHONE, Tree};
use attune_core::search::{Alignment, Segment};
use attune_core::{Error, ErrorKind, Result};

pub(super) fn model(phones: Vec<String>, takes: &[&Take]) -> Result<AcousticModel> {
    let projection = Projection::deltas();
    let aligned: Vec<Aligned> =
        takes.iter().filter_map(|take| divide_evenly(take, &projection)).collect();
    if aligned.is_empty() {
        let cause = "every utterance is too short to hold its text";
        return Err(Error::new(
            ErrorKind::WrongText,
            cause,
            "Check that the texts belong to the audio",
        ));
    }
    let (tree, states) = (Tree::monophones(phones.len()), phones.len() * STATES_PER_PHONE);
    let gmm = mixtures::fit(&Pools::gather(&aligned, states, states), None, states, 1);
    Ok(AcousticModel { hmm: super::hmm(phones, tree, states, &aligned), projection, gmm })
}

fn divide_evenly<'a>(take: &'a Take, projection: &Projection) -> Option<Aligned<'a>> {
    let spoken =
        take.transcript.pronunciations.iter().flat_map(|variants| variants[0].iter().copied());
    // Endpointing leaves about two phones' worth of silence at each end.
    let phones: Vec<u8> = [SILENCE; 2].into_iter().chain(spoken).chain([SILENCE; 2]).collect();
    let (frames, states) = (take.cepstra.frames.len(), phones.len() * STATES_PER_PHONE);
    let segment = |at: usize| {
        let (phone, position) = (phones[at / STATES_PER_PHONE], at % STATES_PER_PHONE);
        Segment {
            state: (usize::from(phone) * STATES_PER_PHONE + position) as u16,
            phone,
            position: position as u8,
            start: (at * frames / states) as u32,
            end: ((at + 1) * frames / states) as u32,
        }
    };
    let alignment =
        Alignment { segments: (0..states).map(segment).collect(), words: Vec::new(), score: 0.0 };
    (frames >= states).then(|| Aligned {
        take,
        alignment,
        features: projection.apply(take.as_heard()),
    })
}
