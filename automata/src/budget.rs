//! The limits on a search, and the record of its work.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, AtomicU64, Ordering};

use crate::{Counter, Meter, Stage, Timing};

/// Why a search gave up.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Exhausted {
    Time = 1,
    Memory = 2,
    /// The plain explorer's arena grew past its limit.
    Positions = 3,
    /// A strategy failed its check. That is a bug, and no verdict is better than a wrong one.
    Unconfirmed = 4,
    /// A solver that the caller supplied gave no verdict.
    Undecided = 5,
}

impl fmt::Display for Exhausted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Time => "the time limit was reached",
            Self::Memory => "the memory limit was reached",
            Self::Positions => "the game is too large to lay out in full",
            Self::Unconfirmed => "a strategy failed its check, which is a bug",
            Self::Undecided => "the concrete domain gave no valid answer",
        })
    }
}

impl std::error::Error for Exhausted {}

/// A flag that searches poll, and that whoever watches the clock or the memory raises. Clones share the flag,
/// and the [`Meter`] to which searches report.
#[derive(Clone, Default, Debug)]
pub struct Budget(Arc<Shared>);

#[derive(Default, Debug)]
struct Shared {
    reason: AtomicU8,
    /// The polls that are left, and the budget of which this is a share.
    share: Option<(AtomicU64, Budget)>,
    meter: Meter,
}

impl Budget {
    /// A budget whose time ends after so many polls, at the same point in every run.
    pub fn of_polls(polls: u64) -> Self {
        Self::default().share(polls)
    }

    /// A budget that ends with this one, or alone after so many polls.
    pub fn share(&self, polls: u64) -> Self {
        let share = Some((polls.into(), self.clone()));
        Self(Arc::new(Shared { share, meter: self.0.meter.clone(), ..Shared::default() }))
    }

    /// A budget that reports to a meter which may outlive it.
    pub fn metered(meter: Meter) -> Self {
        Self(Arc::new(Shared { meter, ..Shared::default() }))
    }

    /// See [`Meter::count`].
    pub fn count(&self, counter: Counter, amount: usize) {
        self.0.meter.count(counter, amount);
    }

    /// See [`Meter::record`].
    pub fn record(&self, counter: Counter, size: usize) {
        self.0.meter.record(counter, size);
    }

    /// See [`Meter::enter`].
    pub fn enter(&self, stage: Stage) -> Timing<'_> {
        self.0.meter.enter(stage)
    }

    pub fn exhaust(&self, reason: Exhausted) {
        self.0.reason.store(reason as u8, Ordering::Relaxed);
    }

    /// Cheap enough for an inner loop.
    pub fn check(&self) -> Result<(), Exhausted> {
        self.spend(1)
    }

    /// One check that counts as so many polls, for a step whose cost varies.
    #[inline]
    pub fn spend(&self, polls: usize) -> Result<(), Exhausted> {
        if let Some((polls_left, whole)) = &self.0.share {
            whole.spend(polls)?;
            if polls_left.fetch_sub(polls as u64, Ordering::Relaxed) < polls as u64 {
                self.exhaust(Exhausted::Time);
            }
        }
        match self.0.reason.load(Ordering::Relaxed) {
            0 => Ok(()),
            1 => Err(Exhausted::Time),
            2 => Err(Exhausted::Memory),
            3 => Err(Exhausted::Positions),
            5 => Err(Exhausted::Undecided),
            _ => Err(Exhausted::Unconfirmed),
        }
    }
}
