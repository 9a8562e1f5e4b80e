//! Strings of digits and letters, as in Huang's task. Such corpora are small, so each fold of the
//! speakers is tested by a model and bases that were trained on the other folds.

use super::trials::Trials;
use crate::experiment::{Experiment, Run};
use crate::{Console, Setup};
use attune_core::adapt::Family;
use attune_core::model::Parts;
use attune_core::recogniser::Recogniser;
use attune_core::text::{LanguageModel, Lexicon};
use attune_core::{Error, ErrorKind, Result};
use attune_train::data::Utterance;
use attune_train::{Checkpoints, GmmOptions, Training, train_family, train_gmm};
use std::collections::BTreeMap;
use std::path::Path;

/// The paper too tests on a quarter of its speakers.
const FOLDS: usize = 4;

/// A corpus whose every word is in `lexicon`, and equally likely.
pub struct Digits {
    pub utterances: Vec<Utterance>,
    pub lexicon: Lexicon,
}

impl Digits {
    /// Each speaker's first `most_taught` utterances are to adapt on, and the rest to test on,
    /// less any that repeat their words.
    pub(super) fn test(
        &self,
        runs: &[Run],
        most_taught: usize,
        console: &dyn Console,
        out: &Path,
    ) -> Result<Trials> {
        let mut speakers = BTreeMap::<&str, Vec<Utterance>>::new();
        for utterance in &self.utterances {
            speakers.entry(&utterance.speaker).or_default().push(utterance.clone());
        }
        speakers.retain(|_, said| said.len() > most_taught);
        if speakers.len() < FOLDS {
            let cause = format!("under {FOLDS} speakers say more than {most_taught} strings each");
            return Err(Error::new(ErrorKind::InvalidOption, cause, "Give a larger corpus"));
        }
        let mut trials = Trials::default();
        for fold in 0..FOLDS {
            let (mut train, mut adapt, mut test) = (Vec::new(), Vec::new(), Vec::new());
            for (at, said) in speakers.values().enumerate() {
                if at % FOLDS == fold {
                    let (taught, rest) = said.split_at(most_taught);
                    let is_new = |it: &&Utterance| taught.iter().all(|known| known.text != it.text);
                    adapt.extend_from_slice(taught);
                    test.extend(rest.iter().filter(is_new).cloned());
                } else {
                    train.extend_from_slice(said);
                }
            }
            let (setup, out) =
                (self.trained_on(&train, console)?, out.join(format!("fold-{fold}")));
            let experiment = Experiment { adapt, test, unsupervised: false };
            trials.add_report(setup.family, &experiment.run(&setup, runs.to_vec(), &out)?);
        }
        Ok(trials)
    }

    /// A model with the papers' features, and its speaker bases.
    fn trained_on<'a>(&self, train: &[Utterance], console: &'a dyn Console) -> Result<Setup<'a>> {
        let (family, checkpoints) = (Family::named("gmm")?, Checkpoints::none());
        let training = Training::prepare(train, &self.lexicon, false, &checkpoints, console)?;
        let options = GmmOptions { plain_deltas: true, ..GmmOptions::default() };
        let acoustic = train_gmm(&training.corpus, options, &checkpoints, console)?;
        let mut parts = Parts::new(&acoustic.to_bytes())?;
        for (name, file) in train_family(family.name, &parts, &training, <_>::default(), console)? {
            parts.insert(name, file)?;
        }
        let words = Vec::from_iter(self.lexicon.words().map(String::from));
        let (lexicon, language) = (self.lexicon.clone(), LanguageModel::word_loop(&words)?);
        let (options, unadapted) = (family.decode_options(&parts), family.unadapted(&parts)?);
        let recogniser = Recogniser::with_language(parts, Some(lexicon), Some(language))?;
        Ok(Setup { recogniser, family, options, unadapted, console })
    }
}
