//! The results in Markdown.

use itertools::Itertools;

use crate::measure::{Outcome, Row, rounded};
use crate::{Options, headlines};

pub fn markdown(systems: &[&str], rows: &[Row], notes: &[String], options: &Options) -> String {
    let mut lines = vec![
        "# Comparison\n".into(),
        format!("Machine: {}. Runs of each process: {}. Limit: {} s.\n", machine(), options.runs, options.timeout),
        "A ratio is the peer's figure divided by arbory's, where both are right. Above 1, arbory is ahead.\n".into(),
    ];
    lines.extend(notes.iter().map(|note| format!("{note}\n")));
    for group in rows.chunk_by(|a, b| a.group() == b.group()) {
        let ran = |&system: &usize| group.iter().any(|row| !matches!(row.outcomes[system], Outcome::NotRun));
        let peers = (1..systems.len()).filter(ran).collect_vec();
        lines.push(format!("## {}\n", group[0].group()));
        lines.extend(figures(systems, &peers, group));
        if group.len() > 1 && !peers.is_empty() {
            lines.extend(summary(systems, &peers, group));
        }
        lines.extend(faults(systems, group));
    }
    lines.extend(headlines::table(systems, rows));
    lines.join("\n")
}

fn figures(systems: &[&str], peers: &[usize], rows: &[Row]) -> Vec<String> {
    let header = peers.iter().map(|&peer| format!(" {} | Time, memory ratio |", systems[peer])).join("");
    let mut lines = vec![format!("| Work | arbory |{header}"), "|---".repeat(2 + 2 * peers.len()) + "|"];
    for row in rows {
        let cells = peers.iter().map(|&peer| {
            let ratio =
                row.ratio(peer).map(|ratio| format!("{}×, {}×", rounded(ratio.seconds), rounded(ratio.mebibytes)));
            format!(" {} | {} |", row.outcomes[peer], ratio.unwrap_or_default())
        });
        lines.push(format!("| {} | {} |{}", row.name, row.outcomes[0], cells.format("")));
    }
    lines.push(String::new());
    lines
}

/// The means leave out what only one side solves, so the counts of those cases stand beside them.
fn summary(systems: &[&str], peers: &[usize], rows: &[Row]) -> Vec<String> {
    let mut lines = vec![
        "| Peer | Both right | Only arbory | Only peer | Time, geometric mean | Least | Memory, geometric mean |"
            .into(),
        "|---".repeat(7) + "|",
    ];
    for &peer in peers {
        let shared = rows.iter().filter(|row| !matches!(row.outcomes[peer], Outcome::NotRun));
        let (times, memories): (Vec<_>, Vec<_>) =
            rows.iter().filter_map(|row| row.ratio(peer)).map(|ratio| (ratio.seconds, ratio.mebibytes)).unzip();
        let right =
            |system: usize| shared.clone().filter(|row| matches!(row.outcomes[system], Outcome::Right(_))).count();
        let both = times.len();
        let ratios = [geometric_mean(&times), times.iter().copied().reduce(f64::min), geometric_mean(&memories)];
        let ratios = ratios.map(|ratio| ratio.map_or("–".into(), |ratio| rounded(ratio) + "×")).join(" | ");
        lines.push(format!("| {} | {both} | {} | {} | {ratios} |", systems[peer], right(0) - both, right(peer) - both));
    }
    lines.push(String::new());
    lines
}

pub fn geometric_mean(ratios: &[f64]) -> Option<f64> {
    (!ratios.is_empty()).then(|| (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp())
}

fn faults(systems: &[&str], rows: &[Row]) -> Vec<String> {
    let mut lines = Vec::new();
    for row in rows {
        for (system, outcome) in systems.iter().zip(&row.outcomes) {
            if let Outcome::Wrong(detail) | Outcome::Failed(detail) = outcome {
                lines.push(format!("- {system} on {}, {outcome}: {detail}\n", row.name));
            }
        }
    }
    lines
}

fn machine() -> String {
    let info = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = info.lines().find_map(|line| line.strip_prefix("model name")?.split_once(": "));
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    format!("{}, {cores} cores", model.map_or(std::env::consts::ARCH, |(_, model)| model))
}
