//! The small model's searches for anyone's free speech. With their language model they take tens of
//! megabytes, so each is built when it is first needed.

use attune_core::Result;
use attune_core::adapt::FAMILIES;
use attune_core::recogniser::{Idiolect, Listener, Recogniser, Vocabulary};

/// The most active states per frame in the quick comparison's search.
const NARROW_SEARCH: usize = 500;

#[derive(Default)]
pub struct Searches {
    usual: Option<Listener>,
    narrow: Option<Listener>,
}

impl Searches {
    pub fn usual(&mut self, recogniser: &Recogniser) -> Result<&mut Listener> {
        self.get(recogniser, false)
    }

    pub fn get(&mut self, recogniser: &Recogniser, is_narrow: bool) -> Result<&mut Listener> {
        let kept = if is_narrow { &mut self.narrow } else { &mut self.usual };
        let build = || {
            let mut options = FAMILIES[0].decode_options(recogniser.parts());
            if is_narrow {
                options.max_active = NARROW_SEARCH;
            }
            Listener::new(recogniser, FAMILIES[0], &Vocabulary::Free, options, &Idiolect::default())
        };
        let listener = kept.take().map_or_else(build, Ok)?;
        Ok(kept.insert(listener))
    }
}
