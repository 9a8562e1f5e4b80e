//! Cuts words into snippets: stretches so short that each most likely has one speaker.

use attune_transcript::ends_sentence;
use std::ops::Range;

/// No snippet spans a pause of this many seconds, or has several words and lasts longer than this.
pub(super) const PAUSE: f64 = 0.2;
const LONGEST: f64 = 1.5;
/// In choosing where to cut, a comma counts as a pause of this many seconds. A cut at the very end
/// of a run needs a pause that is this much longer than one in its middle.
const COMMA: f64 = 0.1;
const OFF_CENTRE: f64 = 0.33;

/// A word's time in seconds, and its text with any punctuation.
pub(super) type Timed<'a> = (Range<f64>, &'a str);

pub(super) fn cut<'a, 'b>(words: &'a [Timed<'b>]) -> Vec<&'a [Timed<'b>]> {
    let goes_on = |(time, text): &Timed, (next, _): &Timed| {
        next.start - time.end < PAUSE && !ends_sentence(text)
    };
    words.chunk_by(goes_on).flat_map(halved).collect()
}

/// Halves a run at the clearest break near its middle, until its parts are short.
fn halved<'a, 'b>(run: &'a [Timed<'b>]) -> Vec<&'a [Timed<'b>]> {
    let (start, end) = (run[0].0.start, run[run.len() - 1].0.end);
    let merit = |at: usize| {
        let ((before, text), (after, _)) = (&run[at - 1], &run[at]);
        let comma = if text.ends_with([',', ';', ':']) { COMMA } else { 0.0 };
        let off_centre = (2.0 * (after.start - start) / (end - start) - 1.0).abs();
        after.start - before.end + comma - OFF_CENTRE * off_centre
    };
    let places = (1..run.len()).filter(|_| end - start > LONGEST);
    match places.max_by(|&a, &b| merit(a).total_cmp(&merit(b))) {
        Some(at) => [halved(&run[..at]), halved(&run[at..])].concat(),
        None => vec![run],
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn snippets_end_at_pauses_and_full_stops_and_are_short() {
        // Each word takes 0.3 s, and so does the pause that `|` stands for.
        let text = "Any pain? No | not now, though I had some last week";
        let timed = (0..).map(f64::from).zip(text.split(' ')).filter(|word| word.1 != "|");
        let words = Vec::from_iter(timed.map(|(at, text)| (0.3 * at..0.3 * (at + 1.0), text)));
        assert_eq!(Vec::from_iter(cut(&words).iter().map(|words| words.len())), [2, 1, 4, 4]);
    }
}
