//! A loaded model.

use super::values::{self, Recognition, Result, from_js, to_js};
use super::{Audio, Dictation, Voice};
use attune_core::adapt::{FAMILIES, Family, Method};
use attune_core::model::Parts;
use attune_core::recogniser::{OwnWords, Pipeline, Profile, Recogniser, Speaker, Vocabulary};
use attune_core::store::Stored;
use attune_core::text::{self, LanguageModel, Lexicon};
use attune_core::transcribe::Stream;
use std::cell::RefCell;
use std::rc::{Rc, Weak};
use wasm_bindgen::prelude::*;

/// This many voices keep their searches, which take tens of megabytes each.
const VOICES_WITH_SEARCHES: usize = 2;

#[wasm_bindgen]
pub struct Engine {
    pub(super) recogniser: Recogniser,
    warnings: Vec<String>,
    /// The added words, which every voice made afterwards listens for.
    words: OwnWords,
    /// The speakers that may still hold their searches. The most recently used comes last.
    recent: Vec<Weak<RefCell<Speaker>>>,
}

#[wasm_bindgen]
impl Engine {
    /// `acoustic`, `language` and `spelling` are files of a model folder. `lexicon` and `arpa`
    /// replace the model's own lexicon and language model.
    #[wasm_bindgen(constructor)]
    pub fn new(
        acoustic: &[u8],
        language: Option<Vec<u8>>,
        spelling: Option<Vec<u8>>,
        lexicon: Option<Vec<u8>>,
        arpa: Option<Vec<u8>>,
    ) -> Result<Engine> {
        let mut parts = Parts::new(acoustic)?;
        for (name, file) in [(Parts::LANGUAGE, language), (Parts::SPELLING, spelling)] {
            file.map(|file| parts.insert(name, file)).transpose()?;
        }
        let read = |file: Vec<u8>| Lexicon::read(&file, Some(parts.acoustic().hmm.phones()));
        let lexicon = lexicon.map(read).transpose().map_err(|error| error.at("lexicon"))?;
        let (lexicon, warnings) = lexicon.unzip();
        let read = |file: Vec<u8>| LanguageModel::parse_arpa(&text::decode(&file)?);
        let language = arpa.map(read).transpose().map_err(|error| error.at("language model"))?;
        let recogniser = Recogniser::with_language(parts, lexicon, language)?;
        Ok(Self {
            recogniser,
            warnings: warnings.unwrap_or_default(),
            words: OwnWords::default(),
            recent: Vec::new(),
        })
    }

    /// The warnings about the lexicon that was given.
    pub fn warnings(&self) -> Vec<String> {
        self.warnings.clone()
    }

    pub fn families() -> JsValue {
        to_js(&FAMILIES)
    }

    #[wasm_bindgen(js_name = addPart)]
    pub fn add_part(&mut self, name: &str, file: Vec<u8>) -> Result<()> {
        Ok(self.recogniser.add_part(name, file)?)
    }

    /// Takes the `words` and `text` of the options, for the voices made from now on.
    #[wasm_bindgen(js_name = addWords)]
    pub fn add_words(&mut self, options: JsValue) -> Result<()> {
        self.words = values::own_words(self.words.clone(), options)?;
        Ok(())
    }

    /// The parts that must be added before [`Engine::unadapted`].
    #[wasm_bindgen(js_name = partsForFamily)]
    pub fn parts_for_family(&self, family: Option<String>) -> Result<Vec<String>> {
        Ok(self.missing(values::family(family.as_deref())?, None))
    }

    /// The parts that must be added before [`Engine::adapt`].
    #[wasm_bindgen(js_name = partsForMethod)]
    pub fn parts_for_method(&self, options: JsValue) -> Result<Vec<String>> {
        let (family, method, _) = values::choice(options)?;
        Ok(self.missing(family, Some(method)))
    }

    /// The parts that must be added before [`Engine::restore`].
    #[wasm_bindgen(js_name = partsForProfile)]
    pub fn parts_for_profile(&self, file: &[u8], family: Option<String>) -> Result<Vec<String>> {
        let profile = Profile::from_bytes(file)?;
        let own = profile.family()?;
        let family = family.as_deref().map_or(Ok(own), Family::named)?;
        let method =
            if family.name == own.name { profile.method() } else { family.default_method() };
        Ok(self.missing(family, Some(method?)))
    }

    pub fn unadapted(&self, family: Option<String>) -> Result<Voice> {
        let family = values::family(family.as_deref())?;
        Ok(Voice::new(Speaker::unadapted(&self.recogniser, family, &self.words)?, None))
    }

    /// Restores a profile's voice. With `rebuild`, the profile may be one made for another model.
    pub fn restore(&self, file: &[u8], rebuild: bool) -> Result<Voice> {
        self.restore_as(file, rebuild, None)
    }

    /// As [`Engine::restore`], but for the named `family` in place of the profile's own.
    #[wasm_bindgen(js_name = restoreAs)]
    pub fn restore_as(&self, file: &[u8], rebuild: bool, family: Option<String>) -> Result<Voice> {
        let mut profile = Profile::from_bytes(file)?;
        if rebuild {
            profile = profile.rebuilt_for(&self.recogniser)?;
        }
        let family = family.map_or_else(|| profile.family(), |name| Family::named(&name))?;
        self.voice_of(profile, family)
    }

    pub fn recognise(
        &mut self,
        voice: &Voice,
        audio: &Audio,
        vocabulary: JsValue,
    ) -> Result<JsValue> {
        let vocabulary = from_js("vocabulary", vocabulary)?;
        let heard =
            self.listen(voice, &vocabulary, |pipeline| pipeline.recognise_all(&audio.clip))?;
        Ok(to_js(&Recognition {
            text: heard.words.join(" "),
            words: heard.words,
            phrase: heard.phrase,
            warnings: &audio.warnings,
        }))
    }

    /// Opens a stream of audio at `rate` hertz. A bad vocabulary is refused at once.
    pub fn dictation(
        &mut self,
        voice: &Voice,
        rate: u32,
        vocabulary: JsValue,
        style: JsValue,
        is_live: bool,
    ) -> Result<Dictation> {
        let vocabulary = from_js("vocabulary", vocabulary)?;
        let segmenter =
            self.listen(voice, &vocabulary, |pipeline| pipeline.listener().segmenter())?;
        let stream = Stream::new(rate, if is_live { segmenter.live() } else { segmenter })?;
        Ok(Dictation::new(stream.with_style(from_js("style", style)?), vocabulary))
    }

    /// The segments of the utterances that have ended since the last call.
    pub fn segments(&mut self, voice: &Voice, dictation: &mut Dictation) -> Result<JsValue> {
        self.listen(voice, &dictation.vocabulary.clone(), |pipeline| {
            to_js(&dictation.segments(pipeline))
        })
    }

    /// The text of the utterance under way.
    pub fn partial(&mut self, voice: &Voice, dictation: &mut Dictation) -> Result<String> {
        self.listen(voice, &dictation.vocabulary.clone(), |pipeline| dictation.partial(pipeline))
    }
}

impl Engine {
    fn missing(&self, family: &Family, method: Option<&Method>) -> Vec<String> {
        let needed = family.parts_for(method).chain(family.language_part);
        needed.filter(|name| !self.recogniser.parts().has(name)).map(String::from).collect()
    }

    /// The profile's own words, and those that every voice listens for.
    pub(super) fn words_for(&self, profile: &Profile) -> Result<OwnWords> {
        let mut words = profile.words().clone();
        if !self.words.is_empty() {
            values::add_words(&mut words, &self.words.list(), &self.words.text())?;
        }
        Ok(words)
    }

    pub(super) fn listen<T>(
        &mut self,
        Voice { speaker, .. }: &Voice,
        vocabulary: &Vocabulary,
        act: impl FnOnce(&mut Pipeline) -> T,
    ) -> Result<T> {
        let latest = Rc::downgrade(speaker);
        self.recent.retain(|other| other.strong_count() > 0 && !other.ptr_eq(&latest));
        self.recent.push(latest);
        let idle = self.recent.drain(..self.recent.len().saturating_sub(VOICES_WITH_SEARCHES));
        idle.filter_map(|other| other.upgrade())
            .for_each(|other| other.borrow_mut().free_searches());
        Ok(act(&mut speaker.borrow_mut().pipeline(&self.recogniser, vocabulary)?))
    }
}
