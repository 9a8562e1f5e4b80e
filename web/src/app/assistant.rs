//! A second engine, which computes every other step of training on another core.

use super::extra_engines::Large;
use super::{App, reply};
use crate::browser::worker::{self, Worker};
use crate::state::HeavyWork;
use attune_messages::{Bytes, JOINT, Reply, Request};
use std::rc::Rc;

impl App {
    /// Starts the assistant if the device has room for it, or ends it and so frees its memory.
    pub(super) fn assist_while(&self, is_training: bool) {
        if !is_training {
            return self.dismiss_assistant();
        }
        let joint = Large { family: JOINT.into(), is_larger: false };
        let has_room = worker::room_for(joint.gigabytes()) > 1
            && !self.state().interrupted.contains(&HeavyWork::SeveralEngines);
        if !has_room || self.assistant.borrow().is_some() {
            return;
        }
        let Ok(engine) = Worker::start("engine", drop).map(Rc::new) else { return };
        self.assistant.replace(Some(engine.clone()));
        self.update(|state| state.has_assistant = true);
        self.spawn(async move |app| {
            if app.give_parts(&engine, &joint, &drop).await.is_ok() {
                app.tell(Request::Assisted(true));
            }
        });
    }

    pub(super) fn dismiss_assistant(&self) {
        if let Some(engine) = self.assistant.take() {
            engine.stop();
            self.update(|state| state.has_assistant = false);
            self.tell(Request::Assisted(false));
        }
    }

    /// If the assistant fails, the main engine goes on alone.
    pub(super) fn pass_on_gradient_job(&self, number: u64, job: Bytes) {
        let Some(engine) = self.assistant.borrow().clone() else { return };
        let computed = engine.ask(Request::ComputeGradient(job), None);
        self.spawn(async move |app| {
            let result = reply!(computed.await, Reply::Gradient(result) => result);
            app.tell(result.map_or(Request::Assisted(false), |it| Request::Gradient(number, it)));
        });
    }
}
