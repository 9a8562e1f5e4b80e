//! What is learnt from a speaker.

use super::values::to_js;
use attune_core::recogniser::{Profile, Speaker};
use attune_core::store::Stored;
use std::cell::RefCell;
use std::rc::Rc;
use wasm_bindgen::prelude::*;

/// A family's model, unadapted or adapted to one speaker.
#[wasm_bindgen]
pub struct Voice {
    /// Shared with the engine, which frees the searches of voices that have not been used lately.
    pub(crate) speaker: Rc<RefCell<Speaker>>,
    pub(crate) profile: Option<Profile>,
}

impl Voice {
    pub(crate) fn new(speaker: Speaker, profile: Option<Profile>) -> Self {
        Self { speaker: Rc::new(RefCell::new(speaker)), profile }
    }
}

#[wasm_bindgen]
impl Voice {
    /// The profile's file, unless the voice is unadapted.
    pub fn save(&self) -> Option<Vec<u8>> {
        self.profile.as_ref().map(Profile::to_bytes)
    }

    #[wasm_bindgen(js_name = isSlowToLearn)]
    pub fn is_slow_to_learn(&self) -> bool {
        self.speaker.borrow().family().keeps_voice()
    }

    pub fn habits(&self) -> Vec<String> {
        self.speaker.borrow().idiolect().habits()
    }

    /// The warnings about listed words that cannot be sounded out.
    pub fn warnings(&self) -> Vec<String> {
        self.speaker.borrow().idiolect().warnings().to_vec()
    }

    pub fn report(&self) -> JsValue {
        to_js(&self.profile.as_ref().map(|_| self.speaker.borrow().report().clone()))
    }
}
