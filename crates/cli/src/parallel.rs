//! Work spread over all cores, with results in order as soon as each is ready. Only a few items
//! are ever in flight, however many there are.

use std::sync::Mutex;
use std::sync::mpsc::{Receiver, Sender, SyncSender, channel, sync_channel};

/// Results that may wait, for each thread, behind a slow one.
const BACKLOG: usize = 8;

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

/// Each thread that gets work does it with its own clone of `tool`.
pub fn run<Item: Send, Outcome: Send, Tool: Clone + Sync>(
    produce: impl FnOnce(&Feed<Item, Outcome>) + Send,
    tool: &Tool,
    work: impl Fn(&mut Tool, Item) -> Outcome + Sync,
    consume: impl FnMut(Outcome),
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
        ordered.into_iter().filter_map(|outcome| outcome.recv().ok()).for_each(consume);
    });
}
