//! Cuts words into subtitles, and times them so that they can be read.

use super::Word;
use super::segment::{ends_sentence, joined};

/// A subtitle has at most two lines of this many characters.
const LINE: usize = 42;
/// The least and the most seconds for which a subtitle shows.
const SHORTEST: f64 = 1.0;
const LONGEST: f64 = 7.0;
/// In characters a second: the fastest that can be read, and the pace that is aimed for.
const FASTEST: f64 = 20.0;
const EASY: f64 = 17.0;
/// The seconds that a subtitle may come before its first word, and stay after its last.
const LEAD: f64 = 0.5;
const LINGER: f64 = 1.5;
/// A subtitle does not span a pause of this many seconds, which has room for any to be read.
const PARTING_PAUSE: f64 = 1.0;

/// A clause often begins with one of these.
const CONJUNCTIONS: &str = "and but or so because that which who when where while if although";
/// These belong with the word after them.
const PROCLITICS: &str = "a an the of to in on at for with from by my your our their and I";

pub(super) struct Cue {
    pub start: f64,
    pub end: f64,
    /// One line or two.
    pub text: String,
    pub speaker: Option<String>,
}

/// Words that no subtitle joins with any others.
pub(super) struct Turn {
    pub speaker: Option<String>,
    pub words: Vec<Word>,
}

/// The subtitles of a whole recording, broken at clauses and stretched into the pauses.
pub(super) fn readable(turns: &[Turn]) -> Vec<Cue> {
    let parts = turns.iter().flat_map(|turn| {
        cheapest_parts(&turn.words).into_iter().map(move |part| (part, &turn.speaker))
    });
    let (parts, speakers): (Vec<_>, Vec<_>) = parts.unzip();
    let mut cues: Vec<Cue> = Vec::new();
    for (at, part) in parts.iter().enumerate() {
        let Cue { start, end, .. } = Cue::over(part, None);
        let wanted = (width(part) as f64 / EASY).max(SHORTEST);
        let needed = (width(part) as f64 / FASTEST + 0.01).max(SHORTEST);
        let end = (start + wanted).min(latest_end(part, parts.get(at + 1).map(|n| &n[0]))).max(end);
        let earliest = cues.last().map_or(0.0, |previous| previous.end).max(start - LEAD);
        let start = (end - needed).max(earliest).min(start);
        cues.push(Cue {
            start,
            end,
            speaker: speakers[at].clone(),
            ..Cue::over(part, clause_break(part))
        });
    }
    cues
}

/// Subtitles that last exactly as long as their words, for a stream, which cannot look ahead.
pub(super) fn as_spoken(words: &[Word], speaker: &Option<String>) -> Vec<Cue> {
    let (Some(first), Some(last)) = (words.first(), words.last()) else { return Vec::new() };
    let merit = |&at: &usize| {
        let is_marked = words[at - 1].text.ends_with(['.', '?', '!', ',', ';', ':']);
        let pause = (words[at].start - words[at - 1].end).min(0.6);
        0.3 * f64::from(is_marked) + pause - 2.0 * (at as f64 / words.len() as f64 - 0.5).abs()
    };
    let split = (1..words.len()).max_by(|a, b| merit(a).total_cmp(&merit(b)));
    match split.filter(|_| !fits(words) || last.end - first.start > LONGEST) {
        Some(at) => [&words[..at], &words[at..]]
            .into_iter()
            .flat_map(|half| as_spoken(half, speaker))
            .collect(),
        None => vec![Cue { speaker: speaker.clone(), ..Cue::over(words, middle(words)) }],
    }
}

impl Cue {
    /// If the words need two lines, the second begins at `line_break`.
    fn over(words: &[Word], line_break: Option<usize>) -> Self {
        let text = match line_break.filter(|_| width(words) > LINE) {
            Some(at) => format!("{}\n{}", joined(&words[..at]), joined(&words[at..])),
            None => joined(words),
        };
        Self { start: words[0].start, end: words[words.len() - 1].end, text, speaker: None }
    }
}

/// The division with the least total cost, by dynamic programming as in Knuth and Plass (1981).
fn cheapest_parts(words: &[Word]) -> Vec<&[Word]> {
    // For the first n words: their least cost, and where their last subtitle begins.
    let mut best = vec![(0.0, 0)];
    for end in 1..=words.len() {
        let can_join = |&first: &usize| {
            let pause = words[first + 1].start - words[first].end;
            (-0.1..PARTING_PAUSE).contains(&pause)
                && words[end - 1].end - words[first].start <= LONGEST
                && fits(&words[first..end])
        };
        let total =
            |first: usize| (best[first].0 + cost(&words[first..end], words.get(end)), first);
        let longer = (0..end - 1).rev().take_while(can_join).map(total);
        best.push(longer.fold(total(end - 1), |a, b| if b.0 < a.0 { b } else { a }));
    }
    let (mut parts, mut end) = (Vec::new(), words.len());
    while end > 0 {
        parts.push(&words[best[end].1..end]);
        end = best[end].1;
    }
    parts.reverse();
    parts
}

/// How bad the words are as one subtitle. A break between sentences costs nothing.
fn cost(words: &[Word], next: Option<&Word>) -> f64 {
    let (last, characters) = (&words[words.len() - 1], width(words) as f64);
    let room = latest_end(words, next) - words[0].start;
    let too_brief = if room < SHORTEST { 100.0 } else { 0.0 };
    let too_fast =
        if room * FASTEST < characters { 2.0 + characters / FASTEST - room } else { 0.0 };
    let stops_within = words[..words.len() - 1].iter().filter(|word| ends_sentence(&word.text));
    // The square favours subtitles of like lengths.
    let bulk = 1.0 + (characters / (2 * LINE) as f64).powi(2);
    let ending = next.map_or(0.0, |next| break_cost(last, next));
    too_brief + too_fast + 2.0 * stops_within.count() as f64 + bulk + ending
}

fn latest_end(words: &[Word], next: Option<&Word>) -> f64 {
    let lingering = (words[words.len() - 1].end + LINGER).min(words[0].start + LONGEST);
    next.map_or(lingering, |next| lingering.min(next.start))
}

fn break_cost(word: &Word, next: &Word) -> f64 {
    let is_in =
        |list: &str, word: &Word| list.split(' ').any(|w| w.eq_ignore_ascii_case(&word.text));
    let grammar = match word {
        _ if ends_sentence(&word.text) => 0.0,
        _ if word.text.ends_with([',', ';', ':', '—']) => 1.0,
        _ if is_in(PROCLITICS, word) => 9.0,
        _ if is_in(CONJUNCTIONS, next) => 3.0,
        _ if is_in(PROCLITICS, next) => 4.5,
        _ => 6.0,
    };
    grammar * (1.0 - (next.start - word.end).clamp(0.0, 0.7))
}

fn width(words: &[Word]) -> usize {
    words.iter().map(|word| word.text.chars().count() + 1).sum::<usize>().saturating_sub(1)
}

fn longer_line(words: &[Word], line_break: usize) -> usize {
    width(&words[..line_break]).max(width(&words[line_break..]))
}

/// The split into two lines that makes the longer one shortest.
fn middle(words: &[Word]) -> Option<usize> {
    (1..words.len()).min_by_key(|&at| longer_line(words, at))
}

/// The split into two lines that best suits the grammar, and leaves them not too uneven.
fn clause_break(words: &[Word]) -> Option<usize> {
    let cost =
        |&at: &usize| break_cost(&words[at - 1], &words[at]) + longer_line(words, at) as f64 / 3.0;
    let fitting = (1..words.len()).filter(|&at| longer_line(words, at) <= LINE);
    fitting.min_by(|a, b| cost(a).total_cmp(&cost(b)))
}

fn fits(words: &[Word]) -> bool {
    width(words) <= 2 * LINE + 1 && middle(words).is_none_or(|at| longer_line(words, at) <= LINE)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Segment;

    fn words(segments: &[(f64, f64, &str)]) -> Turn {
        let words =
            |&(start, end, text): &(f64, f64, &str)| Segment::from_text(start, end, text).words;
        Turn { speaker: None, words: segments.iter().flat_map(words).collect() }
    }

    #[test]
    fn a_long_segment_becomes_short_subtitles_with_every_word() {
        let text = "It was a considerable while before anybody spoke, and then all did. ".repeat(6);
        let turn = words(&[(0.0, 27.0, &text)]);
        for cues in [as_spoken(&turn.words, &None), readable(&[turn])] {
            assert!(
                cues.iter().flat_map(|cue| cue.text.split_whitespace()).eq(text.split_whitespace())
            );
            assert!(cues.iter().all(|cue| cue.end - cue.start <= LONGEST));
            assert!(cues.iter().flat_map(|cue| cue.text.lines()).all(|line| line.len() <= LINE));
        }
    }

    #[test]
    fn subtitles_end_where_clauses_do() {
        let clauses = [
            "When the rain had stopped,",
            "we walked down to the old harbour and looked at all the fishing boats.",
            "Nobody was there but a boy with a dog.",
        ];
        let cues = readable(&[words(&[(0.0, 9.0, &clauses.join(" "))])]);
        assert_eq!(Vec::from_iter(cues.iter().map(|cue| cue.text.replace('\n', " "))), clauses);
    }

    #[test]
    fn brief_and_fast_speech_borrows_from_the_pauses_or_joins_its_neighbour() {
        let cues = readable(&[words(&[
            (0.0, 0.2, "Yes."),
            (0.5, 0.7, "No."),
            (4.0, 6.0, "That is the very last thing that I would have said."),
            (7.1, 7.3, "Oh."),
        ])]);
        assert_eq!(cues[0].text, "Yes. No.");
        assert!(cues.len() == 3 && cues.windows(2).all(|pair| pair[0].end <= pair[1].start));
        for Cue { start, end, text, .. } in cues {
            assert!(end - start > 0.999 && text.len() as f64 / (end - start) < FASTEST, "{text}");
        }
    }

    #[test]
    fn segments_out_of_order_keep_their_own_times() {
        let cues = readable(&[words(&[(5.0, 7.0, "Later."), (1.0, 3.0, "Sooner.")])]);
        assert!(cues.iter().map(|cue| (cue.start, cue.end.round())).eq([(5.0, 7.0), (1.0, 3.0)]));
    }
}
