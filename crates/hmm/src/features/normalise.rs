//! Takes the microphone, the level, steady noise and late echoes out of mel band energies.

use super::Frames;
use super::endpoint::Speech;
use super::mel::BANDS;

/// Frames this far below the loudest syllable, as a power ratio, count half towards the average.
const HALF_WEIGHT_LOUDNESS: f32 = 1e-2;
/// A band far below the strongest is empty, as above a telephone's range, and is not amplified.
const EMPTY_BAND: f32 = 1e-5;
/// Echoes are late, and so predictable from the past alone, after this many frames.
const ECHO_DELAY: usize = 4;
/// The echo's power from one frame to the next, and its share of the sound that caused it.
const ECHO_DECAY: f32 = 0.75;
const ECHO_SHARE: f32 = 0.3;
/// The noise in a band is the level of its quietest frame in this many.
const QUIETEST_ONE_IN: usize = 12;
/// Subtraction leaves at least this share of the energy.
const LEAST_KEPT: f32 = 0.3;
/// Hides digital silence and a codec's spectral holes. At -25 dB it would also hide weak consonants.
const FLOOR: f32 = 1e-4;

/// Replaces each energy by its log ratio to the band's average over the speech, and returns the
/// logs of those averages.
pub(super) fn to_relative_logs(energies: &mut Frames, speech: &Speech) -> [f32; BANDS] {
    suppress_noise_and_echoes(energies, speech);
    let average = speech_average(energies, speech);
    for bands in energies.rows_mut() {
        bands.iter_mut().zip(&average).for_each(|(e, average)| *e = (*e / average + FLOOR).ln());
    }
    average.map(f32::ln)
}

/// Spectral subtraction (Boll, 1979), with late reverberation modelled as an exponential decay of
/// earlier frames (Lebart, Boucher and Denbigh, 2001).
fn suppress_noise_and_echoes(energies: &mut Frames, speech: &Speech) {
    let noise: [f32; BANDS] = std::array::from_fn(|band| {
        let mut column: Vec<f32> = speech.core.clone().map(|t| energies.row(t)[band]).collect();
        *column.select_nth_unstable_by(speech.core.len() / QUIETEST_ONE_IN, f32::total_cmp).1
    });
    let mut echo = [0.0; BANDS];
    let mut recent = [[0.0; BANDS]; ECHO_DELAY];
    for (t, bands) in energies.rows_mut().enumerate() {
        let delayed = &mut recent[t % ECHO_DELAY];
        for (b, energy) in bands.iter_mut().enumerate() {
            echo[b] = ECHO_DECAY * echo[b] + (1.0 - ECHO_DECAY) * delayed[b] + 1e-30;
            delayed[b] = *energy;
            *energy = (*energy - noise[b] - ECHO_SHARE * echo[b]).max(LEAST_KEPT * *energy);
        }
    }
}

/// A power mean of order ¼ over the loud frames. Like the cepstral mean it cancels any fixed
/// filter, but noise in the valleys of the speech barely moves it.
fn speech_average(energies: &Frames, speech: &Speech) -> [f32; BANDS] {
    let mut sums = [0.0; BANDS];
    let mut total = 0.0;
    for t in speech.core.clone() {
        let weight = 1.0 - HALF_WEIGHT_LOUDNESS / (speech.loudness[t] + HALF_WEIGHT_LOUDNESS);
        total += weight;
        sums.iter_mut().zip(energies.row(t)).for_each(|(sum, e)| *sum += weight * e.sqrt().sqrt());
    }
    let average = sums.map(|sum| (sum / total).powi(4));
    let least = average.iter().copied().fold(1e-20, f32::max) * EMPTY_BAND;
    average.map(|level| level.max(least))
}
