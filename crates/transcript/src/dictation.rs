//! Carries out spoken punctuation in timed segments.

use super::segment::joined;
use super::{Segment, Word};
use attune_text::spoken_punctuation::{Dictated, Dictation};

/// The segments of one utterance, with their commands carried out. `earlier` is the last word of
/// the utterance before. It has been shown already, so a mark for it becomes a segment of its own.
pub(crate) fn obey(
    dictation: &mut Dictation,
    earlier: Option<&Word>,
    segments: Vec<Segment>,
) -> Vec<Segment> {
    let mut done: Vec<Segment> = Vec::new();
    for segment in segments {
        let texts = Vec::from_iter(segment.words.iter().map(|word| word.text.as_str()));
        let previous = done.last().and_then(|last| last.words.last()).or(earlier);
        let mut marked = previous.map(|word| word.text.clone());
        let kept = dictation.push(marked.as_mut(), &texts);
        if let Some(marked) = marked.filter(|text| previous.is_some_and(|word| word.text != *text))
        {
            match done.last_mut() {
                Some(last) => {
                    last.words
                        .last_mut()
                        .into_iter()
                        .for_each(|word| word.text.clone_from(&marked));
                    last.text = joined(&last.words);
                }
                None => {
                    let text =
                        marked.rsplit(char::is_alphanumeric).next().unwrap_or_default().into();
                    done.extend(Segment::new(vec![Word { text, ..segment.words[0].clone() }]));
                }
            }
        }
        for line in kept.chunk_by(|_, next| next.line_breaks == 0) {
            let word = |kept: &Dictated| Word {
                text: kept.text.clone(),
                ..segment.words[kept.source].clone()
            };
            let own =
                Segment { breaks: line[0].line_breaks, uncapitalised: None, ..segment.clone() };
            done.extend(own.with_words(line.iter().map(word).collect()));
        }
    }
    done
}

#[cfg(test)]
mod tests {
    use crate::{Format, Heard, RunningText, Segment, Style};

    fn dictated(utterances: &[&[&str]]) -> String {
        let mut text = RunningText::new(Style { spoken_punctuation: true, ..Style::default() });
        let heard = |texts: &&[&str]| Heard {
            segments: texts.iter().map(|text| Segment::from_text(0.0, 1.0, text)).collect(),
            left_out: Vec::new(),
        };
        let segments = Vec::from_iter(utterances.iter().flat_map(|one| text.push(heard(one))));
        Format::Paragraphs.write("", &segments)
    }

    #[test]
    fn commands_are_obeyed_within_segments_and_across_them() {
        let expected = "Thanks, that is all.\n\nCan you call me?\n";
        let whole = [
            "Thanks, comma, that is all, period, new paragraph.",
            "Can you call me question mark?",
        ];
        assert_eq!(dictated(&[&whole]), expected);
        let apart: [&[&str]; 4] = [
            &["Thanks."],
            &["Comma, that is all.", "Period."],
            &["New paragraph."],
            &["Can you call me.", "Question mark."],
        ];
        assert_eq!(dictated(&apart), expected);
        assert_eq!(dictated(&[&["Dear Ann new line I am well."]]), "Dear Ann\nI am well.\n");
    }
}
