//! Work spread over all cores, with results in order as soon as each is ready. Only a few items
//! are ever in flight, however many there are.

use std::sync::Mutex;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, SyncSender, channel, sync_channel};
use std::time::Duration;

/// Results that may wait, for each thread, behind a slow one.
const BACKLOG: usize = 8;
/// The longest that the consumer waits for a result before it is called without one.
const LONGEST_WAIT: Duration = Duration::from_millis(100);

pub struct Feed<Item, Outcome> {
    items: Sender<(Item, Sender<Outcome>)>,
    outcomes: SyncSender<Receiver<Outcome>>,
}

impl<Item, Outcome> Feed<Item, Outcome> {
    pub fn work(&self, item: Item) {
        self.items.send((item, self.next_place())).ok();
    }

    /// Puts an outcome in its place among the others.
    pub fn pass(&self, outcome: Outcome) {
        self.next_place().send(outcome).ok();
    }

    fn next_place(&self) -> Sender<Outcome> {
        let (place, outcome) = channel();
        self.outcomes.send(outcome).ok();
        place
    }
}

/// Each thread that gets work does it with its own clone of `tool`. While no result is ready,
/// `consume` is called with `None` now and then, so that it can act on a signal.
pub fn run<Item: Send, Outcome: Send, Tool: Clone + Sync>(
    produce: impl FnOnce(&Feed<Item, Outcome>) + Send,
    tool: &Tool,
    work: impl Fn(&mut Tool, Item) -> Outcome + Sync,
    mut consume: impl FnMut(Option<Outcome>),
) {
    let threads = rayon::current_num_threads();
    let (items, waiting) = channel();
    let (outcomes, ordered) = sync_channel(BACKLOG * threads);
    let (feed, waiting) = (Feed { items, outcomes }, Mutex::new(waiting));
    std::thread::scope(|scope| {
        scope.spawn(move || produce(&feed));
        for _ in 0..threads {
            scope.spawn(|| {
                let mut own = None;
                let next = || waiting.lock().ok()?.recv().ok();
                while let Some((item, place)) = next() {
                    place.send(work(own.get_or_insert_with(|| tool.clone()), item)).ok();
                }
            });
        }
        while let Some(place) = receive(&ordered, || consume(None)) {
            let outcome = receive(&place, || consume(None));
            consume(outcome);
        }
    });
}

fn receive<T>(receiver: &Receiver<T>, mut meanwhile: impl FnMut()) -> Option<T> {
    loop {
        match receiver.recv_timeout(LONGEST_WAIT) {
            Err(RecvTimeoutError::Timeout) => meanwhile(),
            received => return received.ok(),
        }
    }
}
