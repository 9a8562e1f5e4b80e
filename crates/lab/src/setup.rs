//! What every experiment starts from: a model, one of its families and somewhere to report.

use attune_core::adapt::{Example, Family};
use attune_core::audio::Clip;
use attune_core::model::{Analysis, Voice};
use attune_core::recogniser::{Idiolect, Listener, Pipeline, Recogniser, Vocabulary};
use attune_core::score::{WordErrors, comparable};
use attune_core::search::DecodeOptions;
use attune_core::{Error, Result};
use attune_train::data::Utterance;
use attune_train::{Progress, read_clips};
use std::sync::Arc;

/// Where a batch reports the problems that do not stop it.
pub trait Console: Progress {
    fn warn(&self, message: String);
    fn error(&self, error: Error);

    fn warn_of_unpronounceable_words(&self, listener: &Listener) {
        let count = listener.unpronounceable_words();
        if count > 0 {
            self.warn(format!(
                "{count} words of the language model have no pronunciation. Add them to the lexicon."
            ));
        }
    }
}

pub struct Setup<'a> {
    pub recogniser: Recogniser,
    pub family: &'static Family,
    pub options: DecodeOptions,
    pub unadapted: Arc<dyn Voice>,
    pub console: &'a dyn Console,
}

impl Setup<'_> {
    pub fn listener(&self, vocabulary: &Vocabulary, idiolect: &Idiolect) -> Result<Listener> {
        Listener::new(&self.recogniser, self.family, vocabulary, self.options, idiolect)
    }

    /// The search for anybody's free speech. It warns of words that it cannot recognise.
    pub fn free_listener(&self) -> Result<Listener> {
        let listener = self.listener(&Vocabulary::Free, &Idiolect::default());
        listener.inspect(|listener| self.console.warn_of_unpronounceable_words(listener))
    }

    /// Recognises with the unadapted voice.
    pub fn pipeline<'a>(&'a self, listener: &'a mut Listener) -> Pipeline<'a> {
        Pipeline::new(&self.recogniser, listener, &*self.unadapted)
    }

    /// Each utterance with its audio, or with `None` after reporting why that cannot be read.
    pub fn read<'a>(
        &self,
        utterances: impl IntoIterator<Item = &'a Utterance, IntoIter: Clone>,
    ) -> impl Iterator<Item = (&'a Utterance, Option<Clip>)> {
        let utterances = utterances.into_iter();
        utterances.clone().zip(read_clips(utterances)).map(|(utterance, clip)| {
            let clip = clip.map_err(|error| self.console.error(error)).ok();
            for warning in clip.iter().flat_map(|clip| &clip.warnings) {
                self.console.warn(format!("{}: {warning}", utterance.id));
            }
            (utterance, clip)
        })
    }

    /// Each utterance as a sentence to adapt on, or `None` after reporting why it cannot be used.
    /// With a `first_pass`, its text is what that search recognises and not its transcript.
    pub fn enrol(
        &self,
        utterances: &[&Utterance],
        mut first_pass: Option<&mut Listener>,
    ) -> Vec<Option<Example>> {
        let enrol = |(Utterance { id, text, .. }, clip): (&Utterance, Option<Clip>)| {
            let (fitness, clip) = (clip.as_ref()?.check_fit_to_adapt_on(), clip?.samples);
            let clip = Analysis::new(clip);
            let sentence = fitness.and_then(|()| match &mut first_pass {
                Some(listener) => self.pipeline(listener).label(&clip),
                None => self.recogniser.screen_clip(&clip, text).map(|(example, warning)| {
                    warning.inspect(|warning| self.console.warn(format!("{id}: {warning}")));
                    example
                }),
            });
            sentence.map_err(|error| self.console.warn(format!("{id} is not used: {error}"))).ok()
        };
        self.read(utterances.iter().copied()).map(enrol).collect()
    }

    /// The words that `heard` is scored against: the reading of `text` that is nearest to it.
    pub fn reference(&self, text: &str, heard: &[String]) -> Vec<String> {
        comparable(&self.recogniser.readings(text).nearest(heard))
    }

    pub fn word_errors(&self, text: &str, heard: &[String]) -> WordErrors {
        WordErrors::between(&self.reference(text, heard), &comparable(heard))
    }
}
