//! SPARQL 1.1: SELECT and ASK over triple patterns, property paths and UNION. Any other feature is refused by name.
//!
//! spargebra parses the text. Its algebra becomes the syntax tree of a rule's body, so that both kinds of query
//! resolve their names in one way.

mod outline;
mod parts;
#[cfg(test)]
mod tests;
mod translate;

use itertools::Itertools;
use spargebra::algebra::GraphPattern;
use spargebra::term::Variable;

use self::outline::Outline;
use self::translate::{Namespaces, Translator};
use super::Source;
use super::kb::lexicon::Mentions;
use super::kb::pattern::Body;
use crate::diagnostic::Diagnostic;
use crate::logic::{KnowledgeBase, Query, Question};

pub use self::outline::is_sparql;

pub fn read(source: &Source, kb: &mut KnowledgeBase) -> Result<(Question, Vec<Diagnostic>), Diagnostic> {
    let outline = Outline::of(source)?;
    let namespaces = Namespaces::new(kb, &outline);
    let parse = |text: &str| namespaces.parser().parse_query(text).map_err(|error| error.to_string());
    let parsed = parse(&source.text).map_err(|_| outline.explain(&namespaces.prefixes, |text| parse(text).err()))?;
    let (pattern, is_ask) = match &parsed {
        spargebra::Query::Select { pattern, dataset: None, .. } => (pattern, false),
        spargebra::Query::Ask { pattern, dataset: None, .. } => (pattern, true),
        _ => return Err(outline.unsupported(outline.form(), "CONSTRUCT, DESCRIBE or FROM")),
    };
    let (selected, pattern) = projection(pattern);

    let mut mentions = Mentions::default();
    let body = Translator::new(&outline, &namespaces, &mut kb.names, &mut mentions).pattern(pattern)?;
    let mut body = Body::lower(&body, &mentions, source, kb)?;
    if is_ask {
        let query = Query { variables: body.variables.into_iter().collect(), answer: Vec::new(), body: body.pattern };
        return Ok((Question::Ask(query), body.warnings));
    }

    // For `SELECT *` spargebra sorts the variables, but a reader expects them as they were written.
    let mut columns: Vec<_> = selected.iter().map(|variable| variable.as_str().to_owned()).collect();
    columns.sort_by_key(|column| outline.variable(column).range().start);
    let absent: Vec<_> = columns.iter().filter(|column| body.variable(column).is_none()).collect();
    if let Some(first) = absent.first() {
        let message = format!("a column stays empty: the pattern has no `?{}`", absent.iter().join("` and no `?"));
        body.warnings.push(outline.fault(outline.variable(first), message));
    }
    let answer: Vec<_> = columns.iter().filter_map(|column| body.variable(column)).collect();
    let parts = parts::split(body.pattern, &answer, &body.variables).ok_or_else(|| {
        let message = "the unions of this query bind the selected variables in too many different ways";
        outline.fault(outline.form(), message).note("select only variables that every branch of a UNION binds")
    })?;
    Ok((Question::Select { columns, parts }, body.warnings))
}

/// The selected variables, and the pattern under them. Answers are a set, so DISTINCT and REDUCED change nothing.
fn projection(pattern: &GraphPattern) -> (&[Variable], &GraphPattern) {
    match pattern {
        GraphPattern::Distinct { inner } | GraphPattern::Reduced { inner } => projection(inner),
        GraphPattern::Project { inner, variables } => (variables, inner),
        _ => (&[], pattern),
    }
}
