//! Gathers recordings, and learns a voice from them.

use super::values::{self, Result};
use super::{Audio, Engine, Voice};
use attune_core::adapt::{Family, Method, Settings, Trainer};
use attune_core::enrol::{self, Recording};
use attune_core::recogniser::{Profile, Speaker};
use wasm_bindgen::prelude::*;

/// The part of a recording that is to be learnt from.
#[derive(serde::Deserialize)]
struct Part {
    until: Option<f64>,
    speaker: Option<String>,
}

/// The takes gathered to adapt on.
#[wasm_bindgen]
#[derive(Default)]
pub struct Enrolment {
    takes: enrol::Enrolment,
    /// The profile that the takes add to, and the family that it is used with.
    earlier: Option<(Profile, &'static Family)>,
    /// The training under way, for a family that learns in steps.
    trainer: Option<Trainer>,
}

#[wasm_bindgen]
impl Enrolment {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    /// The share of the training steps that are done, from 0 to 1.
    pub fn progress(&self) -> f32 {
        self.trainer.as_ref().map_or(0.0, Trainer::progress)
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
    /// An enrolment that goes on from the voice's profile.
    #[wasm_bindgen(js_name = enrolmentFrom)]
    pub fn enrolment_from(&self, voice: &Voice) -> Result<Enrolment> {
        let Some(profile) = voice.profile.clone() else { return Ok(Enrolment::new()) };
        let takes = enrol::Enrolment::new(profile.examples(&self.recogniser)?);
        let earlier = Some((profile, voice.speaker.borrow().family()));
        Ok(Enrolment { takes, earlier, trainer: None })
    }

    /// Adds a recording and returns its warnings. Without a text, `voice` guesses the words, unless
    /// a better model is loaded.
    pub fn enrol(
        &self,
        enrolment: &mut Enrolment,
        voice: &Voice,
        audio: &Audio,
        text: Option<String>,
        insists: bool,
        part: JsValue,
    ) -> Result<Vec<String>> {
        if text.is_none() {
            enrolment.takes.label_with(&self.recogniser, &voice.speaker.borrow());
        }
        let (clip, fitness, text) = (&audio.clip, audio.fit_to_adapt_on.clone(), text.as_deref());
        let Part { until, speaker } = values::from_js("sentence", part)?;
        let speaker = speaker.as_deref();
        let recording = Recording { clip, fitness, text, insists, until, speaker };
        Ok([audio.warnings.clone(), enrolment.takes.add(&self.recogniser, recording)?.notes]
            .concat())
    }

    /// Does a little of the learning, and returns whether there is more to do before `adapt`.
    pub fn step(&self, enrolment: &mut Enrolment, options: JsValue) -> Result<bool> {
        let (family, _, settings) = enrolment.choice(options)?;
        if enrolment.trainer.is_none() && enrolment.family_in_use(family).keeps_voice() {
            let takes = enrolment.takes.takes();
            let kept = enrolment
                .earlier
                .as_ref()
                .and_then(|(it, _)| it.voice_for(self.recogniser.parts()));
            let earlier = kept.zip(enrolment.takes.known());
            enrolment.trainer =
                Some(enrol::trainer(&self.recogniser, &takes, (family, settings), earlier)?);
        }
        Ok(enrolment.trainer.as_mut().is_some_and(Trainer::step))
    }

    pub fn adapt(&self, enrolment: &mut Enrolment, options: JsValue) -> Result<Voice> {
        while self.step(enrolment, options.clone())? {}
        let (family, method, settings) = enrolment.choice(options.clone())?;
        let earlier = enrolment.earlier.as_ref().map(|(profile, _)| profile);
        let words = earlier.map(Profile::words).cloned().unwrap_or_default();
        let takes = enrolment.takes.takes();
        let profile = Profile::new(&self.recogniser, family, method, settings, &takes)?
            .with_words(values::own_words(words, options)?);
        let profile = earlier.into_iter().fold(profile, Profile::with_voices_of);
        let learnt = enrolment.trainer.take().map(Trainer::finish);
        let keep = |profile: Profile, voice| {
            profile.with_voice_for(&Profile::network_of(self.recogniser.parts()), voice)
        };
        let profile = learnt.into_iter().fold(profile, keep);
        self.voice_of(profile, enrolment.family_in_use(family))
    }
}

impl Engine {
    pub(super) fn voice_of(&self, profile: Profile, family: &'static Family) -> Result<Voice> {
        let with_shared_words = profile.clone().with_words(self.words_for(&profile)?);
        let speaker = Speaker::restore(&self.recogniser, family, &with_shared_words)?;
        Ok(Voice::new(speaker, Some(profile)))
    }
}
