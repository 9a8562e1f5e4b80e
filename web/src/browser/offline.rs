//! The service worker that keeps one whole release for use offline.

use super::{object, property, settled, window};
use gloo_events::EventListener;
use std::rc::Rc;
use web_sys::{ServiceWorkerContainer, ServiceWorkerRegistration};

fn container() -> Option<ServiceWorkerContainer> {
    let navigator = window().navigator();
    property(&navigator, "serviceWorker").is_object().then(|| navigator.service_worker())
}

async fn registration() -> Option<ServiceWorkerRegistration> {
    let registration: ServiceWorkerRegistration =
        settled(container()?.get_registration()).await.ok()?;
    registration.is_object().then_some(registration)
}

/// `update_ready` is called when a newer release has been downloaded and is waiting.
pub async fn install(update_ready: impl Fn() + 'static) -> Option<()> {
    let container = container()?;
    let registration: ServiceWorkerRegistration =
        settled(container.register("./sw.js")).await.ok()?;
    // The first release has nothing to replace.
    container.controller()?;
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
    settled::<wasm_bindgen::JsValue>(registration.update().ok()?).await.ok().map(drop)
}

/// Switches to the release that is waiting, if there is one, and then reloads.
pub async fn switch_release() -> Option<()> {
    let waiting = registration().await?.waiting()?;
    EventListener::once(&container()?.into(), "controllerchange", |_| reload()).forget();
    waiting.post_message(&object(&[("activate", true.into())])).ok()
}

/// Asks for a file to be kept that may have been fetched before the service worker was running.
pub async fn keep(path: &str) -> Option<()> {
    let registration: ServiceWorkerRegistration = settled(container()?.ready().ok()?).await.ok()?;
    registration.active()?.post_message(&object(&[("keep", path.into())])).ok()
}

pub fn reload() {
    let _ = window().location().reload();
}
