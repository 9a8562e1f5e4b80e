//! What was said just before an utterance, which helps a second pass to write it.

use std::sync::{Arc, OnceLock};

/// One link in a chain of utterances. They may be heard on different threads, provided that they
/// are begun in order: each waits only for the first text of the one before, so the result is the
/// same on any number of threads.
#[derive(Debug, Default)]
pub struct Context {
    before: Option<Arc<OnceLock<String>>>,
    own: Arc<OnceLock<String>>,
}

/// Gives each utterance of one recording its [`Context`].
#[derive(Debug, Default)]
pub struct Contexts(Option<Arc<OnceLock<String>>>);

impl Contexts {
    pub fn of_next_utterance(&mut self) -> Context {
        let own = Arc::<OnceLock<String>>::default();
        Context { before: self.0.replace(own.clone()), own }
    }
}

impl Context {
    /// The most words that are handed on.
    pub(crate) const WORDS: usize = 30;

    pub(crate) fn before(&self) -> &str {
        self.before.as_ref().map_or("", |text| text.wait())
    }

    /// Lets the next utterance go on, with the end of all that has been said.
    pub(crate) fn hand_on(&self, text: &str) {
        let words = Vec::from_iter(self.before().split_whitespace().chain(text.split_whitespace()));
        self.own.get_or_init(|| words[words.len().saturating_sub(Self::WORDS)..].join(" "));
    }
}

/// An utterance that no second pass has heard must not keep the next one waiting.
impl Drop for Context {
    fn drop(&mut self) {
        self.own.get_or_init(String::new);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_later_utterance_waits_for_an_earlier_one_unless_that_is_dropped() {
        let mut contexts = Contexts::default();
        let [first, second, third, fourth] = [(); 4].map(|()| contexts.of_next_utterance());
        std::thread::scope(|scope| {
            scope.spawn(|| second.hand_on("Two."));
            first.hand_on(&"One. ".repeat(100));
        });
        assert_eq!(third.before(), "One. ".repeat(Context::WORDS - 1) + "Two.");
        drop(third);
        assert_eq!(fourth.before(), "");
    }
}
