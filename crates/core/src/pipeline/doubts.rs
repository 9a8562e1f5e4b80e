//! Finds the segments whose words may be invented.

use crate::family::Family;
use attune_text::is_filled_pause;
use attune_transcript::{Doubt, Segment, SpokenWord};
use std::ops::Range;

/// A strong accent often halves the probability of English, so only a far lower one raises doubt.
const LEAST_ENGLISH: f32 = 0.05;
/// The confidence of fewer words says little about their language.
const LEAST_TO_JUDGE: usize = 6;
/// Speech is unclear where its confidence stays below this, on average, for this many seconds.
const LEAST_CLEAR: f64 = 0.65;
const UNCLEAR_SECONDS: f64 = 1.2;

/// `english` is the probability that the utterance is English, if a second pass could tell.
pub(super) fn mark(segments: &mut [Segment], english: Option<f32>, family: &Family) {
    let words = segments.iter().flat_map(Segment::spoken).filter(|it| !is_filled_pause(&it.word));
    let unclear = unclear_times(&Vec::from_iter(words));
    for segment in segments {
        let has_middle = |times: &Range<f64>| {
            (segment.start..segment.end).contains(&times.start.midpoint(times.end))
        };
        segment.doubt = match english {
            Some(english) if english < LEAST_ENGLISH => Some(Doubt::Foreign),
            Some(_) => unclear.iter().any(has_middle).then_some(Doubt::Unclear),
            None => is_unsure_throughout(segment, family).then_some(Doubt::Foreign),
        };
    }
}

/// Words count by their length, since one word may be stretched over several that were missed.
fn unclear_times(words: &[&SpokenWord]) -> Vec<Range<f64>> {
    let from = |first: usize| {
        let (mut seconds, mut sure) = (0.0, 0.0);
        let last = words[first..].iter().find(|word| {
            seconds += word.end - word.start;
            sure += (word.end - word.start) * f64::from(word.confidence);
            seconds >= UNCLEAR_SECONDS
        })?;
        (sure < LEAST_CLEAR * seconds).then_some(words[first].start..last.end)
    };
    (0..words.len()).filter_map(from).collect()
}

/// Whether the words are as unsure as those that are invented for another language.
fn is_unsure_throughout(segment: &Segment, family: &Family) -> bool {
    let confidences = Vec::from_iter(segment.spoken().map(|word| word.confidence));
    confidences.len() >= LEAST_TO_JUDGE
        && confidences.iter().sum::<f32>()
            < family.thresholds.least_for_english * confidences.len() as f32
}
