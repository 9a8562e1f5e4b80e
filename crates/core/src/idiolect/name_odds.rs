//! Tells a listed name from the ordinary words that sound like it, by the language model.
//!
//! The model has no capitals, and may lack the name. But names keep the same company, so the words
//! around it are scored with some well-known ones in its place.

use attune_hmm::search::Search;
use attune_text::LanguageModel;
use attune_text::inverse_normalisation::is_name;
use std::ops::Range;

const NAMES: [&str; 7] = ["DAVID", "MARY", "SARAH", "PETER", "TOM", "JOHN", "MICROSOFT"];
const INITIALISMS: [&str; 6] = ["FBI", "UK", "TV", "NASA", "IBM", "EU"];
/// A word with this probability is ordinary, whatever its other forms.
const COMMON: f32 = 1e-4;
/// A rarer one is ordinary if it and its inflected forms are used at least this evenly.
const LEAST_INFLECTED: f32 = 0.05;
const ENDINGS: [&str; 6] = ["S", "ES", "ED", "ING", "LY", "NESS"];
/// A word makes a name with the next if it raises that one's log probability by this much.
const FULL_NAME: f32 = 4.0;
/// A verb follows one of these, with or without a modal between. A pruned model does not know it.
const SUBJECTS: [&str; 5] = ["I", "WE", "HE", "SHE", "THEY"];
const MODALS: [&str; 9] =
    ["WILL", "WOULD", "MAY", "MIGHT", "CAN", "COULD", "SHALL", "SHOULD", "MUST"];
/// The n-gram looks no further.
const REACH: usize = 2;

/// Anybody's language model, with the search that numbers its words.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub language: &'a LanguageModel,
    pub search: &'a Search,
}

impl Context<'_> {
    /// Whether it is a word of the language, and not only a name.
    pub fn is_ordinary(self, word: &str) -> bool {
        let own = self.unigram(word).exp();
        let stem = word.strip_suffix('E').unwrap_or(word);
        let doubled = word.chars().last().map(|last| format!("{word}{last}")).unwrap_or_default();
        let inflected = ENDINGS.iter().flat_map(|ending| {
            let is_verbal = matches!(*ending, "ED" | "ING");
            let stems = if is_verbal { vec![stem, &*doubled] } else { vec![word] };
            stems.into_iter().map(move |stem| format!("{stem}{ending}"))
        });
        let bases = ENDINGS
            .iter()
            .filter_map(|ending| word.strip_suffix(ending))
            .filter(|base| base.len() > 3);
        let others = inflected.chain(bases.map(String::from)).filter(|other| !is_name(other));
        let used: f32 = others.map(|other| self.unigram(&other).exp()).sum();
        own > 0.0 && !is_name(word) && (own >= COMMON || used >= LEAST_INFLECTED * own)
    }

    /// The log odds that the words `at` a place are the entry `listed`, which has the log
    /// probability `prior` anywhere.
    pub fn log_odds(self, words: &[&str], at: Range<usize>, listed: &str, prior: f32) -> f32 {
        let before = &words[at.start.saturating_sub(REACH)..at.start];
        let subject = before.iter().rfind(|word| !MODALS.contains(word));
        if subject.is_some_and(|word| SUBJECTS.contains(word)) {
            return f32::NEG_INFINITY;
        }
        let after = &words[at.end..words.len().min(at.end + REACH)];
        let history =
            if at.start < REACH { self.language.start() } else { self.language.shortest_history() };
        let score = |middle: &[&str]| {
            self.log_prob(history, &[before, middle, after].concat(), at.end + REACH > words.len())
        };
        if let (&[word], Some(&next)) = (&words[at.clone()], after.first())
            && is_name(next)
            && next.split('\'').next() != Some("I")
        {
            let pair = self.log_prob(self.language.shortest_history(), &[word, next], false);
            if pair - self.unigram(word) - self.unigram(next) > FULL_NAME {
                return f32::INFINITY;
            }
        }
        let (stem, ending) = listed.strip_suffix("'s").map_or((listed, ""), |stem| (stem, "'S"));
        let stand_ins = match (stem.contains(char::is_uppercase), stem.contains(char::is_lowercase))
        {
            (true, true) => &NAMES[..],
            (true, false) => &INITIALISMS,
            (false, _) => &[],
        };
        let stand_ins = stand_ins.iter().map(|name| format!("{name}{ending}"));
        let known = stand_ins.filter(|name| self.unigram(name).is_finite());
        let fits = Vec::from_iter(
            known.map(|name| f64::from(score(&[&name]) - self.unigram(&name)).exp()),
        );
        let fit = match fits.len() {
            0 => score(&[""]),
            count => (fits.iter().sum::<f64>() / count as f64).ln() as f32,
        };
        prior + fit - score(&words[at.clone()])
    }

    fn unigram(self, word: &str) -> f32 {
        let step = |number| self.language.advance(self.language.shortest_history(), number);
        self.search.number(word).and_then(step).map_or(f32::NEG_INFINITY, |step| step.log_prob)
    }

    /// An unknown word costs nothing, and clears the history.
    fn log_prob(self, history: u32, words: &[&str], ends: bool) -> f32 {
        let (history, total) =
            words.iter().fold((history, 0.0), |(history, total), word| {
                match self
                    .search
                    .number(word)
                    .and_then(|number| self.language.advance(history, number))
                {
                    Some(step) => (step.next, total + step.log_prob),
                    None => (self.language.shortest_history(), total),
                }
            });
        total + if ends { self.language.end_log_prob(history) } else { 0.0 }
    }

    pub fn knows(self, word: &str) -> bool {
        self.unigram(word).is_finite()
    }
}
