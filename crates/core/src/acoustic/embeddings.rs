//! The neural head's embeddings of a clip, in a form small enough for a profile.

use attune_base::store::Quantised;
use attune_hmm::features::Frames;
use serde::{Deserialize, Serialize};

/// The number of the search's frames in each frame of the neural encoder.
pub const SUBFRAMES: usize = 2;
/// Embeddings are rounded to this fraction of their standard deviation.
const STEP: f32 = 0.5;
const LARGEST_VALUE: f32 = 1e4;

/// One head's embedding of every other frame, coarsely rounded. Adaptation always uses these, so a
/// profile gives the same voice as the recordings did.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct CachedEmbeddings {
    pub head: u32,
    embeddings: Quantised,
}

impl CachedEmbeddings {
    pub fn new(head: u32, embeddings: &Frames) -> Self {
        let kept = Vec::from_iter(embeddings.rows().step_by(SUBFRAMES).flatten().copied());
        let dim = embeddings.dim();
        let variance = nalgebra::DMatrixView::from_slice(&kept, dim, kept.len() / dim)
            .column_variance()
            .mean();
        Self { head, embeddings: Quantised::new(&kept, dim, STEP * variance.sqrt()) }
    }

    /// Whether its values are in range, and are those of a clip with this many frames.
    pub fn fits(&self, frames: usize) -> bool {
        self.dim() > 0
            && self.embeddings.has_shape(frames.div_ceil(SUBFRAMES), self.dim())
            && self.embeddings.values().iter().all(|value| value.abs() < LARGEST_VALUE)
    }

    pub fn dim(&self) -> usize {
        self.embeddings.columns()
    }

    /// An embedding for every frame. Those that were left out are interpolated.
    pub fn embeddings(&self) -> Frames {
        let kept = Frames::new(self.dim(), self.embeddings.values());
        let mut values = Vec::with_capacity(SUBFRAMES * kept.values().len());
        for (t, own) in kept.rows().enumerate() {
            let next = kept.row((t + 1).min(kept.len() - 1));
            for share in (0..SUBFRAMES).map(|step| step as f32 / SUBFRAMES as f32) {
                values.extend(own.iter().zip(next).map(|(a, b)| a + share * (b - a)));
            }
        }
        Frames::new(self.dim(), values)
    }
}
