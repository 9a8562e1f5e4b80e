//! A sentence's words as the decoder would write them. Taught plain words, it would learn to drop
//! its capitals and punctuation.

use super::super::{edits, words};
use crate::family::WrittenWord;
use attune_text::Lexicon;
use attune_text::inverse_normalisation::capitalised;
use attune_whisper::{TextScore, Transcriber};

/// The decoder's own `guess`, corrected to say `said`.
pub(super) fn of(said: &[String], guess: &str, transcriber: &mut Transcriber) -> String {
    let guess = words::of_text(guess, said, &Lexicon::default(), &[]);
    let corrections = edits::between(&guess, &words::of_spoken(said, &[]));
    let mut text = edits::apply(&guess, corrections.iter());
    for at in 0..text.len() {
        if !guess.iter().any(|word| word.spoken == text[at].spoken) {
            choose_case(&mut text[..=at], transcriber);
        }
    }
    words::text_of(&text)
}

/// Gives the last word a capital if the decoder finds that likelier, as it does for a name.
fn choose_case(text: &mut [WrittenWord], transcriber: &mut Transcriber) {
    let (last, plain) = (text.len() - 1, words::text_of(text));
    let capital = capitalised(&text[last].text);
    let other = format!("{}{capital}", &plain[..plain.len() - text[last].text.len()]);
    let scores = transcriber.score(&[plain, other]);
    let so_far = |score: &TextScore| score.log_probability() - score.end;
    if so_far(&scores[1]) > so_far(&scores[0]) {
        text[last].text = capital;
    }
}
