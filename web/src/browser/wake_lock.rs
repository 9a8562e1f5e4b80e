//! Keeps a phone's screen on, since locking it stops the microphone and the workers.

use super::{call, property, window};
use futures_channel::oneshot;
use wasm_bindgen_futures::spawn_local;

/// Dropping it lets the screen lock again. In a browser without wake locks it does nothing.
pub struct WakeLock {
    _held: oneshot::Sender<()>,
}

impl WakeLock {
    pub fn request() -> Self {
        let (held, dropped) = oneshot::channel();
        spawn_local(async {
            let locks = property(&window().navigator(), "wakeLock");
            if let Ok(lock) = call(&locks, "request", &["screen".into()]).await {
                let _ = dropped.await;
                let _ = call(&lock, "release", &[]).await;
            }
        });
        Self { _held: held }
    }
}
