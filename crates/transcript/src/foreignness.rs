//! Whether a transcript as a whole may be of another language than English.

use super::Segment;

/// A word or two in any talk is foreign or unclear, so it takes this share of the speech.
const LEAST_SHARE: f64 = 0.4;

/// The seconds of speech so far, and of those that did not sound like English.
#[derive(Clone, Copy, Debug, Default)]
pub struct Foreignness {
    all: f64,
    foreign: f64,
}

impl Foreignness {
    pub fn add(&mut self, segment: &Segment) {
        let seconds = segment.end - segment.start;
        self.all += seconds;
        self.foreign += if segment.may_be_foreign() { seconds } else { 0.0 };
    }

    pub fn warning(&self) -> Option<&'static str> {
        (self.foreign > LEAST_SHARE * self.all).then_some(
            "This may not be English, the only language that Attune writes, or may be very unclear. \
             Check the words against the recording.",
        )
    }
}
