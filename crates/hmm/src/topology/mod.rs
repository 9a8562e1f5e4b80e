//! The phone HMMs, apart from what their states emit.

mod contexts;
mod tree;

pub(crate) use contexts::{Context, Contexts};
pub use tree::{PhoneSet, Subject, Tree, TreeNode, Triphone};

use attune_base::store::require;
use serde::{Deserialize, Serialize};
use std::sync::{Arc, OnceLock};

/// The phone that stands for pauses, breaths and noise.
pub const SILENCE: u8 = 0;
/// Every phone is this many states in a row, without skips.
pub const STATES_PER_PHONE: usize = 3;

const ARPABET: &str = "AA AE AH AO AW AY B CH D DH EH ER EY F G HH IH IY JH K L M N NG OW OY P R S \
    SH T TH UH UW V W Y Z ZH";

/// Cross-word triphone HMMs with tied states.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Hmm {
    phones: Vec<String>,
    tree: Tree,
    /// The self-loop probability of each tied state.
    pub stay: Vec<f32>,
    #[serde(skip)]
    contexts: OnceLock<Arc<Contexts>>,
}

impl Hmm {
    /// `phones` starts with the name of [`SILENCE`]; `stay` has one entry per leaf of the tree.
    pub fn new(phones: Vec<String>, tree: Tree, stay: Vec<f32>) -> Self {
        Self { phones, tree, stay, contexts: OnceLock::new() }
    }

    pub fn phones(&self) -> &[String] {
        &self.phones
    }

    pub fn tree(&self) -> &Tree {
        &self.tree
    }

    pub fn state_count(&self) -> usize {
        self.stay.len()
    }

    /// For each tied state, its phone and its position within that phone.
    pub fn phones_of_states(&self) -> Vec<(u8, usize)> {
        let roots = self.roots().expect("a checked tree is a forest over the states");
        roots
            .iter()
            .map(|root| ((root / STATES_PER_PHONE) as u8, root % STATES_PER_PHONE))
            .collect()
    }

    /// Whether most of its phones are those of CMUdict, as those of an English model are.
    #[doc(hidden)]
    pub fn is_english(&self) -> bool {
        let is_arpabet = |phone: &&String| {
            let unstressed = phone.trim_end_matches(['0', '1', '2']);
            ARPABET.split(' ').any(|known| known.eq_ignore_ascii_case(unstressed))
        };
        4 * self.phones.iter().filter(is_arpabet).count() > 3 * self.phones.len()
    }

    fn roots(&self) -> Option<Vec<usize>> {
        self.tree.roots_of_states(self.phones.len() * STATES_PER_PHONE, self.state_count())
    }

    pub(crate) fn contexts(&self) -> Arc<Contexts> {
        self.contexts.get_or_init(|| Arc::new(Contexts::new(&self.tree, self.phones.len()))).clone()
    }

    #[doc(hidden)]
    pub fn check(&self) -> Result<(), String> {
        require((1..=255).contains(&self.phones.len()), "it has no phones, or too many")?;
        require(
            self.stay.iter().all(|&p| p > 0.0 && p < 1.0),
            "a transition is not a probability",
        )?;
        require(self.state_count() < u16::MAX.into(), "it has too many states")?;
        require(self.roots().is_some(), "its decision tree does not match its states")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_model_is_english_by_its_phones_whatever_their_case_or_stress() {
        let is_english = |phones: &str| {
            let phones = Vec::from_iter(phones.split(' ').map(String::from));
            Hmm::new(phones, Tree::monophones(0), Vec::new()).is_english()
        };
        assert!(is_english(&format!("SIL {ARPABET}")) && is_english("sil aa1 iy0 k s t"));
        assert!(!is_english("SIL a i u k m n ɳ ʈ"));
    }
}
