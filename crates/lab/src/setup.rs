//! What every experiment starts from: a model, one of its families and somewhere to report.

use attune_core::adapt::{Example, Family};
use attune_core::audio::Clip;
use attune_core::enrol::{Added, Enrolment, Recording, needs_cutting};
use attune_core::model::{Analysis, Voice};
use attune_core::recogniser::{
    Idiolect, Listener, OwnWords, Pipeline, Recogniser, Speaker, Vocabulary,
};
use attune_core::score::{WordErrors, comparable};
use attune_core::search::DecodeOptions;
use attune_core::text::is_filled_pause;
use attune_core::transcribe::NamedSpeech;
use attune_core::{Error, ErrorKind, Result};
use attune_train::data::Utterance;
use attune_train::{Progress, read_clips, read_recordings};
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

/// See [`Recording`].
#[derive(Default)]
pub struct EnrolOptions<'a> {
    /// Where a text names its speakers, the one to learn.
    pub speaker: Option<&'a str>,
    pub is_unsupervised: bool,
    pub insists: bool,
    pub until: Option<f64>,
    /// This is added to the remedy for speech that does not say its text.
    pub if_wrong_text: &'static str,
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
        utterances.clone().zip(read_clips(utterances)).map(|read| self.report_faults(read))
    }

    fn report_faults<'a>(
        &self,
        (utterance, clip): (&'a Utterance, Result<Clip>),
    ) -> (&'a Utterance, Option<Clip>) {
        let clip = clip.map_err(|error| self.console.error(error)).ok();
        for warning in clip.iter().flat_map(|clip| &clip.warnings) {
            self.console.warn(format!("{}: {warning}", utterance.id));
        }
        (utterance, clip)
    }

    /// The takes that each utterance gives a new person. Its text is ignored if `is_unsupervised`.
    pub fn enrol(&self, utterances: &[&Utterance], is_unsupervised: bool) -> Vec<Vec<Example>> {
        let options = EnrolOptions { is_unsupervised, ..EnrolOptions::default() };
        self.enrol_into(&mut Enrolment::default(), utterances, options)
    }

    /// Adds the utterances, reports what is left out, and returns the takes that each gave.
    pub fn enrol_into(
        &self,
        enrolment: &mut Enrolment,
        utterances: &[&Utterance],
        EnrolOptions { is_unsupervised, insists, until, speaker: name, if_wrong_text }: EnrolOptions,
    ) -> Vec<Vec<Example>> {
        let recogniser = &self.recogniser;
        let speaker = || Speaker::unadapted(recogniser, self.family, &OwnWords::default()).ok();
        if let Some(speaker) = is_unsupervised.then(speaker).flatten() {
            enrolment.label_with(recogniser, &speaker.with_options(self.options));
        }
        let mut enrol = |(Utterance { id, text, .. }, clip): (&Utterance, Option<Clip>)| {
            let Some(clip) = clip else { return Vec::new() };
            let is_screened = !insists && until.is_none() && !needs_cutting(&clip.samples);
            let (fitness, clip) = (clip.check_fit_to_adapt_on(), &Analysis::new(clip.samples));
            let text = (!is_unsupervised).then_some(text.as_str());
            let speaker = name.filter(|name| text.is_some_and(|text| is_named_in(text, name)));
            let recording = Recording { clip, fitness, text, insists, until, speaker };
            let added = enrolment.add(recogniser, recording);
            let Added { takes, notes } = added.unwrap_or_else(|mut error| {
                let has_words = text.is_some_and(|text| !recogniser.words(text).is_empty());
                if error.kind == ErrorKind::WrongText && has_words && is_screened {
                    error.remedy += if_wrong_text;
                }
                self.console.warn(format!("{id} is not used: {error}"));
                Added::default()
            });
            notes.iter().for_each(|note| self.console.warn(format!("{id}: {note}")));
            takes
        };
        let read = utterances.iter().copied().zip(read_recordings(utterances, until));
        read.map(|read| enrol(self.report_faults(read))).collect()
    }

    /// The words that `heard` is scored against: the reading of `text` that is nearest to it.
    pub fn reference(&self, text: &str, heard: &[String]) -> Vec<String> {
        comparable(&self.recogniser.readings(text).nearest(heard))
    }

    pub fn word_errors(&self, text: &str, heard: &[String]) -> WordErrors {
        WordErrors::between(&self.reference(text, heard), &comparable(heard))
    }
}

/// Whether a transcript gives any of its turns to this speaker.
pub fn is_named_in(text: &str, name: &str) -> bool {
    NamedSpeech::read(text).is_ok_and(|speech| speech.find_name(name).is_some())
}

/// The words of a conversation as they are compared. Transcribers differ in their filled pauses and
/// in how they spell "okay", so neither counts.
pub(crate) fn scored_form(words: &[String]) -> Vec<String> {
    let words = comparable(words).into_iter().filter(|word| !is_filled_pause(word));
    words.map(|word| if word == "OK" { "OKAY".into() } else { word }).collect()
}
