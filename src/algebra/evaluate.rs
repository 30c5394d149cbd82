//! Solves the blocks of a query, and has spareval do the rest.

use std::sync::Mutex;

use arbory_automata::{Budget, Stage};
use itertools::Itertools;
use oxrdf::vocab::xsd;
use oxrdf::{BlankNode, Literal, NamedNode, Term, Variable};
use rustc_hash::FxHashMap;
use spareval::{QueryEvaluationError, QueryEvaluator, QueryResults};
use spargebra::algebra::{Expression, Function, GraphPattern};

use super::agreement::{Agreement, RESPELT};
use super::solve::Solver;
use super::tables::{Tables, plain};
use super::{Compound, Form, tree};
use crate::diagnostic::Diagnostic;
use crate::logic::{self, Argument, KnowledgeBase, Name, Names, Rows};
use crate::reason::{Engine, Settings, Stop};

const HAS_TIME: &str = "x-arbory:has-time";

/// The rows of a query, in its order: one or none for ASK, and triples for CONSTRUCT.
pub fn evaluate(
    query: &Compound,
    kb: &mut KnowledgeBase,
    engine: &mut Engine,
    settings: &Settings,
    budget: &Budget,
) -> Result<Rows<Option<Name>>, Stop> {
    let mut solver = Solver { kb, engine, settings, variables: &query.variables, budget };
    let mut blocks: Vec<_> = query.blocks.iter().map(|block| solver.block(block)).try_collect()?;

    let _timing = budget.enter(Stage::Results);
    let mut pattern = query.pattern.clone();
    let agreement = Agreement::reach(query, &mut pattern, &mut blocks, &kb.names);
    let mut tables = Tables::new(&kb.names, &query.variables, budget);
    let union = |left, right| GraphPattern::Union { left: Box::new(left), right: Box::new(right) };
    let none = || GraphPattern::Values { variables: Vec::new(), bindings: Vec::new() };
    let blocks =
        blocks.into_iter().map(|parts| parts.iter().map(|part| tables.add(part)).reduce(union).unwrap_or_else(none));
    let blocks = blocks.collect_vec();
    tree::walk(&mut pattern, &mut |pattern| complete(pattern, &blocks));

    let columns = match &query.form {
        Form::Ask => Vec::new(),
        Form::Select { columns, .. } => columns.iter().collect(),
        Form::Construct { columns, .. } => columns.iter().map(|it| &query.variables[it.0 as usize]).collect(),
    };
    let base_iri = query.base.as_ref().and_then(|base| base.parse().ok());
    let select = spargebra::Query::Select { dataset: None, pattern, base_iri };
    let solutions = solutions(&evaluator(agreement, budget), &select, &columns, &tables);
    budget.check()?;
    let solutions = solutions.map_err(|error| Stop::Refused(Diagnostic::new(error.to_string())))?;

    let (mut namer, mut rows) = (Namer { names: &mut kb.names, labels: 0 }, Rows::new(columns.len()));
    let mut made = FxHashMap::default();
    for solution in solutions {
        rows.push(solution.into_iter().map(|cell| match cell? {
            Term::BlankNode(node) if namer.names.find(logic::Term::Blank(node.as_str())).is_none() => {
                Some(*made.entry(node).or_insert_with(|| namer.blank()))
            }
            term => Some(namer.names.intern(plain(&term))),
        }));
    }
    Ok(if let Form::Construct { columns, template } = &query.form {
        namer.triples(columns, template, &rows)
    } else {
        rows
    })
}

fn evaluator(agreement: Agreement, budget: &Budget) -> QueryEvaluator {
    let (budget, blanks) = (budget.clone(), Mutex::new(FxHashMap::<_, BlankNode>::default()));
    let blank_for = move |key: &[Term]| {
        let is_text = matches!(key.first()?, Term::Literal(text) if text.datatype() == xsd::STRING);
        Some(blanks.lock().ok().filter(|_| is_text)?.entry(key.to_vec()).or_default().clone().into())
    };
    let named = NamedNode::new_unchecked;
    QueryEvaluator::new()
        .with_custom_function(named(HAS_TIME), move |_| Some(Literal::from(budget.check().is_ok()).into()))
        .with_custom_function(named(tree::BLANK_FOR), blank_for)
        .with_custom_function(named(RESPELT), move |arguments| agreement.respelt(arguments))
}

fn solutions(
    evaluator: &QueryEvaluator,
    query: &spargebra::Query,
    columns: &[&String],
    tables: &Tables<'_>,
) -> Result<Vec<Vec<Option<Term>>>, QueryEvaluationError> {
    let QueryResults::Solutions(solutions) = evaluator.prepare(query).execute(tables)? else {
        unreachable!("SELECT has solutions")
    };
    solutions.map_ok(|solution| columns.iter().map(|column| solution.get(column.as_str()).cloned()).collect()).collect()
}

/// Puts in the tables. A join may multiply rows, and BIND a text, without a look at those. So each polls the budget.
fn complete(pattern: &mut GraphPattern, blocks: &[GraphPattern]) {
    if let Some(block) = tree::block_of(pattern) {
        return *pattern = blocks[block].clone();
    }
    let has_time = || Expression::FunctionCall(Function::Custom(NamedNode::new_unchecked(HAS_TIME)), Vec::new());
    let unbound = || Expression::from(Variable::new_unchecked("never bound"));
    match pattern {
        GraphPattern::Join { .. } | GraphPattern::LeftJoin { .. } => {
            // The unbound variable keeps the optimiser from moving the filter down.
            let expr = Expression::Coalesce(vec![unbound(), has_time()]);
            *pattern = GraphPattern::Filter { expr, inner: Box::new(std::mem::take(pattern)) };
        }
        GraphPattern::Extend { expression: call @ Expression::FunctionCall(..), .. } => {
            *call = Expression::If(has_time().into(), std::mem::replace(call, unbound()).into(), unbound().into());
        }
        _ => {}
    }
}

/// Labels new blank nodes in turn, where spareval would choose at random.
struct Namer<'a> {
    names: &'a mut Names,
    labels: usize,
}

impl Namer<'_> {
    fn blank(&mut self) -> Name {
        loop {
            self.labels += 1;
            let label = format!("new{}", self.labels);
            if self.names.find(logic::Term::Blank(&label)).is_none() {
                return self.names.intern(logic::Term::Blank(&label));
            }
        }
    }

    /// As SPARQL has it, a triple with an unbound variable, or one that RDF does not allow, is left out.
    fn triples(
        &mut self,
        columns: &[logic::Variable],
        template: &[[Argument; 3]],
        rows: &Rows<Option<Name>>,
    ) -> Rows<Option<Name>> {
        let mut triples = Rows::new(3);
        for row in rows.iter() {
            let mut cells: FxHashMap<_, _> = columns.iter().copied().zip(row.iter().copied()).collect();
            for triple in template {
                let triple = triple.map(|argument| match argument {
                    Argument::Constant(name) => Some(name),
                    Argument::Variable(variable) => *cells.entry(variable).or_insert_with(|| Some(self.blank())),
                });
                if let [Some(subject), Some(predicate), Some(_)] = triple
                    && !self.names.is_literal(subject)
                    && matches!(self.names.term(predicate), logic::Term::Iri(_))
                {
                    triples.push(triple);
                }
            }
        }
        triples
    }
}
