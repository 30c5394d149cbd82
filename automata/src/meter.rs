//! How much work each stage has done, and how long it took. Any thread may add to it or read it at any time.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

macro_rules! stages {
    ($($stage:ident = $name:literal { $($counter:ident = $unit:literal),* })+) => {
        /// A part of the work, to which time is attributed.
        #[derive(Clone, Copy, PartialEq, Eq, Debug)]
        #[non_exhaustive]
        pub enum Stage {
            $($stage,)+
        }

        /// A measure of the work of one stage.
        #[derive(Clone, Copy, PartialEq, Eq, Debug)]
        #[non_exhaustive]
        pub enum Counter {
            $($($counter,)*)+
        }

        const STAGES: usize = Stage::ALL.len();
        const COUNTERS: usize = [$($($unit,)*)+].len();

        impl Stage {
            pub const ALL: &[Self] = &[$(Self::$stage),+];

            pub fn name(self) -> &'static str {
                [$($name),+][self as usize]
            }

            pub fn counters(self) -> &'static [Counter] {
                match self {
                    $(Self::$stage => &[$(Counter::$counter),*],)+
                }
            }
        }

        impl Counter {
            pub fn name(self) -> &'static str {
                [$($($unit,)*)+][self as usize]
            }
        }
    };
}

stages! {
    Reading = "reading" { Triples = "triples", Names = "names", Axioms = "axioms", Facts = "facts" }
    Compiling = "compiling" { States = "states", Clauses = "clauses", Moves = "moves" }
    Roots = "roots" { Nodes = "nodes", Edges = "edges" }
    Game = "game" { Positions = "positions", Lemmas = "lemmas" }
    Sat = "sat" { Rounds = "rounds" }
    Query = "query" { Variables = "variables", Places = "places" }
    Classifying = "classifying" { Classes = "classes", Searches = "searches" }
    Entailing = "entailing" {}
    Blaming = "blaming" {}
    Results = "results" { Rows = "rows" }
    Evaluating = "evaluating" {}
    Models = "models" { Elements = "elements", Gates = "gates" }
    Inequalities = "inequalities" { Unknowns = "unknowns", Cuts = "lemmas" }
    Rewriting = "rewriting" {}
    Grounding = "grounding" { Atoms = "atoms", Instances = "rules", Operators = "operators" }
    Planning = "planning" { Steps = "steps", Visited = "visits" }
}

/// Clones share their figures.
#[derive(Clone, Default, Debug)]
pub struct Meter(Arc<Figures>);

#[derive(Debug)]
struct Figures {
    counts: [AtomicU64; COUNTERS],
    clock: Mutex<Clock>,
}

impl Default for Figures {
    fn default() -> Self {
        let clock = Clock { open: Vec::new(), since: Instant::now(), times: [None; STAGES] };
        Self { counts: [const { AtomicU64::new(0) }; COUNTERS], clock: clock.into() }
    }
}

/// Each moment goes to the open stage that was entered last, on whichever thread. So the times add up to wall time.
#[derive(Debug)]
struct Clock {
    open: Vec<Stage>,
    since: Instant,
    times: [Option<Duration>; STAGES],
}

impl Meter {
    /// Adds to a counter. A hot loop should add in batches, since threads contend for it.
    pub fn count(&self, counter: Counter, amount: usize) {
        self.0.counts[counter as usize].fetch_add(amount as u64, Ordering::Relaxed);
    }

    /// Raises a counter to `size`. It is for things that are built several times, of which the largest tells most.
    pub fn record(&self, counter: Counter, size: usize) {
        self.0.counts[counter as usize].fetch_max(size as u64, Ordering::Relaxed);
    }

    /// Attributes time to `stage` until the guard is dropped, but for that of stages entered meanwhile.
    pub fn enter(&self, stage: Stage) -> Timing<'_> {
        self.clock().open.push(stage);
        Timing { meter: self, stage }
    }

    pub fn get(&self, counter: Counter) -> u64 {
        self.0.counts[counter as usize].load(Ordering::Relaxed)
    }

    /// The time spent so far, if the stage was ever entered.
    pub fn time(&self, stage: Stage) -> Option<Duration> {
        self.clock().times[stage as usize]
    }

    /// The stage that is running now.
    pub fn stage(&self) -> Option<Stage> {
        self.clock().open.last().copied()
    }

    /// The clock, brought up to date.
    fn clock(&self) -> MutexGuard<'_, Clock> {
        let mut clock = self.0.clock.lock().unwrap_or_else(PoisonError::into_inner);
        let now = Instant::now();
        let elapsed = now - std::mem::replace(&mut clock.since, now);
        if let Some(&stage) = clock.open.last() {
            *clock.times[stage as usize].get_or_insert_default() += elapsed;
        }
        clock
    }
}

/// A stage that is open.
#[must_use = "the stage ends when this is dropped"]
pub struct Timing<'a> {
    meter: &'a Meter,
    stage: Stage,
}

impl Drop for Timing<'_> {
    fn drop(&mut self) {
        let open = &mut self.meter.clock().open;
        if let Some(place) = open.iter().rposition(|&stage| stage == self.stage) {
            open.remove(place);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stages_may_end_in_any_order() {
        let meter = Meter::default();
        let (roots, game, sat) = (meter.enter(Stage::Roots), meter.enter(Stage::Game), meter.enter(Stage::Sat));
        drop(game);
        assert_eq!(meter.stage(), Some(Stage::Sat));
        drop(sat);
        assert_eq!(meter.stage(), Some(Stage::Roots));
        drop(roots);
        assert_eq!(meter.stage(), None);
        assert!(meter.time(Stage::Game).is_some() && meter.time(Stage::Query).is_none());
    }

    #[test]
    fn threads_lose_no_count() {
        let meter = &Meter::default();
        let work = move |size| {
            for _ in 0..1000 {
                let _timing = meter.enter(Stage::Game);
                meter.count(Counter::Positions, 2);
                meter.record(Counter::States, size);
            }
        };
        std::thread::scope(|scope| (1..=4).for_each(|size| drop(scope.spawn(move || work(size)))));
        assert_eq!((meter.get(Counter::Positions), meter.get(Counter::States), meter.stage()), (8000, 4, None));
    }
}
