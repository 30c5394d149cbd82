//! The rules at the roots, solved all together.
//!
//! Two value roots that are not equal stand for different values. That is enforced only where something could tell, and
//! only once a solution has given them the same one.

use std::collections::BTreeMap;

use arbory_automata::{Budget, Clause, Exhausted, Step};
use indexmap::IndexSet;
use itertools::Itertools;
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::Values;
use crate::compile::{Argument, Comparing, Rule};
use crate::data::{Conjunction, Constraint, Value, ValueSet};
use crate::reason::atom::Atom;
use crate::reason::graph::Node;
use crate::reason::world::World;

pub type Taken = FxHashSet<Value>;
type ByRoot = FxHashMap<Node, Value>;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Slot {
    Root(Node),
    Constant(Value),
}

pub struct RootValues<'w> {
    world: &'w World,
    values: &'w Values,
    /// The roots whose value is known, and the reverse.
    known: FxHashMap<Node, &'w Value>,
    pub literals: FxHashMap<Value, Node>,
    slots: IndexSet<Slot, FxBuildHasher>,
    /// Each over the slots, and with the clause that is true if it is false.
    constraints: Vec<(Constraint, Clause<Atom>)>,
    key_values: FxHashSet<Node>,
    conflicts: Vec<Clause<Atom>>,
    /// Where a path goes on to an unnamed child.
    pub gaps: FxHashSet<(Node, Step)>,
    /// Whether a slot is an opaque literal or lies in an opaque datatype.
    pub has_opaque: bool,
    /// Whether a comparison was left out because it needs to know what an opaque literal is.
    pub orders_opaque: bool,
    /// Whether a value that could avoid all others may stay where it is.
    pub lets_values_move: bool,
}

/// The slots that some constraints link, numbered from 0.
struct Part {
    slots: Vec<usize>,
    constraints: Vec<usize>,
    conjunction: Conjunction,
}

/// The values chosen so far.
#[derive(Default)]
struct Assignment {
    of_root: ByRoot,
    /// Of the roots that must all differ.
    watched: FxHashMap<Value, Node>,
}

impl<'w> RootValues<'w> {
    pub fn gather(world: &'w World, budget: &Budget) -> Result<Self, Exhausted> {
        let known: FxHashMap<_, _> = world.identities.values().map(|(value, node)| (node, value)).collect();
        let mut this = Self {
            world,
            values: &world.ties.concrete.values,
            literals: known.iter().map(|(&node, &value)| (value.clone(), node)).collect(),
            known,
            slots: IndexSet::default(),
            constraints: Vec::new(),
            key_values: FxHashSet::default(),
            conflicts: Vec::new(),
            gaps: FxHashSet::default(),
            has_opaque: false,
            orders_opaque: false,
            lets_values_move: true,
        };
        let mut bearers = FxHashMap::default();
        for node in world.nodes().filter(|&node| world.is_leader(node)) {
            budget.check()?;
            let label = world.graph.label(node);
            if this.values.cell_in(label).is_some_and(|cell| cell.size.is_some()) {
                let root = this.spokesman(node);
                if !this.known.contains_key(&root) {
                    this.slot(root);
                }
            }
            for rule in world.ties.concrete.rules_at(label) {
                let mut body = vec![Atom::State(node, rule.state())];
                let ends = rule.paths().into_iter().map(|path| this.follow(node, path, &mut body)).collect_vec();
                let Some(ends) = ends.into_iter().collect::<Option<Vec<_>>>() else { continue };
                let Rule::Key { state, paths } = rule else {
                    this.compare(rule, ends, body);
                    continue;
                };
                this.key_values.extend(&ends);
                let (other, more) = bearers.entry((state, paths, ends)).or_insert((node, body.clone()));
                if *other != node {
                    let heads = vec![Atom::same(node, *other)];
                    this.conflicts.push(Clause { body: [&body[..], more].concat(), heads });
                }
            }
        }
        Ok(this)
    }

    /// The values that the roots take, other than those that can avoid any finite set, or else conflicts.
    pub fn solve(
        &mut self,
        comparing: Comparing,
        budget: &Budget,
    ) -> Result<Result<Taken, Vec<Clause<Atom>>>, Exhausted> {
        let assignment = self.assignment(comparing, budget)?;
        Ok(assignment.map(|of_root| of_root.into_values().chain(self.literals.keys().cloned()).collect()))
    }

    /// The same, by root and without the literals.
    pub fn assignment(
        &mut self,
        comparing: Comparing,
        budget: &Budget,
    ) -> Result<Result<ByRoot, Vec<Clause<Atom>>>, Exhausted> {
        loop {
            let (mut assignment, mut collisions) = (Assignment::default(), Vec::new());
            let keyed = self.key_values.iter().filter_map(|node| Some(((*self.known.get(node)?).clone(), *node)));
            assignment.watched.extend(keyed);
            for part in self.parts() {
                match self.values.domain.solve(&part.conjunction, budget)? {
                    Some(solution) => {
                        collisions.extend(self.assign(part, solution, &mut assignment, comparing, budget)?)
                    }
                    None => self.conflicts.push(self.refutation(&part, budget)?),
                }
            }
            if !self.conflicts.is_empty() {
                return Ok(Err(std::mem::take(&mut self.conflicts)));
            }
            if collisions.is_empty() {
                return Ok(Ok(assignment.of_root));
            }
            for [first, second] in collisions {
                let difference = Constraint::identity([self.slot(first), self.slot(second)], false);
                self.constraints
                    .push((difference, Clause { body: Vec::new(), heads: vec![Atom::same(first, second)] }));
            }
        }
    }

    /// The one that stands for some equal roots: the one whose value is known, or else their leader.
    pub fn spokesman(&self, node: Node) -> Node {
        let mut equals = self.world.partners(node).iter().copied().chain([node]);
        equals.find(|equal| self.known.contains_key(equal)).unwrap_or_else(|| self.world.leader(node))
    }

    /// The root at the end of a path. Adds the steps to `body`.
    fn follow(&mut self, mut node: Node, path: &[Step], body: &mut Vec<Atom>) -> Option<Node> {
        for &step in path {
            let Some(next) = self.world.graph.neighbours(node, step).next().map(|next| self.spokesman(next)) else {
                self.gaps.insert((node, step));
                return None;
            };
            body.push(Atom::step(node, step, next));
            node = next;
        }
        Some(node)
    }

    pub fn is_opaque_literal(&self, root: Node) -> bool {
        let mut equals = self.world.partners(root).iter().copied().chain([root]);
        !self.known.contains_key(&root) && equals.any(|equal| self.world.identities.names(equal).next().is_some())
    }

    fn slot(&mut self, root: Node) -> usize {
        let slot = self.known.get(&root).map_or(Slot::Root(root), |&value| Slot::Constant(value.clone()));
        self.has_opaque |= self.is_opaque_literal(root) || self.world.graph.label(root).has_any(&self.values.opaque);
        self.slots.insert_full(slot).0
    }

    fn compare(&mut self, rule: &Rule, ends: Vec<Node>, body: Vec<Atom>) {
        let Rule::Comparison { relation, arguments, holds, .. } = rule else { return };
        if relation.identity().is_none() && ends.iter().any(|&end| self.is_opaque_literal(end)) {
            self.orders_opaque = true;
            return;
        }
        let mut ends = ends.into_iter();
        let slot = |argument: &Argument| match argument {
            Argument::Path(_) => self.slot(ends.next().expect("each path has an end")),
            Argument::Constant(value) => self.slots.insert_full(Slot::Constant(value.clone())).0,
        };
        let arguments = arguments.iter().map(slot).collect();
        let constraint = Constraint { predicate: relation.clone(), arguments, holds: *holds };
        self.constraints.push((constraint, Clause { body, heads: Vec::new() }));
    }

    fn root_in(&self, slot: usize) -> Option<Node> {
        if let Slot::Root(root) = self.slots[slot] { Some(root) } else { None }
    }

    /// The groups that share nothing but constants.
    fn parts(&self) -> Vec<Part> {
        let mut groups = UnionFind::new(self.slots.len() + self.constraints.len());
        for (index, (constraint, _)) in self.constraints.iter().enumerate() {
            for &slot in constraint.arguments.iter().filter(|&&slot| self.root_in(slot).is_some()) {
                groups.union(slot, self.slots.len() + index);
            }
        }
        let mut members = BTreeMap::<usize, (Vec<usize>, Vec<usize>)>::new();
        for (member, group) in groups.into_labeling().into_iter().enumerate() {
            match member.checked_sub(self.slots.len()) {
                Some(constraint) => members.entry(group).or_default().1.push(constraint),
                None if self.root_in(member).is_some() => members.entry(group).or_default().0.push(member),
                None => {}
            }
        }
        members.into_values().map(|(roots, constraints)| self.part(roots, constraints)).collect()
    }

    fn part(&self, roots: Vec<usize>, constraints: Vec<usize>) -> Part {
        let linked = constraints.iter().map(|&index| &self.constraints[index].0);
        let slots =
            linked.clone().flat_map(|it| it.arguments.iter().copied()).chain(roots).sorted().dedup().collect_vec();
        let range = |&slot: &usize| match &self.slots[slot] {
            Slot::Constant(value) => ValueSet::of_values([value.clone()]),
            &Slot::Root(root) => {
                self.values.cell_in(self.world.graph.label(root)).map_or_else(ValueSet::all, |cell| cell.values.clone())
            }
        };
        let conjunction = Conjunction {
            ranges: slots.iter().map(range).collect(),
            constraints: linked.map(|it| it.renamed(|old| slots.partition_point(|&slot| slot < old))).collect(),
        };
        Part { slots, constraints, conjunction }
    }

    fn refutation(&self, part: &Part, budget: &Budget) -> Result<Clause<Atom>, Exhausted> {
        let core = self.values.domain.core(&part.conjunction, budget)?;
        let causes = core.constraints.iter().map(|&index| &self.constraints[part.constraints[index]].1);
        let roots = core.ranges.iter().filter_map(|&variable| self.root_in(part.slots[variable]));
        let cells =
            roots.filter_map(|it| Some(Atom::State(it, self.values.cell_in(self.world.graph.label(it))?.state)));
        Ok(Clause {
            body: causes.clone().flat_map(|cause| cause.body.iter().copied()).chain(cells).unique().collect(),
            heads: causes.flat_map(|cause| cause.heads.iter().copied()).collect(),
        })
    }

    /// Takes a solution of a part, or a better one. Gives the roots that still have the same value and must not.
    fn assign(
        &self,
        Part { slots, mut conjunction, .. }: Part,
        solution: Vec<Value>,
        assignment: &mut Assignment,
        comparing: Comparing,
        budget: &Budget,
    ) -> Result<Vec<[Node; 2]>, Exhausted> {
        let roots = slots.iter().enumerate().filter_map(|(at, &slot)| Some((at, self.root_in(slot)?))).collect_vec();
        let collides = |assignment: &Assignment, solution: &[Value], &(at, root): &(usize, Node)| {
            self.rival(root, &solution[at], assignment, comparing).is_some()
        };
        let (mut solution, mut endless) = (solution, vec![false; slots.len()]);
        if self.lets_values_move && roots.iter().any(|root| collides(assignment, &solution, root)) {
            endless = self.values.domain.endless(&conjunction, &solution, budget)?;
        }
        if roots.iter().any(|root| !endless[root.0] && collides(assignment, &solution, root)) {
            for &(at, root) in &roots {
                conjunction.ranges[at] = conjunction.ranges[at].without(self.barred(root, assignment, comparing));
            }
            if let Some(better) = self.values.domain.solve(&conjunction, budget)? {
                (solution, endless) = (better, vec![false; slots.len()]);
            }
        }
        // Endless values avoid all others, but may have to move together.
        let (mut moving, mut collisions) = (Assignment::default(), Vec::new());
        for (at, root) in roots {
            let (among, value) = (if endless[at] { &mut moving } else { &mut *assignment }, &solution[at]);
            let rival = if endless[at] { Self::peer } else { Self::rival }(self, root, value, among, comparing);
            collisions.extend(rival.map(|rival| [root, rival]));
            among.of_root.insert(root, value.clone());
            if self.is_watched(root, comparing) {
                among.watched.insert(value.clone(), root);
            }
        }
        Ok(collisions)
    }

    fn is_watched(&self, root: Node, comparing: Comparing) -> bool {
        comparing >= Comparing::ValuesOfRoots || self.key_values.contains(&root)
    }

    /// The other values of the objects that have this one.
    fn siblings(&self, root: Node) -> impl Iterator<Item = Node> {
        let graph = &self.world.graph;
        let around =
            move |node| graph.row(node).iter().filter(|link| !graph.edges[link.1].is_empty()).map(|link| link.0);
        let values = around(root).flat_map(around).filter(move |&other| graph.label(other).has(self.values.any));
        values.map(|other| self.spokesman(other)).filter(move |&other| other != root)
    }

    /// An assigned root that has this value, and must differ from `root`.
    fn peer(&self, root: Node, value: &Value, assignment: &Assignment, comparing: Comparing) -> Option<Node> {
        let watched = assignment.watched.get(value).copied().filter(|_| self.is_watched(root, comparing));
        watched.or_else(|| self.siblings(root).find(|other| assignment.of_root.get(other) == Some(value)))
    }

    /// Such a root, or such a literal.
    fn rival(&self, root: Node, value: &Value, assignment: &Assignment, comparing: Comparing) -> Option<Node> {
        let tells = |&literal: &Node| comparing >= Comparing::Literals || self.siblings(root).contains(&literal);
        self.literals.get(value).copied().filter(tells).or_else(|| self.peer(root, value, assignment, comparing))
    }

    /// All the values at which `root` has a rival.
    fn barred(&self, root: Node, assignment: &Assignment, comparing: Comparing) -> Vec<Value> {
        let value = |other| assignment.of_root.get(&other).or_else(|| self.known.get(&other).copied());
        let watched = self.is_watched(root, comparing).then(|| assignment.watched.keys());
        let literals = (comparing >= Comparing::Literals).then(|| self.literals.keys());
        self.siblings(root)
            .filter_map(value)
            .chain([watched, literals].into_iter().flatten().flatten())
            .cloned()
            .collect()
    }
}
