//! Gives each cue of a subtitle file the time of its words.

use super::AlignedWord;
use attune_text::subtitles::Subtitles;
use std::ops::Range;

/// A cue stays for this many seconds if the next one leaves room, and for this many in any case.
const READABLE: f64 = 1.0;
const SHORTEST: f64 = 0.01;

pub(super) fn retimed(mut subtitles: Subtitles, words: &[AlignedWord]) -> Subtitles {
    let mut said: Vec<Option<Range<f64>>> = vec![None; subtitles.cues.len()];
    for word in words {
        if let Some((time, cue)) = word.time().zip(said.get_mut(word.passage)) {
            cue.get_or_insert(time.clone()).end = time.end;
        }
    }
    let old = Vec::from_iter(subtitles.cues.iter().map(|cue| cue.time.clone()));
    subtitles.cues.iter_mut().zip(new_times(&old, &said)).for_each(|(cue, time)| cue.time = time);
    subtitles
}

/// A cue that was not `said`, such as one that names the music, moves as its neighbour did. If that
/// would cover speech, it takes its share of the gap.
fn new_times(old: &[Range<f64>], said: &[Option<Range<f64>>]) -> Vec<Range<f64>> {
    let mut times: Vec<Range<f64>> = Vec::new();
    for run in said.chunk_by(|cue, next| cue.is_none() && next.is_none()) {
        let (first, end) = (times.len(), times.len() + run.len());
        if let Some(time) = &run[0] {
            times.push(time.clone());
            continue;
        }
        let next = said.get(end).cloned().flatten();
        let gap = times.last().map_or(0.0, |time| time.end)
            ..next.as_ref().map_or(f64::MAX, |time| time.start);
        let of_previous = times.last().map(|time| time.start - old[first - 1].start);
        let shift = of_previous.or(next.map(|time| time.start - old[end].start)).unwrap_or(0.0);
        let mut reached = gap.start;
        let moved = Vec::from_iter(old[first..end].iter().map(|time| {
            let start = (time.start + shift).max(reached);
            reached = (time.end + shift).max(start + READABLE).min(gap.end);
            start..reached
        }));
        let share = (gap.end - gap.start) / run.len() as f64;
        let shared =
            (0..run.len()).map(|n| gap.start + share * n as f64).map(|start| start..start + share);
        let has_room = moved.iter().all(|time| time.end - time.start >= READABLE / 2.0);
        times.extend(if has_room { moved } else { shared.collect() });
    }
    for at in 0..times.len() {
        let (Range { start, end }, next) = (times[at].clone(), times.get(at + 1));
        let lingering = (start + READABLE).min(next.map_or(f64::MAX, |next| next.start));
        times[at].end = end.max(lingering).max(start + SHORTEST);
    }
    times
}

#[cfg(test)]
mod tests {
    #[test]
    fn an_unsaid_cue_moves_with_its_neighbour_or_fills_the_gap() {
        let old = [0.0..2.0, 3.0..5.0, 6.0..8.0, 20.0..22.0, 30.0..32.0, 33.0..35.0];
        let said = [None, Some(13.0..13.5), None, Some(19.0..21.0), None, Some(23.0..25.0)];
        let expected = [10.0..12.0, 13.0..14.0, 16.0..18.0, 19.0..21.0, 21.0..23.0, 23.0..25.0];
        assert_eq!(super::new_times(&old, &said), expected);
    }
}
