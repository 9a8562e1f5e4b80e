//! From what the flags name to sentences that are fit to learn from.

use crate::{console, corpus};
use attune_core::adapt::Example;
use attune_core::audio::Clip;
use attune_core::model::Analysis;
use attune_core::recogniser::{MAX_SENTENCES, Recogniser};
use attune_core::{Error, ErrorKind, Result};
use attune_lab::Setup;
use attune_train::data::Utterance;
use std::num::NonZeroUsize;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct SpeechArgs {
    /// Recordings of any length or folders of them, each with its text in NAME.txt beside it. Or one
    /// recording and its text, a Kaldi data directory or a LibriSpeech folder. May be repeated
    #[arg(long, value_name = "PATH", num_args = 1.., required_unless_present = "rebuild")]
    data: Vec<PathBuf>,
    /// Use every recording whole, even if it does not seem to say its text
    #[arg(long, conflicts_with = "unsupervised")]
    insist: bool,
    /// Use only this speaker's utterances
    #[arg(long, requires = "data")]
    speaker: Option<String>,
    /// Use only the first N utterances
    #[arg(long, value_name = "N", requires = "data")]
    sentences: Option<NonZeroUsize>,
}

impl SpeechArgs {
    /// The chosen utterances, whose audio has not been opened.
    pub fn utterances(&self, is_unsupervised: bool) -> Result<Vec<Utterance>> {
        let all = corpus::read(&self.data, !is_unsupervised)?;
        let mut chosen = corpus::of_speaker(all, self.speaker.as_deref())?;
        chosen.truncate(self.sentences.map_or(usize::MAX, NonZeroUsize::get));
        if chosen.len() > MAX_SENTENCES {
            let count = chosen.len();
            let cause =
                format!("there are {count} sentences, and a profile holds at most {MAX_SENTENCES}");
            let remedy = "Use fewer, with --sentences or --speaker: a few dozen are plenty";
            return Err(self.error(ErrorKind::OverLimit, cause, remedy));
        }
        // A person's own subfolders are more often weeks than speakers.
        if chosen.iter().any(|one| one.speaker != chosen[0].speaker)
            && self.data.iter().all(|path| corpus::is_corpus(path))
        {
            console::warn(
                "the utterances have several speakers, who will share one profile. Choose one with --speaker.",
            );
        }
        Ok(chosen)
    }

    /// Adds each new sentence of the utterances, and warns of what is left out.
    pub fn add(
        &self,
        setup: &Setup,
        utterances: &[Utterance],
        is_unsupervised: bool,
        sentences: &mut Vec<Example>,
    ) -> Result<()> {
        let (recogniser, known) = (&setup.recogniser, sentences.len());
        let mut first_pass = is_unsupervised.then(|| setup.free_listener()).transpose()?;
        for (Utterance { id, text, .. }, clip) in setup.read(utterances) {
            let text = (!is_unsupervised).then_some(text.as_str());
            let parts = clip.and_then(|clip| used(id, self.cut(recogniser, clip, text)));
            let count = parts.as_ref().map_or(0, Vec::len);
            for (number, (clip, text)) in (1..).zip(parts.into_iter().flatten()) {
                let name = if count > 1 { format!("{id}, passage {number}") } else { id.clone() };
                let sentence = match &mut first_pass {
                    Some(listener) => setup.pipeline(listener).label(&clip),
                    None => self.screen(recogniser, &name, &clip, &text.unwrap_or_default()),
                };
                sentences.extend(used(&name, sentence.and_then(|it| if_new(it, sentences))));
            }
        }
        if sentences.len() == known && !utterances.is_empty() {
            let cause = "no utterance can be used, so no profile was written".into();
            return Err(self.error(ErrorKind::NoSpeech, cause, "See the reasons above"));
        }
        Ok(())
    }

    fn cut(
        &self,
        recogniser: &Recogniser,
        clip: Clip,
        text: Option<&str>,
    ) -> Result<Vec<(Analysis, Option<String>)>> {
        clip.check_fit_to_adapt_on().or_else(|error| self.insist.then_some(()).ok_or(error))?;
        recogniser.sentences_in(&Analysis::new(clip.samples), text)
    }

    fn screen(
        &self,
        recogniser: &Recogniser,
        name: &str,
        clip: &Analysis,
        text: &str,
    ) -> Result<Example> {
        if self.insist {
            return recogniser.accept_clip(clip, text);
        }
        let (sentence, warning) = recogniser.screen_clip(clip, text).map_err(|mut error| {
            if !recogniser.words(text).is_empty() {
                error.remedy += ". If the text is right, add --insist";
            }
            error
        })?;
        warning.inspect(|warning| console::warn(format_args!("{name}: {warning}")));
        Ok(sentence)
    }

    fn error(&self, kind: ErrorKind, cause: String, remedy: &str) -> Error {
        let places = Vec::from_iter(self.data.iter().take(3).map(|path| path.to_string_lossy()));
        Error::new(kind, cause, remedy).at(places.join(", "))
    }
}

/// A copy would teach nothing, and would flatter the test of whether the profile helps.
fn if_new(sentence: Example, known: &[Example]) -> Result<Example> {
    let is_same = |other: &Example| {
        other.transcript.words == sentence.transcript.words
            && other.clip.cepstra().is_same_recording(sentence.clip.cepstra())
    };
    if known.iter().any(is_same) {
        let cause = "the profile has this recording already";
        return Err(Error::new(ErrorKind::InvalidOption, cause, "Add new ones"));
    }
    Ok(sentence)
}

fn used<T>(name: &str, outcome: Result<T>) -> Option<T> {
    outcome.map_err(|error| console::warn(format_args!("{name} is not used: {error}"))).ok()
}
