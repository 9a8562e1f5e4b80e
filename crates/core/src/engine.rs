//! A model with its vocabulary.

use crate::acoustic::{Analysis, Parts};
use crate::families::gmm::Unadapted;
use crate::family::{Example, Family, Voice};
use crate::{Error, ErrorKind, Result};
use attune_base::store::Stored;
use attune_hmm::search::{DecodeOptions, Pronouncer, Search, Transcript, align};
use attune_text::{self as text, GraphemeToPhoneme, Language, LanguageModel, Lexicon, Readings};
use serde::{Deserialize, Serialize};
use std::borrow::Cow;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

/// The longest text of one recording: half an hour of fast speech.
const MAX_WORDS: usize = 10_000;

/// A model with its vocabulary. It holds nothing of any speaker, and can be shared among threads.
pub struct Recogniser {
    parts: Parts,
    lexicon: Arc<Lexicon>,
    /// The model's own is unpacked when it is first needed, since the large families bring another.
    language: OnceLock<Result<Arc<LanguageModel>>>,
    letter_to_sound: Option<GraphemeToPhoneme>,
    /// Whether the lexicon and the language model were given in place of the model's own.
    is_given: (bool, bool),
    /// Idle searches for anybody's free speech, by family. Every list of phrases shares them.
    free_searches: Mutex<Vec<(&'static str, Search)>>,
}

/// The first field of a stored [`Language`], which can be read without the rest.
#[derive(Serialize, Deserialize)]
struct LexiconOfLanguage(Lexicon);

impl Stored for LexiconOfLanguage {
    const KIND: &'static str = Language::KIND;
    const VERSION: u16 = Language::VERSION;

    /// A lexicon checks its indices as it is unpacked.
    fn check(&self) -> Result<(), String> {
        Ok(())
    }
}

impl Recogniser {
    /// Uses the model's own lexicon and language model.
    pub fn new(parts: Parts) -> Result<Self> {
        Self::with_language(parts, None, None)
    }

    /// Uses the given lexicon or language model in place of the model's own.
    pub fn with_language(
        parts: Parts,
        lexicon: Option<Lexicon>,
        language: Option<LanguageModel>,
    ) -> Result<Self> {
        let is_given = (lexicon.is_some(), language.is_some());
        let own = || parts.parse(Parts::LANGUAGE, LexiconOfLanguage::from_bytes).map(|own| own.0);
        Ok(Self {
            lexicon: Arc::new(lexicon.map_or_else(own, Ok)?),
            language: language.map_or_else(OnceLock::new, |given| Ok(Arc::new(given)).into()),
            letter_to_sound: parts
                .has(Parts::SPELLING)
                .then(|| parts.parse(Parts::SPELLING, GraphemeToPhoneme::from_bytes))
                .transpose()?,
            parts,
            is_given,
            free_searches: Mutex::default(),
        })
    }

    pub fn parts(&self) -> &Parts {
        &self.parts
    }

    /// Supplies a speaker basis or a model family.
    pub fn add_part(&mut self, name: &str, file: impl Into<Cow<'static, [u8]>>) -> Result<()> {
        self.parts.insert(name, file)
    }

    /// The language model of free recognition.
    pub fn language_model(&self) -> Result<&Arc<LanguageModel>> {
        if !self.is_given.1 && !self.parts.has(Parts::LANGUAGE) {
            let cause = "the model has no language model of its own";
            return Err(Error::new(ErrorKind::MissingPart, cause, "Supply an ARPA file"));
        }
        let unpack = || Ok(self.parts.parse(Parts::LANGUAGE, Language::from_bytes)?.model.into());
        self.language.get_or_init(unpack).as_ref().map_err(Error::clone)
    }

    /// For experiments that try several language models. Listeners made earlier keep theirs.
    #[doc(hidden)]
    pub fn set_language_model(&mut self, language: LanguageModel) {
        (self.language, self.is_given.1) = (Ok(Arc::new(language)).into(), true);
        self.free_searches = Mutex::default();
    }

    /// Frees the model's own language model until it is next needed. Listeners keep theirs.
    #[doc(hidden)]
    pub fn free_language_model(&mut self) {
        if !self.is_given.1 {
            (self.language, self.free_searches) = Default::default();
        }
    }

    /// Unpacks a family's language model now. That briefly takes tens of megabytes, which weights
    /// that are unpacked later can reuse.
    #[doc(hidden)]
    pub fn unpack_language_for(&self, family: &Family) -> Result<()> {
        self.language_for(family).map(drop)
    }

    /// Text as people write it, as the upper-case words that they would say.
    pub fn words(&self, text: &str) -> Vec<String> {
        text::normalise_for(text, &self.lexicon)
    }

    pub fn transcript(&self, text: &str) -> Result<Transcript> {
        let words = self.words(text);
        if words.is_empty() {
            return Err(Error::new(
                ErrorKind::WrongText,
                "the text has no words",
                "Write down what was said",
            ));
        }
        if words.len() > MAX_WORDS {
            let cause = format!("the text has {} words, and the limit is {MAX_WORDS}", words.len());
            return Err(Error::new(
                ErrorKind::OverLimit,
                cause,
                "Split the recording and its text",
            ));
        }
        self.pronouncer().transcript(words)
    }

    /// Text as people write it, with each way in which they may say it.
    pub fn readings(&self, text: &str) -> Readings {
        Readings::of(text, &self.lexicon)
    }

    /// The form of each slot that fits the speech best.
    pub fn choices_said(&self, readings: &Readings, clip: &Analysis) -> Vec<usize> {
        let said = readings.has_choices().then(|| {
            // Every path says the same text, so a long form is no less likely than a short one.
            let usual = DecodeOptions::for_features(&self.parts.acoustic().projection);
            let options = DecodeOptions { word_penalty: 0.0, beam: 600.0, ..usual };
            let (hmm, grammar) = (&self.parts.acoustic().hmm, readings.grammar().into());
            let mut search = Search::new(hmm, &self.pronouncer(), grammar, options).ok()?;
            let best = search.decode(&mut *Unadapted.clip_emissions(&self.parts, clip));
            best.complete.then(|| readings.choices_nearest(&best.words))
        });
        said.flatten().unwrap_or_else(|| vec![0; readings.slots().len()])
    }

    /// As [`Recogniser::transcript`], with `911` or `Jan. 5` the way that `clip` says it.
    pub fn transcript_said(&self, text: &str, clip: &Analysis) -> Result<Transcript> {
        let likeliest = self.transcript(text)?;
        let readings = self.readings(text);
        let words = readings.words(&self.choices_said(&readings, clip));
        let said = self.pronouncer().transcript(words).ok();
        Ok(said.filter(|said| !said.words.is_empty()).unwrap_or(likeliest))
    }

    /// The clip with the unadapted model's alignment of its text.
    pub(crate) fn example(&self, clip: Analysis, transcript: Transcript) -> Result<Example> {
        let alignment = align(
            &self.parts.acoustic().hmm,
            &transcript,
            &mut *Unadapted.clip_emissions(&self.parts, &clip),
        )?;
        Ok(Example::new(clip, transcript, alignment))
    }

    /// Lends a search for anybody's free speech. Returns `None` if there is no language model for it.
    pub(crate) fn with_free_search<T>(
        &self,
        family: &Family,
        task: impl FnOnce(&mut Search) -> T,
    ) -> Option<T> {
        // With another lexicon, the search would have to sound out the whole language.
        let is_usable = self.is_given != (true, false);
        let language = is_usable.then(|| self.language_model())?.ok()?.clone();
        let idle = || self.free_searches.lock().unwrap_or_else(PoisonError::into_inner);
        let known = idle().extract_if(.., |(name, _)| *name == family.name).next();
        let mut search = known.map(|(_, search)| search).or_else(|| {
            let (hmm, options) = (&self.parts.acoustic().hmm, family.decode_options(&self.parts));
            Search::new(hmm, &self.pronouncer(), language, options).ok()
        })?;
        let result = task(&mut search);
        idle().push((family.name, search));
        Some(result)
    }

    pub(crate) fn pronouncer(&self) -> Pronouncer<'_> {
        self.pronouncer_with(&self.lexicon)
    }

    pub(crate) fn lexicon(&self) -> &Lexicon {
        &self.lexicon
    }

    /// The lexicon and language model of free speech: the family's own, unless others were given.
    pub(crate) fn language_for(
        &self,
        family: &Family,
    ) -> Result<(Arc<Lexicon>, Arc<LanguageModel>)> {
        let (has_lexicon, has_language) = self.is_given;
        let Some(part) = family.language_part.filter(|part| !has_language && self.parts.has(part))
        else {
            return Ok((self.lexicon.clone(), self.language_model()?.clone()));
        };
        let shareable = |Language { lexicon, model }| {
            (Arc::new(lexicon), Arc::new(crate::swearing::admitted_to(model)))
        };
        let (lexicon, model) =
            &*self.parts.consume(part, |file| Language::from_bytes(file).map(shareable))?;
        Ok((if has_lexicon { &self.lexicon } else { lexicon }.clone(), model.clone()))
    }

    pub(crate) fn pronouncer_with<'a>(&'a self, lexicon: &'a Lexicon) -> Pronouncer<'a> {
        Pronouncer::new(self.parts.acoustic().hmm.phones(), lexicon, self.letter_to_sound.as_ref())
    }
}
