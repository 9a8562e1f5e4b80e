//! The visitor's actions, grouped by topic.

mod comparing;
mod editing;
mod engine;
mod keeping;
mod moving;
mod neural;
mod offline;
mod opening;
mod recording;
mod takes;
mod transcribing;
mod untexted;
mod words;

use crate::browser::microphone::Microphone;
use crate::browser::player::Playback;
use crate::browser::worker::Worker;
use crate::state::{Notice, Place, ProfileId, Recorded, State};
use attune_messages::{Bytes, Problem};
use std::cell::{Cell, Ref, RefCell};
use std::rc::Rc;
use web_sys::BroadcastChannel;
use yew::Callback;

const BUSY: &str = "Attune was busy. Try that again in a moment.";
const UNEXPECTED: &str = "The worker gave an unexpected answer. Reload the page.";

#[derive(Clone)]
pub struct App(Rc<Shared>);

#[derive(Default)]
pub struct Shared {
    state: RefCell<State>,
    redraw: Callback<()>,
    engine: RefCell<Option<Worker>>,
    /// The worker that decodes files. It runs only while files are being opened.
    decoder: RefCell<Option<Worker>>,
    /// Crashes since the engine last finished its work.
    crashes: Cell<u32>,
    /// Counts the times that an engine has been given a model.
    loads: Cell<u32>,
    own_model: RefCell<Option<Vec<(String, Bytes)>>>,
    microphone: RefCell<Option<Microphone>>,
    /// Numbers the recordings, so that a late reply about a cancelled one can be ignored.
    attempt: Cell<u32>,
    playback: RefCell<Option<Playback>>,
    /// Takes that the store had no room for.
    unsaved: RefCell<Vec<(ProfileId, Rc<Recorded>)>>,
    other_tabs: Option<BroadcastChannel>,
    /// Another tab has changed the store since it was read.
    store_is_stale: Cell<bool>,
    /// Whether passages are being heard again without the profile.
    is_rehearing: Cell<bool>,
    /// Actions that need the next drawing of the page, such as moving the focus.
    after_drawing: RefCell<Vec<Box<dyn FnOnce()>>>,
}

impl PartialEq for App {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl std::ops::Deref for App {
    type Target = Shared;

    fn deref(&self) -> &Shared {
        &self.0
    }
}

impl App {
    pub fn new(redraw: Callback<()>) -> Self {
        let other_tabs = BroadcastChannel::new("attune").ok();
        Self(Rc::new(Shared { redraw, other_tabs, ..Shared::default() }))
    }

    pub fn state(&self) -> Ref<'_, State> {
        self.state.borrow()
    }

    pub fn update<T>(&self, change: impl FnOnce(&mut State) -> T) -> T {
        let result = change(&mut self.state.borrow_mut());
        self.redraw.emit(());
        result
    }

    fn spawn(&self, task: impl AsyncFnOnce(&App) + 'static) {
        let app = self.clone();
        wasm_bindgen_futures::spawn_local(async move { task(&app).await });
    }

    /// Runs a task that changes the takes, unless one is running. A failure is shown at `place`.
    fn exclusively(
        &self,
        place: Place,
        doing: &str,
        task: impl AsyncFnOnce(&App) -> Result<(), Problem> + 'static,
    ) {
        self.dismiss(place);
        if !self.state().is_free() {
            return self.notify(place, false, BUSY.into());
        }
        self.update(|state| state.busy = Some(doing.into()));
        self.spawn(async move |app| {
            let outcome = task(app).await;
            app.release(place, outcome);
        });
    }

    fn release(&self, place: Place, outcome: Result<(), Problem>) {
        self.decoder.take();
        self.update(|state| state.busy = None);
        if let Err(problem) = outcome {
            self.notify(place, true, problem);
        }
        self.catch_up_with_other_tabs();
    }

    pub fn dismiss(&self, place: Place) {
        self.update(|state| state.notices.remove(&place));
    }

    /// Adds a line to the notice of a section.
    fn notify(&self, place: Place, is_problem: bool, line: String) {
        self.update(|state| {
            let notice =
                state.notices.entry(place).or_insert(Notice { is_problem, lines: Vec::new() });
            notice.is_problem |= is_problem;
            notice.lines.push(line);
        });
    }
}

/// Unpacks the reply that a request is known to get.
macro_rules! reply {
    ($reply:expr, $shape:pat => $value:expr) => {
        match $reply {
            Ok($shape) => Ok($value),
            Ok(_) => Err(String::from(super::UNEXPECTED)),
            Err(problem) => Err(problem),
        }
    };
}
use reply;
