//! How the average spectra of one speaker's clips vary.

use super::SpeakerTakes;
use attune_core::adapt::learning::{Channel, ChannelSpread};
use attune_core::features::CEPSTRA;

/// The channel and the clip's length each explain at least this share of the variance.
const LEAST_SHARE: f32 = 0.05;
const LEAST_VARIANCE: f32 = 1e-6;

/// Regresses each clip's squared distance from its speaker's average on the inverse of its length.
pub(super) fn spread(speakers: &[SpeakerTakes]) -> ChannelSpread {
    let mut clips = Vec::new();
    for speaker in speakers.iter().filter(|speaker| speaker.takes.len() > 1) {
        let cepstra = speaker.takes.iter().map(|aligned| &aligned.take.cepstra);
        let (usual, frames) = (Channel::of(cepstra.clone()).usual, speaker.frames() as f32);
        clips.extend(cepstra.map(|clip| {
            let length = clip.frames.len() as f32;
            // A clip is part of its speaker's average, which brings the two closer.
            let square = |c: usize| (clip.channel[c] - usual[c]).powi(2) / (1.0 - length / frames);
            (length.recip(), std::array::from_fn::<_, CEPSTRA, _>(square))
        }));
    }
    let count = clips.len().max(1) as f32;
    let brevity = clips.iter().map(|(brevity, _)| brevity).sum::<f32>() / count + 1e-9;
    let scatter = clips.iter().map(|(own, _)| (own - brevity).powi(2)).sum::<f32>() + 1e-12;
    let split = |c: usize| {
        let variance =
            clips.iter().map(|(_, square)| square[c]).sum::<f32>() / count + LEAST_VARIANCE;
        let slope =
            clips.iter().map(|(own, square)| (own - brevity) * square[c]).sum::<f32>() / scatter;
        let share = (slope * brevity / variance).clamp(LEAST_SHARE, 1.0 - LEAST_SHARE);
        ((share * variance / brevity).min(1e8), (1.0 - share) * variance)
    };
    let splits: [_; CEPSTRA] = std::array::from_fn(split);
    ChannelSpread { words: splits.map(|split| split.0), sessions: splits.map(|split| split.1) }
}
