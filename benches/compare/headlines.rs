//! The few figures that sum a comparison up.

use itertools::Itertools;

use crate::corpus::COPIES;
use crate::measure::{Outcome, Row, rounded};
use crate::table::geometric_mean;

/// A line for each group of work that has been run.
pub fn table(systems: &[&str], rows: &[Row]) -> Vec<String> {
    let mut lines = vec!["## Headlines\n".into(), "| Work | arbory | Compared |".into(), "|---|---|---|".into()];
    for group in rows.chunk_by(|a, b| a.group() == b.group()) {
        let against = |peer| against(systems, peer, group);
        let (title, compared) = match group[0].group() {
            "lubm" => ("LUBM(1), load and queries", against("Konclude")),
            "uobm" => ("UOBM(1), load and queries", against("Konclude")),
            "scale" => ("Copies of LUBM(1), load and queries", growth(group)),
            "classify" => ("Classifying ontologies", against("Konclude")),
            "modal" => ("Formulas of K and PDL", against("Konclude")),
            "paths" => ("Paths on a plain graph, load included", against("Oxigraph")),
            "families" => ("Generated families", against("E")),
            "large" => ("Generated families, large", None),
            "change" => ("Verifying and applying updates", None),
            "ekab" => ("Planning under an ontology", against("Downward")),
            "textbook" => ("A textbook example", None),
            other => (other, None),
        };
        lines.push(format!("| {title} | {} | {} |", alone(group), compared.as_deref().unwrap_or("–")));
    }
    lines.push(String::new());
    lines
}

fn alone(rows: &[Row]) -> String {
    if let [row] = rows {
        return row.outcomes[0].to_string();
    }
    let costs = rows.iter().filter_map(Row::cost).collect_vec();
    let seconds = costs.iter().map(|cost| cost.seconds).reduce(f64::max);
    let mebibytes = costs.iter().map(|cost| cost.mebibytes).reduce(f64::max);
    let most = seconds.zip(mebibytes).map(|(s, m)| format!(", each within {} s and {} MiB", rounded(s), rounded(m)));
    format!("{} of {} right{}", costs.len(), rows.len(), most.unwrap_or_default())
}

/// The mean is over the work that both get right, so the peer's count stands beside it.
fn against(systems: &[&str], name: &str, rows: &[Row]) -> Option<String> {
    let peer = systems.iter().position(|&system| system == name)?;
    let outcomes = rows.iter().map(|row| &row.outcomes[peer]).filter(|outcome| !matches!(outcome, Outcome::NotRun));
    let ratios = rows.iter().filter_map(|row| row.ratio(peer)).map(|ratio| ratio.seconds).collect_vec();
    let speed = geometric_mean(&ratios).map(|mean| format!("{}× the speed of {name}", rounded(mean)));
    Some(match (&outcomes.collect_vec()[..], speed) {
        ([], _) => return None,
        ([only], Some(speed)) => format!("{speed} ({only})"),
        ([only], None) => format!("{name}: {only}"),
        (outcomes, speed) => {
            let right = outcomes.iter().filter(|outcome| matches!(outcome, Outcome::Right(_))).count();
            let least = ratios.iter().copied().fold(f64::INFINITY, f64::min);
            let speed = speed.map(|speed| format!("{speed} in geometric mean, and {}× at least; ", rounded(least)));
            format!("{}{name} has {right} of {} right", speed.unwrap_or_default(), outcomes.len())
        }
    })
}

fn growth(rows: &[Row]) -> Option<String> {
    let last = rows.last()?;
    let (cost, triples) = (last.cost()?, last.triples?);
    let bytes = rounded(cost.mebibytes * f64::from(1 << 20) / triples as f64);
    let time = rows[0].cost().filter(|_| rows.len() == COPIES.len()).map(|first| {
        format!("{} copies take {}× the time of {}; ", COPIES[1], rounded(cost.seconds / first.seconds), COPIES[0])
    });
    Some(format!("{}{bytes} bytes of peak memory a triple, at {triples} triples", time.unwrap_or_default()))
}
