//! Finds a person's listed words among the recognised ones, however those were spelt.

use super::Idiolect;
use super::entries::Entry;
use super::name_odds::Context;
use attune_hmm::search::{Pronouncer, Search};
use attune_text::LanguageModel;
use attune_text::inverse_normalisation::{OwnForm, is_name};
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;
use std::sync::Arc;

/// The probability of an entry that must compete with ordinary words, and of all such together.
const ENTRY_PROBABILITY: f32 = 2e-4;
const LIST_SHARE: f32 = 0.02;
/// A name of several words is looked for in this many spellings.
const MOST_SPELLINGS: usize = 32;

/// Words that may have been recognised where an entry was said.
#[derive(Clone)]
struct Alias {
    words: Vec<String>,
    entry: Arc<Entry>,
    /// Whether they can be nothing else.
    is_sure: bool,
}

#[derive(Clone)]
pub(crate) struct Spellings {
    language: Arc<LanguageModel>,
    /// By their first word, the longest first.
    aliases: FxHashMap<String, Vec<Alias>>,
    /// Pronunciations that a word has only because it is listed, such as "eye tee" for IT.
    own_sounds: FxHashSet<(String, Vec<u8>)>,
    prior: f32,
}

/// Some recognised words that are to be written as they were listed.
pub(crate) struct Respelling {
    pub replaced: Range<usize>,
    pub spoken: Vec<String>,
    pub text: String,
}

impl Spellings {
    /// `language` is anybody's, `search` covers it with the person's words, and `pronouncer` has
    /// its lexicon. Returns `None` if nothing is listed.
    pub fn new(
        idiolect: &Idiolect,
        language: Arc<LanguageModel>,
        search: &Search,
        pronouncer: &Pronouncer,
    ) -> Option<Self> {
        let entries = Some(&idiolect.entries).filter(|entries| !entries.is_empty())?;
        let context = Context { language: &language, search };
        let homophones = homophones(entries, &language, pronouncer);
        let mut aliases = FxHashMap::<String, Vec<Alias>>::default();
        for entry in entries {
            for (words, is_sure) in aliases_of(entry, &homophones, context) {
                let Some(first) = words.first().map(|word| without_dot(word).to_owned()) else {
                    continue;
                };
                aliases.entry(first).or_default().push(Alias {
                    words,
                    entry: entry.clone(),
                    is_sure,
                });
            }
        }
        // A word that is itself listed is that entry before it is any other.
        let rank =
            |alias: &Alias| (usize::MAX - alias.words.len(), alias.words != alias.entry.spoken());
        aliases.values_mut().for_each(|aliases| aliases.sort_by_key(rank));
        let own_sounds =
            entries.iter().flat_map(|entry| &entry.words).flat_map(|(word, variants)| {
                let usual = pronouncer.listed(word);
                let own = variants.iter().filter(move |(phones, _)| !usual.contains(phones));
                own.map(|(phones, _)| (word.clone(), phones.clone()))
            });
        let prior = ENTRY_PROBABILITY.min(LIST_SHARE / idiolect.written_forms.len() as f32).ln();
        Some(Self { own_sounds: own_sounds.collect(), language, aliases, prior })
    }

    /// Whether an entry's own words are written as listed wherever they stand.
    pub fn is_always_meant(&self, (words, _): &OwnForm) -> bool {
        let aliases = words.first().and_then(|first| self.aliases.get(without_dot(first)));
        aliases.into_iter().flatten().any(|alias| alias.is_sure && alias.words == *words)
    }

    /// Returns the respellings in order. `phones_of` gives the pronunciation that a word was heard in.
    pub fn find(
        &self,
        search: &Search,
        words: &[&str],
        phones_of: impl Fn(usize) -> Vec<u8>,
    ) -> Vec<Respelling> {
        let context = Context { language: &self.language, search };
        let (mut found, mut at) = (Vec::new(), 0);
        while at < words.len() {
            let is_meant = |Alias { words: alias, entry, is_sure }: &&Alias| {
                let heard = words[at..].iter().take(alias.len()).map(|word| without_dot(word));
                heard.eq(alias.iter().map(|word| without_dot(word)))
                    && (*is_sure
                        || self.own_sounds.contains(&(words[at].into(), phones_of(at)))
                        || context.log_odds(words, at..at + alias.len(), &entry.text, self.prior)
                            > 0.0)
            };
            let alias =
                self.aliases.get(without_dot(words[at])).and_then(|all| all.iter().find(is_meant));
            let end = at + alias.map_or(1, |alias| alias.words.len());
            found.extend(alias.map(|Alias { entry, .. }| Respelling {
                replaced: at..end,
                spoken: entry.spoken(),
                text: entry.text.clone(),
            }));
            at = end;
        }
        found
    }
}

/// Lexicons write the name of a letter with a full stop or without.
fn without_dot(word: &str) -> &str {
    word.strip_suffix('.').unwrap_or(word)
}

/// For each listed word, the unlisted words of the language that sound the same.
fn homophones<'a>(
    entries: &'a [Arc<Entry>],
    language: &'a LanguageModel,
    pronouncer: &Pronouncer,
) -> FxHashMap<&'a str, Vec<&'a str>> {
    let mut by_sound = FxHashMap::<&[u8], Vec<&str>>::default();
    for (word, variants) in entries.iter().flat_map(|entry| &entry.words) {
        // The less likely guesses at a pronunciation would claim words that sound otherwise.
        let sure = variants.iter().filter(|(_, log_odds)| *log_odds >= 0.0);
        sure.for_each(|(phones, _)| by_sound.entry(phones).or_default().push(word));
    }
    let mut homophones = FxHashMap::<&str, Vec<&str>>::default();
    for other in language.words() {
        let usual = pronouncer.listed(other).into_iter().next().unwrap_or_default();
        for &word in by_sound.get(&usual[..]).into_iter().flatten().filter(|word| *word != other) {
            homophones.entry(word).or_default().push(other);
        }
    }
    homophones
}

/// The words that may stand for an entry, and whether they always do.
fn aliases_of(
    entry: &Entry,
    homophones: &FxHashMap<&str, Vec<&str>>,
    context: Context,
) -> Vec<(Vec<String>, bool)> {
    let (own, has_capitals) = (entry.spoken(), entry.text.contains(char::is_uppercase));
    let spellings = own.iter().fold(vec![Vec::new()], |starts: Vec<Vec<String>>, word| {
        let others = homophones.get(word.as_str()).into_iter().flatten().copied();
        let longer = [word.as_str()]
            .into_iter()
            .chain(others)
            .flat_map(|next| starts.iter().map(move |start| [&start[..], &[next.into()]].concat()));
        longer.take(MOST_SPELLINGS).collect()
    });
    let is_sure = |words: &Vec<String>| {
        let is_given = entry.readings.contains(words);
        match &words[..] {
            _ if !words.iter().all(|word| context.knows(word)) => true,
            _ if is_given && entry.is_explained && !has_capitals => true,
            [word] if *words == own => !has_capitals || !context.is_ordinary(word),
            [word] if is_given => !context.is_ordinary(word),
            [word] => has_capitals && is_name(word),
            _ => *words == own || (is_given && !entry.is_explained),
        }
    };
    let all = entry.readings.iter().cloned().chain(spellings);
    all.map(|words| (words.clone(), is_sure(&words))).collect()
}
