//! What a model must be before any statement is evaluated in it, and the values that it may leave unsaid.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::Graph;
use super::ranges::{Ranges, known_value};
use super::{Anchor, Context, Element, Objection, RegularModel};
use crate::data::Value;
use crate::logic::{Kind, KnowledgeBase, Name, Part, Query, RoleNode, Term};
use crate::write::kb::name as shown;

fn invalid<T>(why: impl Into<String>) -> Result<T, Objection> {
    Err(Objection::Invalid(why.into()))
}

impl RegularModel {
    /// The completed model. If a query may ask for a value that nothing leads to, each cell has one.
    pub(super) fn with_loose_values(&self, context: Context<'_>, queries: &[Query]) -> Result<Self, Objection> {
        let (kb, mut model) = (context.kb, self.completed(context, queries)?);
        let is_test = |part| matches!(part, Part::Role(role) if matches!(kb.expressions[role], RoleNode::ValueTest(_)));
        if queries.iter().flat_map(|query| query.body.parts()).any(is_test) {
            let graph = Graph::new(kb, &model);
            let present = graph.nodes.iter().filter_map(|node| Some(&node.element.datum.as_ref()?.value));
            let absent = Ranges::new(kb, &model).absent(present);
            model.roots.extend(absent.into_iter().map(Element::value));
        }
        Ok(model)
    }

    /// The same model, in which every literal has a root, and so has each inner value that is alone in its cell. All
    /// the roots that keys bind are listed as keyed.
    fn completed(&self, context: Context<'_>, queries: &[Query]) -> Result<Self, Objection> {
        let kb = context.kb;
        self.check_shape(kb)?;
        let mut model = self.clone();
        let mut roots = FxHashMap::default();
        for (index, datum) in self.roots.iter().enumerate().filter_map(|(at, root)| Some((at, root.datum.as_ref()?))) {
            if roots.insert(datum.value.clone(), index).is_some() {
                return invalid("two roots are the same value");
            }
        }
        let names = kb
            .names
            .of_kind(Kind::Individual)
            .chain(kb.names.of_kind(Kind::Value))
            .chain(queries.iter().flat_map(Query::constants));
        let (literals, individuals): (Vec<_>, Vec<_>) = names.partition(|&name| kb.names.is_literal(name));
        self.check_naming(context, &individuals)?;
        let is_used = FxHashSet::from_iter(individuals.iter().copied());
        model.named.retain(|name, _| is_used.contains(name) || kb.names.is_literal(*name));
        model.keyed.extend(individuals.iter().filter(|&&name| !kb.names.is_blank(name)).map(|name| self.named[name]));
        literals.into_iter().try_for_each(|literal| model.place_literal(kb, literal, &mut roots))?;

        let ranges = Ranges::new(kb, &model);
        for (index, datum) in self.inner.iter().enumerate().filter_map(|(at, it)| Some((at, it.datum.as_ref()?))) {
            if ranges.cell(&datum.value).size() == Some(1) {
                let root = model.root_of(&self.inner[index], &mut roots);
                model.anchor_at(index, root)?;
            }
        }
        Ok(model)
    }

    /// The indices are in range, and objects and values each keep to their sort.
    fn check_shape(&self, kb: &KnowledgeBase) -> Result<(), Objection> {
        let root =
            |index: usize| self.roots.get(index).map_or_else(|| invalid(format!("there is no root {index}")), Ok);
        let edge = |property: Name, from: &Element, to: &Element| {
            let kinds = [Kind::ObjectProperty, Kind::DataProperty].map(|kind| kb.names.is(property, kind));
            if from.is_value() || kinds == [to.is_value(), !to.is_value()] {
                return invalid(format!("{} joins elements of the wrong sort", shown(kb, property)));
            }
            Ok(())
        };
        if self.roots.iter().all(Element::is_value) {
            return invalid("there is no object");
        }
        self.named.values().chain(&self.keyed).try_for_each(|&index| root(index).map(drop))?;
        self.links.iter().try_for_each(|&(property, from, to)| edge(property, root(from)?, root(to)?))?;
        for element in self.roots.iter().chain(&self.inner) {
            if element.is_value() && element.classes.len() + element.children.len() + element.anchors.len() > 0 {
                return invalid("a value has a class, or an edge of its own");
            }
            element.loops.iter().try_for_each(|&property| edge(property, element, element))?;
            for anchor in &element.anchors {
                let root = root(anchor.root)?;
                anchor.out.iter().try_for_each(|&property| edge(property, element, root))?;
                anchor.back.iter().try_for_each(|&property| edge(property, root, element))?;
            }
            for branch in &element.children {
                let Some(child) = self.inner.get(branch.to) else {
                    return invalid(format!("there is no inner element {}", branch.to));
                };
                branch.down.iter().try_for_each(|&property| edge(property, element, child))?;
                branch.up.iter().try_for_each(|&property| edge(property, child, element))?;
            }
        }
        Ok(())
    }

    fn check_naming(&self, Context { kb, unique_names, .. }: Context<'_>, names: &[Name]) -> Result<(), Objection> {
        let mut bearers = FxHashMap::default();
        for &name in names.iter().unique() {
            let Some(&root) = self.named.get(&name).filter(|&&root| !self.roots[root].is_value()) else {
                return invalid(format!("{} denotes no object", shown(kb, name)));
            };
            if unique_names
                && !kb.names.is_blank(name)
                && let Some(other) = bearers.insert(root, name)
            {
                return invalid(format!("{} and {} denote one element", shown(kb, other), shown(kb, name)));
            }
        }
        Ok(())
    }

    /// An opaque literal is some value of no known datatype, and lies in its own.
    fn place_literal(
        &mut self,
        kb: &KnowledgeBase,
        literal: Name,
        roots: &mut FxHashMap<Value, usize>,
    ) -> Result<(), Objection> {
        let known = known_value(kb, literal);
        let root = self.named.get(&literal).copied().unwrap_or_else(|| {
            let unused = || (roots.len() as u64..).map(Value::Other).find(|value| !roots.contains_key(value));
            let value = known.clone().or_else(unused).expect("the values of no known datatype have no end");
            self.root_of(&Element::value(value), roots)
        });
        self.named.insert(literal, root);
        match (&mut self.roots[root].datum, known, kb.names.term(literal)) {
            (Some(datum), Some(value), _) if datum.value == value => {}
            (Some(datum), None, Term::Literal(it)) if matches!(datum.value, Value::Other(_)) => {
                datum.opaque.push(it.datatype.to_owned());
            }
            _ => return invalid(format!("{} denotes what is not its value", shown(kb, literal))),
        }
        Ok(())
    }

    fn root_of(&mut self, value: &Element, roots: &mut FxHashMap<Value, usize>) -> usize {
        let datum = value.datum.as_ref().expect("the element is a value");
        *roots.entry(datum.value.clone()).or_insert_with(|| {
            self.roots.push(value.clone());
            self.roots.len() - 1
        })
    }

    /// Turns the branches to an inner value into anchors.
    fn anchor_at(&mut self, inner: usize, root: usize) -> Result<(), Objection> {
        for parent in self.roots.iter_mut().chain(&mut self.inner) {
            for branch in parent.children.extract_if(.., |branch| branch.to == inner && branch.count > 0) {
                if branch.count > 1 {
                    return invalid("an element has several copies of a value that is the only one of its kind");
                }
                parent.anchors.push(Anchor { out: branch.down, back: branch.up, root });
            }
        }
        Ok(())
    }
}
