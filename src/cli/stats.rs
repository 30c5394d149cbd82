//! `--stats`: the size and time of each stage.

use std::fs;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use arbory::Stats;
use itertools::Itertools;

use super::report;

/// Kept apart from the reasoner, since a load that fails leaves none.
static LATEST: Mutex<Option<Stats>> = Mutex::new(None);

pub fn keep(stats: &Stats) {
    *LATEST.lock().unwrap_or_else(PoisonError::into_inner) = Some(stats.clone());
}

/// Prints what was kept, if anything was.
pub fn print(total: Duration) {
    let Some(stats) = LATEST.lock().unwrap_or_else(PoisonError::into_inner).take() else { return };
    let row = |name: &str, time: Duration, sizes: &[(&str, u64)]| {
        let sizes = sizes.iter().map(|&(name, size)| format!("{name} {}", grouped(size))).join(", ");
        format!("{name:<11} {:>9.1} ms  {sizes}", time.as_secs_f64() * 1e3).trim_end().to_owned()
    };
    let stages = stats.stages.iter().map(|stage| row(stage.name, stage.time, &stage.sizes));
    let memory = peak_kibibytes().map(|peak| format!("  peak memory {:.1} MiB", peak as f64 / 1024.0));
    report::say(&stages.chain([row("total", total, &[]) + &memory.unwrap_or_default()]).join("\n"));
}

/// With commas between the thousands.
pub fn grouped(number: u64) -> String {
    number.to_string().as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).join(",")
}

/// The peak of the resident set, where the system tells it as Linux does.
fn peak_kibibytes() -> Option<u64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB")?.trim().parse().ok())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thousands_are_set_apart() {
        assert_eq!([0, 999, 1000, 12_345_678].map(grouped), ["0", "999", "1,000", "12,345,678"]);
    }
}
