//! Work that splits among threads.

use std::panic::resume_unwind;
use std::thread;

/// Every stage recurses over expressions, up to `read::MAX_NESTING` deep. Only the pages in use take memory.
pub const STACK_BYTES: usize = 256 << 20;

/// Runs `first` here, and `job` on each of the `shares` on a thread of its own. The results come in this order.
///
/// A share for which the system has no thread waits for this one.
pub fn beside<S: Sync, T: Send>(first: impl FnOnce() -> T, shares: &[S], job: impl Fn(&S) -> T + Sync) -> Vec<T> {
    thread::scope(|scope| {
        let job = &job;
        let spawn = |share| thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, move || job(share));
        let threads: Vec<_> = shares.iter().map(spawn).collect();
        let others = threads.into_iter().zip(shares).map(|(thread, share)| match thread {
            Ok(thread) => thread.join().unwrap_or_else(|panic| resume_unwind(panic)),
            Err(_) => job(share),
        });
        [first()].into_iter().chain(others).collect()
    })
}
