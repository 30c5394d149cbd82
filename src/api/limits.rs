//! Limits on time, on memory, and on the size of a finite model.

use std::time::{Duration, Instant};

use arbory_automata::Exhausted;

use super::footprint::resident_bytes;

/// When to give up and answer "unknown". The first limit reached ends the call.
///
/// The call returns at once, and the reading or the search stops soon after.
#[derive(Clone, Default, Debug)]
#[must_use]
pub struct Limits {
    time: Option<Duration>,
    deadline: Option<Instant>,
    memory: Option<u64>,
    memory_of_call: Option<u64>,
    elements: Option<usize>,
}

impl Limits {
    /// No limit.
    pub fn new() -> Self {
        Self::default()
    }

    /// How long each call may take.
    pub fn time(mut self, time: Duration) -> Self {
        self.time = Some(time);
        self
    }

    /// The moment past which no call goes on.
    pub fn deadline(mut self, deadline: Instant) -> Self {
        self.deadline = Some(deadline);
        self
    }

    /// The most resident memory, in bytes, that the whole process may hold. It is sampled, so a peak can pass it briefly.
    pub fn memory(mut self, bytes: u64) -> Self {
        self.memory = Some(bytes);
        self
    }

    /// The most memory, in bytes, that a step of a call may add, whatever other reasoners hold.
    ///
    /// This takes Linux, and a reasoner with [one thread](super::Loader::threads). On other systems all that the
    /// process gains during the step counts.
    pub fn memory_of_call(mut self, bytes: u64) -> Self {
        self.memory_of_call = Some(bytes);
        self
    }

    pub(super) fn most_growth(&self) -> Option<u64> {
        self.memory_of_call
    }

    /// The most elements of a finite model or a counterexample that is looked for. Every size up to it is then settled,
    /// where by default the search ends after a fixed effort.
    pub fn elements(mut self, elements: usize) -> Self {
        self.elements = Some(elements);
        self
    }

    pub(super) fn most_elements(&self) -> Option<usize> {
        self.elements
    }

    /// The limits of a call that starts now, with its time turned into a deadline.
    pub(super) fn starting_now(&self) -> Self {
        let end = self.time.and_then(|time| Instant::now().checked_add(time));
        Self { time: None, deadline: end.into_iter().chain(self.deadline).min(), ..*self }
    }

    /// Looks at the deadline and the memory.
    pub(super) fn check(&self) -> Result<(), Exhausted> {
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Err(Exhausted::Time);
        }
        let is_past = |limit| resident_bytes().is_some_and(|used| used > limit);
        if self.memory.is_some_and(is_past) { Err(Exhausted::Memory) } else { Ok(()) }
    }
}
