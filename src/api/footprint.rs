//! The memory that one thread has taken, while others work beside it.

use std::fs;
use std::path::{Path, PathBuf};

const PAGE: u64 = 4096;

/// Where Linux keeps the counters of the calling thread.
pub fn counters_of_this_thread() -> Option<PathBuf> {
    Some(Path::new("/proc").join(fs::read_link("/proc/thread-self").ok()?).join("stat"))
}

pub fn resident_bytes() -> Option<u64> {
    memory_stats::memory_stats().map(|used| used.physical_mem as u64)
}

/// A starting point.
pub struct Footprint<'a> {
    counters: Option<&'a Path>,
    touched: Option<u64>,
    resident: u64,
}

impl<'a> Footprint<'a> {
    pub fn new(counters: Option<&'a Path>) -> Self {
        Self { counters, touched: counters.and_then(touched_bytes), resident: resident_bytes().unwrap_or(0) }
    }

    /// The process may grow through other threads, and a thread may have freed what it touched. So both must show it.
    pub fn exceeds(&self, bytes: u64) -> bool {
        let own = || Some(self.counters.and_then(touched_bytes)?.saturating_sub(self.touched?));
        resident_bytes().is_some_and(|now| now.saturating_sub(self.resident) > bytes)
            && own().is_none_or(|own| own > bytes)
    }
}

/// The first touch of a page is a minor fault. Their count is the eighth field after the thread's name.
fn touched_bytes(counters: &Path) -> Option<u64> {
    let text = fs::read_to_string(counters).ok()?;
    Some(text.rsplit_once(')')?.1.split_whitespace().nth(7)?.parse::<u64>().ok()? * PAGE)
}
