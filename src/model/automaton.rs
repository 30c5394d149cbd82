//! Roles as word automata, whose letters are single steps and tests. A property that is not simple is expanded as in
//! Horrocks and Sattler, "Decidability of SHIQ with Complex Role Inclusion Axioms".
//!
//! [On the forest](Checker::on_forest), a move crosses its edges only. Anchors and the top role become *jumps*: a state
//! of its own travels freely from the one end to the other, so the runs are still those of a two-way automaton on trees.

use itertools::Itertools;

use super::Objection;
use super::concepts::Checker;
use super::graph::{Edge, Graph, Mark, Node};
use super::hierarchy::{Directed, Letter};
use super::relation::{Relation, Set, set_of};
use crate::logic::{Name, Role, RoleNode};
use crate::write::kb::{name as shown, role as shown_role};

/// A condition on an edge.
#[derive(Clone)]
pub enum Step {
    Listed {
        name: Name,
        is_data: bool,
    },
    Between(Vec<(usize, usize)>),
    From(Mark),
    Inverse(Box<Step>),
    Not(Box<Step>),
    All(Vec<Step>),
    Any(Vec<Step>),
    /// Needs no edge: leads from each element with the mark to each.
    Leap(Mark),
}

impl Step {
    pub fn holds(&self, graph: &Graph, edge: Edge) -> bool {
        match self {
            Self::Listed { name, is_data } => {
                edge.forth.contains(name) && graph.nodes[edge.to].element.is_value() == *is_data
            }
            Self::Between(roots) => roots.contains(&(edge.from, edge.to)),
            &Self::From(mark) => graph.nodes[edge.from].has(mark),
            Self::Inverse(step) => step.holds(graph, edge.reversed()),
            Self::Not(step) => !step.holds(graph, edge),
            Self::All(steps) => steps.iter().all(|step| step.holds(graph, edge)),
            Self::Any(steps) => steps.iter().any(|step| step.holds(graph, edge)),
            Self::Leap(_) => false,
        }
    }

    pub fn inverted_if(self, inverted: bool) -> Self {
        if inverted && !matches!(self, Self::Leap(_)) { Self::Inverse(Box::new(self)) } else { self }
    }
}

/// The states in which a walk along a role starts and ends. No transition enters the one or leaves the other.
#[derive(Clone, Copy)]
pub struct Ends {
    pub start: usize,
    pub end: usize,
}

#[derive(Clone)]
pub struct Stay {
    pub from: usize,
    pub to: usize,
    test: Option<Mark>,
    /// The test as it was written.
    pub role: Option<Role>,
}

impl Stay {
    pub fn is_open(&self, node: &Node) -> bool {
        self.test.is_none_or(|mark| node.has(mark))
    }
}

#[derive(Clone)]
pub struct Move {
    pub from: usize,
    pub to: usize,
    pub step: Step,
    /// The step as it was written.
    pub letter: Option<Letter>,
}

/// It may hold several roles side by side, each with its own [`Ends`].
#[derive(Clone, Default)]
pub struct Automaton {
    pub states: usize,
    pub stays: Vec<Stay>,
    pub moves: Vec<Move>,
}

impl Automaton {
    /// The changes of state that stay at `node`.
    pub fn at(&self, node: &Node) -> Relation {
        Relation::of(self.states, self.stays.iter().filter(|stay| stay.is_open(node)).map(|stay| (stay.from, stay.to)))
    }

    /// The changes of state that cross `edge`.
    pub fn across(&self, graph: &Graph, edge: Edge) -> Relation {
        let open = self.moves.iter().filter(|moved| moved.step.holds(graph, edge));
        Relation::of(self.states, open.map(|moved| (moved.from, moved.to)))
    }

    /// What becomes of these states across `edge`.
    pub fn cross(&self, graph: &Graph, edge: Edge, states: &Set) -> Set {
        let mut open = self.moves.iter().filter(|moved| states[moved.from] && moved.step.holds(graph, edge)).peekable();
        if open.peek().is_none() { Set::new() } else { set_of(self.states, open.map(|moved| moved.to)) }
    }

    pub fn may_move(&self, states: &Set) -> bool {
        self.moves.iter().any(|moved| states[moved.from])
    }

    /// The move that can take the same step again and again after this one, and leave the walk as it was.
    pub fn repetition(&self, first: &Move) -> Option<usize> {
        let onward = self.onward(first.to);
        self.moves
            .iter()
            .position(|again| again.letter == first.letter && onward[again.from] && self.onward(again.to) == onward)
    }

    /// The states that `from` skips to, but for those that only skip on.
    fn onward(&self, from: usize) -> Set {
        let skips = |state| self.stays.iter().filter(move |it| it.from == state && it.test.is_none()).map(|it| it.to);
        let reads = |state| {
            self.moves.iter().any(|it| it.from == state)
                || self.stays.iter().any(|it| it.from == state && it.test.is_some())
        };
        let (mut reached, mut pending) = (self.none(), vec![from]);
        while let Some(state) = pending.pop() {
            if !reached.put(state) {
                pending.extend(skips(state));
            }
        }
        set_of(self.states, reached.ones().filter(|&state| reads(state) || skips(state).next().is_none()))
    }

    /// The automaton of the same walks, from their ends to their starts.
    pub fn reversed(&self) -> Self {
        let mut reversed = self.clone();
        reversed.stays.iter_mut().for_each(|stay| std::mem::swap(&mut stay.from, &mut stay.to));
        for moved in &mut reversed.moves {
            *moved = Move { from: moved.to, to: moved.from, step: moved.step.clone().inverted_if(true), letter: None };
        }
        reversed
    }

    /// An automaton with no transitions, whose new states come after these.
    pub fn sequel(&self) -> Self {
        Self { states: self.states, ..Self::default() }
    }

    pub fn append(&mut self, sequel: Self) {
        self.states = sequel.states;
        self.stays.extend(sequel.stays);
        self.moves.extend(sequel.moves);
    }

    pub fn only(&self, state: usize) -> Set {
        set_of(self.states, [state])
    }

    pub fn none(&self) -> Set {
        Set::with_capacity(self.states)
    }

    fn state(&mut self) -> usize {
        self.states += 1;
        self.states - 1
    }

    fn skip(&mut self, from: usize, to: usize) {
        self.stays.push(Stay { from, to, test: None, role: None });
    }

    fn test(&mut self, from: usize, mark: Mark, role: Option<Role>, to: usize) {
        self.stays.push(Stay { from, to, test: Some(mark), role });
    }

    fn step(&mut self, from: usize, step: Step, letter: Letter, to: usize) {
        self.moves.push(Move { from, to, step, letter: Some(letter) });
    }

    /// Leads from every `source` to every `target`.
    fn jump(&mut self, from: usize, source: Mark, target: Mark, to: usize) {
        let travelling = self.state();
        self.test(from, source, None, travelling);
        self.test(travelling, target, None, to);
        self.moves.push(Move { from: travelling, to: travelling, step: Step::All(Vec::new()), letter: None });
    }
}

impl Checker<'_> {
    /// Adds the ways along the edges that are not the forest's: loops, anchors and the top role.
    pub fn on_forest(&mut self, mut automaton: Automaton) -> Automaton {
        let graph = &mut self.graph;
        for Move { from, to, step, .. } in automaton.moves.clone() {
            if let Step::Leap(ends) = step {
                automaton.jump(from, ends, ends, to);
            }
            let loops = (0..graph.nodes.len()).filter_map(|node| graph.own_loop(node));
            let looping = loops.filter(|&edge| step.holds(graph, edge)).map(|edge| edge.from).collect_vec();
            if !looping.is_empty() {
                automaton.test(from, graph.mark_all(&looping), None, to);
            }
            for outward in [true, false] {
                let open =
                    graph.all_anchors().filter(|&it| step.holds(graph, if outward { it } else { it.reversed() }));
                for (root, anchored) in open.map(|edge| (edge.to, edge.from)).into_group_map().into_iter().sorted() {
                    let (root, anchored) = (graph.mark_all(&[root]), graph.mark_all(&anchored));
                    let (source, target) = if outward { (anchored, root) } else { (root, anchored) };
                    automaton.jump(from, source, target, to);
                }
            }
        }
        automaton
    }

    /// Adds the sequence `word` to `automaton`, on states of its own.
    pub fn compile(&mut self, automaton: &mut Automaton, word: &[Letter]) -> Result<Ends, Objection> {
        let (start, end) = (automaton.state(), automaton.state());
        self.add_word(automaton, word, start, end)?;
        Ok(Ends { start, end })
    }

    fn add_word(
        &mut self,
        automaton: &mut Automaton,
        word: &[Letter],
        from: usize,
        to: usize,
    ) -> Result<(), Objection> {
        let Some((&first, rest)) = word.split_first() else {
            automaton.skip(from, to);
            return Ok(());
        };
        let next = if rest.is_empty() { to } else { automaton.state() };
        match first {
            Letter::Property(property) => self.add_property(automaton, property, from, next)?,
            Letter::Other(role, inverted) => self.add_role(automaton, role, inverted, from, next)?,
        }
        if rest.is_empty() { Ok(()) } else { self.add_word(automaton, rest, next, to) }
    }

    fn add_role(
        &mut self,
        automaton: &mut Automaton,
        role: Role,
        inverted: bool,
        from: usize,
        to: usize,
    ) -> Result<(), Objection> {
        match &self.kb.expressions[role] {
            &RoleNode::Property(name) => self.add_property(automaton, Directed { name, inverted }, from, to)?,
            &RoleNode::Test(concept) => automaton.test(from, self.concept(concept)?, Some(role), to),
            &RoleNode::ValueTest(range) => automaton.test(from, self.range(range)?, Some(role), to),
            &RoleNode::Inverse(inner) => self.add_role(automaton, inner, !inverted, from, to)?,
            RoleNode::Union(parts) => {
                parts.iter().try_for_each(|&part| self.add_role(automaton, part, inverted, from, to))?;
            }
            RoleNode::Sequence(parts) => {
                let mut word = parts.iter().map(|&part| Letter::Other(part, inverted)).collect_vec();
                if inverted {
                    word.reverse();
                }
                self.add_word(automaton, &word, from, to)?;
            }
            &RoleNode::Star(inner) => {
                let hub = automaton.state();
                automaton.skip(from, hub);
                automaton.skip(hub, to);
                self.add_role(automaton, inner, inverted, hub, hub)?;
            }
            RoleNode::Universal => automaton.step(from, Step::Leap(self.objects), Letter::forth(role), to),
            _ => automaton.step(from, self.step(role)?.inverted_if(inverted), Letter::Other(role, inverted), to),
        }
        Ok(())
    }

    fn add_property(
        &mut self,
        automaton: &mut Automaton,
        property: Directed,
        from: usize,
        to: usize,
    ) -> Result<(), Objection> {
        let listed = |Directed { name, inverted }| Step::Listed { name, is_data: false }.inverted_if(inverted);
        if self.hierarchy.is_simple(property.name) {
            automaton.step(from, listed(property), Letter::Property(property), to);
            return Ok(());
        }
        if self.expanding.contains(&property.name) {
            let name = shown(self.kb, property.name);
            return Err(Objection::Open(format!("the axioms that imply {name} are not regular")));
        }
        self.budget.check()?;
        self.expanding.push(property.name);
        let (before, after) = (automaton.state(), automaton.state());
        automaton.skip(from, before);
        automaton.skip(after, to);
        let equivalents = self.hierarchy.equivalents(property);
        equivalents.iter().for_each(|&same| automaton.step(before, listed(same), Letter::Property(same), after));
        let is_same = |letter: &Letter| matches!(letter, Letter::Property(other) if equivalents.contains(other));
        let words = equivalents.iter().flat_map(|&same| self.hierarchy.words_below(same)).map(Vec::from).collect_vec();
        for word in words {
            match &word[..] {
                [first, last] if is_same(first) && is_same(last) => automaton.skip(after, before),
                [first, rest @ ..] if is_same(first) => self.add_word(automaton, rest, after, after)?,
                [rest @ .., last] if is_same(last) => self.add_word(automaton, rest, before, before)?,
                word => self.add_word(automaton, word, before, after)?,
            }
        }
        self.expanding.pop();
        Ok(())
    }

    /// None unless the role is a single step over simple properties.
    pub fn simple_step(&mut self, letter: Letter) -> Result<Option<Step>, Objection> {
        Ok(match letter {
            Letter::Property(Directed { name, inverted }) => {
                self.hierarchy.is_simple(name).then(|| Step::Listed { name, is_data: false }.inverted_if(inverted))
            }
            Letter::Other(role, inverted) if self.kb.expressions.is_single_step(role) && self.is_simple(role) => {
                Some(self.step(role)?.inverted_if(inverted))
            }
            Letter::Other(..) => None,
        })
    }

    fn is_simple(&self, role: Role) -> bool {
        match self.kb.expressions[role] {
            RoleNode::Property(name) => self.hierarchy.is_simple(name),
            RoleNode::Universal => false,
            RoleNode::Inverse(inner) => self.is_simple(inner),
            RoleNode::Union(ref parts) | RoleNode::Sequence(ref parts) => {
                parts.iter().all(|&part| self.is_simple(part))
            }
            _ => true,
        }
    }

    /// A single step over simple properties.
    pub fn step(&mut self, role: Role) -> Result<Step, Objection> {
        let expressions = &self.kb.expressions;
        Ok(match &expressions[role] {
            &RoleNode::Property(name) if !self.hierarchy.is_simple(name) => {
                return Err(Objection::Open(format!("{} is not simple", shown(self.kb, name))));
            }
            &RoleNode::Property(name) => Step::Listed { name, is_data: false },
            &RoleNode::DataProperty(name) => Step::Listed { name, is_data: true },
            RoleNode::Pairs(pairs) => Step::Between(
                pairs.iter().map(|&(from, to)| Ok::<_, Objection>((self.root(from)?, self.root(to)?))).try_collect()?,
            ),
            &RoleNode::Inverse(inner) => self.step(inner)?.inverted_if(true),
            RoleNode::Union(parts) => Step::Any(parts.iter().map(|&part| self.step(part)).try_collect()?),
            RoleNode::Intersection(parts) => Step::All(parts.iter().map(|&part| self.step(part)).try_collect()?),
            &RoleNode::Difference(left, right) => {
                let removed = self.negatively(|checker| checker.step(right))?;
                Step::All(vec![self.step(left)?, Step::Not(Box::new(removed))])
            }
            RoleNode::Sequence(parts) if expressions.is_single_step(role) => {
                let mut crossed = false;
                let conditions = parts.iter().map(|&part| match expressions[part] {
                    RoleNode::Test(concept) => Ok(Step::From(self.concept(concept)?).inverted_if(crossed)),
                    _ => {
                        crossed = true;
                        self.step(part)
                    }
                });
                Step::All(conditions.try_collect()?)
            }
            _ => return Err(Objection::Open(format!("`{}` is no simple step", shown_role(self.kb, role)))),
        })
    }
}
