//! Puts a person's listed spellings in place of the usual ones, after any second pass.

use super::Pipeline;
use super::stages::RecognisedWord;
use crate::family::WrittenWord;
use crate::idiolect::Respelling;
use attune_hmm::search::Alignment;
use std::rc::Rc;

/// The punctuation that may touch a word.
const OPENING: [char; 3] = ['"', '“', '('];
const CLOSING: [char; 10] = ['.', ',', '?', '!', ';', ':', '…', '"', '”', ')'];

impl Pipeline<'_> {
    pub(super) fn respell(&self, words: &mut Vec<RecognisedWord>, alignment: &Alignment) {
        let Some(spellings) = &self.listener.spellings else { return };
        let phones_of = |at: usize| {
            let own = alignment.phones().filter(|(_, own)| words[at].frames.contains(&own.start));
            own.map(|(phone, _)| phone).collect()
        };
        let said = Vec::from_iter(words.iter().map(|word| word.word.as_str()));
        let found = spellings.find(&self.listener.search, &said, phones_of);
        found.into_iter().rev().for_each(|respelling| apply(respelling, words));
    }
}

fn apply(Respelling { replaced, spoken, text }: Respelling, words: &mut Vec<RecognisedWord>) {
    let is_within_a_word = |at: usize| {
        at > 0 && words.get(at).is_some_and(|word| word.is_written_with(&words[at - 1]))
    };
    if is_within_a_word(replaced.start) || is_within_a_word(replaced.end) {
        return;
    }
    let (first, last) = (&words[replaced.start], &words[replaced.end - 1]);
    let written = first.written.as_deref().zip(last.written.as_deref()).map(|(first, last)| {
        let opening =
            &first.text[..first.text.len() - first.text.trim_start_matches(OPENING).len()];
        let closing = &last.text[last.text.trim_end_matches(CLOSING).len()..];
        let closing = closing.strip_prefix('.').filter(|_| text.ends_with('.')).unwrap_or(closing);
        let text = format!("{opening}{text}{closing}");
        Rc::new(WrittenWord { text, spoken: spoken.clone(), is_listed: true, ..first.clone() })
    });
    if spoken.len() == 1 {
        words[replaced.start].frames.end = last.frames.end;
        words.drain(replaced.start + 1..replaced.end);
    }
    for (word, spoken) in words[replaced.start..].iter_mut().zip(spoken) {
        (word.word, word.written) = (spoken, written.clone());
    }
    words[replaced.start].listed_as = Some(text);
}
