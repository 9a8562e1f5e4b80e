//! The visitor's actions, grouped by topic.

mod assistant;
mod comparing;
mod crash_guard;
mod editing;
mod engine;
mod extra_engines;
mod fine_tuning;
mod keeping;
mod labelling;
mod large_models;
mod long_files;
mod moving;
mod offline;
mod opening;
mod personal;
mod playing;
mod recording;
mod rehearing;
mod samples;
mod style;
mod takes;
mod taking_away;
mod teaching;
mod transcribing;
mod transcripts;
mod untexted;
mod words;

use crate::browser::microphone::Microphone;
use crate::browser::player::Playback;
use crate::browser::wake_lock::WakeLock;
use crate::browser::worker::Worker;
use crate::state::{Notice, Place, ProfileId, Recorded, State};
use attune_messages::{Bytes, KeptVoice, Problem, TakeId};
use gloo_timers::callback::Timeout;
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
    engine: RefCell<Option<Rc<Worker>>>,
    /// The worker that decodes files. It runs only while files are being opened.
    decoder: RefCell<Option<Rc<Worker>>>,
    /// The engine that shares the training. It runs only while there is training.
    assistant: RefCell<Option<Rc<Worker>>>,
    /// Crashes since the engine last finished its work.
    crashes: Cell<u32>,
    /// Counts the times that an engine has been given a model.
    loads: Cell<u32>,
    own_model: RefCell<Option<Vec<(String, Bytes)>>>,
    microphone: RefCell<Option<Microphone>>,
    /// Numbers the recordings, so that a late reply about a cancelled one can be ignored.
    attempt: Cell<u32>,
    playback: RefCell<Option<Playback>>,
    /// The stored profile whose takes the engine has, and to which what it learns belongs.
    takes_owner: Cell<Option<ProfileId>>,
    /// The joint family's voice as the engine has it, for any other engine that is started.
    voice: RefCell<Option<KeptVoice>>,
    /// The profile whose phrases and prompts are on show.
    settings_owner: Cell<ProfileId>,
    /// The heavy work that this page last noted in the browser.
    noted_work: RefCell<String>,
    is_leaving: Cell<bool>,
    /// Keeps the screen on while the engine is training.
    awake: RefCell<Option<WakeLock>>,
    /// Takes that the store had no room for.
    unsaved: RefCell<Vec<(ProfileId, Rc<Recorded>)>>,
    other_tabs: Option<BroadcastChannel>,
    /// Another tab has changed the store since it was read.
    store_is_stale: Cell<bool>,
    /// Whether passages are being heard again without the profile.
    is_rehearing: Cell<bool>,
    /// The last line heard again without the profile. The engine keeps its text as context.
    last_reheard: Cell<Option<u64>>,
    /// Whether the takes on show may not be those of the chosen sample or experiment.
    sample_is_due: Cell<bool>,
    /// Corrections of passages that have yet to reach their takes, each with its passage's id.
    corrections: RefCell<Vec<(u64, TakeId, String)>>,
    /// Sends the phrases to a dictation under way, once the typing pauses.
    phrases_timer: RefCell<Option<Timeout>>,
    pinned: RefCell<Option<moving::Pin>>,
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
        self.catch_up();
    }

    /// Starts the first of the tasks that had to wait while the page was busy.
    fn catch_up(&self) {
        self.carry_correction();
        self.load_sample_if_due();
        self.catch_up_with_other_tabs();
    }

    pub fn dismiss(&self, place: Place) {
        self.update(|state| state.notices.remove(&place));
    }

    /// Adds a line to the notice at `place`. A problem is also brought into sight.
    fn notify(&self, place: Place, is_problem: bool, line: String) {
        self.update(|state| {
            let notice =
                state.notices.entry(place).or_insert(Notice { is_problem, lines: Vec::new() });
            notice.is_problem |= is_problem;
            notice.lines.push(line);
        });
        if is_problem {
            self.reveal(place.element_id());
        }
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
