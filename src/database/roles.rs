//! The pairs of a single step in a database, and the walks along a regular role.

use std::rc::Rc;

use arbory_automata::nfa::{END, START};
use itertools::{Itertools, iproduct};

use super::state::{Members, Pairs, combine, in_order, inverse, successors};
use super::{Evaluator, Node, top_data_property};
use crate::logic::{Predicate, Role, RoleNode};
use crate::reason::Stop;

/// The most pairs of the top role that are listed.
const MOST_PAIRS: usize = 1 << 26;

/// How a walk gets from one place of a word automaton to the next.
enum Move {
    Stay,
    Test(Rc<Members>),
    Along(Rc<Pairs>),
    Anywhere,
}

/// For each place, its moves and where they lead.
type Automaton = Vec<Vec<(Move, usize)>>;

impl Evaluator<'_> {
    /// The pairs of a role with no star.
    pub fn step(&mut self, role: Role) -> Result<Rc<Pairs>, Stop> {
        use RoleNode as R;
        let node = &self.semantics.kb.expressions[role];
        match *node {
            R::Property(name) => return Ok(self.state.pairs(Predicate::Property(name)).clone()),
            R::DataProperty(name) => return Ok(self.state.pairs(Predicate::DataProperty(name)).clone()),
            _ if let Some(known) = self.steps.get(&role) => return Ok(known.clone()),
            _ => self.poll()?,
        }
        let elements = self.semantics.universe.elements();
        let pairs = match *node {
            R::Pairs(ref pairs) => in_order(pairs.iter().map(|&(from, to)| (self.node(from), self.node(to))).collect()),
            R::Universal if self.size().saturating_pow(2) > MOST_PAIRS => {
                return Err(Stop::Unknown("the pairs of the top role are too many to list".into()));
            }
            R::Universal => iproduct!(elements.clone(), elements).collect(),
            R::Test(concept) => self.members(concept)?.ones().map(|member| (member as Node, member as Node)).collect(),
            R::Inverse(inner) => inverse(&self.step(inner)?),
            R::Union(ref parts) => self.join(parts, |one, other| combine(one, other, |_, _| true))?,
            R::Intersection(ref parts) => {
                self.join(parts, |one, other| combine(one, other, |one, other| one && other))?
            }
            R::Difference(kept, removed) => {
                combine(&self.step(kept)?, &self.step(removed)?, |_, is_removed| !is_removed)
            }
            R::Sequence(ref parts) if parts.is_empty() => elements.map(|element| (element, element)).collect(),
            R::Sequence(ref parts) => self.join(parts, compose)?,
            R::UniversalData => return Err(top_data_property()),
            R::Property(_) | R::DataProperty(_) | R::Star(_) | R::ValueTest(_) => unreachable!("no such step is read"),
        };
        Ok(self.steps.entry(role).or_insert(Rc::new(pairs)).clone())
    }

    fn join(&mut self, parts: &[Role], join: impl Fn(&Pairs, &Pairs) -> Pairs) -> Result<Pairs, Stop> {
        let parts: Vec<_> = parts.iter().map(|&part| self.step(part)).try_collect()?;
        Ok(parts
            .into_iter()
            .reduce(|all, part| Rc::new(join(&all, &part)))
            .map(Rc::unwrap_or_clone)
            .unwrap_or_default())
    }

    /// The elements from which `role` leads to one of the `ends`: a search backwards through the product of the
    /// database with a word automaton.
    pub(super) fn reaching(&mut self, role: Role, ends: &Members) -> Result<Members, Stop> {
        if let RoleNode::Property(_) = self.semantics.kb.expressions[role] {
            let pairs = self.step(role)?;
            return Ok(self.set(pairs.iter().filter(|&&(_, to)| ends.contains(to as usize)).map(|&(from, _)| from)));
        }
        let mut automaton = vec![Vec::new(), Vec::new()];
        self.add_walks(&mut automaton, [START, END], role, true)?;
        let mut reached = vec![self.set([]); automaton.len()];
        reached[START].union_with(ends);
        let mut pending = ends.ones().map(|end| (end as Node, START)).collect_vec();
        while let Some((node, place)) = pending.pop() {
            for (step, next) in &mut automaton[place] {
                let mut visit =
                    |node: Node| pending.extend((!reached[*next].put(node as usize)).then_some((node, *next)));
                match step {
                    Move::Stay => visit(node),
                    Move::Test(members) if members.contains(node as usize) => visit(node),
                    Move::Test(_) => {}
                    Move::Along(pairs) => successors(pairs, node).for_each(visit),
                    Move::Anywhere => {
                        self.semantics.universe.elements().for_each(visit);
                        // It leads nowhere new the next time.
                        *step = Move::Stay;
                    }
                }
            }
        }
        Ok(reached.swap_remove(END))
    }

    /// Thompson's construction, for the role or for its inverse.
    fn add_walks(
        &mut self,
        automaton: &mut Automaton,
        ends: [usize; 2],
        role: Role,
        inverted: bool,
    ) -> Result<(), Stop> {
        let (expressions, [from, to]) = (&self.semantics.kb.expressions, ends);
        let (step, repeated) = match expressions[role] {
            RoleNode::Inverse(inner) => return self.add_walks(automaton, ends, inner, !inverted),
            RoleNode::Union(ref parts) => {
                return parts.iter().try_for_each(|&part| self.add_walks(automaton, ends, part, inverted));
            }
            RoleNode::Star(inner) => (Some(Move::Stay), Some(inner)),
            RoleNode::Sequence(ref parts) => match parts[..] {
                [inner, more] if expressions[more] == RoleNode::Star(inner) => (None, Some(inner)),
                _ => {
                    let mut here = from;
                    for index in 0..parts.len() {
                        let (part, next) =
                            (parts[if inverted { parts.len() - 1 - index } else { index }], add_place(automaton));
                        self.add_walks(automaton, [std::mem::replace(&mut here, next), next], part, inverted)?;
                    }
                    automaton[here].push((Move::Stay, to));
                    return Ok(());
                }
            },
            RoleNode::Test(concept) => (Some(Move::Test(self.members(concept)?)), None),
            RoleNode::Universal => (Some(Move::Anywhere), None),
            _ if inverted => (Some(Move::Along(Rc::new(inverse(&self.step(role)?)))), None),
            _ => (Some(Move::Along(self.step(role)?)), None),
        };
        automaton[from].extend(step.map(|step| (step, to)));
        if let Some(inner) = repeated {
            let (first, last) = (add_place(automaton), add_place(automaton));
            automaton[from].push((Move::Stay, first));
            automaton[last].extend([(Move::Stay, first), (Move::Stay, to)]);
            self.add_walks(automaton, [first, last], inner, inverted)?;
        }
        Ok(())
    }
}

fn add_place(automaton: &mut Automaton) -> usize {
    automaton.push(Vec::new());
    automaton.len() - 1
}

pub fn compose(first: &Pairs, second: &Pairs) -> Pairs {
    let mut pairs = Vec::new();
    for row in first.chunk_by(|one, other| one.0 == other.0) {
        let ends = row.iter().flat_map(|&(_, middle)| successors(second, middle));
        pairs.extend(ends.sorted_unstable().dedup().map(|end| (row[0].0, end)));
    }
    pairs
}
