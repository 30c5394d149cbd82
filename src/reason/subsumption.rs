//! Subsumption among any concepts, by classifying names that are defined as them.

use std::borrow::Cow;

use arbory_automata::{Budget, Stage};
use indexmap::IndexSet;
use itertools::Itertools;

use super::classify::{has_ties, subsumers, terminology};
use super::{Engine, Stop};
use crate::logic::{Axiom, Concept, ConceptNode, KnowledgeBase, Origin, Part, RoleNode, Term};

/// For each concept, the places of those that subsume it. The engine has found `kb` consistent.
pub fn subsumption(
    kb: &KnowledgeBase,
    engine: &mut Engine,
    concepts: &[Concept],
    budget: &Budget,
) -> Result<Vec<Vec<usize>>, Stop> {
    let _timing = budget.enter(Stage::Classifying);
    let node = |concept: &Concept| &kb.expressions[*concept];
    let proper = concepts.iter().copied().filter(|it| !matches!(node(it), ConceptNode::Thing | ConceptNode::Nothing));
    let proper: IndexSet<_> = proper.collect();
    let name = |concept: &Concept| if let ConceptNode::Class(name) = *node(concept) { Some(name) } else { None };
    let above = if let Some(names) = proper.iter().map(name).collect::<Option<Vec<_>>>() {
        subsumers(kb, engine, &names, budget)?
    } else {
        let mut kb = schema_of(kb, concepts).into_owned();
        let origin = Origin { file: kb.add_file("<query>"), line: 0 };
        let define = |(number, &concept)| {
            name(&concept).unwrap_or_else(|| {
                let name = kb.names.intern(Term::Blank(&format!("defined {number}")));
                let class = kb.expressions.concept(ConceptNode::Class(name));
                kb.suppose(Axiom::Equivalent(vec![class, concept]), origin);
                name
            })
        };
        let names = proper.iter().enumerate().map(define).collect_vec();
        let mut engine = Engine::new(&kb, &engine.settings, budget)?;
        // Definitions rule out no model, but a name that only the query has may lack an element of its own.
        if !engine.is_consistent(&kb, budget)? {
            return Err(Stop::Unknown("the individuals of the query have no place in any model".into()));
        }
        subsumers(&kb, &mut engine, &names, budget)?
    };

    // As in `above`, the class of `owl:Thing` is the first.
    let class =
        |it: &Concept| (*node(it) != ConceptNode::Nothing).then(|| proper.get_index_of(it).map_or(0, |at| at + 1));
    let places = concepts.iter().enumerate().filter_map(|(place, it)| Some((class(it)?, place))).into_group_map();
    let subsuming = |concept| match class(concept).map(|class| &above[class]).filter(|above| !above.is_empty()) {
        Some(above) => above.members().filter_map(|class| places.get(&class.index())).flatten().copied().collect(),
        None => (0..concepts.len()).collect(),
    };
    Ok(concepts.iter().map(subsuming).collect())
}

/// A copy without the assertions, if they have no bearing on subsumption among classes and these concepts.
pub fn schema_of<'a>(kb: &'a KnowledgeBase, concepts: &[Concept]) -> Cow<'a, KnowledgeBase> {
    let is_tie = |part| match part {
        Part::Role(role) => matches!(kb.expressions[role], RoleNode::Universal | RoleNode::UniversalData),
        Part::Element(_) => true,
        Part::Concept(_) => false,
    };
    if has_ties(kb) || kb.expressions.within(concepts.iter().copied().map(Part::Concept)).any(is_tie) {
        Cow::Borrowed(kb)
    } else {
        Cow::Owned(terminology(kb))
    }
}
