//! A speaker's stored profile.

use crate::acoustic::{Analysis, CachedEmbeddings};
use crate::engine::Recogniser;
use crate::families::neural;
use crate::family::{Adapted, Example, Family, Method, Settings};
use crate::idiolect::OwnWords;
use crate::{Error, ErrorKind, Result};
use attune_base::store::{Stored, require, unpack};
use attune_hmm::features::Cepstra;
use attune_hmm::search::Transcript;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// The most sentences in one profile.
pub const MAX_SENTENCES: usize = 2000;

/// The [`Parts::id`](crate::acoustic::Parts::id) of every English model that has been built
/// in. A profile of one opens with any other.
const BUILT_IN_MODELS: [u32; 2] = [0x3062_6779, 0xb4c2_4feb];

/// The features and words of the adaptation sentences, how to adapt on them, and the person's own
/// words. The estimate itself is not stored: it takes a moment to redo, is many times larger, and
/// would die with its model.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Profile {
    model: u32,
    family: String,
    method: String,
    settings: Settings,
    /// The names of the phone numbers in `sentences`.
    phones: Vec<String>,
    sentences: Vec<(Transcript, Cepstra)>,
    /// Version 2 added the rest. Each sentence has embeddings if the neural family has heard it.
    embeddings: Vec<Option<CachedEmbeddings>>,
    words: OwnWords,
}

impl Profile {
    pub fn new(
        recogniser: &Recogniser,
        family: &Family,
        method: &Method,
        settings: Settings,
        sentences: &[&Example],
    ) -> Result<Self> {
        settings.check()?;
        let (parts, count) = (recogniser.parts(), sentences.len());
        if count > MAX_SENTENCES {
            let cause =
                format!("there are {count} sentences, and a profile holds at most {MAX_SENTENCES}");
            return Err(Error::new(
                ErrorKind::OverLimit,
                cause,
                "Use fewer: a few dozen are plenty",
            ));
        }
        let plain = |one: &&Example| (one.transcript.clone(), one.clip.cepstra().clone());
        let embeddings =
            |one: &&Example| neural::cached_embeddings(parts, &one.clip).map(Arc::unwrap_or_clone);
        Ok(Self {
            model: parts.id(),
            family: family.name.into(),
            method: method.name.into(),
            settings,
            phones: parts.acoustic().hmm.phones().to_vec(),
            sentences: sentences.iter().map(plain).collect(),
            embeddings: sentences.iter().map(embeddings).collect(),
            words: OwnWords::default(),
        })
    }

    /// Its sentences aligned by this model, to adapt on with more sentences or another method.
    pub fn examples(&self, recogniser: &Recogniser) -> Result<Vec<Example>> {
        let same_phones = self.phones == recogniser.parts().acoustic().hmm.phones();
        let example = |((transcript, cepstra), cached): (&(Transcript, Cepstra), &Option<_>)| {
            let transcript = if same_phones {
                transcript.clone()
            } else {
                recogniser.pronouncer().transcript(transcript.words.clone())?
            };
            let clip = Analysis::stored(cepstra.clone(), cached.clone().map(Arc::new));
            recogniser.example(clip, transcript)
        };
        self.sentences.iter().zip(&self.embeddings).map(example).collect()
    }

    /// The same profile for this model, whichever model it was made for.
    pub fn rebuilt_for(&self, recogniser: &Recogniser) -> Result<Self> {
        let (family, method, examples) =
            (self.family()?, self.method()?, self.examples(recogniser)?);
        let rebuilt =
            Self::new(recogniser, family, method, self.settings, &Vec::from_iter(&examples));
        Ok(rebuilt?.with_words(self.words.clone()))
    }

    /// The voice that `family` learns from the profile, and the sentences that it learnt from. A
    /// family that the profile was not made with uses its default method.
    pub(crate) fn restore(
        &self,
        recogniser: &Recogniser,
        family: &Family,
    ) -> Result<(Adapted, Vec<Example>)> {
        let models = [self.model, recogniser.parts().id()];
        if models[0] != models[1] && !models.iter().all(|id| BUILT_IN_MODELS.contains(id)) {
            let remedy = "Rebuild it for this one (`attune adapt --rebuild PROFILE --out NEW`), or use the model that it was made for";
            let cause = "the profile was made for another model";
            return Err(Error::new(ErrorKind::Mismatch, cause, remedy));
        }
        let (method, settings) = if family.name == self.family {
            (self.method()?, self.settings)
        } else {
            (family.default_method()?, Settings::default())
        };
        let examples = self.examples(recogniser)?;
        Ok((method.estimate(recogniser.parts(), &Vec::from_iter(&examples), &settings)?, examples))
    }

    pub fn words(&self) -> &OwnWords {
        &self.words
    }

    #[must_use]
    pub fn with_words(self, words: OwnWords) -> Self {
        Self { words, ..self }
    }

    pub fn family(&self) -> Result<&'static Family> {
        Family::named(&self.family)
    }

    pub fn method(&self) -> Result<&'static Method> {
        self.family()?.method(&self.method)
    }

    pub fn settings(&self) -> Settings {
        self.settings
    }

    pub fn sentence_count(&self) -> usize {
        self.sentences.len()
    }
}

impl Stored for Profile {
    const KIND: &'static str = "profile";
    const VERSION: u16 = 2;

    fn from_earlier(version: u16, plain: &[u8]) -> Option<Result<Self, String>> {
        let migrate =
            |(model, family, method, settings, phones, sentences): (_, _, _, _, _, Vec<_>)| {
                let (embeddings, words) = (vec![None; sentences.len()], OwnWords::default());
                Self { model, family, method, settings, phones, sentences, embeddings, words }
            };
        (version == 1).then(|| unpack(plain).map(migrate))
    }

    fn check(&self) -> Result<(), String> {
        require(self.sentences.len() <= MAX_SENTENCES, "it has too many sentences")?;
        require(self.words.is_within_limits(), "it has too many words")?;
        let fits = |(cached, (_, cepstra)): (&Option<CachedEmbeddings>, &(_, Cepstra))| {
            cepstra.is_well_formed()
                && cached.as_ref().is_none_or(|cached| cached.fits(cepstra.frames.len()))
        };
        require(
            self.embeddings.len() == self.sentences.len()
                && self.embeddings.iter().zip(&self.sentences).all(fits),
            "a sentence's features are out of range",
        )?;
        let is_spoken = |phones: &Vec<u8>| {
            (1..1000).contains(&phones.len())
                && phones.iter().all(|&phone| (1..self.phones.len()).contains(&phone.into()))
        };
        self.sentences.iter().try_for_each(|(transcript, _)| {
            require(
                transcript.words.len() == transcript.pronunciations.len(),
                "a word has no pronunciation",
            )?;
            let variants_are_spoken =
                |variants: &Vec<Vec<u8>>| !variants.is_empty() && variants.iter().all(is_spoken);
            require(
                transcript.pronunciations.iter().all(variants_are_spoken),
                "a pronunciation has an unknown phone",
            )
        })
    }
}
