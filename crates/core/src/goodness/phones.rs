//! A frame's goodness is its log-likelihood in its aligned state, less that under a background model
//! of any speech at all. An accent lowers both alike, while a wrong text lowers only the first.

use crate::family::Fit;
use attune_hmm::topology::SILENCE;
use std::ops::Range;

/// A phone or a pause, with the mean goodness of its frames.
pub(crate) struct PhoneGoodness {
    pub is_pause: bool,
    pub frames: Range<usize>,
    pub goodness: f32,
}

pub(crate) fn of_phones(fit: &Fit, background: &[f32]) -> Vec<PhoneGoodness> {
    let phone = |(phone, frames): (u8, Range<usize>)| {
        let total: f32 = frames.clone().map(|t| fit.log_likelihoods[t] - background[t]).sum();
        PhoneGoodness { is_pause: phone == SILENCE, goodness: total / frames.len() as f32, frames }
    };
    fit.alignment.phones().map(phone).collect()
}

/// The mean goodness. Weighing by the root of the duration keeps one long vowel from outvoting
/// many phones that were squeezed in where they were never said.
pub(crate) fn mean_goodness<'a>(phones: impl Iterator<Item = &'a PhoneGoodness>) -> f32 {
    let weighted = phones.map(|phone| ((phone.frames.len() as f32).sqrt(), phone.goodness));
    let (weights, total) =
        weighted.fold((0.0, 0.0), |(weights, total), (w, a)| (weights + w, total + w * a));
    if weights > 0.0 { total / weights } else { f32::NEG_INFINITY }
}
