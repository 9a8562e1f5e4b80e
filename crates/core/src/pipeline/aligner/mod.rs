//! Aligns a text of any length with its recording, one utterance at a time.

mod retiming;
mod runs;
mod script;
mod word;

pub use word::AlignedWord;

use super::time_of;
use crate::acoustic::Analysis;
use crate::engine::Recogniser;
use crate::family::{Family, Fit, Voice};
use crate::goodness::{self, Evidence};
use crate::idiolect::Idiolect;
use crate::{Error, ErrorKind, Result};
use attune_audio::segmenter::{Segmenter, Utterance};
use attune_hmm::search::{Emissions, GarbageModel, LongText};
use attune_hmm::topology::SILENCE;
use attune_transcript::Span;
use runs::{Found, Judge};
use script::Script;
use std::ops::Range;

/// Five hours of speech.
const MAX_WORDS: usize = 50_000;
/// The goodness that the garbage model is given where no word may go. No word can match it.
const BARRED: f32 = 10.0;

/// Takes a recording's utterances in order. The speech may hold more than the text, or less.
pub struct Aligner<'a> {
    recogniser: &'a Recogniser,
    tokens: Vec<AlignedWord>,
    /// Each word of each spoken form, with its token.
    words: Vec<(String, usize)>,
    /// The step of the text that each of those is in.
    steps: Vec<usize>,
    text: LongText,
    /// The step that is expected next.
    next: usize,
    /// The frames so far that were not silence.
    sound: usize,
    found: Vec<(Found, Span, Vec<Span>)>,
}

impl<'a> Aligner<'a> {
    /// The text is plain, or is SubRip or WebVTT subtitles.
    pub fn new(recogniser: &'a Recogniser, text: &str, idiolect: &Idiolect) -> Result<Self> {
        let (tokens, forms) = Script::read(text)?.tokens(recogniser);
        let words = Vec::from_iter(forms.iter().flatten().flatten().cloned());
        let steps = forms
            .iter()
            .enumerate()
            .flat_map(|(at, all)| all.iter().flatten().map(move |_| at))
            .collect();
        if words.is_empty() {
            let remedy = "Write down what was said";
            return Err(Error::new(ErrorKind::WrongText, "the text has no words", remedy));
        }
        if forms.iter().map(|all| all[0].len()).sum::<usize>() > MAX_WORDS {
            let cause = format!("the text has more words than the limit of {MAX_WORDS}");
            return Err(Error::new(
                ErrorKind::OverLimit,
                cause,
                "Split the recording and its text",
            ));
        }
        let lengths = Vec::from_iter(forms.iter().map(|all| all.iter().map(Vec::len).collect()));
        let pronouncer = recogniser.pronouncer().of_person(idiolect);
        let pronunciations = words.iter().map(|(word, _)| pronouncer.variants(word)).collect();
        let text = LongText::new(&lengths, pronunciations);
        Ok(Self { recogniser, tokens, words, steps, text, next: 0, sound: 0, found: Vec::new() })
    }

    pub fn push(&mut self, voice: &dyn Voice, utterance: &Utterance) {
        let (parts, clip) = (self.recogniser.parts(), Analysis::new(utterance.samples.clone()));
        let (hmm, thresholds) = (&parts.acoustic().hmm, Family::of(voice, &clip).thresholds);
        let mut emissions = voice.clip_emissions(parts, &clip);
        let best = goodness::best_scores(hmm, &mut *emissions);
        let judge = Judge { hmm, clip: &clip, thresholds, tokens: &self.tokens, best: &best };
        let mut search = |barred: &[Range<usize>]| self.search(&judge, &mut *emissions, barred);
        let Some(mut heard) = search(&[]) else { return };
        // Words that have strayed into other speech are looked for again, beside their neighbours.
        let mut barred = runs::torn_off(&heard.found);
        if !barred.is_empty() {
            match search(&barred).filter(|again| again.anchored() >= heard.anchored()) {
                Some(again) => heard = again,
                None => barred.clear(),
            }
        }
        if let Some(far) = runs::far_from_anchors(&heard.found, heard.sound, best.len()) {
            heard = search(&[barred, far].concat()).unwrap_or(heard);
        }

        let span = |label: &str, frames: &Range<usize>| {
            let [start, end] = [frames.start, frames.end].map(|t| time_of(utterance, &clip, t));
            Span::new(label, start, end)
        };
        let phones =
            Vec::from_iter(heard.fit.alignment.phones().filter(|(phone, _)| *phone != SILENCE));
        for mut found in heard.found {
            // A stray match in other speech must not move the place in the text.
            if found.is_anchored {
                self.next = self.steps[found.word] + 1;
            }
            let own = phones.iter().filter(|(_, own)| found.frames.contains(&own.start));
            let phones =
                own.map(|(phone, own)| span(&hmm.phones()[usize::from(*phone)], own)).collect();
            let word = span(&self.words[found.word].0, &found.frames);
            found.sound = self.sound + found.sound.start..self.sound + found.sound.end;
            self.found.push((found, word, phones));
        }
        self.sound += heard.sound;
    }

    /// No word is placed in the `barred` frames.
    fn search(
        &self,
        judge: &Judge,
        emissions: &mut dyn Emissions,
        barred: &[Range<usize>],
    ) -> Option<Heard> {
        let mut garbage = Vec::from_iter(judge.best.iter().map(|it| it + judge.thresholds.garbage));
        barred.iter().cloned().flatten().for_each(|t| garbage[t] = judge.best[t] + BARRED);
        let mut forgiving = GarbageModel::new(judge.hmm, emissions, &garbage);
        let (words, alignment) = self.text.find(judge.hmm, self.next, &mut forgiving)?;
        let fit = Fit::along(alignment, emissions);
        let words = Vec::from_iter(words.into_iter().map(|word| (word, self.words[word].1)));
        let (found, sound) = judge.supported(&words, &fit, &Evidence::new(&fit, judge.best));
        Some(Heard { fit, found, sound })
    }

    /// Every word of the text. Of a part that was read twice, the later reading counts.
    pub fn finish(mut self) -> Vec<AlignedWord> {
        let believed = runs::believed(&Vec::from_iter(self.found.iter().map(|(found, ..)| found)));
        for ((found, span, phones), _) in self.found.into_iter().zip(believed).filter(|(_, is)| *is)
        {
            self.tokens[found.token].spoken.push(span);
            self.tokens[found.token].phones.extend(phones);
        }
        self.tokens
    }

    /// Cuts a whole recording, aligns it, and checks it. The clip must have its samples.
    #[doc(hidden)]
    pub fn align_clip(mut self, voice: &dyn Voice, clip: &Analysis) -> Result<Vec<AlignedWord>> {
        let utterances = clip.samples().into_iter().flat_map(|all| Segmenter::new().cut(all));
        utterances.for_each(|utterance| self.push(voice, &utterance));
        self.finish_checked()
    }

    /// As [`Aligner::finish`], but it is an error if no word was said.
    pub fn finish_checked(self) -> Result<Vec<AlignedWord>> {
        Some(self.finish())
            .filter(|words| words.iter().any(|word| word.time().is_some()))
            .ok_or_else(|| {
                let remedy = "Check that the text and the recording belong together";
                Error::new(ErrorKind::WrongText, "the recording says none of it", remedy)
            })
    }
}

/// One search of an utterance.
struct Heard {
    fit: Fit,
    found: Vec<Found>,
    /// The frames that are not silence.
    sound: usize,
}

impl Heard {
    fn anchored(&self) -> usize {
        self.found.iter().filter(|word| word.is_anchored).count()
    }
}
