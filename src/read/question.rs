//! What a user asks, as a rule or in SPARQL.

use super::{Source, kb, sparql};
use crate::algebra::{Atom, Block, Compound, Form, Goal, Plan, tree};
use crate::diagnostic::Diagnostic;
use crate::logic::{KnowledgeBase, Query, Question, Variable};

pub enum Asked {
    /// One pattern of classes and paths.
    Plain(Question),
    /// With the error for where a plain one is needed.
    Compound(Box<Compound>, Diagnostic),
}

impl Asked {
    pub fn compound(query: Compound, source: &Source, span: std::ops::Range<usize>) -> Self {
        let fault = source
            .fault(span, "only a plain query can be explained, shown or rewritten")
            .note("that is a rule, or SELECT or ASK over classes, paths and UNION, without --named-only")
            .note("leave out FILTER, LIMIT and their like, annotations, and variables for classes and properties");
        Self::Compound(Box::new(query), fault)
    }

    pub fn plain(self) -> Result<Question, Diagnostic> {
        match self {
            Self::Plain(question) => Ok(question),
            Self::Compound(_, fault) => Err(fault),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    Certain,
    NamedOnly,
    /// For a query that must be plain. An object or a data property then matches no annotation.
    Plain,
}

/// Reads a query, and gives the warnings. It interns names and expressions in `kb`, but declares no kind.
pub fn asked(
    source: &Source,
    kb: &mut KnowledgeBase,
    reading: Reading,
) -> Result<(Asked, Vec<Diagnostic>), Diagnostic> {
    if sparql::is_sparql(&source.text) {
        return sparql::read(source, kb, reading);
    }
    let (question, warnings) = kb::rule::read(source, kb)?;
    Ok((
        if reading == Reading::NamedOnly {
            Asked::compound(among_names(&question), source, 0..0)
        } else {
            Asked::Plain(question)
        },
        warnings,
    ))
}

/// As [`asked`], for a query that must be plain.
pub fn question(source: &Source, kb: &mut KnowledgeBase) -> Result<(Question, Vec<Diagnostic>), Diagnostic> {
    asked(source, kb, Reading::Plain).and_then(|(asked, warnings)| Ok((asked.plain()?, warnings)))
}

/// A rule in which every variable ranges over names.
fn among_names(rule: &Question) -> Compound {
    let Query { variables, answer, body } = rule.parts()[0].clone();
    let atom = Atom::Fixed(body);
    let mut named: Vec<Variable> = [Goal::Atom(atom.clone()).variables(), answer.clone()].concat();
    named.sort_unstable();
    named.dedup();
    let columns = rule.columns().to_vec();
    Compound {
        form: if columns.is_empty() { Form::Ask } else { Form::Select { columns, is_ordered: false } },
        pattern: tree::placeholder(0),
        base: None,
        blocks: vec![Block {
            columns: answer,
            answers: Plan::Matches(vec![atom], named),
            is_aggregated: false,
            matches: None,
        }],
        variables,
    }
}
