//! Keeps speech that does not say its text out of a profile.

use super::{Recogniser, background::Background};
use crate::adapt::Sentence;
use crate::features::Cepstra;
use crate::model::{Fit, Unadapted, Voice};
use crate::search::Transcript;
use crate::{Error, ErrorKind, Result};

const LEAST_ADVANTAGE: f32 = -0.5;

pub struct Screened {
    pub sentence: Sentence,
    /// Says what was left out, if only part of the take is used.
    pub warning: Option<String>,
}

pub(super) fn screen(
    recogniser: &Recogniser,
    cepstra: &Cepstra,
    transcript: &Transcript,
) -> Result<Screened> {
    let fit = Unadapted.fit(recogniser.parts(), transcript, cepstra)?;
    if advantage(recogniser, &fit, cepstra) < LEAST_ADVANTAGE {
        return Err(Error::new(
            ErrorKind::WrongText,
            "the speech does not match the sentence",
            "Read the sentence as it is written",
        ));
    }
    Ok(Screened {
        sentence: Sentence {
            cepstra: cepstra.clone(),
            transcript: transcript.clone(),
            alignment: fit.alignment,
        },
        warning: None,
    })
}

pub(super) fn says_exactly(
    recogniser: &Recogniser,
    voice: &dyn Voice,
    cepstra: &Cepstra,
    transcript: &Transcript,
) -> bool {
    voice
        .fit(recogniser.parts(), transcript, cepstra)
        .is_ok_and(|fit| advantage(recogniser, &fit, cepstra) >= LEAST_ADVANTAGE)
}

fn advantage(recogniser: &Recogniser, fit: &Fit, cepstra: &Cepstra) -> f32 {
    let parts = recogniser.parts();
    let background = Background::of(parts).log_likelihoods(&parts.acoustic().features(cepstra));
    fit.per_frame() as f32 - background.iter().sum::<f32>() / background.len() as f32
}
