//! The matches of a query among finitely many elements, by backtracking.

use itertools::Itertools;

use super::{Answers, Naming, denotation};
use crate::logic::{Argument, Concept, KnowledgeBase, Pattern, Query, Role};
use crate::model::relation::{Relation, Set, set_of};

/// The elements on which variables may be placed, and the truth of atoms on them.
pub trait Structure {
    fn size(&self) -> usize;
    fn members(&self, concept: Concept) -> Result<Set, String>;
    fn paths(&self, role: Role) -> Result<Relation, String>;
}

pub fn answers(
    kb: &KnowledgeBase,
    named: &Naming,
    structure: &impl Structure,
    query: &Query,
) -> Result<Answers, String> {
    let mut places = vec![None; query.variables.len()];
    let formula = Formula::new(&query.body, structure, &mut |argument| match argument {
        Argument::Variable(variable) => Ok(variable.0 as usize),
        Argument::Constant(name) => {
            places.push(Some(denotation(kb, named, name)?));
            Ok(places.len() - 1)
        }
    })?;
    let mut answers = Answers::new();
    for tuple in query.answer.iter().map(|_| named.keys().copied()).multi_cartesian_product() {
        for (variable, name) in query.answer.iter().zip(&tuple) {
            places[variable.0 as usize] = Some(named[name]);
        }
        if formula.extends(&mut places, structure.size()) {
            answers.insert(tuple);
        }
    }
    Ok(answers)
}

/// A pattern with its atoms evaluated. Its terms, variables and constants alike, index a list of places.
enum Formula {
    Unary(Set, usize),
    /// A relation on two different terms, as seen from each of them.
    Binary([End; 2]),
    And(Vec<Formula>),
    Or(Vec<Formula>),
}

struct End {
    term: usize,
    /// From the place of the other term to the places of this one.
    relation: Relation,
    anywhere: Set,
}

impl End {
    fn new(term: usize, relation: Relation) -> Self {
        let anywhere = relation.image(&set_of(relation.size(), 0..relation.size()));
        Self { term, relation, anywhere }
    }

    fn given(&self, other: Option<usize>) -> &Set {
        other.map_or(&self.anywhere, |place| self.relation.successors(place))
    }
}

impl Formula {
    fn new(
        pattern: &Pattern,
        structure: &impl Structure,
        term: &mut impl FnMut(Argument) -> Result<usize, String>,
    ) -> Result<Self, String> {
        Ok(match pattern {
            &Pattern::Member(concept, argument) => Self::Unary(structure.members(concept)?, term(argument)?),
            &Pattern::Path(role, from, to) if from == to => {
                let (paths, size) = (structure.paths(role)?, structure.size());
                Self::Unary(set_of(size, (0..size).filter(|&x| paths.contains(x, x))), term(from)?)
            }
            &Pattern::Path(role, from, to) => {
                let paths = structure.paths(role)?;
                Self::Binary([End::new(term(from)?, paths.inverse()), End::new(term(to)?, paths)])
            }
            Pattern::And(parts) => Self::And(parts.iter().map(|part| Self::new(part, structure, term)).try_collect()?),
            Pattern::Or(parts) => Self::Or(parts.iter().map(|part| Self::new(part, structure, term)).try_collect()?),
        })
    }

    /// Whether the open places can be filled so that the formula holds. The most constrained goes first.
    fn extends(&self, places: &mut [Option<usize>], size: usize) -> bool {
        let open = places.iter().positions(Option::is_none);
        let choices = open.map(|term| (term, self.candidates(term, places, size)));
        let Some((term, candidates)) = choices.min_by_key(|(_, candidates)| candidates.count_ones(..)) else {
            return self.is_possible(places);
        };
        let found = candidates.ones().any(|place| {
            places[term] = Some(place);
            self.extends(places, size)
        });
        places[term] = None;
        found
    }

    /// Holds every place that the open `term` takes in a match.
    fn candidates(&self, term: usize, places: &[Option<usize>], size: usize) -> Set {
        let all_or_none =
            |all| if all { Set::with_capacity_and_blocks(size, std::iter::repeat(!0)) } else { set_of(size, []) };
        match self {
            Self::Unary(members, subject) if *subject == term => members.clone(),
            Self::Binary([this, other] | [other, this]) if this.term == term => this.given(places[other.term]).clone(),
            Self::Unary(..) | Self::Binary(_) => all_or_none(self.is_possible(places)),
            Self::And(parts) => {
                parts.iter().fold(all_or_none(true), |set, part| &set & &part.candidates(term, places, size))
            }
            Self::Or(parts) => {
                parts.iter().fold(all_or_none(false), |set, part| &set | &part.candidates(term, places, size))
            }
        }
    }

    /// The truth of the formula when all places are filled, and until then an upper bound.
    fn is_possible(&self, places: &[Option<usize>]) -> bool {
        let admits = |set: &Set, term: usize| places[term].map_or_else(|| !set.is_clear(), |place| set.contains(place));
        match self {
            Self::Unary(members, term) => admits(members, *term),
            Self::Binary([from, to]) => admits(to.given(places[from.term]), to.term),
            Self::And(parts) => parts.iter().all(|part| part.is_possible(places)),
            Self::Or(parts) => parts.iter().any(|part| part.is_possible(places)),
        }
    }
}
