//! What a query can tell of unnamed data values.

use arbory_automata::matching::Variable;
use arbory_automata::nfa::START;
use arbory_automata::walk::Letter;
use arbory_automata::{Set, Step};
use itertools::Itertools;

use super::Compiler;
use super::shrink::Goal;
use crate::logic::{Kind, RoleNode};

/// Which unnamed values something may tell apart, each level with those before it.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Comparing {
    #[default]
    Nothing,
    /// Any from the literals.
    Literals,
    /// Those of the roots from one another.
    ValuesOfRoots,
    AllValues,
}

impl Compiler<'_> {
    /// The variables that every match puts at the end of an edge.
    pub(super) fn tied(goal: &Goal) -> Vec<Variable> {
        match goal {
            Goal::Walk(source, _, target) if !goal.has_empty_walk() => vec![*source, *target],
            Goal::All(parts) => parts.iter().flat_map(Self::tied).collect(),
            _ => Vec::new(),
        }
    }

    /// Whether a variable may match a value that is no neighbour of anything.
    pub(super) fn has_loose_value(&self, goal: &Goal, tied: &Set<Variable>) -> bool {
        match goal {
            Goal::State(..) => false,
            Goal::All(parts) | Goal::Any(parts) => parts.iter().any(|part| self.has_loose_value(part, tied)),
            Goal::Walk(source, nfa, _) => {
                // A range that is not one state is detected by a state of its own, so any test may be on a value.
                let has_test =
                    nfa.transitions().iter().any(|t| t.from == START && matches!(t.letter, Some(Letter::Test(_))));
                has_test
                    && !tied.has(*source)
                    && self
                        .kb
                        .expressions
                        .roles()
                        .any(|role| matches!(self.kb.expressions[role], RoleNode::ValueTest(_)))
            }
        }
    }

    /// A query joins on a value where it walks on from one, or where a variable that roams is the end of two walks to one.
    pub(super) fn comparing(&self, goal: &Goal, bound: &Set<Variable>) -> Comparing {
        let data = self.symbols.properties.iter().filter(|&(&(_, kind), _)| kind == Kind::DataProperty);
        let data: Set<Step> = data.map(|(_, &step)| step).collect();
        // A step made of other steps may be made of data properties.
        let made: Set<Step> = self
            .symbols
            .steps
            .iter()
            .filter(|((way, _), _)| self.among_objects(way.role).is_err())
            .map(|(_, &step)| step)
            .collect();
        let (mut level, mut ends, mut pending) = (Comparing::Nothing, Vec::new(), vec![goal]);
        while let Some(goal) = pending.pop() {
            match goal {
                Goal::State(..) => {}
                Goal::All(parts) | Goal::Any(parts) => pending.extend(parts),
                Goal::Walk(source, nfa, target) => {
                    let steps = nfa
                        .transitions()
                        .iter()
                        .filter_map(|t| if let Some(Letter::Step(step)) = t.letter { Some(step) } else { None });
                    let goes = |turn: fn(Step) -> Step| {
                        steps.clone().any(|step| data.has(turn(step)) || made.has_any(&[step, step.inverse()]))
                    };
                    let (enters, leaves) = (goes(|step| step), goes(Step::inverse));
                    ends.extend(
                        [(enters, *target), (leaves, *source)]
                            .into_iter()
                            .filter(|&(is_value, _)| is_value)
                            .map(|(_, end)| end),
                    );
                    if enters && leaves {
                        level = Comparing::AllValues;
                    } else if enters || leaves {
                        level = level.max(Comparing::Literals);
                    }
                }
            }
        }
        let has_identity = goal.has_empty_walk();
        if ends.iter().filter(|&&end| !bound.has(end)).duplicates().next().is_some() || has_identity && ends.len() > 1 {
            return Comparing::AllValues;
        }
        level
    }
}
