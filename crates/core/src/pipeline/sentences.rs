//! Where sentences end, from the pauses and the language model.

use attune_text::LanguageModel;
use attune_text::inverse_normalisation::{self as written, Token};
use attune_transcript::{Segment, SpokenWord, Word, ends_sentence};

/// Within a segment, a sentence ends only at a pause of this many seconds, after this many words.
const LEAST_PAUSE: f64 = 0.25;
const LEAST_WORDS: usize = 3;
/// The log odds of an end rise by this much with each second of pause, from nothing at `EVEN_PAUSE`.
const ODDS_PER_SECOND: f32 = 6.0;
const EVEN_PAUSE: f32 = 0.45;
/// A segment leaves its sentence open if an end is less likely than this, as after "the" or "and".
const LEAST_END_LOG_PROB: f32 = -4.0;

/// Running text, with capitals and full stops. `numbers` are the words' in `language`.
pub(super) fn write(
    spoken: &[SpokenWord],
    tokens: Vec<Token>,
    language: &LanguageModel,
    numbers: &[Option<u32>],
) -> Option<Segment> {
    let said = Vec::from_iter(spoken.iter().map(|word| word.word.as_str()));
    let step = |history, at: usize| language.advance(history, (*numbers.get(at)?)?);
    let log_prob = |history, at| step(history, at).map_or(f32::MIN, |step| step.log_prob);
    let (mut words, mut uncapitalised) = (Vec::new(), None);
    let (mut history, mut opening) = (language.start(), 0);
    for Token { mut text, spoken: span } in tokens {
        for at in span.clone() {
            history = step(history, at).map_or(language.start(), |step| step.next);
        }
        let end = language.end_log_prob(history);
        let ends_here = spoken.get(span.end).map_or(end >= LEAST_END_LOG_PROB, |next| {
            let pause = next.start - spoken[span.end - 1].end;
            let odds = end + log_prob(language.start(), span.end) - log_prob(history, span.end);
            pause >= LEAST_PAUSE
                && span.end - opening >= LEAST_WORDS
                && odds + ODDS_PER_SECOND * (pause as f32 - EVEN_PAUSE) > 0.0
        });
        let opens = span.start == opening;
        if ends_here {
            let mark = written::closing_mark(&said[opening..span.end]);
            text.extend((!text.ends_with(mark)).then_some(mark));
            (history, opening) = (language.start(), span.end);
        }
        if opens {
            let capitalised = written::capitalised(&text);
            uncapitalised.get_or_insert(std::mem::replace(&mut text, capitalised));
        }
        words.push(Word::new(text, &spoken[span]));
    }
    let mut segment = Segment::new(words)?;
    segment.uncapitalised = uncapitalised;
    Some(segment)
}

/// A segment of words that a second pass has punctuated. That pass takes every clip for whole
/// sentences, so a final full stop is dropped where the language model sees that more must follow.
pub(super) fn finish(
    mut words: Vec<Word>,
    language: &LanguageModel,
    numbers: &[Option<u32>],
) -> Option<Segment> {
    let (mut history, mut said, mut opening) = (language.start(), 0, 0);
    for at in 0..words.len() {
        for number in &numbers[said..][..words[at].spoken.len()] {
            let step = number.and_then(|number| language.advance(history, number));
            history = step.map_or(language.start(), |step| step.next);
        }
        said += words[at].spoken.len();
        let can_end =
            numbers[said - 1].is_none() || language.end_log_prob(history) >= LEAST_END_LOG_PROB;
        let (word, text) = (&words[at], &words[at].text);
        match words.get(at + 1) {
            // Whisper often starts a sentence without having ended the last one.
            Some(next) if can_end && text.ends_with(char::is_alphanumeric) => {
                let is_opening = numbers[said].is_some() && uncapitalised(next) != next.text;
                if is_opening && next.start - word.end >= LEAST_PAUSE {
                    let sentence = words[opening..=at].iter().flat_map(spoken_of);
                    let mark = written::closing_mark(&Vec::from_iter(sentence));
                    words[at].text.push(mark);
                }
            }
            None if !can_end && text.find('.') == Some(text.len() - 1) => {
                words[at].text.pop();
            }
            _ => {}
        }
        opening = if ends_sentence(&words[at].text) { at + 1 } else { opening };
    }
    // A word outside the vocabulary is most likely a name.
    let plain = numbers[0].map(|_| uncapitalised(&words[0]));
    words[0].text = written::capitalised(&words[0].text);
    let mut segment = Segment::new(words)?;
    segment.uncapitalised = plain;
    Some(segment)
}

fn spoken_of(word: &Word) -> impl Iterator<Item = &str> {
    word.spoken.iter().map(|word| word.word.as_str())
}

fn uncapitalised(word: &Word) -> String {
    written::uncapitalised(&word.text, &Vec::from_iter(spoken_of(word)))
}

#[cfg(test)]
mod tests {
    use super::*;

    const ARPA: &str = "\\data\\\nngram 1=6\nngram 2=1\n\\1-grams:\n-0.7 </s>\n-99 <s> 0\n-0.7 WE\n\
        -0.7 SAW\n-0.7 THE 0\n-0.7 SEA\n\\2-grams:\n-4 THE </s>\n\\end\\\n";

    /// Each `|` is a pause of a second.
    fn segment(text: &str) -> Segment {
        let language = LanguageModel::parse_arpa(ARPA).unwrap();
        let timed = (0..).map(f64::from).zip(text.split(' ')).filter(|(_, word)| *word != "|");
        let word =
            |(start, word): (f64, &str)| SpokenWord::new(word.into(), start, start + 1.0, 1.0);
        let spoken = Vec::from_iter(timed.map(word));
        let number = |word: &SpokenWord| language.words().iter().position(|w| *w == word.word);
        let numbers = Vec::from_iter(spoken.iter().map(|word| number(word).map(|at| at as u32)));
        let said = Vec::from_iter(spoken.iter().map(|word| word.word.as_str()));
        write(&spoken, written::tokens(&said, &[]), &language, &numbers).unwrap()
    }

    #[test]
    fn a_pause_ends_a_sentence_only_where_the_words_can() {
        assert_eq!(segment("WE SAW THE | SEA | WE SAW").text, "We saw the sea. We saw.");
        for (before, expected) in [("WE SAW THE", "sea."), ("WE SAW", "Sea.")] {
            let mut next = segment("SEA");
            next.follow(&segment(before));
            assert_eq!((&*next.text, &*next.words[0].text), (expected, expected));
        }
    }
}
