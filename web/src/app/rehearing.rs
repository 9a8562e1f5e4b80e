//! Recognises a transcript again: without the profile, or after learning from its corrections.

use super::extra_engines::Large;
use super::{App, reply};
use crate::browser::wake_lock::WakeLock;
use crate::browser::worker::Worker;
use crate::state::{Line, Place, Relearning, Revision, State, Status, Step, text_of};
use crate::wording::count;
use attune_messages::{Model, Problem, Rehearing, Reply, Request};
use attune_transcript::Word;
use gloo_timers::future::TimeoutFuture;
use std::rc::Rc;

const POLL_MS: u32 = 100;

/// The lines that were heard in one go, and the id of the line whose text was their context.
struct Window {
    lines: Vec<Rc<Line>>,
    follows: Option<u64>,
}

impl Window {
    fn all(state: &State) -> impl Iterator<Item = Self> {
        let mut previous: Option<&Rc<Line>> = None;
        state.transcript.windows().map(move |lines| {
            let before = std::mem::replace(&mut previous, lines.last());
            let before =
                before.filter(|it| it.heard.passage.shares_source_with(&lines[0].heard.passage));
            Self { lines: lines.into(), follows: before.map(|line| line.heard.id) }
        })
    }

    fn last_id(&self) -> Option<u64> {
        self.lines.last().map(|line| line.heard.id)
    }

    /// Returns the words of each line. `last` is the last line that the engine has heard again. If
    /// this window follows that line, the engine uses its text as context.
    async fn hear(
        &self,
        engine: &Worker,
        listener: (&str, bool),
        last: Option<u64>,
    ) -> Result<Vec<Vec<Word>>, Problem> {
        let has_context = self.follows.is_some() && self.follows == last;
        hear_again(engine, &self.lines, listener, has_context).await
    }
}

/// Hears the lines as one window, and returns the words of each.
pub(super) async fn hear_again(
    engine: &Worker,
    lines: &[Rc<Line>],
    (family, is_personal): (&str, bool),
    has_context: bool,
) -> Result<Vec<Vec<Word>>, Problem> {
    let request = Request::HearAgain(Rehearing {
        passages: lines.iter().map(|line| line.heard.passage.clone()).collect(),
        vocabulary: lines[0].heard.vocabulary.clone(),
        family: family.into(),
        is_personal,
        has_context,
    });
    reply!(engine.ask(request, None).await, Reply::Words(words) => words)
}

/// Whether the visitor has left the line's text to the recogniser.
pub(super) fn is_open(state: &State, line: &Line) -> bool {
    line.correction().is_none() && line.edits.draft.is_none() && !state.has_learnt(line)
}

impl App {
    pub fn toggle_stock_model(&self) {
        self.update(|state| state.shows_stock ^= true);
        self.hear_with_stock_model();
    }

    /// Recognises each passage again with its own model and no profile, while the comparison shows.
    pub(super) fn hear_with_stock_model(&self) {
        if !self.state().shows_stock || self.is_rehearing.replace(true) {
            return;
        }
        self.spawn(async |app| {
            let heard = app.fill_in_stock_texts().await;
            app.is_rehearing.set(false);
            if let Err(problem) = heard {
                app.update(|state| state.shows_stock = false);
                app.notify(Place::Transcript, true, problem);
            }
        });
    }

    async fn fill_in_stock_texts(&self) -> Result<(), Problem> {
        let next = || {
            let state = self.state();
            let mut due =
                Window::all(&state).filter(|it| state.shows_stock && it.lines[0].stock.is_none());
            due.find_map(|window| Some((window.lines[0].provenance()?.model.clone(), window)))
        };
        let mut current: Option<(Model, Rc<Worker>)> = None;
        while let Some((model, window)) = next() {
            let engine = match current.take().filter(|(known, _)| *known == model) {
                Some((_, engine)) => engine,
                None => self.stock_engine(&model).await?,
            };
            let last = self.last_reheard.replace(window.last_id());
            let heard = window.hear(&engine, (&model.family, false), last).await?;
            self.update(|state| {
                for (line, words) in window.lines.iter().zip(heard) {
                    state
                        .transcript
                        .change(line.heard.id, |_, stock| *stock = Some(text_of(&words)));
                }
            });
            current = Some((model, engine));
        }
        Ok(())
    }

    async fn stock_engine(&self, model: &Model) -> Result<Rc<Worker>, Problem> {
        if let Some(large) = self.unless_loaded(model) {
            self.last_reheard.take();
            return self.start_extra(&large, false).await;
        }
        let small = self.state().families.iter().find(|it| it.name == model.family).cloned();
        for name in
            small.filter(|_| self.state().own_model.is_none()).iter().flat_map(|it| &it.parts)
        {
            if !self.state().large.sent.contains(name) {
                self.add_part(name, &self.download_with(name, &drop).await?).await?;
            }
        }
        self.main_engine()
    }

    /// Learns from every correction, and hears the passages that the visitor has left alone again.
    pub fn relearn(&self) {
        self.save_draft();
        self.exclusively(Place::Transcript, "Learning from the corrections…", async |app| {
            let _awake = WakeLock::request();
            app.update(|state| state.transcript.relearning = Some(Relearning::default()));
            let outcome = app.learn_and_hear_again().await;
            app.update(|state| state.transcript.relearning = None);
            outcome
        });
    }

    pub fn cancel_relearning(&self) {
        self.relearning(|it| it.is_cancelled = true);
        if self.state().report.joint.learning.is_some() {
            self.want_training(false);
        }
    }

    fn relearning(&self, change: impl FnOnce(&mut Relearning)) {
        self.update(|state| state.transcript.relearning.as_mut().map(change));
    }

    fn is_relearning(&self) -> bool {
        self.state().transcript.relearning.as_ref().is_some_and(|it| !it.is_cancelled)
    }

    async fn learn_and_hear_again(&self) -> Result<(), Problem> {
        let mut checked = self.state().transcript.lines.clone();
        let first_model = checked.iter().find_map(|line| Some(line.provenance()?.model.clone()));
        checked.retain(|line| line.is_checked());
        self.await_chosen_model().await?;
        self.want_training(true);
        let learnt = self.learn_lines(&checked).await?;
        // The accurate model would undo some of what Whisper small got right.
        let is_larger = first_model.as_ref().is_some_and(|model| model.is_larger);
        let engine = if is_larger {
            self.start_extra(&Large::whisper_small(), true).await?
        } else {
            self.await_voice().await;
            self.main_engine()?
        };
        let mut heard = Vec::new();
        let outcome = self.hear_open_lines(&engine, &mut heard).await;
        let (again, changed) = (count(heard.len(), "passage"), self.keep_rehearings(heard));
        let learnt = count(learnt, "correction");
        let mut note =
            format!("It learnt from {learnt} and heard {again} again, of which {changed} changed.");
        if !self.is_relearning() {
            note.insert_str(0, "Stopped. ");
        }
        let state = self.state();
        let family = state.large.in_use().unwrap_or(&state.plan.method.family).to_owned();
        drop(state);
        if changed > 0 && !is_larger && first_model.is_some_and(|model| model.family != family) {
            note += " Another model heard them first, so the changes are not all from learning.";
        }
        self.notify(Place::Transcript, false, note);
        outcome
    }

    /// Waits until the engine has learnt from the takes that it has just been given.
    async fn await_voice(&self) {
        self.update(|state| (state.report.settled, state.report.working) = (false, true));
        let is_due = || {
            let State { status, report, .. } = &*self.state();
            let is_learning = !report.settled || report.joint.learning.is_some();
            *status == Status::Ready && report.working && is_learning
        };
        while is_due() && self.is_relearning() {
            TimeoutFuture::new(POLL_MS).await;
        }
    }

    async fn hear_open_lines(
        &self,
        engine: &Worker,
        heard: &mut Vec<(u64, Vec<Word>)>,
    ) -> Result<(), Problem> {
        let is_own = self.state().own_lines();
        let is_due = |line: &Line| is_own(line) && is_open(&self.state(), line);
        let has_open = |window: &Window| window.lines.iter().any(|line| is_due(line));
        let all = Vec::from_iter(Window::all(&self.state()));
        // A window is also heard if its text is the context of the next.
        let is_needed = |at: &usize| all[*at..].iter().take(2).any(has_open);
        let (needed, mut last) = (Vec::from_iter((0..all.len()).filter(is_needed)), None);
        for (done, window) in needed.iter().map(|&at| &all[at]).enumerate() {
            if !self.is_relearning() {
                break;
            }
            self.relearning(|it| it.heard = Some(done as f32 / needed.len() as f32));
            let words = window.hear(engine, ("", true), last).await?;
            heard.extend(window.lines.iter().map(|line| line.heard.id).zip(words));
            last = window.last_id();
        }
        // The visitor may have gone on correcting meanwhile.
        let state = self.state();
        heard.retain(|(id, _)| state.transcript.line(*id).is_some_and(|line| is_due(&line)));
        Ok(())
    }

    /// Returns how many of the lines have changed.
    fn keep_rehearings(&self, heard: Vec<(u64, Vec<Word>)>) -> usize {
        let revision = |(id, words): (u64, Vec<Word>)| {
            let (line, text) = (self.state().transcript.line(id)?, text_of(&words));
            let reheard = (text != line.first_text()).then_some(words);
            let is_changed = text != line.text() && is_open(&self.state(), &line);
            is_changed.then(|| (id, Revision { reheard, ..line.edits.revision.clone() }))
        };
        let revisions = Vec::from_iter(heard.into_iter().filter_map(revision));
        let changed = revisions.len();
        self.revise(Step { label: "hearing again", revisions });
        changed
    }
}
