//! Gathers sentences, and learns a voice from them.

use super::values::{self, Result};
use super::{Audio, Engine, Voice};
use attune_core::adapt::{self, Example, Family, Method, Settings};
use attune_core::model::Analysis;
use attune_core::recogniser::{Profile, Speaker, Vocabulary};
use wasm_bindgen::prelude::*;

/// The sentences gathered to adapt on.
#[wasm_bindgen]
#[derive(Default)]
pub struct Lesson {
    sentences: Vec<Example>,
    /// The profile that they add to, and the family that it is used with.
    earlier: Option<(Profile, &'static Family)>,
    /// The learning under way, for a family that learns in steps.
    steps: Option<adapt::Lesson>,
}

#[wasm_bindgen]
impl Lesson {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    /// Of the steps, from 0 to 1.
    pub fn progress(&self) -> f32 {
        self.steps.as_ref().map_or(0.0, adapt::Lesson::progress)
    }

    /// The family, method and settings that the profile is to record.
    fn choice(&self, options: JsValue) -> Result<(&'static Family, &'static Method, Settings)> {
        match &self.earlier {
            Some((profile, _)) => Ok((profile.family()?, profile.method()?, profile.settings())),
            None => values::choice(options),
        }
    }

    fn family_in_use(&self, recorded: &'static Family) -> &'static Family {
        self.earlier.as_ref().map_or(recorded, |(_, in_use)| in_use)
    }
}

#[wasm_bindgen]
impl Engine {
    /// A lesson that goes on from the voice's profile.
    #[wasm_bindgen(js_name = lessonFrom)]
    pub fn lesson_from(&self, voice: &Voice) -> Result<Lesson> {
        let Some(profile) = voice.profile.clone() else { return Ok(Lesson::new()) };
        let (sentences, family) =
            (profile.examples(&self.recogniser)?, voice.speaker.borrow().family());
        Ok(Lesson { sentences, earlier: Some((profile, family)), steps: None })
    }

    /// Adds a recording's sentences to the lesson and returns its warnings. Without a text it takes
    /// the words that `voice` hears. If the speaker `insists`, nothing is screened.
    pub fn teach(
        &mut self,
        lesson: &mut Lesson,
        voice: &Voice,
        audio: &Audio,
        text: Option<String>,
        insists: bool,
    ) -> Result<Vec<String>> {
        if !insists {
            audio.fit_to_adapt_on.clone()?;
        }
        let passages = self.recogniser.sentences_in(&audio.clip, text.as_deref())?;
        let (mut warnings, mut refusals, known) =
            (audio.warnings.clone(), Vec::new(), lesson.sentences.len());
        for (clip, text) in passages {
            match self.sentence(voice, &clip, text.as_deref(), insists)? {
                Ok((sentence, warning)) => {
                    lesson.sentences.push(sentence);
                    warnings.extend(warning);
                }
                Err(refusal) => refusals.push(refusal),
            }
        }
        if let Some(first) = refusals.first().filter(|_| lesson.sentences.len() == known) {
            return Err(first.clone().into());
        }
        warnings.extend(refusals.iter().map(|why| format!("A passage was left out: {why}")));
        Ok(warnings)
    }

    /// Does a little of the learning, and returns whether there is more to do before `adapt`.
    pub fn step(&self, lesson: &mut Lesson, options: JsValue) -> Result<bool> {
        let (family, _, settings) = lesson.choice(options)?;
        if lesson.steps.is_none() && lesson.family_in_use(family).keeps_voice() {
            let settings = if family.keeps_voice() { settings } else { Settings::default() };
            let sentences = Vec::from_iter(&lesson.sentences);
            lesson.steps =
                Some(adapt::Lesson::new(self.recogniser.parts(), &sentences, &settings)?);
        }
        Ok(lesson.steps.as_mut().is_some_and(adapt::Lesson::step))
    }

    pub fn adapt(&self, lesson: &mut Lesson, options: JsValue) -> Result<Voice> {
        while self.step(lesson, options.clone())? {}
        let (family, method, settings) = lesson.choice(options.clone())?;
        let earlier = lesson.earlier.as_ref().map(|(profile, _)| profile);
        let words = earlier.map(Profile::words).cloned().unwrap_or_default();
        let sentences = Vec::from_iter(&lesson.sentences);
        let mut profile = Profile::new(&self.recogniser, family, method, settings, &sentences)?
            .with_words(values::own_words(words, options)?);
        let learnt = lesson.steps.take().map(adapt::Lesson::finish);
        if let Some(voice) = learnt.or_else(|| earlier?.voice().cloned()) {
            profile = profile.with_voice(voice);
        }
        self.voice_of(profile, lesson.family_in_use(family))
    }
}

impl Engine {
    /// The outer error is the caller's fault, and the inner one the clip's.
    fn sentence(
        &mut self,
        voice: &Voice,
        clip: &Analysis,
        text: Option<&str>,
        insists: bool,
    ) -> Result<attune_core::Result<(Example, Option<String>)>> {
        let unscreened = match text {
            Some(text) if insists => self.recogniser.accept_clip(clip, text),
            Some(text) => return Ok(self.recogniser.screen_clip(clip, text)),
            None => self.listen(voice, &Vocabulary::Free, |pipeline| pipeline.label(clip))?,
        };
        Ok(unscreened.map(|sentence| (sentence, None)))
    }

    pub(super) fn voice_of(&self, profile: Profile, family: &'static Family) -> Result<Voice> {
        let with_shared_words = profile.clone().with_words(self.words_for(&profile)?);
        let speaker = Speaker::restore(&self.recogniser, family, &with_shared_words)?;
        Ok(Voice::new(speaker, Some(profile)))
    }
}
