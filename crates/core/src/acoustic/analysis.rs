//! A clip, with everything that has been computed from it.

use super::{CachedEmbeddings, Parts};
use attune_hmm::features::{CEPSTRA, Cepstra, Frames};
use attune_whisper::StoredSpectrogram;
use std::any::Any;
use std::collections::VecDeque;
use std::ops::Range;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

/// The number of encoded windows that are kept, however long the clip.
const KEPT_WINDOWS: usize = 8;

/// One clip as screening, alignment, adaptation and every voice hear it. Each family's front end
/// runs when it is first needed, and not again. Clones share the work.
#[derive(Clone)]
pub struct Analysis(Arc<Shared>);

struct Shared {
    cepstra: Cepstra,
    samples: Option<Arc<Vec<f32>>>,
    /// What a profile keeps in place of the samples.
    spectrogram: OnceLock<Arc<StoredSpectrogram>>,
    /// Keyed by the acoustic model's id.
    features: Cache<u32, Frames, 1>,
    /// The features of shifted cepstra, keyed by the model's id and the shift.
    shifted_features: Cache<(u32, [f32; CEPSTRA]), Frames, 1>,
    /// Keyed by the network's id and the window's number.
    windows: Cache<(u64, usize), dyn Any + Send + Sync, KEPT_WINDOWS>,
    cached_embeddings: OnceLock<Arc<CachedEmbeddings>>,
}

impl Analysis {
    /// Takes mono samples at [`SAMPLE_RATE`](crate::SAMPLE_RATE).
    pub fn new(samples: Vec<f32>) -> Self {
        Self::of(Cepstra::new(&samples), Some(Arc::new(samples)))
    }

    fn of(cepstra: Cepstra, samples: Option<Arc<Vec<f32>>>) -> Self {
        Self(Arc::new(Shared {
            cepstra,
            samples,
            spectrogram: OnceLock::new(),
            features: Cache(Mutex::default()),
            shifted_features: Cache(Mutex::default()),
            windows: Cache(Mutex::default()),
            cached_embeddings: OnceLock::new(),
        }))
    }

    pub fn cepstra(&self) -> &Cepstra {
        &self.0.cepstra
    }

    /// The features that the acoustic model scores.
    pub fn features(&self, parts: &Parts) -> Arc<Frames> {
        self.0.features.get(parts.id(), || parts.acoustic().features(self.cepstra()).into())
    }

    /// As [`Analysis::features`], with `shift` added to every frame's cepstra.
    pub(crate) fn shifted_features(&self, parts: &Parts, shift: [f32; CEPSTRA]) -> Arc<Frames> {
        let compute = || parts.acoustic().shifted_features(self.cepstra(), &shift).into();
        self.0.shifted_features.get((parts.id(), shift), compute)
    }

    /// Some of the frames, as a clip of their own.
    pub(crate) fn slice(&self, frames: Range<usize>) -> Self {
        Self::of(self.cepstra().slice(frames), self.0.samples.clone())
    }

    /// The clip as a profile stores it, without its samples.
    pub(crate) fn stored(
        cepstra: Cepstra,
        embeddings: Option<Arc<CachedEmbeddings>>,
        spectrogram: Option<Arc<StoredSpectrogram>>,
    ) -> Self {
        let clip = Self::of(cepstra, None);
        embeddings.map(|embeddings| clip.0.cached_embeddings.set(embeddings));
        spectrogram.map(|spectrogram| clip.0.spectrogram.set(spectrogram));
        clip
    }

    pub(crate) fn spectrogram(&self) -> Option<&Arc<StoredSpectrogram>> {
        self.0.spectrogram.get()
    }

    pub(crate) fn samples(&self) -> Option<&Arc<Vec<f32>>> {
        self.0.samples.as_ref()
    }

    pub(crate) fn cached_embeddings(&self) -> &OnceLock<Arc<CachedEmbeddings>> {
        &self.0.cached_embeddings
    }

    /// What the network with the id `key.0` makes of window number `key.1`.
    pub(crate) fn window<T: Any + Send + Sync>(
        &self,
        key: (u64, usize),
        encode: impl FnOnce() -> T,
    ) -> Arc<T> {
        let kept = self.0.windows.get(key, || Arc::new(encode()));
        kept.downcast().expect("a network always keeps the same type")
    }
}

/// A clip without its samples. The neural family cannot hear it, and leaves it to the Gaussian mixtures.
impl From<Cepstra> for Analysis {
    fn from(cepstra: Cepstra) -> Self {
        Self::of(cepstra, None)
    }
}

/// The latest `SIZE` results.
struct Cache<K, V: ?Sized, const SIZE: usize>(Mutex<VecDeque<(K, Arc<V>)>>);

impl<K: PartialEq, V: ?Sized, const SIZE: usize> Cache<K, V, SIZE> {
    fn get(&self, key: K, compute: impl FnOnce() -> Arc<V>) -> Arc<V> {
        let kept = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, known)) = kept().iter().find(|(known, _)| *known == key) {
            return known.clone();
        }
        let value = compute();
        let mut kept = kept();
        kept.truncate(SIZE - 1);
        kept.push_front((key, value.clone()));
        value
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clones_share_their_work_and_only_the_latest_windows_are_kept() {
        let clip = Analysis::new(Vec::new());
        let embed = |clip: &Analysis, window, rows| {
            clip.window((0, window), || Frames::zeros(rows, 1)).len()
        };
        assert_eq!([embed(&clip, 0, 1), embed(&clip.clone(), 0, 2)], [1, 1]);
        (1..=KEPT_WINDOWS).for_each(|window| assert_eq!(embed(&clip, window, 3), 3));
        assert_eq!([embed(&clip, 1, 4), embed(&clip, 0, 4)], [3, 4]);
    }
}
