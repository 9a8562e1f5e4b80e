//! Times for the words of a corrected passage.

use attune_messages::{Cue, TimedWord};

/// A word without its capitals and punctuation.
fn bare(word: &str) -> String {
    word.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Whether two texts differ only in capitals, punctuation and spacing.
pub fn has_same_words(first: &str, second: &str) -> bool {
    let words = |text: &str| {
        Vec::from_iter(text.split_whitespace().map(bare).filter(|word| !word.is_empty()))
    };
    words(first) == words(second)
}

/// Words that were heard keep their times. Each run of new words shares the time between them.
pub fn retimed(heard: &Cue, text: &str) -> Vec<TimedWord> {
    let words = Vec::from_iter(text.split_whitespace());
    let old = Vec::from_iter(heard.words.iter().map(|word| bare(&word.text)));
    let kept = common_subsequence(&old, &Vec::from_iter(words.iter().copied().map(bare)));
    let mut timed: Vec<TimedWord> = Vec::new();
    let word = |at: usize, start, end| TimedWord {
        text: words[at].into(),
        start,
        end,
        is_doubtful: false,
    };
    let anchors = kept.into_iter().map(|(old, new)| (heard.words.get(old), new));
    for (anchor, place) in anchors.chain([(None, words.len())]) {
        let (first, from) = (timed.len(), timed.last().map_or(heard.start, |last| last.end));
        let pace = (anchor.map_or(heard.end, |next| next.start) - from) / (place - first) as f64;
        let time = |at: usize| from + pace * (at - first) as f64;
        timed.extend((first..place).map(|at| word(at, time(at), time(at + 1))));
        timed.extend(anchor.map(|anchor| word(place, anchor.start, anchor.end)));
    }
    timed
}

/// The places, in both lists, of a longest common subsequence.
fn common_subsequence(old: &[String], new: &[String]) -> Vec<(usize, usize)> {
    let mut longest = vec![vec![0u32; new.len() + 1]; old.len() + 1];
    for i in (0..old.len()).rev() {
        for j in (0..new.len()).rev() {
            longest[i][j] = match old[i] == new[j] {
                true => longest[i + 1][j + 1] + 1,
                false => longest[i + 1][j].max(longest[i][j + 1]),
            };
        }
    }
    let (mut pairs, mut i, mut j) = (Vec::new(), 0, 0);
    while i < old.len() && j < new.len() {
        if old[i] == new[j] {
            pairs.push((i, j));
            (i, j) = (i + 1, j + 1);
        } else if longest[i + 1][j] >= longest[i][j + 1] {
            i += 1;
        } else {
            j += 1;
        }
    }
    pairs
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn kept_words_keep_their_times_and_new_ones_share_the_rest() {
        let word = |(at, text): (u8, &str)| TimedWord {
            text: text.into(),
            start: at.into(),
            end: (at + 1).into(),
            is_doubtful: true,
        };
        let words = (0..).zip(["We", "wreck", "beaches", "daily."]).map(word).collect();
        let heard = Cue { start: 0.0, end: 4.0, text: String::new(), words };
        let times =
            |text| Vec::from_iter(retimed(&heard, text).iter().map(|it| (it.start, it.end)));
        assert_eq!(
            times("we sing a lot, all Daily"),
            [(0.0, 1.0), (1.0, 1.5), (1.5, 2.0), (2.0, 2.5), (2.5, 3.0), (3.0, 4.0)]
        );
        assert_eq!(times("Beaches!"), [(2.0, 3.0)]);
        assert_eq!(times("Other words"), [(0.0, 2.0), (2.0, 4.0)]);
    }
}
