//! The places where a transcript should not be trusted, and the warnings that name them.

use super::Segment;
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// A word or two in any talk is foreign, so it takes this share of the speech to doubt all of it.
const LEAST_FOREIGN_SHARE: f64 = 0.4;
/// Places with fewer seconds than this between them are named as one.
const LEAST_GAP: f64 = 1.0;
/// A warning about a long recording names only its first places. The segments mark them all.
const MOST_NAMED: usize = 12;

/// Why a segment's words may be invented.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Doubt {
    /// It sounds like another language than English. Very unclear English may too.
    Foreign,
    /// Several words in a row fit the sound badly, as they do when two people speak at once.
    Unclear,
}

/// The doubts about a transcript so far. Times are in seconds.
#[derive(Clone, Debug, Default)]
pub(crate) struct Doubts {
    spoken: f64,
    foreign: Places,
    unclear: Places,
    left_out: Places,
}

impl Doubts {
    pub fn add(&mut self, segment: &Segment) {
        self.spoken += segment.end - segment.start;
        match segment.doubt {
            Some(Doubt::Foreign) => self.foreign.add(segment.start..segment.end),
            Some(Doubt::Unclear) => self.unclear.add(segment.start..segment.end),
            None => {}
        }
    }

    pub fn leave_out(&mut self, times: Range<f64>) {
        self.left_out.add(times);
    }

    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        if self.foreign.seconds() > LEAST_FOREIGN_SHARE * self.spoken {
            warnings.push(
                "This may not be English, the only language that Attune writes, or may be very \
                 unclear. Check the words against the recording."
                    .into(),
            );
        } else if let Some(places) = self.foreign.named() {
            warnings.push(format!(
                "The speech at {places} may not be English, the only language that Attune writes. \
                 Check those words against the recording."
            ));
        }
        warnings.extend(self.unclear.named().map(|places| {
            format!(
                "The speech at {places} is unclear, as when people speak at once or in another \
                 language. Check those words against the recording."
            )
        }));
        warnings.extend(self.left_out.named().map(|places| {
            format!(
                "The sound at {places} was left out, because it does not seem to be speech or \
                 could not be understood. Listen to it for missing words."
            )
        }));
        warnings
    }
}

#[derive(Clone, Debug, Default)]
struct Places(Vec<Range<f64>>);

impl Places {
    fn add(&mut self, times: Range<f64>) {
        match self.0.last_mut().filter(|last| times.start - last.end < LEAST_GAP) {
            Some(last) => last.end = last.end.max(times.end),
            None => self.0.push(times),
        }
    }

    fn seconds(&self) -> f64 {
        self.0.iter().map(|times| times.end - times.start).sum()
    }

    /// Such as "0:04–0:09, 1:02:10–1:02:12".
    fn named(&self) -> Option<String> {
        let span =
            |times: &Range<f64>| format!("{}–{}", clock(times.start), clock(times.end.ceil()));
        let named = Vec::from_iter(self.0.iter().take(MOST_NAMED).map(span)).join(", ");
        match self.0.len() {
            0 => None,
            1..=MOST_NAMED => Some(named),
            all => Some(format!("{named} and {} more", all - MOST_NAMED)),
        }
    }
}

/// Writes a time as `m:ss`, or from an hour on as `h:mm:ss`.
pub fn clock(seconds: f64) -> String {
    let seconds = seconds as u64;
    match (seconds / 3600, seconds / 60 % 60, seconds % 60) {
        (0, minutes, seconds) => format!("{minutes}:{seconds:02}"),
        (hours, minutes, seconds) => format!("{hours}:{minutes:02}:{seconds:02}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn warnings(segments: &[(f64, f64, Option<Doubt>)]) -> Vec<String> {
        let mut doubts = Doubts::default();
        for &(start, end, doubt) in segments {
            doubts.add(&Segment { doubt, ..Segment::from_text(start, end, "word") });
        }
        doubts.warnings()
    }

    #[test]
    fn a_few_places_are_named_and_a_foreign_recording_is_doubted_whole() {
        let [foreign, unclear] = [Doubt::Foreign, Doubt::Unclear].map(Some);
        assert_eq!(warnings(&[(0.0, 60.0, None)]), [""; 0]);
        let mixed = [(0.0, 60.0, None), (61.5, 63.0, foreign), (63.2, 64.1, foreign)];
        let found = warnings(&[&mixed[..], &[(3700.0, 3702.0, unclear)]].concat());
        assert!(found[0].starts_with("The speech at 1:01–1:05 may not be English"), "{found:?}");
        assert!(found[1].starts_with("The speech at 1:01:40–1:01:42 is unclear"), "{found:?}");
        assert!(warnings(&mixed[1..])[0].starts_with("This may not be English"));
        let many = Vec::from_iter((0..15).map(|n| (n.into(), f64::from(n), unclear)));
        assert!(warnings(&many)[0].contains("0:11–0:11 and 3 more is unclear"));
    }
}
