//! Steadier normalisation for short clips.
//!
//! Each clip is divided by its own average spectrum. In a short clip that average depends on the
//! words as much as on the speaker and microphone, and a known speaker's usual average tells the
//! two apart.

use crate::acoustic::AcousticModel;
use attune_hmm::features::{CEPSTRA, Cepstra, Frames};
use serde::{Deserialize, Serialize};

/// Beyond this mean squared distance, in variances, a clip probably came through another
/// microphone, and its own average is trusted more and more.
const FAMILIAR_DISTANCE: f32 = 2.5;

/// How a clip's average varies about its speaker's: by `words / frames + sessions`.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct ChannelSpread {
    pub words: [f32; CEPSTRA],
    pub sessions: [f32; CEPSTRA],
}

impl ChannelSpread {
    pub(super) fn is_sound(&self) -> bool {
        self.words.iter().chain(&self.sessions).all(|variance| (1e-9..1e9).contains(variance))
    }
}

/// One speaker's usual average.
#[derive(Clone, Copy, Debug)]
pub struct Channel {
    pub usual: [f32; CEPSTRA],
    frames: f32,
}

impl Channel {
    pub fn of<'a>(clips: impl IntoIterator<Item = &'a Cepstra>) -> Self {
        let (mut sums, mut frames) = ([0.0; CEPSTRA], 0.0);
        for clip in clips {
            let length = clip.frames.len() as f32;
            sums.iter_mut().zip(clip.channel).for_each(|(sum, c)| *sum += length * c);
            frames += length;
        }
        let frames = f32::max(frames, 1.0);
        Self { usual: sums.map(|sum| sum / frames), frames }
    }

    pub fn features(
        &self,
        spread: &ChannelSpread,
        model: &AcousticModel,
        clip: &Cepstra,
    ) -> Frames {
        model.shifted_features(clip, &self.shift(spread, clip))
    }

    /// The share of the clip's average that the words explain, to be put back. The level, c0, stays
    /// normalised: people move, and microphones change their gain.
    pub(crate) fn shift(&self, spread: &ChannelSpread, clip: &Cepstra) -> [f32; CEPSTRA] {
        let length = clip.frames.len().max(1) as f32;
        let gap = |c: usize| clip.channel[c] - self.usual[c];
        let variance = |c: usize, frames: f32| spread.words[c] / frames + spread.sessions[c];
        let surprise = |c| gap(c).powi(2) / (variance(c, length) + variance(c, self.frames));
        let distance = (1..CEPSTRA).map(surprise).sum::<f32>() / (CEPSTRA - 1) as f32;
        let reliability = (FAMILIAR_DISTANCE / distance).min(1.0);
        std::array::from_fn(|c| match c {
            0 => 0.0,
            _ => reliability * gap(c) * spread.words[c] / length / variance(c, length),
        })
    }
}
