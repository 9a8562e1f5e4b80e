//! Keeps speech that does not say its text out of a profile.

use super::background::Background;
use crate::acoustic::{Analysis, Parts};
use crate::engine::Recogniser;
use crate::families::neural;
use crate::family::{Example, Family, Fit, Voice};
use crate::goodness::{PhoneGoodness, best_scores, mean_goodness, of_phones};
use crate::speaker::LONGEST_WRITTEN;
use crate::{Error, ErrorKind, Result};
use attune_hmm::search::{Emissions, GarbageModel, Transcript, align, align_excerpt};
use std::ops::Range;
use std::sync::Arc;

/// The least mean goodness of a take that says its text. Most reach 4, and wrong texts about -2.
const LEAST_GOODNESS: f32 = 0.3;
/// The neural family has no model of any speech. Its best state's score stands in, less this much,
/// which puts right and wrong texts on either side of the same limits.
const NEURAL_BACKGROUND: f32 = 3.0;
/// A few words fit by chance more easily than a sentence, so an excerpt must fit this much better.
const EXCERPT_MARGIN: f32 = 1.4;
const LEAST_EXCERPT_WORDS: usize = 3;
/// An excerpt must be this share of the text, or of the speech.
const LEAST_EXCERPT_SHARE: f32 = 0.7;
/// How far below the background the garbage model scores a frame.
const OTHER_SPEECH_PRICE: f32 = 2.5;
/// Less other speech than this, in frames, may be a breath or a cough.
const LEAST_INTERRUPTION: usize = 30;
/// Transcribers leave out fillers, repeats and backchannels. A take that says all of its text is used
/// whole if such speech is no more than this share of it.
const MOST_ASIDES: f32 = 0.15;
/// Frames of pause kept around an excerpt.
const EXCERPT_PAUSE: usize = 8;

impl Recogniser {
    /// Checks that the speech says `text`, and keeps the part that does. If that is not all of it,
    /// a warning says what was left out.
    ///
    /// The Gaussian mixtures hear some voices badly, so where they miss words the neural family
    /// decides, if it is loaded.
    pub fn screen_clip(&self, clip: &Analysis, text: &str) -> Result<(Example, Option<String>)> {
        let transcript = self.transcript_said(text, clip)?;
        let (mut example, warning) = self.screen_words(clip, &transcript)?;
        let is_whole = example.transcript.words == transcript.words;
        example.written = self.written(text, &transcript).filter(|_| is_whole);
        Ok((example, warning))
    }

    /// Takes a person's word for it that the whole clip says `text`.
    pub fn accept_clip(&self, clip: &Analysis, text: &str) -> Result<Example> {
        let transcript = self.transcript_said(text, clip)?;
        let written = self.written(text, &transcript);
        Ok(Example { written, ..self.example(clip.clone(), transcript)? })
    }

    fn screen_words(
        &self,
        clip: &Analysis,
        transcript: &Transcript,
    ) -> Result<(Example, Option<String>)> {
        let parts = self.parts();
        let features = clip.features(parts);
        let background = Background::of(parts).log_likelihoods(&features);
        let mut emissions = parts.scorer().emissions(&features);
        let verdict = screen(self, clip, transcript, &mut emissions, &background);
        if verdict.as_ref().is_ok_and(|(kept, _)| kept.transcript.words == transcript.words) {
            return verdict;
        }
        let judge = neural::FAMILY.unadapted(parts).ok();
        let can_hear =
            |voice: &Arc<dyn Voice>| Family::of(&**voice, clip).name == neural::FAMILY.name;
        let Some(judge) = judge.filter(can_hear) else { return verdict };
        let mut emissions = judge.clip_emissions(parts, clip);
        let best = best_scores(&parts.acoustic().hmm, &mut *emissions);
        let background = Vec::from_iter(best.iter().map(|best| best - NEURAL_BACKGROUND));
        screen(self, clip, transcript, &mut *emissions, &background).or(verdict)
    }

    /// The part of `text` that was `said`, without its remarks. A corpus's text, all in one case or
    /// without punctuation, gives none, since the decoder would learn to write like that.
    fn written(&self, text: &str, said: &Transcript) -> Option<String> {
        let readings = self.readings(text);
        let chosen = readings.slots().iter().zip(readings.choices_nearest(&said.words));
        let slots = chosen.filter(|(slot, choice)| !slot.forms[*choice].is_empty());
        let tokens = slots.flat_map(|(slot, _)| text[slot.written.clone()].split_whitespace());
        let written = Vec::from_iter(tokens).join(" ");
        let is_prose = written.contains(char::is_lowercase)
            && written.contains(char::is_uppercase)
            && written.contains(['.', ',', '?', '!']);
        (is_prose && written.len() <= LONGEST_WRITTEN).then_some(written)
    }
}

/// `background` is each frame's score under a model of any speech, on the scale of `emissions`.
fn screen(
    recogniser: &Recogniser,
    clip: &Analysis,
    transcript: &Transcript,
    emissions: &mut dyn Emissions,
    background: &[f32],
) -> Result<(Example, Option<String>)> {
    let parts = recogniser.parts();
    let is_good = |fit: &Fit| {
        mean_goodness(of_phones(fit, background).iter().filter(|phone| !phone.is_pause))
            >= LEAST_GOODNESS
    };
    let whole = align(&parts.acoustic().hmm, transcript, emissions).ok();
    let whole = whole.map(|alignment| Fit::along(alignment, emissions)).filter(is_good);
    let count = transcript.words.len();
    let excerpt = best_excerpt(parts, emissions, transcript, background).filter(|excerpt| {
        // One word dropped at an end is more often mispronounced than unsaid.
        let adds_nothing =
            !excerpt.interrupted && excerpt.words.len() + usize::from(whole.is_some()) >= count;
        let has_only_asides = whole.is_some()
            && excerpt.words_found + 1 >= count
            && excerpt.share_of_asides <= MOST_ASIDES;
        // A short text can be found piecemeal in any long sentence.
        let is_scattered = whole.is_none() && 2 * excerpt.words.len() < excerpt.words_found;
        let is_substantial = !is_scattered
            && excerpt.words.len() >= LEAST_EXCERPT_WORDS.min(count)
            && excerpt.share_of_speech.max(excerpt.words_found as f32 / count as f32)
                >= LEAST_EXCERPT_SHARE;
        !(adds_nothing || has_only_asides)
            && is_substantial
            && excerpt.goodness >= LEAST_GOODNESS + EXCERPT_MARGIN
    });
    match (excerpt, whole) {
        (Some(Excerpt { words, frames, .. }), _) => {
            let kept = Transcript {
                words: transcript.words[words.clone()].to_vec(),
                pronunciations: transcript.pronunciations[words].to_vec(),
            };
            let warning = match &kept.words[..] {
                all if all.len() == count => "Speech before or after the text was left out.".into(),
                some => format!(
                    "Only part of the sentence was heard, so only \"{}\" is used.",
                    some.join(" ").to_lowercase()
                ),
            };
            Ok((recogniser.example(clip.slice(frames), kept)?, Some(warning)))
        }
        (None, Some(Fit { alignment, .. })) => {
            Ok((Example::new(clip.clone(), transcript.clone(), alignment), None))
        }
        (None, None) => Err(Error::new(
            ErrorKind::WrongText,
            "The speech does not match the sentence: it may be another sentence, a fragment or only noise",
            "Read the whole sentence as it is written, or correct the text",
        )),
    }
}

/// The longest run of the text's words that is said without other speech in between.
struct Excerpt {
    words: Range<usize>,
    /// The number of words found in this run and in any others.
    words_found: usize,
    frames: Range<usize>,
    goodness: f32,
    share_of_speech: f32,
    /// The share of the take's speech that is not in the text.
    share_of_asides: f32,
    /// Whether the take has other speech anywhere.
    interrupted: bool,
}

fn best_excerpt(
    parts: &Parts,
    emissions: &mut dyn Emissions,
    transcript: &Transcript,
    background: &[f32],
) -> Option<Excerpt> {
    let priced = Vec::from_iter(background.iter().map(|score| score - OTHER_SPEECH_PRICE));
    let mut garbage = GarbageModel::new(&parts.acoustic().hmm, emissions, &priced);
    let (words, alignment) = align_excerpt(&parts.acoustic().hmm, transcript, &mut garbage)?;
    let fit = Fit::along(alignment, emissions);
    let other_speech = |frames: Range<usize>| {
        frames.filter(|&t| fit.log_likelihoods[t] < background[t] - OTHER_SPEECH_PRICE).count()
    };
    let spans = &fit.alignment.words;
    let runs = spans.chunk_by(|word, next| other_speech(word.end..next.start) < LEAST_INTERRUPTION);
    let run = runs.max_by_key(|run| run.len())?;
    let (start, end) = (run[0].start, run[run.len() - 1].end);
    let first_word = words.start + spans.partition_point(|span| span.start < start);
    let outside = [other_speech(0..start), other_speech(end..background.len())];
    let said: usize = spans.iter().map(Range::len).sum();
    let between = spans.windows(2).map(|pair| pair[0].end..pair[1].start);
    let ends = [0..spans[0].start, spans[spans.len() - 1].end..background.len()];
    let asides: usize = between.chain(ends).map(other_speech).sum();
    let is_in_run =
        |phone: &&PhoneGoodness| !phone.is_pause && (start..end).contains(&phone.frames.start);
    Some(Excerpt {
        words: first_word..first_word + run.len(),
        words_found: words.len(),
        frames: start.saturating_sub(EXCERPT_PAUSE)..background.len().min(end + EXCERPT_PAUSE),
        goodness: mean_goodness(of_phones(&fit, background).iter().filter(is_in_run)),
        share_of_speech: (end - start) as f32 / (end - start + outside[0] + outside[1]) as f32,
        share_of_asides: asides as f32 / (asides + said) as f32,
        interrupted: outside.iter().any(|&frames| frames >= LEAST_INTERRUPTION),
    })
}
