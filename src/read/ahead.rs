//! A pipeline of two stages that keeps the order of its items.

use std::num::NonZeroUsize;
use std::sync::mpsc::sync_channel;
use std::sync::{Mutex, PoisonError};
use std::thread;

/// How many items may wait between the stages.
const WAITING: usize = 4;

/// Lets `consume` take the items, while a second thread, if one is allowed and can be had, makes the next ones.
pub fn run_ahead<I: Iterator<Item: Send> + Send, T>(
    items: I,
    threads: NonZeroUsize,
    consume: impl FnOnce(&mut dyn Iterator<Item = I::Item>) -> T,
) -> T {
    // The lock lets this thread have the items back if no other starts.
    let items = Mutex::new(items);
    let items = || items.lock().unwrap_or_else(PoisonError::into_inner);
    thread::scope(|scope| {
        let (sender, receiver) = sync_channel(WAITING);
        let produce = move || items().try_for_each(|item| sender.send(item)).is_ok();
        if threads.get() > 1 && thread::Builder::new().name("arbory-read".into()).spawn_scoped(scope, produce).is_ok() {
            consume(&mut receiver.into_iter())
        } else {
            consume(&mut *items())
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn items_keep_their_order_and_the_consumer_may_stop_early() {
        for threads in [1, 2, 8].map(|threads| NonZeroUsize::new(threads).unwrap()) {
            let makers = (0..).map(|number| (number, thread::current().id()));
            let taken: Vec<_> = run_ahead(makers, threads, |items| items.take(100).collect());
            assert!(taken.iter().map(|item| item.0).eq(0..100));
            assert!(taken.iter().all(|item| (item.1 == thread::current().id()) == (threads.get() == 1)));
        }
    }
}
