//! Datalog with stratified negation.

mod evaluate;
mod optimize;

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

pub use self::evaluate::{Evaluator, Facts, Strata, Tuple};
use crate::logic::{Name, Predicate};

/// A place in [`Program::relations`].
pub type Relation = usize;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Term {
    Variable(usize),
    Constant(Name),
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Atom {
    pub relation: Relation,
    pub terms: SmallVec<[Term; 4]>,
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Literal {
    Holds(Atom),
    Fails(Atom),
    /// That two terms are the same, or that they are not.
    Same([Term; 2], bool),
}

/// Each variable occurs in an atom that holds. They are numbered from 0.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Rule {
    pub head: Atom,
    pub body: Vec<Literal>,
}

/// What a relation is called.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Label {
    /// The facts of a class or a property.
    Data(Predicate),
    /// Lower-case letters, digits and `_`.
    Word(String),
}

#[derive(Clone, Default)]
pub struct Program {
    /// Each with its arity.
    pub relations: IndexMap<Label, usize, FxBuildHasher>,
    pub rules: IndexSet<Rule, FxBuildHasher>,
}

impl Atom {
    pub fn new(relation: Relation, terms: impl IntoIterator<Item = Term>) -> Self {
        Self { relation, terms: terms.into_iter().collect() }
    }

    pub fn ground(&self, binding: &[Name]) -> (Relation, Tuple) {
        (self.relation, self.terms.iter().map(|term| term.value(binding)).collect())
    }
}

impl Term {
    pub fn variable(self) -> Option<usize> {
        if let Self::Variable(variable) = self { Some(variable) } else { None }
    }

    pub fn value(self, binding: &[Name]) -> Name {
        match self {
            Self::Variable(variable) => binding[variable],
            Self::Constant(name) => name,
        }
    }
}

impl Literal {
    pub fn atom(&self) -> Option<&Atom> {
        if let Self::Holds(atom) | Self::Fails(atom) = self { Some(atom) } else { None }
    }

    pub fn positive(&self) -> Option<&Atom> {
        if let Self::Holds(atom) = self { Some(atom) } else { None }
    }

    pub fn terms(&self) -> &[Term] {
        match self {
            Self::Holds(atom) | Self::Fails(atom) => &atom.terms,
            Self::Same(terms, _) => terms,
        }
    }

    fn terms_mut(&mut self) -> &mut [Term] {
        match self {
            Self::Holds(atom) | Self::Fails(atom) => &mut atom.terms,
            Self::Same(terms, _) => terms,
        }
    }

    pub fn variables(&self) -> impl Iterator<Item = usize> + Clone {
        self.terms().iter().filter_map(|term| term.variable())
    }
}

impl Rule {
    pub fn variable_count(&self) -> usize {
        self.body.iter().flat_map(Literal::variables).max().map_or(0, |last| last + 1)
    }
}

impl Program {
    pub fn relation(&mut self, word: impl Into<String>, arity: usize) -> Relation {
        self.relations.insert_full(Label::Word(word.into()), arity).0
    }

    pub fn fresh(&mut self, stem: &str, arity: usize) -> Relation {
        self.relation(format!("{stem}_{}", self.relations.len()), arity)
    }

    pub fn data(&mut self, predicate: Predicate) -> Relation {
        self.relations
            .insert_full(Label::Data(predicate), if matches!(predicate, Predicate::Class(_)) { 1 } else { 2 })
            .0
    }

    /// Lets each fact of `part` be one of `whole`.
    pub fn include(&mut self, part: Relation, whole: Relation) {
        let columns = (0..self.relations[whole]).map(Term::Variable);
        self.add(Atom::new(whole, columns.clone()), [Literal::Holds(Atom::new(part, columns))]);
    }

    /// A new relation whose facts are facts of `whole`.
    pub fn part_of(&mut self, whole: Relation, stem: &str) -> Relation {
        let part = self.fresh(stem, self.relations[whole]);
        self.include(part, whole);
        part
    }

    /// The variables may have any numbers. A rule that has its head in its body is left out.
    pub fn add(&mut self, mut head: Atom, body: impl IntoIterator<Item = Literal>) {
        let (mut body, mut numbers) =
            (body.into_iter().unique().collect_vec(), IndexSet::<usize, FxBuildHasher>::default());
        if body.iter().any(|literal| literal.positive() == Some(&head)) {
            return;
        }
        for term in head.terms.iter_mut().chain(body.iter_mut().flat_map(Literal::terms_mut)) {
            if let Term::Variable(variable) = term {
                *variable = numbers.insert_full(*variable).0;
            }
        }
        self.rules.insert(Rule { head, body });
    }

    /// For each relation, its stratum. There are none if a relation depends on its own negation.
    pub fn levels(&self) -> Option<Vec<usize>> {
        let mut graph = DiGraph::<(), usize>::new();
        self.relations.iter().for_each(|_| _ = graph.add_node(()));
        for rule in &self.rules {
            for (literal, atom) in rule.body.iter().filter_map(|literal| Some((literal, literal.atom()?))) {
                let [head, part] = [rule.head.relation, atom.relation].map(NodeIndex::new);
                graph.add_edge(head, part, usize::from(literal.positive().is_none()));
            }
        }
        let mut levels = vec![None; self.relations.len()];
        for component in kosaraju_scc(&graph) {
            let mut level = 0;
            for edge in component.iter().flat_map(|&head| graph.edges(head)) {
                let part = petgraph::visit::EdgeRef::target(&edge).index();
                match (levels[part], *edge.weight()) {
                    (Some(below), rise) => level = level.max(below + rise),
                    (None, 0) => {}
                    (None, _) => return None,
                }
            }
            component.into_iter().for_each(|relation| levels[relation.index()] = Some(level));
        }
        levels.into_iter().collect()
    }
}
