//! The SGMM recipe of Povey et al. (2011), on the features, tied states and alignments of the GMM:
//! a background model, then growing numbers of sub-states, then the speaker subspace.

mod background;
pub mod cross_lingual;
mod growth;
mod pool;
mod reduce;
mod shared;
mod speakers;
mod vectors;
mod weights;

use crate::corpus::Aligned;
use crate::{Checkpoints, PartFiles, Progress, Training};
use attune_core::model::Parts;
use attune_core::sgmm::{PART, SELECTED, Sgmm};
use attune_core::{Error, ErrorKind, Result};
use growth::Learn;
use pool::Pool;
pub(crate) use shared::descending;

const DEFAULT_SUBSPACE_SIZE: usize = 40;
const LARGEST_SUBSPACE: usize = 100;
const SUBSTATES_PER_GMM_GAUSSIAN: f64 = 0.65;

/// The size of the model. What is not given follows from the amount of speech.
#[derive(Clone, Copy, Debug, Default, Hash)]
pub struct SgmmOptions {
    /// I, the number of shared Gaussians.
    pub gaussians: Option<usize>,
    pub substates: Option<usize>,
    /// S, the length of a state vector.
    pub subspace_size: Option<usize>,
}

/// Trains the SGMM part for the acoustic model in `parts`. The result is the same on any number of
/// cores, interrupted or not.
pub fn train(
    parts: &Parts,
    training: &Training,
    options: SgmmOptions,
    progress: &dyn Progress,
) -> Result<PartFiles> {
    let job = Job::new(parts, training, options, progress)?;
    let file = job.checkpoints.step("sgmm", || {
        let mut model = job.for_the_average_speaker()?;
        speakers::learn(&mut model, &job.aligned, progress);
        Ok(model.to_bytes(parts.id()))
    })?;
    Ok(vec![(PART, file)])
}

/// One corpus, and the size of the model to be learnt from it.
struct Job<'a> {
    parts: &'a Parts,
    aligned: Vec<Aligned<'a>>,
    gaussians: usize,
    substates: usize,
    subspace_size: usize,
    checkpoints: Checkpoints,
    progress: &'a dyn Progress,
}

impl<'a> Job<'a> {
    fn new(
        parts: &'a Parts,
        training: &'a Training,
        options: SgmmOptions,
        progress: &'a dyn Progress,
    ) -> Result<Self> {
        let by_hours = (110.0 * training.corpus.original_hours().sqrt()) as usize;
        let by_gmm = SUBSTATES_PER_GMM_GAUSSIAN * parts.acoustic().gmm.gaussian_count() as f64;
        let gaussians =
            options.gaussians.unwrap_or(by_hours.clamp(1, 800).next_multiple_of(SELECTED));
        let substates = options.substates.unwrap_or((by_gmm as usize).clamp(1, 30_000));
        let subspace_size = options.subspace_size.unwrap_or(DEFAULT_SUBSPACE_SIZE);
        require_within("number of shared Gaussians", gaussians, SELECTED, 2000)?;
        require_within("number of sub-states", substates, 1, 60_000)?;
        require_within("subspace size", subspace_size, 2, LARGEST_SUBSPACE)?;
        let inputs = (parts.id(), gaussians, substates, subspace_size);
        Ok(Self {
            parts,
            aligned: training.align(parts, progress)?,
            gaussians,
            substates,
            subspace_size,
            checkpoints: training.checkpoints.depending_on(inputs),
            progress,
        })
    }

    /// Everything but the speaker subspace. That is learnt afterwards and changes nothing else, so
    /// that the model is at its best for someone who has not adapted it.
    fn for_the_average_speaker(&self) -> Result<Sgmm> {
        let pool = Pool::gather(&self.aligned, &self.parts.acoustic().hmm);
        let start = checkpointed(&self.checkpoints, "sgmm-background", || {
            background::first_model(&pool, self.gaussians, self.subspace_size, self.progress)
        })?;
        let pool = pool.observe(&start.background, self.progress);
        growth::grow(
            start,
            &pool,
            self.substates,
            Learn::Everything,
            &self.checkpoints,
            self.progress,
        )
    }
}

/// The model as stored, so that a resumed run goes on from exactly where an unbroken one would.
fn checkpointed(
    checkpoints: &Checkpoints,
    name: &str,
    compute: impl FnOnce() -> Result<Sgmm>,
) -> Result<Sgmm> {
    let file: Vec<u8> = checkpoints.step(name, || Ok(compute()?.to_bytes(0)))?;
    Ok(Sgmm::from_bytes(&file)?.0)
}

fn require_within(what: &str, value: usize, least: usize, most: usize) -> Result<()> {
    if (least..=most).contains(&value) {
        return Ok(());
    }
    let remedy = format!("Choose a value from {least} to {most}");
    Err(Error::new(ErrorKind::InvalidOption, format!("the {what} is {value}"), remedy))
}

#[cfg(test)]
mod tests;
