//! A thread that owns some state and runs jobs on it in turn, while the caller watches the limits.
//!
//! The caller never waits for a job that has been told to stop, so a limit holds even where a job does not poll its
//! budget. The state is also dropped on that thread, at no cost to the caller.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use arbory_automata::{Budget, Exhausted};

use super::footprint::{Footprint, counters_of_this_thread};
use super::{Limits, Monitor, Reason};
use crate::parallel::STACK_BYTES;

const WATCH_INTERVAL: Duration = Duration::from_millis(5);

type Job<S> = Box<dyn FnOnce(&mut S) + Send>;

pub struct Worker<S> {
    jobs: Sender<Job<S>>,
    pub monitor: Monitor,
    counters: Option<PathBuf>,
}

/// A job that has been handed to a worker.
pub struct Task<'a, T> {
    result: Receiver<T>,
    budget: Budget,
    monitor: &'a Monitor,
    counters: Option<&'a Path>,
}

impl<S: 'static> Worker<S> {
    /// The state is made on the new thread and never leaves it, so it need not be `Send`.
    pub fn spawn(make_state: impl FnOnce() -> S + Send + 'static, monitor: Monitor) -> Result<Self, Reason> {
        let (jobs, queue) = mpsc::channel::<Job<S>>();
        let (tell, counters) = mpsc::channel();
        let work = move || {
            let _ = tell.send(counters_of_this_thread());
            let mut state = make_state();
            queue.into_iter().for_each(|job| job(&mut state));
        };
        let thread = thread::Builder::new().name("arbory".into()).stack_size(STACK_BYTES).spawn(work);
        thread.map(|_| Self { jobs, monitor, counters: counters.recv().ok().flatten() }).map_err(|_| Reason::Memory)
    }

    pub fn start<T: Send + 'static>(&self, job: impl FnOnce(&mut S, &Budget) -> T + Send + 'static) -> Task<'_, T> {
        let (reply, result) = mpsc::channel();
        let budget = Budget::metered(self.monitor.meter.clone());
        let task = Task { result, budget: budget.clone(), monitor: &self.monitor, counters: self.counters.as_deref() };
        // A send fails if the caller has given up, or if the thread has panicked, which `wait` reports.
        let _ = self.jobs.send(Box::new(move |state| drop(reply.send(job(state, &budget)))));
        task
    }
}

impl<T> Task<'_, T> {
    /// The job's result, or the limit that came first. The job's budget is then exhausted.
    pub fn wait(&self, limits: &Limits) -> Result<T, Reason> {
        let result = self.watch(&limits.starting_now());
        self.monitor.report_end();
        result
    }

    fn watch(&self, limits: &Limits) -> Result<T, Reason> {
        let allowance = limits.most_growth().map(|bytes| (Footprint::new(self.counters), bytes));
        loop {
            let has_grown = allowance.as_ref().is_some_and(|(footprint, bytes)| footprint.exceeds(*bytes));
            if let Err(exhausted) = if has_grown { Err(Exhausted::Memory) } else { limits.check() } {
                self.budget.exhaust(exhausted);
                return Err(if exhausted == Exhausted::Time { Reason::Time } else { Reason::Memory });
            }
            match self.result.recv_timeout(WATCH_INTERVAL) {
                Ok(result) => return Ok(result),
                Err(RecvTimeoutError::Timeout) => self.monitor.report_progress(),
                Err(RecvTimeoutError::Disconnected) => panic!("the reasoner's thread has panicked"),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_limit_stops_one_job_and_spares_the_next() {
        let worker = Worker::spawn(Vec::new, Monitor::default()).unwrap();
        let until_stopped = |log: &mut Vec<_>, budget: &Budget| {
            while budget.check().is_ok() {
                thread::yield_now();
            }
            log.push(budget.check());
        };
        let (brief, small) = (Limits::new().time(Duration::from_millis(1)), Limits::new().memory(1));
        assert_eq!(worker.start(until_stopped).wait(&brief), Err(Reason::Time));
        assert_eq!(worker.start(until_stopped).wait(&small), Err(Reason::Memory));
        let log = worker.start(|log, budget| (log.clone(), budget.check())).wait(&Limits::new().time(Duration::MAX));
        assert_eq!(log, Ok((vec![Err(Exhausted::Time), Err(Exhausted::Memory)], Ok(()))));
    }

    #[test]
    fn a_limit_holds_for_a_job_that_ignores_its_budget() {
        let worker = Worker::spawn(|| (), Monitor::default()).unwrap();
        let (release, gate) = mpsc::channel();
        let task = worker.start(move |(), _| gate.recv());
        assert_eq!(task.wait(&Limits::new().time(Duration::from_millis(1))), Err(Reason::Time));
        release.send(7).unwrap();
        assert_eq!(task.wait(&Limits::new()), Ok(Ok(7)));
    }
}
