//! A model, from the JSON document that [`crate::write::model`] writes.

use itertools::Itertools;
use num_traits::Zero;
use rustc_hash::FxHashMap;
use serde::Deserialize;

use super::Source;
use crate::data::{self, OTHER, Surd, Value};
use crate::diagnostic::Diagnostic;
use crate::logic::vocabulary::{OWL, XSD};
use crate::logic::{self, Names, Term};
use crate::model::{Anchor, Branch, Datum, Element, RegularModel};
use crate::write::model::{Document, Edge, FORMAT, Literal, Node, VERSION};

#[derive(Deserialize)]
struct Header {
    format: Option<String>,
    version: Option<u64>,
}

/// Also gives the row that the model is said to refute.
pub fn read(source: &Source, names: &mut Names) -> Result<(RegularModel, Option<String>), Diagnostic> {
    let fault = |message: String| Diagnostic::new(message).on_line(&source.name, 0);
    match parse(source)? {
        Header { format: Some(format), version: Some(VERSION) } if format == FORMAT => {}
        Header { format: Some(format), version: Some(version) } if format == FORMAT => {
            return Err(fault(format!("this model has version {version}, and only version {VERSION} is known")));
        }
        _ => return Err(fault(format!("expected a model, with \"format\": \"{FORMAT}\" and a \"version\""))),
    }
    let Document { row, nodes, edges, .. } = parse(source)?;
    let (mut model, mut places) = (RegularModel::default(), FxHashMap::default());
    for node in &nodes {
        let place = add_node(node, &mut model, names).map_err(|why| fault(format!("node {}: {why}", node.id)))?;
        if places.insert(node.id, (node.root, place)).is_some() {
            return Err(fault(format!("two nodes have the id {}", node.id)));
        }
    }
    for edge @ Edge { from, to, .. } in &edges {
        let place = |id| places.get(id).copied().ok_or_else(|| format!("there is no node {id}"));
        let added = place(from).and_then(|from| add_edge(edge, from, place(to)?, &mut model, names));
        added.map_err(|why| fault(format!("the edge from {from} to {to}: {why}")))?;
    }
    Ok((model, row))
}

fn parse<'a, T: Deserialize<'a>>(source: &'a Source) -> Result<T, Diagnostic> {
    serde_json::from_str(&source.text).map_err(|error| {
        let line_start: usize =
            source.text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
        let (at, text) = (line_start + error.column().saturating_sub(1), error.to_string());
        let message = text.rsplit_once(" at line ").map_or(&text[..], |(message, _)| message);
        source.fault(at..at + 1, format!("this is no model in JSON: {message}"))
    })
}

/// Gives its index among the roots or the inner elements.
fn add_node(node: &Node, model: &mut RegularModel, names: &mut Names) -> Result<usize, String> {
    let datum = node
        .value
        .as_ref()
        .map(|it| value(it).ok_or("its value is ill-formed, or of no known datatype"))
        .transpose()?;
    if datum.is_none() && !node.datatypes.is_empty() {
        return Err("only a value has datatypes".into());
    }
    let element = Element {
        datum: datum.map(|value| Datum { value, opaque: node.datatypes.clone() }),
        classes: intern(&node.classes, names),
        loops: intern(&node.loops, names),
        ..Element::default()
    };
    let iris =
        node.names.iter().map(|iri| Term::Iri(iri)).chain(node.blank_nodes.iter().map(|label| Term::Blank(label)));
    let terms = iris.chain(node.literals.iter().map(|it| Term::Literal(literal(it)))).collect_vec();
    if !node.root {
        model.inner.push(element);
        let is_named = !terms.is_empty() || node.has_other_name;
        return if is_named { Err("only a root has a name".into()) } else { Ok(model.inner.len() - 1) };
    }
    let root = model.roots.len();
    model.roots.push(element);
    model.keyed.extend(node.has_other_name.then_some(root));
    match terms
        .into_iter()
        .find(|&term| model.named.insert(names.intern(term), root).is_some_and(|other| other != root))
    {
        Some(term) => Err(format!("another node is also called {}", term.text())),
        None => Ok(root),
    }
}

fn add_edge(
    edge: &Edge,
    (is_from_root, from): (bool, usize),
    (is_to_root, to): (bool, usize),
    model: &mut RegularModel,
    names: &mut Names,
) -> Result<(), String> {
    let (forth, back) = (intern(&edge.properties, names), intern(&edge.inverse, names));
    let source = if is_from_root { &mut model.roots[from] } else { &mut model.inner[from] };
    match (is_to_root, edge.count.unwrap_or(1)) {
        (false, count) => source.children.push(Branch { count, down: forth, up: back, to }),
        (true, 1) => source.anchors.push(Anchor { out: forth, back, root: to }),
        (true, _) => return Err("a root has no copies, so an edge to one has no count".into()),
    }
    Ok(())
}

fn intern(iris: &[String], names: &mut Names) -> Vec<logic::Name> {
    iris.iter().map(|iri| names.intern(Term::Iri(iri))).collect()
}

fn literal(Literal { text, datatype, language }: &Literal) -> logic::Literal<'_> {
    logic::Literal { text, datatype, language: language.as_deref() }
}

fn value(spelt: &Literal) -> Option<Value> {
    let rational = |text: &str| {
        let (text, datatype) =
            (if text.contains('/') { text.to_owned() } else { format!("{text}/1") }, format!("{OWL}rational"));
        if let Some(Value::Number(number)) = value(&Literal { text, datatype, language: None }) {
            Some(number)
        } else {
            None
        }
    };
    if spelt.datatype == OTHER {
        spelt.text.parse().ok().map(Value::Other)
    } else if spelt.datatype.strip_prefix(XSD) == Some("anyURI") {
        // A literal would lose the spaces around it.
        Some(Value::Uri(spelt.text[..].into()))
    } else if spelt.datatype.strip_prefix(OWL) == Some("real") {
        let (whole, roots) = spelt.text.strip_suffix("√2")?.split_once(" + ")?;
        let surd = Surd { rational: rational(whole)?, roots: rational(roots).filter(|roots| !roots.is_zero())? };
        Some(Value::Irrational(Box::new(surd)))
    } else {
        data::value(literal(spelt)).ok()?
    }
}
