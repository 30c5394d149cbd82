//! A labelled graph to be looked at, and its notations. In each of them a label stays text.

mod dot;
mod layout;
mod svg;
#[cfg(test)]
mod tests;
mod text;

use std::io::{self, Write};

use serde::Serialize;

use crate::write::pgsolver;

/// The most nodes and edges that are laid out. The time for that grows faster than their number.
const MOST_DRAWN: (usize, usize) = (300, 600);

/// How a [`Diagram`] is written.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Notation {
    /// A listing.
    Text,
    /// For Graphviz.
    Dot,
    /// A finished drawing, of at most 300 nodes and 600 edges.
    Svg,
    /// The nodes and the edges.
    Json,
    /// The format of PGSolver, for a game only.
    PgSolver,
}

/// A stage of the pipeline, a model or a database, as a labelled graph.
#[derive(Clone, Default, PartialEq, Eq, Debug, Serialize)]
pub struct Diagram {
    pub(crate) title: String,
    /// What it is, and how large.
    pub(crate) notes: Vec<String>,
    /// What it leaves out.
    pub(crate) cut: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) size: Option<Size>,
    /// Those that matter most come first.
    pub(crate) nodes: Vec<Node>,
    pub(crate) edges: Vec<Edge>,
    /// Stands for the nodes and edges in a listing.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) listing: Vec<String>,
    #[serde(skip)]
    pub(crate) runs_sideways: bool,
}

#[derive(Clone, PartialEq, Eq, Debug, Serialize)]
pub(crate) struct Size {
    /// As in "12 states".
    pub actual: String,
    pub worst_case: String,
}

#[derive(Clone, Default, PartialEq, Eq, Debug, Serialize)]
pub(crate) struct Node {
    pub title: String,
    pub lines: Vec<Line>,
    pub shape: Shape,
    pub tone: Tone,
    #[serde(flatten)]
    pub position: Option<Position>,
}

/// A node's part in a parity game. The players are 0 for Even and 1 for Odd.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Serialize)]
pub(crate) struct Position {
    pub owner: u8,
    pub priority: u32,
    /// None if that depends on what was not explored.
    pub winner: Option<u8>,
    /// The node to which the owner moves, if that wins.
    pub choice: Option<usize>,
    /// Whether it may have more moves than the diagram.
    pub is_cut: bool,
}

#[derive(Clone, Default, PartialEq, Eq, Debug, Serialize)]
pub(crate) struct Line {
    pub text: String,
    pub tone: Tone,
}

#[derive(Clone, Default, PartialEq, Eq, Debug, Serialize)]
pub(crate) struct Edge {
    pub from: usize,
    pub to: usize,
    pub label: String,
    pub tone: Tone,
    pub is_dashed: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Debug, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Shape {
    #[default]
    Round,
    /// Round, with a second border.
    Double,
    Square,
    /// A junction.
    Point,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, Debug, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Tone {
    #[default]
    Plain,
    Named,
    Even,
    Odd,
    Good,
    Bad,
    Faint,
    /// Takes room and is not shown, so that two drawings can have one layout.
    Hidden,
}

impl Tone {
    /// The name, the colour of a stroke and that of a fill.
    fn look(self) -> [&'static str; 3] {
        match self {
            Self::Plain => ["plain", "#4b5563", "#ffffff"],
            Self::Named => ["named", "#374151", "#eceff3"],
            Self::Even => ["even", "#1d5fbf", "#e6f0ff"],
            Self::Odd => ["odd", "#b4530a", "#fff1e0"],
            Self::Good => ["good", "#17733a", "#e5f7ea"],
            Self::Bad => ["bad", "#bd2130", "#fdebec"],
            Self::Faint | Self::Hidden => ["faint", "#6b7280", "#ffffff"],
        }
    }
}

impl Node {
    pub fn new(title: impl Into<String>, shape: Shape, tone: Tone) -> Self {
        Self { title: title.into(), shape, tone, ..Self::default() }
    }

    pub fn point() -> Self {
        Self::new("", Shape::Point, Tone::Plain)
    }

    pub fn with(mut self, tone: Tone, lines: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.lines.extend(lines.into_iter().map(|text| Line { text: text.into(), tone }));
        self
    }
}

impl Diagram {
    /// What the diagram leaves out, if anything.
    pub fn omission(&self) -> Option<&str> {
        self.cut.as_deref()
    }

    /// # Errors
    ///
    /// Those of `out`, and [`io::ErrorKind::InvalidInput`] for [`Notation::PgSolver`] if this is no game.
    pub fn write(&self, notation: Notation, mut out: impl Write) -> io::Result<()> {
        let out: &mut dyn Write = &mut out;
        match notation {
            Notation::Text => text::write(self, out),
            Notation::Dot => dot::write(self, out),
            Notation::Svg => svg::write(&self.drawable(), out),
            Notation::Json => {
                serde_json::to_writer_pretty(&mut *out, self).map_err(io::Error::from).and_then(|()| writeln!(out))
            }
            Notation::PgSolver => pgsolver::write(self, out),
        }
    }

    /// A copy with no more than the first so many nodes, which says so.
    #[must_use]
    pub fn first(&self, nodes: usize) -> Self {
        let mut part = self.clone();
        part.truncate(nodes);
        part
    }

    pub(crate) fn titled(title: &str) -> Self {
        Self { title: title.to_owned(), ..Self::default() }
    }

    pub(crate) fn add(&mut self, node: Node) -> usize {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    pub(crate) fn join(&mut self, from: usize, to: usize, label: impl Into<String>) -> &mut Edge {
        self.edges.push_mut(Edge { from, to, label: label.into(), ..Edge::default() })
    }

    pub(crate) fn truncate(&mut self, kept: usize) {
        let all = self.nodes.len();
        if all <= kept {
            return;
        }
        self.nodes.truncate(kept);
        let mut has_more = vec![false; kept];
        for edge in self.edges.extract_if(.., |edge| edge.from.max(edge.to) >= kept) {
            has_more.get_mut(edge.from).into_iter().for_each(|has_more| *has_more = true);
        }
        for (node, _) in self.nodes.iter_mut().zip(has_more).filter(|(_, has_more)| *has_more) {
            node.lines.push(Line { text: "… goes on".into(), tone: Tone::Faint });
            if let Some(position) = &mut node.position {
                (position.is_cut, position.choice) = (true, position.choice.filter(|&to| to < kept));
            }
        }
        self.cut.get_or_insert_with(|| format!("cut to the first {kept} of {all} nodes"));
    }

    /// A copy of as much as [`Notation::Svg`] draws.
    #[must_use]
    pub fn drawable(&self) -> Self {
        let mut latest: Vec<_> = self.edges.iter().map(|edge| edge.from.max(edge.to)).collect();
        latest.sort_unstable();
        let kept = latest.get(MOST_DRAWN.1).map_or(MOST_DRAWN.0, |&node| node.clamp(1, MOST_DRAWN.0));
        let mut part = self.first(kept);
        if kept < self.nodes.len() {
            part.cut = Some(format!("cut to the first {kept} nodes, since no more are drawn"));
        }
        part
    }
}

/// Spells out the characters that XML cannot hold, and those that would break or reorder a line.
pub(crate) fn printable(text: &str) -> String {
    let is_unfit = |c: char| {
        c.is_control() || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{FFFE}' | '\u{FFFF}')
    };
    text.chars().map(|c| if is_unfit(c) { format!("\\u{:04X}", c as u32) } else { c.into() }).collect()
}
