//! The decoder's own texts of a passage.

use super::edits;
use super::words::{fluent_words, text_of};
use crate::acoustic::Analysis;
use crate::family::{Context, Rescoring, WrittenWord};
use attune_hmm::features::FRAMES_PER_SECOND;
use attune_text::score::{Edit, WordErrors, align_words};
use attune_whisper::Transcriber;

/// Nobody says this many tokens a second, so a longer text has fallen into a loop.
const TOKENS_A_SECOND: usize = 7;
const SPARE_TOKENS: usize = 12;
/// The decoder can stop after a sentence. It is made to go on, at most this many times, if the HMM
/// has heard this many more words.
const MOST_RESUMPTIONS: usize = 2;
const LEAST_UNWRITTEN: usize = 2;
/// Whisper learnt from tidy subtitles. It writes repeated words and filled pauses only if the text
/// before has some, so every prompt starts with this.
const HESITANT: &str = "Um, so I, I was, uh, thinking that it's, it's fine. Okay.";
/// A prompt can lead the decoder astray. If it skips or adds this many words in one place, it tries
/// again without one.
const ASTRAY: usize = 4;
/// The most listed words in a prompt.
const GLOSSARY: usize = 24;

pub(super) struct Texts {
    /// The decoder's likeliest text, and then that text continued, if it stops short of the draft.
    pub whole: Vec<Vec<WrittenWord>>,
    /// What it wrote with the other prompt, if it tried two.
    pub other: Option<Vec<WrittenWord>>,
}

/// Leaves the `transcriber` with the prompt that the texts were written after.
pub(super) fn texts(
    transcriber: &mut Transcriber,
    first_pass: &Rescoring,
    draft: &[WrittenWord],
    read: impl Fn(&str) -> Vec<WrittenWord>,
) -> Texts {
    let (before, most_tokens) = (first_pass.context.before(), most_tokens(first_pass.clip));
    let prompt =
        if first_pass.is_verbatim || !before.is_empty() { prompt(before) } else { String::new() };
    let prompt = format!("{}{prompt}", glossary(first_pass)).trim_end().to_owned();
    transcriber.set_prompt(&prompt);
    let (mut text, mut other) = (transcriber.write("", &text_of(draft), most_tokens), None);
    let words = read(&text);
    if !prompt.is_empty() && is_astray(&words, draft) {
        transcriber.set_prompt("");
        let mut plain = transcriber.write("", &text, most_tokens);
        if disagreements(&read(&plain), draft) < disagreements(&words, draft) {
            std::mem::swap(&mut text, &mut plain);
        } else {
            transcriber.set_prompt(&prompt);
        }
        other = Some(read(&plain));
    }
    first_pass.context.hand_on(&text);

    let mut whole = vec![read(&text)];
    for _ in 0..MOST_RESUMPTIONS {
        let rest = edits::unwritten(&whole[whole.len() - 1], draft);
        if rest.len() < LEAST_UNWRITTEN {
            break;
        }
        text = transcriber.write(&text, &text_of(rest), most_tokens);
        whole.push(read(&text));
    }
    Texts { whole, other }
}

/// The number of words in which two texts differ, apart from their filled pauses.
pub(super) fn disagreements(text: &[WrittenWord], other: &[WrittenWord]) -> usize {
    WordErrors::between(&fluent_words(text), &fluent_words(other)).errors()
}

/// Whether one text has [`ASTRAY`] words more than the other within a short stretch. A loop or a
/// gap may match a word here and there by chance.
fn is_astray(text: &[WrittenWord], draft: &[WrittenWord]) -> bool {
    let steps = align_words(&fluent_words(text), &fluent_words(draft));
    steps.windows((ASTRAY + 2).min(steps.len()).max(1)).any(|near| {
        let count = |kind: Edit| near.iter().filter(|&&step| step == kind).count();
        count(Edit::Insertion).abs_diff(count(Edit::Deletion)) >= ASTRAY
    })
}

/// A person's listed words, for the start of the prompt: all of a short list, and of a long one
/// those that the HMM has heard.
fn glossary(Rescoring { own_forms, hypotheses, .. }: &Rescoring) -> String {
    let is_heard = |spoken: &[String]| {
        hypotheses.iter().any(|one| one.words.windows(spoken.len().max(1)).any(|run| run == spoken))
    };
    let plain = Vec::from_iter(own_forms.iter().filter(|(_, form)| !form.ends_with("'s")));
    let chosen = plain.iter().filter(|(spoken, _)| plain.len() <= GLOSSARY || is_heard(spoken));
    let mut forms = Vec::from_iter(chosen.map(|(_, form)| form.as_str()));
    forms.dedup();
    forms.truncate(GLOSSARY);
    if forms.is_empty() { String::new() } else { forms.join(", ") + ". " }
}

pub(super) fn prompt(before: &str) -> String {
    let words = Vec::from_iter(before.split_whitespace());
    let latest = &words[words.len().saturating_sub(Context::WORDS)..];
    [&[HESITANT], latest].concat().join(" ")
}

pub(super) fn most_tokens(clip: &Analysis) -> usize {
    TOKENS_A_SECOND * clip.cepstra().frames.len() / FRAMES_PER_SECOND + SPARE_TOKENS
}
