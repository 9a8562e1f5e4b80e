//! What the search knows of one person: their words, and how they say words.

mod entries;
mod habits;
mod name_odds;
mod occurrences;
mod own_words;
mod plain_words;
mod specimens;
mod spellings;

pub use own_words::OwnWords;
pub(crate) use spellings::{Respelling, Spellings};

use crate::Result;
use crate::acoustic::Parts;
use crate::engine::Recogniser;
use crate::family::{Example, Family};
use crate::goodness::Allowance;
use attune_hmm::search::{Personal, Variant};
use attune_text::{LanguageModel, Usage};
use entries::Entry;
use habits::Habit;
use specimens::Specimens;
use std::collections::BTreeMap;
use std::sync::Arc;

/// A few dozen sentences settle a habit, so a larger profile is not gone through whole.
const MOST_SENTENCES: usize = 40;

/// A person's words, word pairs and habits of pronunciation, for a `Listener`.
/// The default belongs to no one, and changes nothing.
#[derive(Clone, Debug, Default)]
pub struct Idiolect {
    usage: Usage,
    /// Pronunciations of the person's own words, besides any that the lexicon has.
    pronunciations: BTreeMap<String, Vec<Variant>>,
    entries: Vec<Arc<Entry>>,
    habits: Vec<Habit>,
    plain_habits: Vec<String>,
    specimens: Option<Arc<Specimens>>,
    written_forms: Vec<(Vec<String>, String)>,
    warnings: Vec<String>,
}

impl Idiolect {
    /// Learns from the sentences as `family` hears them, and from the person's own words.
    pub fn learn(
        recogniser: &Recogniser,
        family: &'static Family,
        sentences: &[&Example],
        words: &OwnWords,
    ) -> Result<Self> {
        let (parts, mut idiolect) = (recogniser.parts(), Self::default());
        idiolect.warnings = words.warnings().into();
        words.list_lines().for_each(|line| entries::add(recogniser, line, &mut idiolect));
        let said = sentences.iter().map(|sentence| sentence.transcript.words.clone());
        let written = words.sentences().map(|text| recogniser.words(text));
        idiolect.usage.sentences.extend(said.chain(written).filter(|words| !words.is_empty()));
        entries::sound_out_new_words(recogniser, &mut idiolect);
        if sentences.is_empty() {
            return Ok(idiolect);
        }
        // New recordings and the profile made of them must give the same idiolect.
        let as_stored = |&sentence: &&Example| Example {
            clip: (family.as_stored)(parts, &sentence.clip),
            ..sentence.clone()
        };
        let sentences = Vec::from_iter(sentences.iter().take(MOST_SENTENCES).map(as_stored));
        idiolect.habits = habits::learn(&occurrences::of(parts, family, &sentences)?);
        let clear = idiolect.habits.iter().filter(|habit| habit.is_clear);
        let phones = parts.acoustic().hmm.phones();
        idiolect.plain_habits = clear.map(|habit| plain_words::describe(habit, phones)).collect();
        idiolect.specimens = Some(Arc::new(Specimens::new(family, sentences)));
        Ok(idiolect)
    }

    /// The habits that the sentences show clearly, in words for the speaker. Often there are none.
    pub fn habits(&self) -> Vec<String> {
        self.plain_habits.clone()
    }

    /// The recognised words of each listed word or name, and how the person writes it.
    pub fn written_forms(&self) -> &[(Vec<String>, String)] {
        &self.written_forms
    }

    /// Names each listed word or line that cannot be used, and the remedy.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Drops the habits or the words, to measure what each is worth.
    #[doc(hidden)]
    #[must_use]
    pub fn keeping(mut self, habits: bool, words: bool) -> Self {
        self.habits.retain(|_| habits);
        self.plain_habits.retain(|_| habits);
        if !words {
            (self.usage, self.pronunciations, self.entries) = Default::default();
        }
        self
    }

    /// As [`Idiolect::written_forms`], with the names' possessives.
    pub(crate) fn all_forms(&self) -> impl Iterator<Item = (Vec<String>, String)> {
        self.entries.iter().map(|entry| (entry.spoken(), entry.text.clone()))
    }

    pub(crate) fn allowance(&self, parts: &Parts) -> Option<Allowance> {
        self.specimens.as_ref()?.allowance(parts)
    }

    /// The language model with a cache of this person's words interpolated into it.
    pub(crate) fn personalise(&self, model: &Arc<LanguageModel>) -> Arc<LanguageModel> {
        if self.usage.is_empty() {
            return model.clone();
        }
        Arc::new(LanguageModel::clone(model).with_cache(&self.usage))
    }
}

impl Personal for Idiolect {
    fn variants(&self, word: &str, mut variants: Vec<Variant>) -> Vec<Variant> {
        variants.extend(self.pronunciations.get(word).into_iter().flatten().cloned());
        self.habits.iter().for_each(|habit| habit.apply(&mut variants));
        variants.sort_by(|a, b| a.0.cmp(&b.0).then(b.1.total_cmp(&a.1)));
        variants.dedup_by(|later, likeliest| later.0 == likeliest.0);
        variants
    }
}
