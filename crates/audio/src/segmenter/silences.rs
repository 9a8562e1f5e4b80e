//! Shortens the silences of a passage, which are a quarter of a conversation and cost as much to
//! hear as its speech.

use super::{floor, peak};
use std::ops::Range;

/// The 10 ms frames of silence that are kept on either side of a sound.
const MARGIN: usize = 25;
/// Silence lies this many decibels below the peak. That is stricter than a pause, which may hold
/// another person's quiet reply.
const BELOW_PEAK: f32 = 35.0;
/// Sound that stays within this many decibels for this many frames is the hiss of an open line.
const STEADY: (f32, usize) = (4.0, 40);
/// In loud noise speech varies little, so that tolerance never passes this share of the passage's range.
const SHARE_OF_RANGE: f32 = 0.2;

/// The stretches to keep, given each frame's sustained level. There is at least one.
pub(super) fn audible(levels: &[f32]) -> Vec<Range<usize>> {
    let top = peak(levels);
    let tolerance = STEADY.0.min(SHARE_OF_RANGE * (top - floor(levels)));
    let mut is_silent = Vec::from_iter(levels.iter().map(|&level| level <= top - BELOW_PEAK));
    for (first, near) in levels.windows(STEADY.1).enumerate() {
        let least = peak(near) - tolerance;
        if near.iter().all(|&level| level > least) {
            is_silent[first..][..STEADY.1].fill(true);
        }
    }
    let mut kept: Vec<Range<usize>> = Vec::new();
    for frame in (0..levels.len()).filter(|&frame| !is_silent[frame]) {
        let around = frame.saturating_sub(MARGIN)..levels.len().min(frame + 1 + MARGIN);
        match kept.last_mut().filter(|last| last.end >= around.start) {
            Some(last) => last.end = around.end,
            None => kept.push(around),
        }
    }
    kept.extend(kept.is_empty().then_some(0..levels.len().min(MARGIN)));
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn speech_is_kept_when_louder_music_follows_it() {
        let swinging = |top: f32| (0..500).map(move |frame| top - (frame % 20) as f32 / 2.0);
        let levels = Vec::from_iter(swinging(-25.0).chain(swinging(-10.0)));
        assert_eq!(audible(&levels), Vec::from_iter(Some(0..1000)));
    }

    #[test]
    fn a_quiet_reply_is_kept_and_hiss_at_its_level_is_not() {
        let syllables = |top: f32| (0..100).map(move |frame| top - (frame % 20) as f32 / 2.0);
        let steady = |level: f32| std::iter::repeat_n(level, 200);
        let levels =
            syllables(-10.0).chain(steady(-80.0)).chain(syllables(-30.0)).chain(steady(-35.0));
        let kept = audible(&Vec::from_iter(levels));
        assert!(kept.len() == 2 && kept[0] == (0..125) && kept[1].start == 275, "{kept:?}");
        assert!((410..=425).contains(&kept[1].end), "{kept:?}");
    }
}
