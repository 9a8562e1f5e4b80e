//! The search for free speech, digit strings or a phrase list.

use super::phrases::{self, Phrase};
use crate::Result;
use crate::engine::Recogniser;
use crate::family::{Calibrations, Family};
use crate::goodness::Allowance;
use crate::idiolect::{Idiolect, Spellings};
use attune_audio::segmenter::Segmenter;
use attune_hmm::search::{DecodeOptions, Search};
use attune_text::inverse_normalisation::OwnForm;
use attune_text::{LanguageModel, phrases_in_any_format};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

const DIGITS: [&str; 11] =
    ["ZERO", "OH", "ONE", "TWO", "THREE", "FOUR", "FIVE", "SIX", "SEVEN", "EIGHT", "NINE"];

/// What the speaker may say.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Vocabulary {
    /// Whatever the language model allows.
    #[default]
    Free,
    /// English digits, one after another. Other speech is rejected.
    Digits,
    /// One of these, written in any way. Other speech is rejected.
    Phrases(Vec<String>),
}

impl Recogniser {
    /// The phrases of a list as people write one: a line each, with comments, bullets and repeats.
    /// It may also be a JSON list, a Sphinx keyword list or a JSGF grammar.
    pub fn phrase_list(&self, text: &str) -> Result<Vocabulary> {
        phrases_in_any_format(text, self.lexicon()).map(Vocabulary::Phrases)
    }
}

/// The search for one [`Vocabulary`]. Keep it between clips: it gets faster with use. Each thread
/// needs a clone of its own.
#[derive(Clone)]
pub struct Listener {
    pub(super) search: Search,
    pub(super) expected: Expected,
    /// The listed words that are written as listed wherever they stand.
    pub(super) written_forms: Vec<OwnForm>,
    pub(super) spellings: Option<Spellings>,
    pub(super) allowance: Option<Allowance>,
    pub(super) calibrations: Arc<Calibrations>,
    /// The most frames in an utterance, if a second pass reads whole sentences.
    pub(super) longest_utterance: Option<usize>,
}

/// A [`Vocabulary`], as it is said.
#[derive(Clone)]
pub(super) enum Expected {
    Anything,
    Digits,
    Phrases(Vec<Phrase>),
}

impl Listener {
    /// Listens for one person's words and pronunciations, with the family's own language model if
    /// it has one.
    pub fn new(
        recogniser: &Recogniser,
        family: &Family,
        vocabulary: &Vocabulary,
        mut options: DecodeOptions,
        idiolect: &Idiolect,
    ) -> Result<Self> {
        let mut usual_language = None;
        let (lexicon, language, expected) = match vocabulary {
            Vocabulary::Free => {
                let (lexicon, language) = recogniser.language_for(family)?;
                let personal = idiolect.personalise(usual_language.insert(language));
                (Some(lexicon), personal, Expected::Anything)
            }
            Vocabulary::Digits => {
                let digits = LanguageModel::word_loop(&DIGITS.map(String::from))?;
                (None, Arc::new(digits), Expected::Digits)
            }
            Vocabulary::Phrases(texts) => {
                let phrases = phrases::readings(recogniser, texts)?;
                let words = Vec::from_iter(phrases.iter().map(|phrase| phrase.words.clone()));
                // Few paths compete in a phrase list, so a far wider beam costs little.
                options.beam *= 4.0;
                (None, Arc::new(LanguageModel::one_of(&words)?), Expected::Phrases(phrases))
            }
        };
        let (parts, lexicon) = (recogniser.parts(), lexicon.as_deref());
        let pronouncer = recogniser.pronouncer_with(lexicon.unwrap_or(recogniser.lexicon()));
        let pronouncer = pronouncer.of_person(idiolect);
        let is_verified = *vocabulary != Vocabulary::Free;
        let search = Search::new(&parts.acoustic().hmm, &pronouncer, language, options)?;
        let spellings =
            usual_language.and_then(|usual| Spellings::new(idiolect, usual, &search, &pronouncer));
        let is_meant =
            |form: &OwnForm| spellings.as_ref().is_some_and(|all| all.is_always_meant(form));
        Ok(Self {
            search,
            expected,
            longest_utterance: family.longest_utterance.filter(|_| !is_verified),
            written_forms: idiolect.all_forms().filter(is_meant).collect(),
            spellings,
            calibrations: Calibrations::of(parts)?,
            allowance: is_verified.then(|| idiolect.allowance(parts)).flatten(),
        })
    }

    /// How many words of the vocabulary have no pronunciation and so cannot be recognised.
    pub fn unpronounceable_words(&self) -> usize {
        self.search.unpronounceable_words()
    }

    /// A segmenter that suits the vocabulary and the family. For a microphone, use its
    /// [`live`](Segmenter::live) form.
    pub fn segmenter(&self) -> Segmenter {
        match (&self.expected, self.longest_utterance) {
            (Expected::Phrases(_), _) => Segmenter::for_phrases(),
            (_, Some(_)) => Segmenter::for_sentences(),
            (_, None) => Segmenter::new(),
        }
    }
}
