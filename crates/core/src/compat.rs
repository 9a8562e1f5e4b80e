//! The superseded API of earlier releases, in terms of today's. Nothing else in Attune uses it.

#![allow(deprecated)]

use crate::Result;
use crate::acoustic::{Analysis, Parts};
use crate::engine::Recogniser;
use crate::enrolment;
use crate::families::gmm;
use crate::family::{Adapted, Example, Family, Method, Settings, Voice};
use crate::idiolect::{Idiolect, OwnWords};
use crate::pipeline::{Listener, Pipeline, Recognition, Vocabulary};
use crate::speaker::Profile;
use attune_audio::segmenter::{Segmenter, Utterance};
use attune_hmm::features::Cepstra;
use attune_hmm::search::{Alignment, DecodeOptions, Transcript};
use attune_transcript::Segment;

#[deprecated = "use `Trainer`"]
pub type Lesson = crate::families::joint::Trainer;

/// An [`Example`] as plain data, which is analysed anew each time that it is used.
#[deprecated = "use `Example`"]
#[derive(Clone, Debug, PartialEq)]
pub struct Sentence {
    pub cepstra: Cepstra,
    pub transcript: Transcript,
    pub alignment: Alignment,
}

impl From<&Sentence> for Example {
    fn from(sentence: &Sentence) -> Self {
        let Sentence { cepstra, transcript, alignment } = sentence.clone();
        Self::new(cepstra.into(), transcript, alignment)
    }
}

impl From<Example> for Sentence {
    fn from(Example { clip, transcript, alignment, .. }: Example) -> Self {
        Self { cepstra: clip.cepstra().clone(), transcript, alignment }
    }
}

fn examples(sentences: &[&Sentence]) -> Vec<Example> {
    sentences.iter().map(|&sentence| sentence.into()).collect()
}

#[deprecated = "use `Recogniser::screen_clip`"]
pub struct Screened {
    pub sentence: Sentence,
    /// Says what was left out, if only part of the take is used.
    pub warning: Option<String>,
}

impl Method {
    #[deprecated = "use `estimate`"]
    pub fn adapt(
        &self,
        parts: &Parts,
        sentences: &[&Sentence],
        settings: &Settings,
    ) -> Result<Adapted> {
        self.estimate(parts, &Vec::from_iter(&examples(sentences)), settings)
    }
}

impl Recogniser {
    #[deprecated = "use `Family::decode_options`"]
    pub fn decode_options(&self) -> DecodeOptions {
        gmm::FAMILY.decode_options(self.parts())
    }

    #[deprecated = "use `Speaker::pipeline`"]
    pub fn listener(&self, vocabulary: &Vocabulary, options: DecodeOptions) -> Result<Listener> {
        self.listener_for(&gmm::FAMILY, vocabulary, options)
    }

    #[deprecated = "use `Speaker::pipeline`"]
    pub fn listener_for(
        &self,
        family: &Family,
        vocabulary: &Vocabulary,
        options: DecodeOptions,
    ) -> Result<Listener> {
        Listener::new(self, family, vocabulary, options, &Idiolect::default())
    }

    #[deprecated = "use `Speaker::pipeline`"]
    pub fn listener_with(
        &self,
        family: &Family,
        vocabulary: &Vocabulary,
        options: DecodeOptions,
        idiolect: &Idiolect,
    ) -> Result<Listener> {
        Listener::new(self, family, vocabulary, options, idiolect)
    }

    #[deprecated = "use `Pipeline::recognise`"]
    pub fn recognise(
        &self,
        listener: &mut Listener,
        voice: &dyn Voice,
        cepstra: &Cepstra,
    ) -> Recognition {
        Pipeline::new(self, listener, voice).recognise(&cepstra.clone().into())
    }

    #[deprecated = "use `Pipeline::recognise`"]
    pub fn recognise_clip(
        &self,
        listener: &mut Listener,
        voice: &dyn Voice,
        clip: &Analysis,
    ) -> Recognition {
        Pipeline::new(self, listener, voice).recognise(clip)
    }

    #[deprecated = "use `Pipeline::recognise_all`"]
    pub fn recognise_all(
        &self,
        listener: &mut Listener,
        voice: &dyn Voice,
        clip: &Analysis,
    ) -> Recognition {
        Pipeline::new(self, listener, voice).recognise_all(clip)
    }

    #[deprecated = "use `Pipeline::label`"]
    pub fn first_pass(
        &self,
        listener: &mut Listener,
        voice: &dyn Voice,
        cepstra: &Cepstra,
    ) -> Result<Sentence> {
        Pipeline::new(self, listener, voice).label(&cepstra.clone().into()).map(Sentence::from)
    }

    #[deprecated = "use `Pipeline::label`"]
    pub fn label_clip(
        &self,
        listener: &mut Listener,
        voice: &dyn Voice,
        clip: &Analysis,
    ) -> Result<Example> {
        Pipeline::new(self, listener, voice).label(clip)
    }

    #[deprecated = "use `Pipeline::transcribe`"]
    pub fn transcribe(
        &self,
        listener: &mut Listener,
        voice: &dyn Voice,
        utterance: &Utterance,
    ) -> Option<Segment> {
        Pipeline::new(self, listener, voice).transcribe(utterance)
    }

    #[deprecated = "use `Pipeline::transcribe_all`"]
    pub fn transcribe_all(
        &self,
        listener: &mut Listener,
        voice: &dyn Voice,
        samples: &[f32],
    ) -> Vec<Segment> {
        Pipeline::new(self, listener, voice).transcribe_all(samples)
    }

    #[deprecated = "use `Pipeline::preview`"]
    pub fn preview(
        &self,
        listener: &mut Listener,
        voice: &dyn Voice,
        utterance: &Utterance,
    ) -> String {
        Pipeline::new(self, listener, voice).preview(utterance)
    }

    /// A recording as clips that are short enough to learn from, each with its part of `text`, and
    /// still to be screened. A long one loses the passages that say none of the text.
    pub fn sentences_in(
        &self,
        clip: &Analysis,
        text: Option<&str>,
    ) -> Result<Vec<(Analysis, Option<String>)>> {
        let Some(samples) = clip.samples().filter(|all| enrolment::needs_cutting(all)) else {
            return Ok(vec![(clip.clone(), text.map(String::from))]);
        };
        let Some(text) = text else {
            let passages = Segmenter::new().cut(samples);
            return Ok(passages.map(|one| (Analysis::new(one.samples), None)).collect());
        };
        let windows = enrolment::cut(self, clip, text, Default::default())?.windows.into_iter();
        Ok(windows.map(|one| (Analysis::new(one.samples), Some(one.text))).collect())
    }

    #[deprecated = "use `screen_clip`"]
    pub fn screen(&self, cepstra: &Cepstra, text: &str) -> Result<Screened> {
        let (example, warning) = self.screen_clip(&cepstra.clone().into(), text)?;
        Ok(Screened { sentence: example.into(), warning })
    }

    #[deprecated = "use `Profile::new`"]
    pub fn profile(
        &self,
        family: &Family,
        method: &Method,
        settings: Settings,
        sentences: &[&Sentence],
    ) -> Result<Profile> {
        Profile::new(self, family, method, settings, &Vec::from_iter(&examples(sentences)))
    }

    #[deprecated = "use `Profile::new`"]
    pub fn profile_of(
        &self,
        family: &Family,
        method: &Method,
        settings: Settings,
        sentences: &[&Example],
    ) -> Result<Profile> {
        Profile::new(self, family, method, settings, sentences)
    }

    #[deprecated = "use `Profile::examples`"]
    pub fn sentences_of(&self, profile: &Profile) -> Result<Vec<Sentence>> {
        Ok(profile.examples(self)?.into_iter().map(Sentence::from).collect())
    }

    #[deprecated = "use `Profile::examples`"]
    pub fn examples_of(&self, profile: &Profile) -> Result<Vec<Example>> {
        profile.examples(self)
    }

    #[deprecated = "use `Profile::rebuilt_for`"]
    pub fn rebuild(&self, profile: &Profile) -> Result<Profile> {
        profile.rebuilt_for(self)
    }

    #[deprecated = "use `Speaker::restore`"]
    pub fn restore(&self, profile: &Profile) -> Result<Adapted> {
        self.restore_as(profile.family()?, profile)
    }

    #[deprecated = "use `Speaker::restore`"]
    pub fn restore_as(&self, family: &Family, profile: &Profile) -> Result<Adapted> {
        Ok(profile.restore(self, family)?.0)
    }

    #[deprecated = "use `Idiolect::learn`"]
    pub fn idiolect(
        &self,
        family: &Family,
        sentences: &[&Example],
        words: &OwnWords,
    ) -> Result<Idiolect> {
        Idiolect::learn(self, Family::named(family.name)?, sentences, words)
    }

    #[deprecated = "use `Speaker::restore`"]
    pub fn idiolect_of(&self, family: &Family, profile: &Profile) -> Result<Idiolect> {
        self.idiolect(family, &Vec::from_iter(&profile.examples(self)?), profile.words())
    }
}
