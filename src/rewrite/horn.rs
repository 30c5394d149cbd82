//! Compiles what is Horn, and tells what is not. The automaton is the judge: it must run without a guess.

use arbory_automata::matching::Matcher;
use arbory_automata::{Budget, Grade, TwoWay};
use itertools::Itertools;

use super::data::is_data;
use super::nominals::{self, Nominals};
use crate::compile::{Assertion, CompiledQuery, Compiler, Individual, Symbols};
use crate::diagnostic::Diagnostic;
use crate::logic::{Axiom, ConceptNode, DataRange, DataRangeNode, KnowledgeBase, Part, Query, RoleNode, Statement};
use crate::reason::{Settings, Stop};
use crate::write;

const NOT_HORN: &str = "is not Horn";
const HAS_RANGE: &str = "has a data range, which the rewriting does not support";
const HAS_ANCHOR: &str =
    "has `Self`, pairs, the top role, a key or a denied axiom, which the rewriting does not support";
const MEETS_ROLES: &str = "brings nominals together with a conjunction of roles, which the rewriting does not support";
const WALKS_FAR: &str = "has a path or a role that is not simple, which the rewriting supports only without nominals";

pub struct Compiled {
    pub automaton: TwoWay,
    pub symbols: Symbols,
    pub assertions: Vec<Assertion>,
    /// Each query is a union of these.
    pub queries: Vec<Vec<(Matcher, CompiledQuery)>>,
    pub nominals: Option<Nominals>,
}

/// Refuses the first statement with which the ontology stops being Horn.
pub fn compile(
    kb: &mut KnowledgeBase,
    queries: &[Query],
    settings: &Settings,
    budget: &Budget,
) -> Result<Compiled, Stop> {
    let refusal = |subject: &str, why| Diagnostic::new(format!("{subject} {why}"));
    let statements = kb.statements.iter().filter(|statement| !is_data(kb, &statement.axiom)).cloned().collect_vec();
    let has_ranges = kb.expressions.ranges().any(|range| is_restrictive(kb, range));
    let mut scratch = kb.vocabulary();
    if has_ranges {
        // Even a range that nothing uses would cut the values into cells, of which each value must choose one.
        scratch.expressions.forget_ranges();
    }
    let obstacle = |scratch: &mut KnowledgeBase, count: usize| {
        budget.check()?;
        if statements[..count].iter().any(|statement| has_ranges && !ranges(kb, &statement.axiom).is_empty()) {
            return Ok(Some(HAS_RANGE));
        }
        scratch.statements = statements[..count].to_vec();
        obstacle_in(scratch)
    };
    if let Some(mut why) = obstacle(&mut scratch, statements.len())? {
        let (mut good, mut bad) = (0, statements.len());
        while bad - good > 1 {
            let middle = good.midpoint(bad);
            match obstacle(&mut scratch, middle)? {
                None => good = middle,
                Some(other) => (bad, why) = (middle, other),
            }
        }
        let restricts = |it: &&Statement| ranges(kb, &it.axiom).into_iter().any(|range| is_restrictive(kb, range));
        let culprit = statements[good..].iter().find(restricts).filter(|_| why == HAS_RANGE).or(statements.get(good));
        let located =
            |it: &Statement| refusal(&format!("`{}`", write::kb::axiom(kb, &it.axiom)), why).at_origin(kb, it.origin);
        return Err(Stop::Refused(culprit.map_or_else(|| refusal("the input", why), located)));
    }
    let asks_of_values =
        |query: &Query| kb.expressions.within(query.body.parts()).any(|part| range_of(kb, part).is_some());
    if has_ranges && queries.iter().any(asks_of_values) {
        return Err(Stop::Refused(refusal("the query", HAS_RANGE)));
    }
    scratch.statements = statements;
    let compiled = with_queries(&mut scratch, queries.to_vec(), settings, budget)?;
    kb.names = scratch.names;
    compiled.map_err(|why| Stop::Refused(refusal("the query", why)))
}

/// The knowledge base with only the statements that are Horn by themselves.
pub fn horn_part(kb: &KnowledgeBase, budget: &Budget) -> Result<KnowledgeBase, Stop> {
    let mut part = kb.clone();
    part.expressions.forget_ranges();
    let mut kept = Vec::new();
    for statement in kb.statements.iter().filter(|statement| ranges(kb, &statement.axiom).is_empty()) {
        budget.check()?;
        part.statements = vec![statement.clone()];
        kept.extend(matches!(obstacle_in(&mut part), Ok(None)).then(|| statement.clone()));
    }
    part.statements = kept;
    Ok(part)
}

/// It leaves the statements with classes for their nominals.
fn obstacle_in(kb: &mut KnowledgeBase) -> Result<Option<&'static str>, Stop> {
    let has_nominals = !nominals::replace(kb, &mut []).is_empty();
    let mut compiler = Compiler::new(kb);
    compiler.statements(&[])?;
    Ok(obstacle(&compiler, has_nominals.then_some(0)))
}

fn with_queries(
    kb: &mut KnowledgeBase,
    mut queries: Vec<Query>,
    settings: &Settings,
    budget: &Budget,
) -> Result<Result<Compiled, &'static str>, Stop> {
    let individuals = nominals::replace(kb, &mut queries);
    let mut compiler = Compiler::new(kb);
    compiler.statements(&[])?;
    if !individuals.is_empty() {
        let is_identity = |role| kb.expressions[role] == RoleNode::Sequence(Vec::new());
        let mut parts = queries.iter().flat_map(|query| query.body.parts());
        if parts.any(|part| matches!(part, Part::Role(role) if !is_identity(role) && !compiler.is_simple_step(role))) {
            return Ok(Err(WALKS_FAR));
        }
        if let Some(why) = obstacle(&compiler, Some(0)) {
            return Ok(Err(why));
        }
    }
    let Compiler { mut automaton, mut symbols, assertions, .. } = compiler;
    let named =
        individuals.iter().map(|&it| (it, symbols.class(nominals::class_of(kb, it), &mut automaton))).collect_vec();
    let mut nominals = (!named.is_empty()).then(|| Nominals::new(&mut automaton, named));
    let mut cases = queries.iter().map(|query| vec![query.clone()]).collect_vec();
    if let Some(nominals) = nominals.as_mut().filter(|_| automaton.asks_for_children()) {
        nominals.name_the_pinned(kb, &mut automaton, &mut symbols, settings, budget)?;
        cases = queries.iter().map(|query| nominals.cases(kb, query)).try_collect()?;
    }

    let first_clause = nominals.as_ref().map(|_| automaton.edge_clauses().len());
    let mut compiler = Compiler { assertions, ..Compiler::resume(kb, automaton, symbols) };
    let queries = cases
        .iter()
        .map(|cases| cases.iter().map(|case| compiler.reporting_query(case)).try_collect())
        .try_collect()?;
    if let Some(why) = obstacle(&compiler, first_clause) {
        return Ok(Err(why));
    }
    let Compiler { mut automaton, symbols, assertions, .. } = compiler;
    nominals.iter_mut().for_each(|nominals| nominals.connect(&mut automaton, &symbols));
    Ok(Ok(Compiled { automaton, symbols, assertions, queries, nominals }))
}

/// Two copies of a nominal share no edge, so with nominals no edge clause from `first_clause` on may need two steps.
fn obstacle(
    Compiler { automaton, assertions, .. }: &Compiler<'_>,
    first_clause: Option<usize>,
) -> Option<&'static str> {
    let counts_on = |state| automaton.grades(state).iter().any(|grade| matches!(grade, Grade::AtMost(2.., _)));
    if automaton.node_clauses().iter().any(|clause| clause.heads.len() > 1)
        || automaton.edge_clauses().iter().any(|clause| clause.heads.len() > 1)
        || automaton.states().any(counts_on)
        || assertions.iter().any(has_choice)
    {
        return Some(NOT_HORN);
    }
    if !automaton.anchors().is_empty() || !assertions.iter().all(is_plain) {
        return Some(HAS_ANCHOR);
    }
    automaton.edge_clauses()[first_clause?..].iter().any(|clause| clause.body.len() > 1).then_some(MEETS_ROLES)
}

fn has_choice(assertion: &Assertion) -> bool {
    match assertion {
        Assertion::Any(parts) if parts.len() > 1 => true,
        Assertion::All(parts) | Assertion::Any(parts) => parts.iter().any(has_choice),
        _ => false,
    }
}

fn is_plain(assertion: &Assertion) -> bool {
    match assertion {
        Assertion::All(parts) | Assertion::Any(parts) => parts.iter().all(is_plain),
        Assertion::Nominal(..) | Assertion::Broadcast(_) | Assertion::Key(_) | Assertion::Rule(_) => false,
        other => other.individuals().iter().all(|individual| matches!(individual, Individual::Named(_))),
    }
}

fn is_restrictive(kb: &KnowledgeBase, range: DataRange) -> bool {
    kb.expressions[range] != DataRangeNode::Any
}

fn range_of(kb: &KnowledgeBase, part: Part) -> Option<DataRange> {
    use ConceptNode::{AtLeastValues, AtMostValues, OnlyValues, SomeValue};
    match part {
        Part::Concept(concept) => match kb.expressions[concept] {
            SomeValue(_, range) | OnlyValues(_, range) | AtLeastValues(_, _, range) | AtMostValues(_, _, range) => {
                Some(range)
            }
            _ => None,
        },
        Part::Role(role) if let RoleNode::ValueTest(range) = kb.expressions[role] => Some(range),
        _ => None,
    }
}

fn ranges(kb: &KnowledgeBase, axiom: &Axiom) -> Vec<DataRange> {
    let own = |leaf: &Axiom| {
        if let Axiom::ValueRange(_, range) | Axiom::DatatypeDefinition(_, range) = *leaf { Some(range) } else { None }
    };
    axiom
        .leaves()
        .into_iter()
        .filter_map(own)
        .chain(kb.expressions.parts_of(axiom).filter_map(|part| range_of(kb, part)))
        .collect()
}
