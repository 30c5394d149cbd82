//! What a block asks, and its plan.
//!
//! Certain answers can be joined only on names. So atoms that share a *hidden* variable, which may match an unnamed
//! element, go to the engine together, and the plan joins what comes back.

use std::collections::BTreeSet;

use itertools::Itertools;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::class::{Class, Hole, PROPERTIES, Step};
use crate::logic::{Argument, Characteristic, Kind, Name, Pattern, Variable};
use crate::read::kb::syntax::Repetition;

/// How many atoms may be copied into the cases of choices that share hidden variables.
const MAX_COPIED: usize = 1 << 16;

#[derive(Clone)]
pub enum Goal {
    Atom(Atom),
    Lookup(Lookup),
    All(Vec<Goal>),
    Any(Vec<Goal>),
}

/// About elements, which may have no name.
#[derive(Clone)]
pub enum Atom {
    Fixed(Pattern),
    Member(Class, Argument),
    /// A step along the property that the variable stands for.
    Step(Variable, Argument, Argument),
    /// The variable is a new member of the class, of which nothing else is known.
    Typical(Variable, Class),
}

/// About names alone.
#[derive(Clone)]
pub enum Lookup {
    Is(Argument, Name),
    OfKind(Argument, &'static [Kind]),
    /// A subject, a property that is none of the names, and a value.
    Annotation([Argument; 3], Vec<Name>),
    Schema(Schema),
    /// Repeats a step between its two variables, to lead from one end to the other.
    Closure {
        step: Box<Plan>,
        between: [Variable; 2],
        repetition: Repetition,
        ends: [Argument; 2],
    },
}

#[derive(Clone)]
pub enum Schema {
    SubClass(Class, Class),
    SubProperty(Step, Step),
    Characteristic(Characteristic, Step),
}

#[derive(Clone)]
pub enum Plan {
    /// Atoms, and those of their variables that range over names.
    Matches(Vec<Atom>, Vec<Variable>),
    Lookup(Lookup),
    Join(Vec<Plan>),
    /// A row stands as often as its parts give it.
    Union(Vec<Plan>),
}

pub fn variables(arguments: impl IntoIterator<Item = Argument>) -> impl Iterator<Item = Variable> {
    arguments.into_iter().filter_map(|it| if let Argument::Variable(variable) = it { Some(variable) } else { None })
}

impl Atom {
    pub fn holes(&self) -> Vec<Hole> {
        match self {
            Self::Fixed(_) => Vec::new(),
            Self::Member(class, _) | Self::Typical(_, class) => class.holes(),
            Self::Step(property, ..) => vec![(*property, PROPERTIES)],
        }
    }

    pub fn arguments(&self) -> Vec<Argument> {
        match *self {
            Self::Fixed(ref pattern) => pattern.arguments(),
            Self::Member(_, member) => vec![member],
            Self::Step(_, from, to) => vec![from, to],
            Self::Typical(member, _) => vec![Argument::Variable(member)],
        }
    }
}

impl Lookup {
    fn variables(&self) -> Vec<Variable> {
        let holes = match self {
            Self::Is(name, _) | Self::OfKind(name, _) => return variables([*name]).collect(),
            Self::Annotation(triple, _) => return variables(*triple).collect(),
            Self::Closure { ends, .. } => return variables(*ends).collect(),
            Self::Schema(Schema::SubClass(sub, sup)) => [sub.holes(), sup.holes()].concat(),
            Self::Schema(Schema::SubProperty(sub, sup)) => [sub.holes(), sup.holes()].concat(),
            Self::Schema(Schema::Characteristic(_, step)) => step.holes(),
        };
        holes.into_iter().map(|(variable, _)| variable).collect()
    }
}

impl Goal {
    /// The goal as the body of one query, if it is that plain.
    pub fn pattern(&self) -> Option<Pattern> {
        let all = |parts: &[Self], join: fn(Vec<Pattern>) -> Pattern| match parts {
            [only] => only.pattern(),
            _ => parts.iter().map(Self::pattern).collect::<Option<_>>().map(join),
        };
        match self {
            Self::Atom(Atom::Fixed(pattern)) => Some(pattern.clone()),
            Self::Atom(_) | Self::Lookup(_) => None,
            Self::All(parts) => all(parts, Pattern::And),
            Self::Any(parts) => all(parts, Pattern::Or),
        }
    }

    /// With repeats.
    pub fn variables(&self) -> Vec<Variable> {
        match self {
            Self::Atom(atom) => variables(atom.arguments()).chain(self.named()).collect(),
            Self::Lookup(lookup) => lookup.variables(),
            Self::All(parts) | Self::Any(parts) => parts.iter().flat_map(Self::variables).collect(),
        }
    }

    /// The variables that can only stand for names, whatever is chosen.
    fn named(&self) -> Vec<Variable> {
        match self {
            Self::Atom(atom) => atom.holes().into_iter().map(|(variable, _)| variable).collect(),
            Self::Lookup(lookup) => lookup.variables(),
            Self::All(_) | Self::Any(_) => Vec::new(),
        }
    }

    /// The variables that stand for typical members.
    pub fn typical(&self) -> Vec<Variable> {
        match self {
            Self::Atom(Atom::Typical(member, _)) => vec![*member],
            Self::Atom(_) | Self::Lookup(_) => Vec::new(),
            Self::All(parts) | Self::Any(parts) => parts.iter().flat_map(Self::typical).collect(),
        }
    }

    /// The branches of a choice, and of the choices among them.
    pub fn branches(self) -> Vec<Self> {
        match self {
            Self::Any(parts) => parts.into_iter().flat_map(Self::branches).collect(),
            Self::All(mut parts) if parts.len() == 1 => parts.remove(0).branches(),
            other => vec![other],
        }
    }
}

pub struct Planner {
    /// Whether a model may choose among the branches of a union.
    is_open: bool,
    copies_left: usize,
}

/// The errors are messages.
impl Planner {
    /// For the certain answers, in which `named` range over names.
    pub fn answers(goal: Goal, named: impl IntoIterator<Item = Variable>) -> Result<Plan, &'static str> {
        Self { is_open: true, copies_left: MAX_COPIED }.plan(vec![goal], named.into_iter().collect())
    }

    /// For the matches among names, as SPARQL finds and counts them in a graph.
    pub fn matches(goal: Goal) -> Result<Plan, &'static str> {
        let typical = goal.typical();
        let named = goal.variables().into_iter().filter(|variable| !typical.contains(variable)).collect();
        Self { is_open: false, copies_left: MAX_COPIED }.plan(vec![goal], named)
    }

    fn plan(&mut self, goals: Vec<Goal>, mut named: BTreeSet<Variable>) -> Result<Plan, &'static str> {
        let mut conjuncts = Vec::new();
        goals.into_iter().for_each(|goal| self.flatten(goal, &mut conjuncts));
        named.extend(conjuncts.iter().flat_map(Goal::named));
        let components = connected(conjuncts, |goal| goal.variables().into_iter().filter(|it| !named.contains(it)));

        // The engine's own join is the quicker one.
        let is_fixed = |goal: &Goal| matches!(goal, Goal::Atom(Atom::Fixed(_)));
        let (fixed, others): (Vec<_>, Vec<_>) = components.into_iter().partition(|goals| goals.iter().all(is_fixed));
        let fixed = connected(fixed.into_iter().flatten().collect(), Goal::variables);
        fixed.into_iter().chain(others).map(|goals| self.component(goals, &named)).try_collect().map(Plan::Join)
    }

    fn flatten(&self, goal: Goal, conjuncts: &mut Vec<Goal>) {
        match goal {
            Goal::All(parts) => parts.into_iter().for_each(|part| self.flatten(part, conjuncts)),
            Goal::Any(_) => {
                let (mut plain, mut branches) = (Vec::new(), Vec::new());
                for branch in goal.branches() {
                    match branch.pattern().filter(|_| self.is_open) {
                        Some(pattern) => plain.push(pattern),
                        None => branches.push(branch),
                    }
                }
                let plain = if plain.len() > 1 { Some(Pattern::Or(plain)) } else { plain.pop() };
                branches.extend(plain.map(|pattern| Goal::Atom(Atom::Fixed(pattern))));
                match <[Goal; 1]>::try_from(branches) {
                    Ok([only]) => self.flatten(only, conjuncts),
                    Err(branches) => conjuncts.push(Goal::Any(branches)),
                }
            }
            leaf => conjuncts.push(leaf),
        }
    }

    fn component(&mut self, goals: Vec<Goal>, named: &BTreeSet<Variable>) -> Result<Plan, &'static str> {
        let (mut atoms, mut choices) = (Vec::new(), Vec::new());
        for goal in goals {
            match goal {
                Goal::Atom(atom) => atoms.push(atom),
                Goal::Lookup(lookup) => return Ok(Plan::Lookup(lookup)),
                Goal::All(_) | Goal::Any(_) => choices.push(goal),
            }
        }
        if let Some(choice) = choices.pop() {
            let rest = Goal::All(atoms.into_iter().map(Goal::Atom).chain(choices).collect());
            let size = rest.variables().len();
            let case = |branch| {
                let too_many = "too many unions and variables for properties share variables that are not selected";
                self.copies_left = self.copies_left.checked_sub(size).ok_or(too_many)?;
                self.plan(vec![rest.clone(), branch], named.clone())
            };
            return choice.branches().into_iter().map(case).try_collect().map(Plan::Union);
        }
        let goal = Goal::All(atoms.iter().cloned().map(Goal::Atom).collect());
        match goal.typical()[..] {
            [member] if named.contains(&member) => {
                Err("a typical member has no name, so it cannot be selected, looked at or annotated")
            }
            [_, _, ..] => Err("a connected pattern may have one typical member, of one class"),
            _ => Ok(Plan::Matches(
                atoms,
                goal.variables().into_iter().filter(|it| named.contains(it)).unique().collect(),
            )),
        }
    }
}

/// Groups the goals that share a link.
fn connected<L: IntoIterator<Item = Variable>>(goals: Vec<Goal>, links: impl Fn(&Goal) -> L) -> Vec<Vec<Goal>> {
    let (mut groups, mut firsts) = (UnionFind::new(goals.len()), FxHashMap::default());
    for (index, goal) in goals.iter().enumerate() {
        for link in links(goal) {
            groups.union(*firsts.entry(link).or_insert(index), index);
        }
    }
    let grouped = groups.into_labeling().into_iter().zip(goals).sorted_by_key(|(group, _)| *group);
    grouped.chunk_by(|(group, _)| *group).into_iter().map(|(_, goals)| goals.map(|it| it.1).collect()).collect()
}
