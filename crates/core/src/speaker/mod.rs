//! One person, as the recogniser knows them.

mod profile;

pub(crate) use profile::LONGEST_WRITTEN;
pub use profile::{MAX_SENTENCES, Profile};

use crate::Result;
use crate::engine::Recogniser;
use crate::family::{Adapted, Example, Family, Report, Voice};
use crate::idiolect::{Idiolect, OwnWords};
use crate::pipeline::{Listener, Pipeline, Vocabulary};
use attune_hmm::search::DecodeOptions;
use std::sync::Arc;

/// A person's voice and words in one family, and the searches that listen for them. Each thread
/// needs a clone of its own.
#[derive(Clone)]
pub struct Speaker {
    family: &'static Family,
    adapted: Adapted,
    idiolect: Arc<Idiolect>,
    options: DecodeOptions,
    /// The search for free speech, and the latest one for any other vocabulary. Each takes about a
    /// second to build, and gets faster with use.
    listeners: [Option<(Vocabulary, Listener)>; 2],
}

impl Speaker {
    /// Someone whose voice has not been learnt.
    pub fn unadapted(
        recogniser: &Recogniser,
        family: &'static Family,
        words: &OwnWords,
    ) -> Result<Self> {
        let voice = family.unadapted(recogniser.parts())?;
        Self::new(recogniser, family, Adapted { voice, report: Report::default() }, &[], words)
    }

    /// The speaker of `sentences`, whose voice one of the family's methods has `adapted` to them.
    pub fn new(
        recogniser: &Recogniser,
        family: &'static Family,
        adapted: Adapted,
        sentences: &[&Example],
        words: &OwnWords,
    ) -> Result<Self> {
        Ok(Self {
            family,
            adapted,
            idiolect: Arc::new(Idiolect::learn(recogniser, family, sentences, words)?),
            options: family.decode_options(recogniser.parts()),
            listeners: [None, None],
        })
    }

    /// The speaker of a profile that was made for this model. The built-in models of all releases
    /// count as one. A family that the profile was not made with uses its default method.
    pub fn restore(
        recogniser: &Recogniser,
        family: &'static Family,
        profile: &Profile,
    ) -> Result<Self> {
        let (adapted, sentences) = profile.restore(recogniser, family)?;
        Self::new(recogniser, family, adapted, &Vec::from_iter(&sentences), profile.words())
    }

    /// Searches with these settings in place of the family's own.
    #[must_use]
    pub fn with_options(self, options: DecodeOptions) -> Self {
        Self { options, listeners: [None, None], ..self }
    }

    /// Replaces the voice with another of the same family. The searches are kept.
    pub fn set_voice(&mut self, voice: Arc<dyn Voice>) {
        self.adapted = Adapted { voice, report: Report::default() };
    }

    pub fn family(&self) -> &'static Family {
        self.family
    }

    pub fn voice(&self) -> &dyn Voice {
        &*self.adapted.voice
    }

    /// What the method that learnt the voice did.
    pub fn report(&self) -> &Report {
        &self.adapted.report
    }

    pub fn idiolect(&self) -> &Idiolect {
        &self.idiolect
    }

    /// The pipeline that recognises this person saying something from `vocabulary`.
    pub fn pipeline<'a>(
        &'a mut self,
        recogniser: &'a Recogniser,
        vocabulary: &Vocabulary,
    ) -> Result<Pipeline<'a>> {
        let kept = &mut self.listeners[usize::from(*vocabulary != Vocabulary::Free)];
        // The old search is freed first, since WebAssembly's memory never shrinks.
        let current = match kept.take().filter(|(known, _)| known == vocabulary) {
            Some(current) => current,
            None => {
                let (family, options) = (self.family, self.options);
                let new = Listener::new(recogniser, family, vocabulary, options, &self.idiolect)?;
                (vocabulary.clone(), new)
            }
        };
        Ok(Pipeline::new(recogniser, &mut kept.insert(current).1, &*self.adapted.voice))
    }

    /// Frees the searches, which take tens of megabytes. They are built again when next needed.
    pub fn free_searches(&mut self) {
        self.listeners = [None, None];
    }
}
