//! Requests to a web worker, each paired with its reply.

use super::{property, window};
use attune_messages::{Event, Problem, Reply, Request, Ticket};
use futures_channel::oneshot;
use gloo_events::{EventListener, EventListenerOptions};
use js_sys::{Array, Uint8Array};
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;
use wasm_bindgen::JsCast;
use web_sys::{Blob, MessageEvent, WorkerOptions};

const STOPPED: &str =
    "The recogniser could not be downloaded, or stopped before it finished. Try again.";

/// Dropping it ends the worker.
pub struct Worker {
    link: Rc<Link>,
    _listeners: [EventListener; 2],
}

struct Link {
    worker: web_sys::Worker,
    mail: RefCell<Mail>,
}

#[derive(Default)]
struct Mail {
    phase: Phase,
    /// Requests wait here, because a worker drops those that come before it has started.
    queue: Vec<Array>,
    last_ticket: Ticket,
    waiting: BTreeMap<Ticket, oneshot::Sender<Result<Reply, Problem>>>,
}

#[derive(Default, PartialEq)]
enum Phase {
    #[default]
    Starting,
    Running,
    Stopped,
}

impl Worker {
    /// `hear` gets every event that is not a reply, and `None` if the worker crashes.
    pub fn start(name: &str, hear: impl Fn(Option<Event>) + 'static) -> Result<Self, Problem> {
        let options = WorkerOptions::new();
        options.set_name(name);
        let worker = web_sys::Worker::new_with_options("./worker.js", &options)
            .map_err(|_| "This browser would not start a worker. Try a current browser.")?;
        let link = Rc::new(Link { worker, mail: RefCell::default() });
        let hear = Rc::new(hear);
        let on_message = EventListener::new(&link.worker, "message", {
            let (link, hear) = (link.clone(), hear.clone());
            move |message| {
                let bytes = Uint8Array::new(&message.unchecked_ref::<MessageEvent>().data());
                match attune_messages::decode(&bytes.to_vec()) {
                    Some(Event::Started) => link.open(),
                    Some(Event::Reply(ticket, reply)) => link.deliver(ticket, reply),
                    Some(event) => hear(Some(event)),
                    None => {
                        link.close();
                        hear(None);
                    }
                }
            }
        });
        let options = EventListenerOptions::enable_prevent_default();
        let on_error = EventListener::new_with_options(&link.worker, "error", options, {
            let link = link.clone();
            move |error| {
                error.prevent_default();
                link.close();
                hear(None);
            }
        });
        Ok(Self { link, _listeners: [on_message, on_error] })
    }

    /// Sends a request whose reply does not matter.
    pub fn tell(&self, request: Request) {
        self.link.send(0, request, None);
    }

    /// The request is sent at once, whether or not the reply is awaited. The worker reads the
    /// file for itself, so the page holds no copy of it.
    pub fn ask(
        &self,
        request: Request,
        file: Option<&Blob>,
    ) -> impl Future<Output = Result<Reply, Problem>> + use<> {
        let (sender, reply) = oneshot::channel();
        let mut mail = self.link.mail.borrow_mut();
        mail.last_ticket += 1;
        let ticket = mail.last_ticket;
        if mail.phase != Phase::Stopped {
            mail.waiting.insert(ticket, sender);
        }
        drop(mail);
        self.link.send(ticket, request, file);
        async { reply.await.unwrap_or_else(|_| Err(STOPPED.into())) }
    }

    /// Ends the worker at once, even if others hold it. Every request that is waiting fails.
    pub fn stop(&self) {
        self.link.close();
    }

    pub fn has_stopped(&self) -> bool {
        self.link.mail.borrow().phase == Phase::Stopped
    }
}

impl Link {
    fn send(&self, ticket: Ticket, request: Request, file: Option<&Blob>) {
        let buffer = Uint8Array::from(&attune_messages::encode(&(ticket, request))[..]).buffer();
        let message = Array::of2(&buffer, &file.cloned().into());
        let mut mail = self.mail.borrow_mut();
        match mail.phase {
            Phase::Starting => mail.queue.push(message),
            Phase::Running => self.post(&message),
            Phase::Stopped => {}
        }
    }

    fn post(&self, message: &Array) {
        let _ = self.worker.post_message_with_transfer(message, &Array::of1(&message.get(0)));
    }

    fn open(&self) {
        let mut mail = self.mail.borrow_mut();
        mail.phase = Phase::Running;
        mail.queue.drain(..).for_each(|message| self.post(&message));
    }

    fn deliver(&self, ticket: Ticket, reply: Result<Reply, Problem>) {
        if let Some(sender) = self.mail.borrow_mut().waiting.remove(&ticket) {
            let _ = sender.send(reply);
        }
    }

    fn close(&self) {
        self.worker.terminate();
        *self.mail.borrow_mut() = Mail { phase: Phase::Stopped, ..Mail::default() };
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.stop();
    }
}

/// How many workers of this many gigabytes each the device has the cores and the memory for.
pub fn room_for(gigabytes: f64) -> usize {
    const MOST: f64 = 4.0;
    /// The share of the device's memory that the page may use.
    const SHARE: f64 = 0.25;
    let navigator = window().navigator();
    // Safari and Firefox do not report the memory, so a touch screen is taken to mean a phone.
    let guess = if navigator.max_touch_points() > 0 { 2.0 } else { 8.0 };
    let memory = property(&navigator, "deviceMemory").as_f64().unwrap_or(guess);
    (SHARE * memory / gigabytes).min(navigator.hardware_concurrency()).clamp(1.0, MOST) as usize
}
