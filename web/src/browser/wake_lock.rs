//! Keeps a phone's screen on, since locking it stops the microphone and the workers.

use super::{call, document, property, window};
use futures_channel::oneshot;
use gloo_events::EventListener;
use wasm_bindgen_futures::spawn_local;

/// Dropping it lets the screen lock again. In a browser without wake locks it does nothing.
pub struct WakeLock {
    _held: EventListener,
}

impl WakeLock {
    /// The browser takes a lock away when the page is hidden, so a new one is taken on its return.
    pub fn request() -> Self {
        let mut held = Some(hold());
        let renew =
            move |_: &_| drop(std::mem::replace(&mut held, (!document().hidden()).then(hold)));
        Self { _held: EventListener::new(&document(), "visibilitychange", renew) }
    }
}

/// Holds one lock until the result is dropped.
fn hold() -> oneshot::Sender<()> {
    let (held, dropped) = oneshot::channel();
    spawn_local(async {
        let locks = property(&window().navigator(), "wakeLock");
        if let Ok(lock) = call(&locks, "request", &["screen".into()]).await {
            let _ = dropped.await;
            let _ = call(&lock, "release", &[]).await;
        }
    });
    held
}
