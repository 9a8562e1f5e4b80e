//! A speaker's stored profile.

use crate::acoustic::{Analysis, CachedEmbeddings, Parts};
use crate::engine::Recogniser;
use crate::families::joint::{self, LearntVoice};
use crate::families::neural::{self, Windows};
use crate::family::{Adapted, Example, Family, Method, Report, Settings};
use crate::idiolect::OwnWords;
use crate::{Error, ErrorKind, Result};
use attune_base::store::{Stored, require, unpack};
use attune_hmm::features::Cepstra;
use attune_hmm::search::Transcript;
use attune_transcript::Origin;
use attune_whisper::StoredSpectrogram;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::sync::Arc;

/// The most sentences in one profile.
pub const MAX_SENTENCES: usize = 2000;

/// The name under which the voice of the head's own network is kept, as all were before version 4.
const USUAL_NETWORK: &str = "whisper-base";

/// The most bytes in a sentence's written text. Half a minute of fast speech has about 700.
pub(crate) const LONGEST_WRITTEN: usize = 1500;

/// The [`Parts::id`] of every English model that has been built
/// in. A profile of one opens with any other.
const BUILT_IN_MODELS: [u32; 2] = [0x3062_6779, 0xb4c2_4feb];

/// The features and words of the adaptation sentences, how to adapt on them, and the person's own
/// words. Most estimates are not stored: they take a moment to redo, and would die with their model.
/// Only each network's [`LearntVoice`] is kept.
///
/// It holds no recording, but speech in the person's voice could be rebuilt from its spectrograms.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Profile {
    model: u32,
    family: String,
    method: String,
    settings: Settings,
    /// The names of the phone numbers in `sentences`.
    phones: Vec<String>,
    sentences: Vec<(Transcript, Cepstra)>,
    /// Version 2 added these two. Each sentence has embeddings if the neural family has heard it.
    embeddings: Vec<Option<CachedEmbeddings>>,
    words: OwnWords,
    /// Version 3 added these. A sentence from an older profile, or a very long one, has none.
    spectrograms: Vec<Option<StoredSpectrogram>>,
    /// A voice for each network that has been taught, by the network's name. Version 3 had one.
    voices: BTreeMap<String, LearntVoice>,
    /// Version 4 added each sentence's text as it was written, and where that came from.
    texts: Vec<(Option<String>, Origin)>,
}

impl Profile {
    /// It learns nothing. For a family that [keeps its voice](Family::keeps_voice), add one with
    /// [`Profile::with_voice`].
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
        let spectrogram =
            |one: &&Example| Windows::stored_spectrogram(&one.clip).map(Arc::unwrap_or_clone);
        Ok(Self {
            model: parts.id(),
            family: family.name.into(),
            method: method.name.into(),
            settings,
            phones: parts.acoustic().hmm.phones().to_vec(),
            sentences: sentences.iter().map(plain).collect(),
            embeddings: sentences.iter().map(embeddings).collect(),
            words: OwnWords::default(),
            spectrograms: sentences.iter().map(spectrogram).collect(),
            voices: BTreeMap::new(),
            texts: sentences.iter().map(|one| (one.written.clone(), one.origin)).collect(),
        })
    }

    /// Its sentences aligned by this model, to adapt on with more sentences or another method.
    pub fn examples(&self, recogniser: &Recogniser) -> Result<Vec<Example>> {
        let same_phones = self.phones == recogniser.parts().acoustic().hmm.phones();
        let example = |(at, (transcript, cepstra)): (usize, &(Transcript, Cepstra))| {
            let transcript = if same_phones {
                transcript.clone()
            } else {
                recogniser.pronouncer().transcript(transcript.words.clone())?
            };
            let embeddings = self.embeddings[at].clone().map(Arc::new);
            let spectrogram = self.spectrograms[at].clone().map(Arc::new);
            let clip = Analysis::stored(cepstra.clone(), embeddings, spectrogram);
            let (written, origin) = self.texts[at].clone();
            Ok(Example { written, origin, ..recogniser.example(clip, transcript)? })
        };
        self.sentences.iter().enumerate().map(example).collect()
    }

    /// The same profile for this model, whichever model it was made for.
    pub fn rebuilt_for(&self, recogniser: &Recogniser) -> Result<Self> {
        let (family, method, examples) =
            (self.family()?, self.method()?, self.examples(recogniser)?);
        let rebuilt =
            Self::new(recogniser, family, method, self.settings, &Vec::from_iter(&examples));
        Ok(rebuilt?.with_words(self.words.clone()).with_voices_of(self))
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
        let examples = self.examples(recogniser)?;
        if family.keeps_voice {
            return Ok((self.kept_voice(recogniser.parts(), family)?, examples));
        }
        let (method, settings) = if family.name == self.family {
            (self.method()?, self.settings)
        } else {
            (family.default_method()?, Settings::default())
        };
        Ok((method.estimate(recogniser.parts(), &Vec::from_iter(&examples), &settings)?, examples))
    }

    /// Without a voice that fits this model, the profile still serves its words and pronunciations.
    fn kept_voice(&self, parts: &Parts, family: &Family) -> Result<Adapted> {
        let voice = family.unadapted(parts)?;
        if let Some(adapted) = self.voice_for(parts).and_then(|kept| kept.adapted(parts).ok()) {
            return Ok(adapted);
        }
        let network = Self::network_of(parts);
        let remedy = if self.spectrograms.iter().all(Option::is_none) {
            "Adapt again from the recordings to learn one"
        } else if network == USUAL_NETWORK {
            "Rebuild it to learn one (`attune adapt --rebuild PROFILE`)"
        } else {
            "Rebuild it to learn one (`attune adapt --rebuild PROFILE`, with this --size or --whisper)"
        };
        let fallback = (!self.sentences.is_empty()).then(|| {
            format!("The profile holds no voice for this model ({network}), only words and pronunciations. {remedy}.")
        });
        Ok(Adapted { voice, report: Report { fallback, ..Report::default() } })
    }

    /// The `joint` family's voice for Whisper base, whichever family the profile was made with.
    pub fn voice(&self) -> Option<&LearntVoice> {
        self.voices.get(USUAL_NETWORK)
    }

    #[must_use]
    pub fn with_voice(self, voice: LearntVoice) -> Self {
        self.with_voice_for(USUAL_NETWORK, voice)
    }

    /// The name of the network that makes the `joint` family's second pass with these parts.
    #[doc(hidden)]
    pub fn network_of(parts: &Parts) -> String {
        joint::second_network(parts).unwrap_or_else(|| USUAL_NETWORK.into())
    }

    #[doc(hidden)]
    pub fn voice_for(&self, parts: &Parts) -> Option<&LearntVoice> {
        self.voices.get(&Self::network_of(parts))
    }

    /// Every kept voice, by the name of its network.
    #[doc(hidden)]
    pub fn voices(&self) -> &BTreeMap<String, LearntVoice> {
        &self.voices
    }

    /// Replaces this network's voice, and keeps those of the others.
    #[doc(hidden)]
    #[must_use]
    pub fn with_voice_for(mut self, network: &str, voice: LearntVoice) -> Self {
        self.voices.insert(network.into(), voice);
        self
    }

    #[doc(hidden)]
    #[must_use]
    pub fn with_voices_of(self, other: &Self) -> Self {
        Self { voices: other.voices.clone(), ..self }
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
    const VERSION: u16 = 4;

    /// Each of the first three versions begins with the fields of the one before it.
    fn from_earlier(version: u16, plain: &[u8]) -> Option<Result<Self, String>> {
        type First = (u32, String, String, Settings, Vec<String>, Vec<(Transcript, Cepstra)>);
        type Second = (First, Vec<Option<CachedEmbeddings>>, OwnWords);
        type Third = (Second, Vec<Option<StoredSpectrogram>>, Option<LearntVoice>);
        let second = |first: First| -> Second {
            let embeddings = vec![None; first.5.len()];
            (first, embeddings, OwnWords::default())
        };
        let third = |second: Second| -> Third {
            let spectrograms = vec![None; second.1.len()];
            (second, spectrograms, None)
        };
        let fourth = |((first, embeddings, words), spectrograms, voice): Third| {
            let (model, family, method, settings, phones, sentences) = first;
            let voices = voice.into_iter().map(|one| (USUAL_NETWORK.into(), one)).collect();
            let texts = vec![(None, Origin::Given); sentences.len()];
            Self {
                model,
                family,
                method,
                settings,
                phones,
                sentences,
                embeddings,
                words,
                spectrograms,
                voices,
                texts,
            }
        };
        let earlier = match version {
            1 => unpack(plain).map(second).map(third),
            2 => unpack(plain).map(third),
            3 => unpack(plain),
            _ => return None,
        };
        Some(earlier.map(fourth))
    }

    fn check(&self) -> Result<(), String> {
        require(self.sentences.len() <= MAX_SENTENCES, "it has too many sentences")?;
        require(self.words.is_within_limits(), "it has too many words")?;
        self.voices.values().try_for_each(LearntVoice::check)?;
        let fits = |(at, (_, cepstra)): (usize, &(_, Cepstra))| {
            let frames = cepstra.frames.len();
            let fits_whisper = (1..=Windows::LONGEST_WHOLE).contains(&frames);
            cepstra.is_well_formed()
                && self.embeddings[at].as_ref().is_none_or(|cached| cached.fits(frames))
                && self.spectrograms[at]
                    .as_ref()
                    .is_none_or(|kept| fits_whisper && kept.fits(frames))
        };
        require(
            [self.embeddings.len(), self.spectrograms.len(), self.texts.len()]
                == [self.sentences.len(); 3]
                && self.sentences.iter().enumerate().all(fits),
            "a sentence's features are out of range",
        )?;
        let mut written = self.texts.iter().filter_map(|(written, _)| written.as_ref());
        require(
            written.all(|text| text.len() <= LONGEST_WRITTEN),
            "a sentence's text is too long",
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
