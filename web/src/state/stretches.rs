//! Shares a long file among several engines, and puts their passages back in order.

use attune_messages::Passage;
use std::ops::Range;

/// The least audio, in seconds, that is worth starting another engine for.
const LEAST_SHARE: f64 = 45.0;
/// The seconds of audio that the first engine gets through while another starts and recognises the
/// window before its own stretch.
const HEAD_START: f64 = 50.0;
/// The longest stretch, in seconds. Its passages stay unsaved until all earlier stretches are done.
const LONGEST: f64 = 420.0;

struct Stretch {
    seconds: Range<f64>,
    is_done: bool,
    waiting: Vec<Passage>,
}

pub struct Stretches {
    all: Vec<Stretch>,
    claimed: usize,
    /// How many engines the file is worth sharing among.
    pub engines: usize,
}

impl Stretches {
    /// The last stretch has no end, since the file's length is only an estimate.
    pub fn new(Range { start, end }: Range<f64>, most_engines: usize) -> Self {
        let shared = (end - start - HEAD_START).max(0.0);
        let engines = ((shared / LEAST_SHARE) as usize).clamp(1, most_engines);
        let rounds = (shared / LONGEST / engines as f64).ceil() as usize;
        let count = if engines == 1 { 1 } else { engines * rounds };
        let edge = |at: usize| match at {
            0 => start,
            _ if at == count => f64::INFINITY,
            _ => start + HEAD_START + shared * at as f64 / count as f64,
        };
        let stretch =
            |at| Stretch { seconds: edge(at)..edge(at + 1), is_done: false, waiting: Vec::new() };
        Self { all: (0..count).map(stretch).collect(), claimed: 0, engines }
    }

    /// The number and the seconds of the first stretch that no engine has taken on.
    pub fn claim(&mut self) -> Option<(usize, Range<f64>)> {
        let seconds = self.all.get(self.claimed)?.seconds.clone();
        self.claimed += 1;
        Some((self.claimed - 1, seconds))
    }

    /// Takes the next passages of a stretch, and returns all that now follow on from the transcript.
    pub fn deliver(
        &mut self,
        number: usize,
        passages: Vec<Passage>,
        is_done: bool,
    ) -> Vec<Passage> {
        self.all[number].waiting.extend(passages);
        self.all[number].is_done = is_done;
        let done = self.all.iter().take_while(|stretch| stretch.is_done).count();
        self.all.iter_mut().take(done + 1).flat_map(|it| std::mem::take(&mut it.waiting)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use attune_transcript::Segment;

    #[test]
    fn stretches_cover_the_rest_of_the_file_once() {
        for (end, engines) in [(130.0, 1), (160.0, 2), (7200.0, 4)] {
            let mut stretches = Stretches::new(10.0..end, 4);
            assert_eq!(stretches.engines, engines);
            let mut reached = 10.0;
            while let Some((_, seconds)) = stretches.claim() {
                assert!(seconds.start == reached && seconds.start < end);
                assert!(seconds.end.min(end) - seconds.start <= HEAD_START + LONGEST);
                reached = seconds.end;
            }
            assert_eq!(reached, f64::INFINITY);
        }
    }

    #[test]
    fn later_passages_wait_for_earlier_ones() {
        let mut stretches = Stretches::new(0.0..200.0, 2);
        let mut deliver = |number, text: &str, is_done| {
            let (segment, audio) = (Segment::from_text(0.0, 1.0, text), Default::default());
            let passage = Passage { segment, audio, audio_start: 0.0, provenance: None };
            let ready = stretches.deliver(number, vec![passage], is_done);
            String::from_iter(ready.into_iter().map(|passage| passage.segment.text))
        };
        assert_eq!(deliver(1, "c", false), "");
        assert_eq!(deliver(0, "a", false), "a");
        assert_eq!(deliver(0, "b", true), "bc");
        assert_eq!(deliver(1, "d", true), "d");
    }
}
