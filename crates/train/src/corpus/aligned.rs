//! Training speech with its state alignment.

use super::Take;
use crate::Progress;
use attune_core::features::{Frames, Projection};
use attune_core::model::{AcousticModel, GmmScorer};
use attune_core::search::{Alignment, align};
use attune_core::{Error, ErrorKind, Result};
use rayon::prelude::*;

pub struct Aligned<'a> {
    pub take: &'a Take,
    pub alignment: Alignment,
    /// Cached, because the projection's network costs more than most uses of the features.
    pub features: Frames,
}

/// Replaces the features of each take by those of another projection.
pub fn reproject(aligned: &mut [Aligned], projection: &Projection) {
    aligned.par_iter_mut().for_each(|a| a.features = projection.apply(&a.take.cepstra.frames));
}

/// Aligns the chosen `cepstra` of the takes on all cores, in order, leaving out any that are too
/// short for their text.
pub fn align_takes<'a>(
    model: &AcousticModel,
    takes: &[&'a Take],
    cepstra: fn(&Take) -> &Frames,
    stage: &str,
    progress: &dyn Progress,
) -> Result<Vec<Aligned<'a>>> {
    progress.begin(stage, takes.len());
    let scorer = GmmScorer::new(&model.gmm);
    let align_one = |&take: &&'a Take| {
        let features = model.projection.apply(cepstra(take));
        let alignment = align(&model.hmm, &take.transcript, &mut scorer.emissions(&features));
        progress.advance();
        Some(Aligned { take, alignment: alignment.ok()?, features })
    };
    let aligned: Vec<_> = takes.par_iter().filter_map(align_one).collect();
    if aligned.is_empty() {
        return Err(Error::new(
            ErrorKind::WrongText,
            "no utterance can be aligned with its text",
            "Check that the texts belong to the audio",
        ));
    }
    if aligned.len() < takes.len() {
        progress.note(&format!(
            "{stage}: {} of {} takes do not align and are left out",
            takes.len() - aligned.len(),
            takes.len()
        ));
    }
    Ok(aligned)
}
