//! What the encoder's first blocks make of a second or so of one voice. Later blocks have learnt to
//! ignore who is speaking.

use attune_kernels::add_scaled;
use attune_whisper::{Encoder, Spectrogram};
use std::ops::Range;

/// The number of the encoder's blocks that are run.
const BLOCKS: usize = 3;

/// The mean over `frames` of every unit of those blocks. The frames are encoded alone, since
/// attention would mix in any other voice that it heard.
pub fn pooled(encoder: &Encoder, speech: &Spectrogram, frames: Range<usize>) -> Vec<f32> {
    let taps = encoder.first_blocks(&speech.excerpt(frames), BLOCKS);
    let mut means = vec![0.0; taps.dim()];
    taps.rows().for_each(|row| add_scaled(&mut means, (taps.len() as f32).recip(), row));
    means
}

/// The number of values that [`pooled`] gives.
pub(super) fn pooled_size(encoder: &Encoder) -> usize {
    BLOCKS.min(encoder.depth()) * encoder.width()
}
