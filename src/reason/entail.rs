//! Whether a knowledge base entails the axioms and facts of a goal.
//!
//! An axiom is entailed if its denial leaves no model. Many are denied together, as `not (this and that and …)`, and
//! only a batch that has a model is halved. Blank nodes are existential, so the assertions that they connect are a query.

use std::mem::take;

use arbory_automata::Budget;
use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Engine, Settings, Stop};
use crate::logic::{
    Argument, Axiom, ConceptNode, Fact, KnowledgeBase, Name, Part, Pattern, Query, RoleNode, Rows, Statement, Term,
    Variable,
};
use crate::write;

/// How many axioms are denied together. Each denial may be a root that every guess visits.
const BATCH: usize = 512;
/// From this many facts of one class or property, a table of all its answers is quicker than their denials.
const FACTS_FOR_A_TABLE: usize = 32;

/// The first statement of `goal` that some model of `premise` breaks.
///
/// `premise` must be consistent, and `goal` must extend its names and expressions. `goal` serves as the workspace, and
/// keeps only those and its files. `engine` is that of the premise: it is made if need be, and dropped if it stops.
pub fn first_unentailed(
    premise: &KnowledgeBase,
    goal: &mut KnowledgeBase,
    engine: &mut Option<Engine>,
    settings: &Settings,
    budget: &Budget,
) -> Result<Option<Statement>, Stop> {
    let claims = take_claims(goal, premise);
    adopt(goal, premise);

    let (existential, ground): (Vec<_>, Vec<_>) = claims.into_iter().partition(|claim| !blanks(goal, claim).is_empty());
    let existential = connect(goal, existential);
    let mut prover = Prover { premise, kb: goal, engine, settings, budget, doubt: None };
    let ground = prover.without_answers(ground)?;
    let mut failure = None;
    for batch in ground.chunks(BATCH) {
        failure = prover.first_deniable(batch)?;
        if failure.is_some() {
            break;
        }
    }
    for claim in &existential {
        if failure.is_none_or(|failure| claim.origin < failure.origin) && prover.has_no_match(claim)? {
            failure = Some(claim);
        }
    }
    match (failure, prover.doubt) {
        (None, Some(why)) => Err(Stop::Unknown(why)),
        _ => Ok(failure.cloned()),
    }
}

/// Takes all the claims out of `goal`, which then holds the premise. One with blank nodes comes with its query.
pub fn claims(premise: &KnowledgeBase, goal: &mut KnowledgeBase) -> Vec<(Statement, Option<Result<Query, Stop>>)> {
    let claims = take_claims(goal, &KnowledgeBase::default());
    adopt(goal, premise);
    let (existential, ground): (Vec<_>, Vec<_>) = claims.into_iter().partition(|claim| !blanks(goal, claim).is_empty());
    let mut claims = ground.into_iter().map(|claim| (claim, None)).collect_vec();
    for claim in connect(goal, existential) {
        let query = query(goal, &claim);
        claims.push((claim, Some(query)));
    }
    claims.sort_by_key(|(claim, _)| claim.origin);
    claims
}

fn adopt(goal: &mut KnowledgeBase, premise: &KnowledgeBase) {
    goal.statements.clone_from(&premise.statements);
    goal.memberships.clone_from(&premise.memberships);
    goal.links.clone_from(&premise.links);
    goal.values.clone_from(&premise.values);
}

/// The statements and facts of the goal that the premise does not state itself, in the order of their origins.
fn take_claims(goal: &mut KnowledgeBase, premise: &KnowledgeBase) -> Vec<Statement> {
    fn unstated<const N: usize>(mut facts: Vec<Fact<N>>, stated: &[Fact<N>]) -> Vec<Fact<N>> {
        let key = |fact: &Fact<N>| (fact.predicate, fact.arguments);
        let mut missing: FxHashSet<_> = facts.iter().map(key).collect();
        stated.iter().for_each(|fact| _ = missing.remove(&key(fact)));
        facts.retain(|fact| missing.remove(&key(fact)));
        facts
    }
    let stated: FxHashSet<_> = premise.statements.iter().map(|statement| &statement.axiom).collect();
    let mut claims = take(&mut goal.statements);
    claims.retain(|claim| !stated.contains(&claim.axiom));
    for Fact { predicate, arguments: [member], origin } in unstated(take(&mut goal.memberships), &premise.memberships) {
        let axiom = Axiom::Member(goal.expressions.concept(ConceptNode::Class(predicate)), member);
        claims.push(Statement { axiom, origin });
    }
    let links = unstated(take(&mut goal.links), &premise.links).into_iter();
    let values = unstated(take(&mut goal.values), &premise.values).into_iter();
    let links = links.map(|fact| (RoleNode::Property(fact.predicate), fact));
    let values = values.map(|fact| (RoleNode::DataProperty(fact.predicate), fact));
    for (role, Fact { arguments: [from, to], origin, .. }) in links.chain(values) {
        claims.push(Statement { axiom: Axiom::Related(goal.expressions.role(role), from, to), origin });
    }
    claims.sort_by_key(|claim| claim.origin);
    claims
}

fn as_blank(kb: &KnowledgeBase, part: Part) -> Option<Name> {
    match part {
        Part::Element(name) if matches!(kb.names.term(name), Term::Blank(_)) => Some(name),
        _ => None,
    }
}

fn blanks(kb: &KnowledgeBase, claim: &Statement) -> Vec<Name> {
    kb.expressions.parts_of(&claim.axiom).filter_map(|part| as_blank(kb, part)).collect()
}

/// Joins the claims that blank nodes connect. Each conjunction has the origin of its first part.
fn connect(kb: &KnowledgeBase, claims: Vec<Statement>) -> Vec<Statement> {
    let blanks = claims.iter().map(|claim| blanks(kb, claim)).collect_vec();
    let uses = blanks.iter().enumerate().flat_map(|(claim, names)| names.iter().map(move |&name| (name, claim)));
    let mut uses = uses.into_group_map();
    let (mut is_taken, mut conjunctions) = (vec![false; claims.len()], Vec::new());
    for (first, &Statement { origin, .. }) in claims.iter().enumerate() {
        let (mut pending, mut members) = (vec![first], Vec::new());
        while let Some(claim) = pending.pop() {
            if !std::mem::replace(&mut is_taken[claim], true) {
                members.push(claim);
                pending.extend(blanks[claim].iter().filter_map(|name| uses.remove(name)).flatten());
            }
        }
        if !members.is_empty() {
            let parts = members.into_iter().sorted().map(|claim| claims[claim].axiom.clone()).collect();
            conjunctions.push(Statement { axiom: Axiom::And(parts), origin });
        }
    }
    conjunctions
}

struct Prover<'a> {
    premise: &'a KnowledgeBase,
    /// The premise, with the names and expressions of the goal.
    kb: &'a mut KnowledgeBase,
    engine: &'a mut Option<Engine>,
    settings: &'a Settings,
    budget: &'a Budget,
    /// Why the first open claim is open. A later one may still fail, which settles the question.
    doubt: Option<String>,
}

impl Prover<'_> {
    /// Drops the assertions that a table of answers shows to be entailed.
    fn without_answers(&mut self, mut claims: Vec<Statement>) -> Result<Vec<Statement>, Stop> {
        let [x, y] = [0, 1].map(|index| Argument::Variable(Variable(index)));
        let row = |claim: &Statement| match claim.axiom {
            Axiom::Member(concept, member) => Some((Pattern::Member(concept, x), vec![member])),
            Axiom::Related(role, from, to) => Some((Pattern::Path(role, x, y), vec![from, to])),
            _ => None,
        };
        let mut sizes = IndexMap::<_, usize>::new();
        claims.iter().filter_map(row).for_each(|(body, row)| *sizes.entry((body, row.len())).or_default() += 1);
        let mut tables = FxHashMap::default();
        for ((body, width), _) in sizes.into_iter().filter(|&(_, size)| size >= FACTS_FOR_A_TABLE) {
            let answer = (0..width as u32).map(Variable).collect();
            let answers = self.answer(&Query { variables: vec![String::new(); width], answer, body: body.clone() });
            self.budget.check()?;
            // The denials will meet whatever stopped the query, and tell where it is written.
            tables.insert(body, FxHashSet::from_iter(answers.iter().flat_map(Rows::iter).map(<[Name]>::to_vec)));
        }
        let is_answer = |(body, row)| tables.get(&body).is_some_and(|table| table.contains(&row));
        claims.retain(|claim| !row(claim).is_some_and(is_answer));
        Ok(claims)
    }

    fn first_deniable<'c>(&mut self, claims: &'c [Statement]) -> Result<Option<&'c Statement>, Stop> {
        let all = Axiom::And(claims.iter().map(|claim| claim.axiom.clone()).collect());
        self.kb.state(Axiom::Not(Box::new(all)), claims[0].origin);
        let engine = Engine::new(self.kb, self.settings, self.budget);
        let is_deniable = engine.and_then(|mut engine| engine.is_consistent(self.kb, self.budget));
        self.kb.statements.pop();
        self.budget.check()?;
        match (is_deniable, claims) {
            (Ok(false), _) => Ok(None),
            (is_deniable, [claim]) => Ok(self.fails(is_deniable)?.then_some(claim)),
            _ => {
                let (earlier, later) = claims.split_at(claims.len() / 2);
                self.first_deniable(earlier)?.map_or_else(|| self.first_deniable(later), |claim| Ok(Some(claim)))
            }
        }
    }

    fn has_no_match(&mut self, claim: &Statement) -> Result<bool, Stop> {
        let answers = query(self.kb, claim).and_then(|query| self.answer(&query));
        self.budget.check()?;
        self.fails(answers.map(|answers| answers.is_empty()))
    }

    /// Whether a claim was shown to fail.
    fn fails(&mut self, outcome: Result<bool, Stop>) -> Result<bool, Stop> {
        let Err(Stop::Unknown(why)) = outcome else { return outcome };
        self.doubt.get_or_insert(why);
        Ok(false)
    }

    fn answer(&mut self, query: &Query) -> Result<Rows, Stop> {
        let mut engine =
            self.engine.take().map_or_else(|| Engine::new(self.premise, self.settings, self.budget), Ok)?;
        let answers = engine.answer(self.kb, query, self.budget)?;
        *self.engine = Some(engine);
        Ok(answers)
    }
}

/// The query that says the same as a claim with blank nodes.
fn query(kb: &mut KnowledgeBase, claim: &Statement) -> Result<Query, Stop> {
    let blanks = IndexSet::from_iter(blanks(kb, claim));
    let Some(body) = pattern(kb, &claim.axiom, &blanks) else {
        let (text, place) = (write::kb::axiom(kb, &claim.axiom), kb.place(claim.origin));
        return Err(Stop::Unknown(format!(
            "a blank node of a goal can only be an argument of a class, a property or `=`: `{text}` at {place}"
        )));
    };
    Ok(Query { variables: blanks.iter().map(|&blank| write::kb::name(kb, blank)).collect(), answer: Vec::new(), body })
}

/// The body of the query that says the same as `axiom`, if there is one.
fn pattern(kb: &mut KnowledgeBase, axiom: &Axiom, variables: &IndexSet<Name>) -> Option<Pattern> {
    let argument = |name| match variables.get_index_of(&name) {
        Some(index) => Argument::Variable(Variable(index as u32)),
        None => Argument::Constant(name),
    };
    let is_ground = |part| kb.expressions.within([part]).all(|part| as_blank(kb, part).is_none());
    Some(match *axiom {
        Axiom::Member(concept, member) if is_ground(Part::Concept(concept)) => {
            Pattern::Member(concept, argument(member))
        }
        Axiom::Not(ref inner) if let Axiom::Member(concept, member) = **inner => {
            let complement = kb.expressions.concept(ConceptNode::Not(concept));
            pattern(kb, &Axiom::Member(complement, member), variables)?
        }
        Axiom::Related(role, from, to) if is_ground(Part::Role(role)) => {
            Pattern::Path(role, argument(from), argument(to))
        }
        Axiom::Same(ref names) => {
            let identity = kb.expressions.role(RoleNode::Sequence(Vec::new()));
            let same = |(&first, &second)| Pattern::Path(identity, argument(first), argument(second));
            Pattern::And(names.iter().tuple_windows().map(same).collect())
        }
        Axiom::And(ref parts) | Axiom::Or(ref parts) => {
            let parts = parts.iter().map(|part| pattern(kb, part, variables)).collect::<Option<_>>()?;
            if matches!(axiom, Axiom::And(_)) { Pattern::And(parts) } else { Pattern::Or(parts) }
        }
        _ => return None,
    })
}
