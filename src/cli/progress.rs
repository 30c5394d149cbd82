//! One line on standard error that tells what a long run is doing.
//!
//! It is drawn by the thread that waits for the reasoner, and erased before each call returns. So it never meets a
//! result or a message. The cursor and the terminal's modes are left alone.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use arbory::Stats;
use console::Term;
use signal_hook::consts::SIGINT;
use signal_hook::{flag, low_level};

use super::stats::grouped;

const QUIET_TIME: Duration = Duration::from_secs(1);
const FRAME_TIME: Duration = Duration::from_millis(100);
/// Room for the `^C` that a terminal echoes. A line that wraps cannot be erased.
const MARGIN: usize = 3;

pub struct Progress {
    terminal: Term,
    start: Instant,
    next_frame: Instant,
    /// While this holds, Ctrl-C kills the process by itself. Else it waits a moment for the line to be erased.
    is_blank: Arc<AtomicBool>,
    /// There is no handler until the first line is drawn.
    is_interrupted: Option<Arc<AtomicBool>>,
}

impl Progress {
    /// There is none unless standard error is a terminal that can erase a line.
    pub fn new() -> Option<Self> {
        let (terminal, start) = (Term::buffered_stderr(), Instant::now());
        let can_erase = terminal.is_term() && std::env::var_os("TERM").is_none_or(|kind| kind != "dumb");
        let is_blank = Arc::new(true.into());
        can_erase.then(|| Self { terminal, start, next_frame: start + QUIET_TIME, is_blank, is_interrupted: None })
    }

    pub fn update(&mut self, stats: &Stats) {
        match stats.running {
            Some(stage) if Instant::now() >= self.next_frame => self.draw(&line(self.start.elapsed(), stage, stats)),
            Some(_) => {}
            None => self.erase(),
        }
        if self.is_interrupted.as_ref().is_some_and(|flag| flag.load(Ordering::SeqCst)) {
            self.erase();
            // Death by the signal, unlike an exit status, also stops a shell's loop.
            let _ = low_level::emulate_default_handler(SIGINT);
        }
    }

    fn draw(&mut self, line: &str) {
        self.is_interrupted.get_or_insert_with(|| {
            let is_interrupted = Arc::default();
            let _ = flag::register_conditional_default(SIGINT, self.is_blank.clone())
                .and_then(|_| flag::register(SIGINT, Arc::clone(&is_interrupted)));
            is_interrupted
        });
        self.is_blank.store(false, Ordering::SeqCst);
        self.next_frame = Instant::now() + FRAME_TIME;
        let width = usize::from(self.terminal.size().1).saturating_sub(MARGIN);
        self.replace(&line[..line.floor_char_boundary(width)]);
    }

    fn erase(&self) {
        if !self.is_blank.load(Ordering::SeqCst) {
            self.replace("");
            self.is_blank.store(true, Ordering::SeqCst);
        }
    }

    /// Progress that cannot be shown is no reason to stop.
    fn replace(&self, line: &str) {
        let terminal = &self.terminal;
        let _ = terminal.clear_line().and_then(|()| terminal.write_str(line)).and_then(|()| terminal.flush());
    }
}

fn line(elapsed: Duration, stage: &str, stats: &Stats) -> String {
    let mut line = format!("{} s  {stage:<11}", elapsed.as_secs());
    for (size, meaning) in [
        ("triples", "triples read"),
        ("positions", "states explored"),
        ("rounds", "SAT rounds"),
        ("visits", "states visited"),
    ] {
        if let Some(count) = stats.size(size).filter(|&count| count > 0) {
            line += &format!("  {} {meaning}", grouped(count));
        }
    }
    line
}
