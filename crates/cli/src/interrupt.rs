//! Ctrl-C and SIGTERM, for the commands that have something to finish first.

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

/// The number of the signal that has arrived, or 0.
static SIGNAL: OnceLock<Arc<AtomicUsize>> = OnceLock::new();

/// From now on the first signal is only noted. A second one ends the process at once.
pub fn catch() {
    SIGNAL.get_or_init(|| {
        let (number, has_had_one) = (Arc::default(), Arc::default());
        for signal in [SIGINT, SIGTERM] {
            flag::register_conditional_default(signal, Arc::clone(&has_had_one)).ok();
            flag::register(signal, Arc::clone(&has_had_one)).ok();
            flag::register_usize(signal, Arc::clone(&number), signal as usize).ok();
        }
        number
    });
}

fn signal() -> i32 {
    SIGNAL.get().map_or(0, |number| number.load(Ordering::Relaxed) as i32)
}

pub fn is_requested() -> bool {
    signal() != 0
}

/// Ends the process as the signal would have, so that a shell's loop stops too.
pub fn exit() -> ! {
    low_level::emulate_default_handler(signal()).ok();
    std::process::exit(128 + signal())
}
