//! Whether a profile helps, by twofold cross-validation over its sentences.

use crate::console::Bar;
use crate::profiles;
use attune_core::Result;
use attune_core::adapt::{Example, Family, Method, Settings};
use attune_core::recogniser::{OwnWords, Recogniser, Speaker, Vocabulary};
use attune_core::score::{WordErrors, comparable, matched_pairs_p_value};
use attune_core::search::DecodeOptions;
use attune_train::Progress;

/// Only the latest sentences are tried, which bounds the time.
const MOST_SENTENCES: usize = 40;

pub struct Trial<'a> {
    pub recogniser: &'a Recogniser,
    pub family: &'static Family,
    pub method: &'static Method,
    pub settings: Settings,
    pub options: DecodeOptions,
}

impl Trial<'_> {
    /// Listed words and texts take no part, since they may quote the very sentences.
    pub fn verdict(&self, sentences: &[&Example]) -> Result<String> {
        let [first, second] = halves(&sentences[sentences.len().saturating_sub(MOST_SENTENCES)..]);
        if second.is_empty() {
            return Ok("Whether it helps cannot be tested on one sentence. Add more.".into());
        }
        let unadapted = Speaker::unadapted(self.recogniser, self.family, &OwnWords::default())?;
        let before = self.errors(unadapted, &[&*first, &second].concat(), "without the profile")?;
        let after = [
            self.errors(self.taught(&second)?, &first, "the first half")?,
            self.errors(self.taught(&first)?, &second, "the second half")?,
        ];
        Ok(in_words(self.family.name, &before, &after.concat()))
    }

    fn taught(&self, sentences: &[&Example]) -> Result<Speaker> {
        let Self { recogniser, family, method, settings, .. } = self;
        let adapted = if family.keeps_voice() {
            let stage = "Learning from half of the sentences, to test on the rest";
            profiles::learn_voice(recogniser, sentences, settings, stage)?
                .adapted(recogniser.parts())
        } else {
            method.estimate(recogniser.parts(), sentences, settings)
        };
        Speaker::new(recogniser, family, adapted?, sentences, &OwnWords::default())
    }

    fn errors(&self, speaker: Speaker, tested: &[&Example], what: &str) -> Result<Vec<WordErrors>> {
        let (mut speaker, bar) = (speaker.with_options(self.options), Bar);
        bar.begin(&format!("Testing {what}"), tested.len());
        let mut pipeline = speaker.pipeline(self.recogniser, &Vocabulary::Free)?;
        let errors = |sentence: &&Example| {
            let heard = pipeline.recognise(&sentence.clip).words;
            bar.advance();
            WordErrors::between(&comparable(&sentence.transcript.words), &comparable(&heard))
        };
        Ok(tested.iter().map(errors).collect())
    }
}

/// Takes of the same text stay together, or one would give away the other's words.
fn halves<'a>(sentences: &[&'a Example]) -> [Vec<&'a Example>; 2] {
    let mut halves = [Vec::<&Example>::new(), Vec::new()];
    for &sentence in sentences {
        let is_same = |other: &&Example| other.transcript.words == sentence.transcript.words;
        let with_text = halves.iter().position(|half| half.iter().any(is_same));
        halves[with_text.unwrap_or((halves[0].len() > halves[1].len()).into())].push(sentence);
    }
    halves
}

fn in_words(family: &str, before: &[WordErrors], after: &[WordErrors]) -> String {
    let pairs = before.iter().zip(after).map(|(before, after)| (before.errors(), after.errors()));
    let is_clear = matched_pairs_p_value(pairs) < 0.05;
    let [before, after] = [before, after].map(|all| all.iter().copied().sum::<WordErrors>());
    let (words, before, after) = (before.words, before.errors(), after.errors());
    let (opening, advice) = match is_clear {
        _ if after == before => ("It made no difference", ""),
        true if after < before => ("It helped", ""),
        true => ("It did harm", " Check that the texts are right and the voice is one person's."),
        false if after < before => {
            ("It may have helped", " That could be chance: more sentences would tell.")
        }
        false => ("It did not help", " That could be chance: more sentences would tell."),
    };
    format!(
        "{opening}. On sentences that it had not learnt from, the {family} model made {after} \
         mistakes in {words} words, against {before} without a profile.{advice}"
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_difference_beyond_chance_is_stated_as_a_fact() {
        let of = |counts: [usize; 4]| {
            counts.map(|substitutions| WordErrors { words: 9, substitutions, ..Default::default() })
        };
        let verdict = |after| in_words("gmm", &of([4, 5, 4, 5]), &of(after));
        assert!(verdict([1, 1, 0, 2]).starts_with("It helped."));
        assert!(verdict([1, 1, 0, 2]).contains("4 mistakes in 36 words, against 18"));
        assert!(verdict([0, 6, 4, 5]).starts_with("It may have helped."));
        assert!(verdict([5, 4, 4, 5]).starts_with("It made no difference."));
        assert!(verdict([9, 4, 4, 5]).starts_with("It did not help."));
        assert!(verdict([8, 8, 7, 9]).starts_with("It did harm."));
    }
}
