//! Answers in a normal form, so that those of different systems are equal exactly if they mean the same.

use std::collections::BTreeSet;

use itertools::Itertools;
use petgraph::graphmap::DiGraphMap;
use petgraph::visit::{Dfs, Walker};

use crate::Result;

const THING: &str = "http://www.w3.org/2002/07/owl#Thing";
const NOTHING: &str = "http://www.w3.org/2002/07/owl#Nothing";

/// Rows, each with tabs between its cells.
pub type Table = BTreeSet<String>;

#[derive(PartialEq)]
pub enum Answer {
    Unknown,
    Inconsistent,
    Truth(bool),
    /// A table for each query, or the one table of all subsumptions.
    Tables(Vec<Table>),
}

impl Answer {
    /// Reads a verdict, or lines `sub super` and `a b =`.
    pub fn hierarchy_of_tsv(text: &str) -> Result<Self> {
        let mut pairs = Vec::new();
        for line in text.lines() {
            match line.split('\t').collect_vec()[..] {
                ["inconsistent"] => return Ok(Self::Inconsistent),
                ["unknown"] => return Ok(Self::Unknown),
                [sub, sup] => pairs.push((sub, sup)),
                [a, b, "="] => pairs.extend([(a, b), (b, a)]),
                _ => return Err(format!("expected a subsumption or an equivalence, found `{line}`").into()),
            }
        }
        Ok(Self::hierarchy(pairs))
    }

    /// Reads `consistent` or `inconsistent`.
    pub fn of_verdict(text: &str) -> Result<Self> {
        match text.trim() {
            "consistent" => Ok(Self::Truth(true)),
            "inconsistent" => Ok(Self::Truth(false)),
            other => Err(format!("expected `consistent` or `inconsistent`, found `{other}`").into()),
        }
    }

    /// The transitive closure of the subsumptions, less those that follow from a class being empty or universal.
    pub fn hierarchy<'a>(pairs: impl IntoIterator<Item = (&'a str, &'a str)>) -> Self {
        let mut graph: DiGraphMap<&str, ()> = pairs.into_iter().collect();
        graph.add_node(THING);
        let above = |class| Dfs::new(&graph, class).iter(&graph).collect::<BTreeSet<_>>();
        let universal = above(THING);
        if universal.contains(NOTHING) {
            return Self::Inconsistent;
        }
        let mut table = Table::new();
        for sub in graph.nodes().filter(|&class| class != NOTHING) {
            let supers = match above(sub) {
                supers if supers.contains(NOTHING) => BTreeSet::from([NOTHING]),
                supers if sub == THING => supers,
                supers => &supers - &universal,
            };
            table.extend(supers.into_iter().filter(|&sup| sup != sub).map(|sup| format!("{sub}\t{sup}")));
        }
        Self::Tables(vec![table])
    }

    /// Says how this differs from the expected answer.
    pub fn difference(&self, expected: &Self) -> String {
        if let (Self::Tables(found), Self::Tables(expected)) = (self, expected)
            && let Some((i, (found, expected))) = found.iter().zip(expected).find_position(|(a, b)| a != b)
        {
            let (missing, extra) = (expected - found, found - expected);
            let example = missing.iter().chain(&extra).take(1).join("").replace('\t', " ");
            return format!(
                "result {} lacks {} rows and has {} too many: `{example}`",
                i + 1,
                missing.len(),
                extra.len()
            );
        }
        format!("{} in place of {}", self.summary(), expected.summary())
    }

    fn summary(&self) -> String {
        match self {
            Self::Unknown => "unknown".into(),
            Self::Inconsistent => "inconsistent".into(),
            Self::Truth(truth) => truth.to_string(),
            Self::Tables(tables) => format!("{} results", tables.len()),
        }
    }
}

/// Reads SPARQL TSV. The columns are sorted by their variables.
pub fn table_of_tsv(text: &str) -> Table {
    let mut lines = text.lines().map(|line| line.split('\t'));
    let header = lines.next().into_iter().flatten().collect_vec();
    lines.map(|cells| header.iter().zip(cells).sorted().map(|(_, cell)| cell).join("\t")).collect()
}
