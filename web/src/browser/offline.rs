//! The service worker that keeps one whole release for use offline.

use super::{object, property, settled, window};
use futures_channel::mpsc;
use gloo_events::EventListener;
use gloo_timers::callback::Interval;
use gloo_timers::future::TimeoutFuture;
use js_sys::Array;
use std::rc::Rc;
use wasm_bindgen::prelude::*;
use web_sys::{
    MessageChannel, MessageEvent, ServiceWorker, ServiceWorkerContainer, ServiceWorkerRegistration,
    Url,
};

const SCRIPT: &str = "./sw.js";
/// If a new release has not taken over within this time, the present one starts instead.
const SWITCH_MS: u32 = 4000;
const POLL_MS: u32 = 250;
/// The page stops waiting for the service worker after this many checks.
const MOST_CHECKS: u32 = 240;
/// Firefox stops a service worker 30 s after its last event, even in the middle of a download.
const NUDGE_MS: u32 = 5000;

fn container() -> Option<ServiceWorkerContainer> {
    let navigator = window().navigator();
    property(&navigator, "serviceWorker").is_object().then(|| navigator.service_worker())
}

/// Another application's worker, higher up on the same host, may control this page too.
fn is_ours(worker: &ServiceWorker) -> bool {
    let script = window().location().href().and_then(|page| Url::new_with_base(SCRIPT, &page));
    script.is_ok_and(|script| script.href() == worker.script_url())
}

async fn registration() -> Option<ServiceWorkerRegistration> {
    let registration: ServiceWorkerRegistration =
        settled(container()?.get_registration()).await.ok()?;
    registration.is_object().then_some(registration)
}

/// `update_ready` is called when a newer release has been downloaded and is waiting.
pub async fn install(update_ready: impl Fn() + 'static) -> Option<()> {
    let container = container()?;
    let registration: ServiceWorkerRegistration = settled(container.register(SCRIPT)).await.ok()?;
    // The first release has nothing to replace.
    container.controller().filter(is_ours)?;
    // Another tab may switch releases, which leaves this one out of date too.
    let update_ready = Rc::new(update_ready);
    let switched = update_ready.clone();
    EventListener::new(&container, "controllerchange", move |_| switched()).forget();
    let watched = registration.clone();
    let check = Rc::new(move || {
        if watched.waiting().is_some() {
            update_ready();
        }
    });
    let watched = registration.clone();
    let watch = move || {
        check();
        if let Some(installing) = watched.installing() {
            let check = check.clone();
            EventListener::new(&installing, "statechange", move |_| check()).forget();
        }
    };
    watch();
    EventListener::new(&registration, "updatefound", move |_| watch()).forget();
    settled::<JsValue>(registration.update().ok()?).await.ok().map(drop)
}

/// Switches to the release that is waiting, and reloads. It returns only if that does not happen.
pub async fn switch_release() -> Option<()> {
    let waiting = registration().await?.waiting().filter(is_ours)?;
    let _switched = EventListener::once(&container()?.into(), "controllerchange", |_| reload());
    waiting.post_message(&object(&[("activate", true.into())])).ok()?;
    TimeoutFuture::new(SWITCH_MS).await;
    None
}

async fn active() -> Option<ServiceWorker> {
    container()?;
    for _ in 0..MOST_CHECKS {
        let active = registration().await.and_then(|registration| registration.active());
        if let Some(worker) = active.filter(is_ours) {
            return Some(worker);
        }
        TimeoutFuture::new(POLL_MS).await;
    }
    None
}

/// Keeps the service worker running until the result is dropped.
pub fn keep_awake() -> Interval {
    Interval::new(NUDGE_MS, || {
        let worker = container().and_then(|container| container.controller()).filter(is_ours);
        worker.map(|worker| worker.post_message(&object(&[("nudge", true.into())])));
    })
}

/// Caches the file, if one is named, and returns the release's files that are still not cached.
/// Returns `None` if this browser runs no service worker.
pub async fn keep(path: Option<&str>) -> Option<Vec<String>> {
    let (worker, request) = (active().await?, object(&[("keep", path.into())]));
    let (sender, mut answers) = mpsc::unbounded();
    let mut listeners = Vec::new();
    let mut ask = move || {
        let (channel, sender) = (MessageChannel::new().ok()?, sender.clone());
        listeners.push(EventListener::once(&channel.port1(), "message", move |message| {
            drop(sender.unbounded_send(message.unchecked_ref::<MessageEvent>().data()));
        }));
        channel.port1().start();
        worker.post_message_with_transferable(&request, &Array::of1(&channel.port2())).ok()
    };
    ask()?;
    // Asking again keeps the worker running, and gets an answer even if it has been stopped.
    let _repeated = Interval::new(NUDGE_MS, move || _ = ask());
    serde_wasm_bindgen::from_value(answers.recv().await.ok()?).ok()
}

pub fn reload() {
    let _ = window().location().reload();
}
