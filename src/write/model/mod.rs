//! A regular model as a JSON document, which docs/evidence.md describes, and as a drawing.

mod drawing;

use std::io::{self, Write};

use indexmap::IndexMap;
use itertools::Itertools;
use petgraph::graph::DiGraph;
use petgraph::visit::DfsPostOrder;
use serde::{Deserialize, Serialize};

pub use self::drawing::{database, drawing};
use crate::data::{self, Value};
use crate::logic::vocabulary::OWL;
use crate::logic::{KnowledgeBase, Name, Term};
use crate::model::{Element, RegularModel};

pub const FORMAT: &str = "arbory-model";
pub const VERSION: u64 = 1;
pub const REPEATS: &str = "repeats from here";

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Document {
    pub format: String,
    pub version: u64,
    /// The row that is no answer in this model, as `--why-not` takes it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub row: Option<String>,
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
}

#[derive(Clone, Default, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Node {
    pub id: u64,
    pub root: bool,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub names: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub blank_nodes: Vec<String>,
    /// Those of opaque datatypes.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub literals: Vec<Literal>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub has_other_name: bool,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub classes: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub loops: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub value: Option<Literal>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub datatypes: Vec<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Literal {
    pub text: String,
    pub datatype: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub language: Option<String>,
}

#[derive(Clone, Default, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Edge {
    pub from: u64,
    pub to: u64,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub properties: Vec<String>,
    /// Those that lead from `to` to `from`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub inverse: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub count: Option<u64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
}

impl Document {
    pub fn new(kb: &KnowledgeBase, model: &RegularModel, row: Option<String>) -> Self {
        let iris = |names: &[Name]| names.iter().map(|&name| kb.names.term(name).text().to_owned()).collect_vec();
        let elements = || (0..).zip(model.roots.iter().chain(&model.inner));
        let node = |(id, element): (u64, &Element)| Node {
            id,
            root: id < model.roots.len() as u64,
            classes: iris(&element.classes),
            loops: iris(&element.loops),
            value: element.datum.as_ref().map(|datum| literal(&datum.value)),
            datatypes: element.datum.iter().flat_map(|datum| datum.opaque.clone()).collect(),
            ..Node::default()
        };
        let mut nodes = elements().map(node).collect_vec();
        model.keyed.iter().for_each(|&root| nodes[root].has_other_name = true);
        for (&name, &root) in model.named.iter().sorted() {
            match kb.names.term(name) {
                Term::Iri(iri) => nodes[root].names.push(iri.to_owned()),
                Term::Blank(label) => nodes[root].blank_nodes.push(label.to_owned()),
                Term::Literal(it) if matches!(data::value(it), Ok(Some(_))) => {}
                Term::Literal(it) => {
                    let language = it.language.map(str::to_owned);
                    nodes[root].literals.push(Literal { text: it.text.into(), datatype: it.datatype.into(), language });
                }
            }
        }

        let mut links = IndexMap::<_, Vec<_>>::new();
        model
            .links
            .iter()
            .for_each(|&(property, from, to)| links.entry([from as u64, to as u64]).or_default().push(property));
        let edge = |from, to, forth: &[Name], back: &[Name]| Edge {
            from,
            to,
            properties: iris(forth),
            inverse: iris(back),
            ..Edge::default()
        };
        let mut edges = links.iter().map(|(&[from, to], properties)| edge(from, to, properties, &[])).collect_vec();
        for (from, element) in elements() {
            edges.extend(element.anchors.iter().map(|it| edge(from, it.root as u64, &it.out, &it.back)));
            let to = |inner: usize| (model.roots.len() + inner) as u64;
            edges.extend(
                element
                    .children
                    .iter()
                    .map(|it| Edge { count: Some(it.count), ..edge(from, to(it.to), &it.down, &it.up) }),
            );
        }
        let branches = edges.iter_mut().filter(|edge| edge.count.is_some()).collect_vec();
        let are_back =
            back_edges(model.roots.len(), &branches.iter().map(|it| (it.from as usize, it.to as usize)).collect_vec());
        branches.into_iter().zip(are_back).for_each(|(edge, is_back)| edge.note = is_back.then(|| REPEATS.to_owned()));
        Self { format: FORMAT.into(), version: VERSION, row, nodes, edges }
    }

    /// A node or an edge on each line.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        fn list(key: &str, items: &[impl Serialize], out: &mut dyn Write) -> io::Result<()> {
            write!(out, ",\n  \"{key}\": [")?;
            for (index, item) in items.iter().enumerate() {
                write!(out, "{}\n    ", if index == 0 { "" } else { "," })?;
                serde_json::to_writer(&mut *out, item)?;
            }
            write!(out, "\n  ]")
        }
        write!(out, "{{\n  \"format\": \"{FORMAT}\",\n  \"version\": {VERSION}")?;
        self.row.iter().try_for_each(|row| write!(out, ",\n  \"row\": {}", serde_json::Value::from(row.as_str())))?;
        list("nodes", &self.nodes, out)?;
        list("edges", &self.edges, out)?;
        writeln!(out, "\n}}")
    }
}

/// An irrational number has no literal, and is written as `a + b√2`.
fn literal(value: &Value) -> Literal {
    match (data::spelling(value), value) {
        (Some(data::Spelling { text, datatype, language }), _) => Literal { text, datatype, language },
        (None, Value::Irrational(surd)) => {
            Literal { text: surd.to_string(), datatype: format!("{OWL}real"), language: None }
        }
        (None, _) => unreachable!("every other value has a spelling"),
    }
}

/// Which edges close a cycle in a depth-first search from the first `roots` nodes.
pub fn back_edges(roots: usize, edges: &[(usize, usize)]) -> Vec<bool> {
    let graph = DiGraph::<(), (), usize>::from_edges(edges);
    let (mut search, mut finished, mut clock) = (DfsPostOrder::empty(&graph), vec![0; graph.node_count()], 0);
    for root in graph.node_indices().take(roots) {
        search.move_to(root);
        while let Some(node) = search.next(&graph) {
            clock += 1;
            finished[node.index()] = clock;
        }
    }
    edges.iter().map(|&(from, to)| finished[to] >= finished[from]).collect()
}
