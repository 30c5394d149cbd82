//! Models and databases as diagrams. An object is a node, and its classes and values are the lines in it.

use std::collections::VecDeque;

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::REPEATS;
use crate::database::Contents;
use crate::diagram::{Diagram, Line, Node, Shape, Tone};
use crate::logic::{Atom, Kind, KnowledgeBase, Name, Predicate};
use crate::model::{Branch, Element, RegularModel};
use crate::write::database::Edit;
use crate::write::{self, Speller};

/// How many inner elements are drawn again under another parent. Past that, an edge points to the first drawing.
const MOST_COPIES: usize = 200;

/// The roots nearest to the `focus` come first, each with the top of its tree.
pub fn drawing(kb: &KnowledgeBase, model: &RegularModel, focus: &[Name]) -> Diagram {
    let named = model.named.keys().copied().sorted().collect_vec();
    let terms = write::terms(kb, &named, Kind::Individual);
    let names = named.iter().map(|name| model.named[name]).zip(terms.iter().map(ToString::to_string)).into_group_map();
    let links = model.links.iter().map(|&(property, from, to)| (from, (to, property))).into_group_map();
    let mut artist = Artist {
        kb,
        model,
        names,
        diagram: Diagram::titled("model"),
        parents: Vec::new(),
        first: FxHashMap::default(),
        copies: 0,
    };

    let (mut drawn, mut anchored) = (IndexMap::new(), Vec::new());
    for root in nearest_first(model, focus) {
        let title = artist.names.get(&root).map_or_else(|| "unnamed".into(), |names| names.join(" = "));
        let node = artist.add(Node::new(title, Shape::Round, Tone::Named), &model.roots[root], None);
        drawn.insert(root, node);
        let mut pending = VecDeque::from([(node, &model.roots[root])]);
        while let Some((node, element)) = pending.pop_front() {
            anchored.extend(element.anchors.iter().map(|it| (node, it.root, artist.label(&it.out, &it.back))));
            pending.extend(element.children.iter().filter_map(|branch| artist.branch(node, branch)));
        }
    }
    let linked = drawn.iter().flat_map(|(root, &node)| {
        let bundles = links.get(root).into_iter().flatten().copied().into_group_map();
        bundles.into_iter().sorted().map(move |(to, properties)| (node, to, properties))
    });
    let linked = linked.map(|(node, to, properties)| (node, to, artist.label(&properties, &[]))).collect_vec();
    for (node, root, label) in linked.into_iter().chain(anchored) {
        match &model.roots[root].datum {
            Some(datum) => {
                let value = artist
                    .names
                    .get(&root)
                    .map_or_else(|| write::term::value(kb, &datum.value), |names| names[0].clone());
                artist.note(node, format!("{label}: {value}"));
            }
            None => _ = artist.diagram.join(node, drawn[&root], label),
        }
    }
    artist.diagram
}

/// The roots that are objects.
fn nearest_first(model: &RegularModel, focus: &[Name]) -> Vec<usize> {
    let is_object = |&root: &usize| !model.roots[root].is_value();
    let links = || model.links.iter().filter(|link| is_object(&link.2));
    let neighbours =
        links().map(|&(_, from, to)| (from, to)).chain(links().map(|&(_, from, to)| (to, from))).into_group_map();
    let mut order: IndexSet<_> =
        focus.iter().filter_map(|name| model.named.get(name).copied()).filter(is_object).collect();
    let (mut next, mut others) = (0, (0..model.roots.len()).filter(is_object));
    loop {
        while let Some(root) = order.get_index(next) {
            order.extend(neighbours.get(root).into_iter().flatten());
            next += 1;
        }
        let Some(other) = others.next() else { return Vec::from_iter(order) };
        order.insert(other);
    }
}

struct Artist<'a> {
    kb: &'a KnowledgeBase,
    model: &'a RegularModel,
    names: std::collections::HashMap<usize, Vec<String>>,
    diagram: Diagram,
    /// For each node below a root, its parent and its inner element.
    parents: Vec<Option<(usize, usize)>>,
    /// The first node of each inner element.
    first: FxHashMap<usize, usize>,
    copies: usize,
}

impl<'a> Artist<'a> {
    fn add(&mut self, node: Node, element: &Element, parent: Option<(usize, usize)>) -> usize {
        let classes = element.classes.iter().map(|&class| write::kb::name(self.kb, class)).join(", ");
        let node = self.diagram.add(node.with(Tone::Plain, Some(classes).filter(|classes| !classes.is_empty())));
        self.parents.push(parent);
        if !element.loops.is_empty() {
            let label = self.label(&element.loops, &[]);
            self.diagram.join(node, node, label);
        }
        node
    }

    fn note(&mut self, node: usize, text: String) {
        self.diagram.nodes[node].lines.push(Line { text, tone: Tone::Faint });
    }

    /// Gives the child, if it is a new node.
    fn branch(&mut self, parent: usize, Branch { count, down, up, to }: &Branch) -> Option<(usize, &'a Element)> {
        let (element, mut label) = (&self.model.inner[*to], self.label(down, up));
        if let Some(datum) = &element.datum {
            let amount = if *count == 1 { "a value".into() } else { format!("{count} values") };
            self.note(parent, format!("{label}: {amount} like {}", write::term::value(self.kb, &datum.value)));
            return None;
        }
        if *count > 1 {
            label = format!("{count} × {label}");
        }
        if let Some(&first) = self.first.get(to) {
            let mut above = std::iter::successors(Some(parent), |&node| Some(self.parents[node]?.0)).take(MOST_COPIES);
            let ancestor = above.find(|&node| self.parents[node].is_some_and(|(_, inner)| inner == *to));
            if let Some(earlier) = ancestor.or((self.copies >= MOST_COPIES).then_some(first)) {
                self.diagram.join(parent, earlier, format!("{label}; {REPEATS}")).is_dashed = true;
                return None;
            }
            self.copies += 1;
        }
        let child = self.add(Node::new("", Shape::Round, Tone::Plain), element, Some((parent, *to)));
        if element.classes.is_empty() {
            self.note(child, "Thing".into());
        }
        self.first.entry(*to).or_insert(child);
        self.diagram.join(parent, child, label);
        Some((child, element))
    }

    fn label(&self, forth: &[Name], back: &[Name]) -> String {
        let name = |&property: &Name| write::kb::name(self.kb, property);
        forth.iter().map(name).chain(back.iter().map(|property| format!("^{}", name(property)))).join(", ")
    }
}

/// A database before and after an edit, with room in each for what the other has. The elements `at_fault` stand out.
pub fn database(speller: &Speller<'_>, contents: &Contents, edit: &Edit, at_fault: &[Name]) -> [Diagram; 2] {
    [("before", false), ("after", true)].map(|(title, is_after)| {
        let (mut diagram, mut nodes) = (Diagram::titled(title), FxHashMap::default());
        let mut node = |diagram: &mut Diagram, name: Name| {
            let name = contents.aliases.iter().find(|alias| alias.1 == name).map_or(name, |alias| alias.0);
            *nodes.entry(name).or_insert_with(|| {
                let aliases = contents.aliases.iter().filter(|alias| alias.0 == name).map(|alias| alias.1);
                let title = [name].into_iter().chain(aliases).map(|name| speller.name(name)).join(" = ");
                let tone = if is_after && at_fault.contains(&name) { Tone::Bad } else { Tone::Named };
                diagram.add(Node::new(title, Shape::Round, tone))
            })
        };
        contents.individuals.iter().for_each(|&name| _ = node(&mut diagram, name));
        for fact @ &Atom { predicate, subject, object } in contents.facts.iter().sorted().chain(&edit.added) {
            // A blank that is as wide as a sign keeps the layout.
            let (sign, tone) = match (edit.added.contains(fact), edit.removed.contains(fact), is_after) {
                (true, _, true) => ("+ ", Tone::Good),
                (true, _, false) => ("+ ", Tone::Hidden),
                (_, true, true) => ("− ", Tone::Bad),
                (_, true, false) => ("  ", Tone::Plain),
                _ => ("", Tone::Plain),
            };
            let (from, mut text) = (node(&mut diagram, subject), format!("{sign}{}", speller.name(predicate.name())));
            if let Predicate::Property(_) = predicate {
                let to = node(&mut diagram, object);
                let edge = diagram.join(from, to, text);
                (edge.tone, edge.is_dashed) = (tone, tone == Tone::Bad);
                continue;
            }
            text.extend(matches!(predicate, Predicate::DataProperty(_)).then(|| format!(": {}", speller.name(object))));
            diagram.nodes[from].lines.push(Line { text, tone });
        }
        diagram
    })
}
