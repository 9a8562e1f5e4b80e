//! A speaker's voice is also another speaker's control, and the slowest take a minute to learn.

use super::Run;
use attune_core::Result;
use attune_core::adapt::Adapted;
use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// A voice, and the processor seconds that it took to learn.
pub(super) type Learnt = (Adapted, f64);

/// Keeps each voice from its first use to its second.
pub(super) struct SharedVoices {
    /// By the speaker who taught it, and the name of the run that tests it on that speaker.
    kept: Mutex<HashMap<(String, String), Learnt>>,
    has_controls: bool,
}

impl SharedVoices {
    pub fn new(runs: &[Run]) -> Self {
        Self { kept: Mutex::default(), has_controls: runs.iter().any(|run| run.is_control) }
    }

    pub fn get_or_learn(
        &self,
        teacher: &str,
        run: &Run,
        learn: impl FnOnce() -> Result<Learnt>,
    ) -> Result<Learnt> {
        let key = (teacher.to_owned(), run.name().replace(Run::CONTROL, ""));
        if let Some(learnt) = self.kept().remove(&key) {
            return Ok(learnt);
        }
        let learnt = learn()?;
        if self.has_controls {
            self.kept().insert(key, learnt.clone());
        }
        Ok(learnt)
    }

    fn kept(&self) -> MutexGuard<'_, HashMap<(String, String), Learnt>> {
        self.kept.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
