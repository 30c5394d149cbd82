//! SPARQL 1.1 queries. spargebra parses the text.
//!
//! One pattern of classes and paths becomes a [`Question`], as a rule does. Any other query becomes a [`Compound`].

mod bounds;
mod classes;
mod namespaces;
mod operators;
mod outline;
mod paths;
mod regroup;
mod terms;
#[cfg(test)]
mod tests;
mod triples;
mod words;

use itertools::Itertools;
use spargebra::algebra::GraphPattern;
use spargebra::term::{TermPattern, TriplePattern, Variable};

use self::namespaces::Namespaces;
use self::operators::{Demand, is_block};
use self::outline::Outline;
use self::terms::Translator;
use super::kb::entities::Lowerer;
use super::kb::lexicon::Lexicon;
use super::kb::parser::Parsed;
use super::kb::sorts::Uses;
use super::question::Reading;
use super::{Asked, Source};
use crate::algebra::{Compound, Form, parts};
use crate::diagnostic::Diagnostic;
use crate::logic::{KnowledgeBase, Pattern, Query, Question};

pub use self::namespaces::NO_BASE;
pub use self::outline::{has_negated_set, is_sparql};

pub fn read(source: &Source, kb: &mut KnowledgeBase, reading: Reading) -> Parsed<(Asked, Vec<Diagnostic>)> {
    let outline = Outline::of(source)?;
    let namespaces = Namespaces::new(kb, &outline);
    let parse = |text: &str| namespaces.parser().parse_query(text).map_err(|error| error.to_string());
    let parsed = parse(&source.text).map_err(|_| outline.explain(&namespaces.prefixes, |text| parse(text).err()))?;
    let mentions = namespaces.mentions(&parsed, &mut kb.names);
    let (lexicon, uses) = (Lexicon::new(kb, &mentions, false), Uses::default());
    let lowerer = Lowerer::for_query(source, kb, &lexicon, &uses);
    let mut translator = Translator::new(&outline, &namespaces, lowerer, mentions, reading);

    let base = parsed.base_iri().map(|base| base.as_str().to_owned());
    let (form, pattern) = match parsed {
        spargebra::Query::Select { pattern, dataset: None, .. } => translator.select(pattern),
        spargebra::Query::Ask { mut pattern, dataset: None, .. } => {
            select_only(&mut pattern, Vec::new());
            (Form::Ask, pattern)
        }
        spargebra::Query::Construct { template, pattern, dataset: None, .. } => {
            translator.construct(&template, pattern)?
        }
        spargebra::Query::Describe { .. } => return Err(outline.unsupported(outline.form(), "DESCRIBE")),
        _ => return Err(outline.unsupported(outline.form(), "FROM")),
    };
    let asked = match translator.plain(&form, &pattern)? {
        Some(question) => Asked::Plain(question),
        None => {
            let pattern = translator.operator(pattern, &Demand::default())?;
            let (blocks, variables) = (std::mem::take(&mut translator.blocks), translator.variable_names());
            Asked::compound(Compound { form, pattern, base, blocks, variables }, source, outline.form().range())
        }
    };
    Ok((asked, translator.into_warnings()))
}

impl Translator<'_> {
    fn select(&mut self, pattern: GraphPattern) -> (Form, GraphPattern) {
        let (selected, inner) = projection(&pattern);
        let mut columns = selected.iter().map(|variable| variable.as_str().to_owned()).collect_vec();
        // For `SELECT *` spargebra sorts the variables, but a reader expects them as they were written.
        if self.outline.selects_all() {
            columns.sort_by_key(|column| self.outline.variable(column).range().start);
        }
        let bound = regroup::scope(inner);
        let absent = columns.iter().filter(|column| !bound.contains(*column)).collect_vec();
        if let Some(first) = absent.first() {
            let message = format!("a column stays empty: the pattern has no `?{}`", absent.iter().join("` and no `?"));
            self.warnings.push(self.outline.fault(self.outline.variable(first), message));
        }
        (Form::Select { columns, is_ordered: matches!(inner, GraphPattern::OrderBy { .. }) }, pattern)
    }

    fn construct(&mut self, triples: &[TriplePattern], mut pattern: GraphPattern) -> Parsed<(Form, GraphPattern)> {
        let triples =
            triples.iter().map(|it| [it.subject.clone(), it.predicate.clone().into(), it.object.clone()]).collect_vec();
        let variable = |term: &TermPattern| if let TermPattern::Variable(it) = term { Some(it.clone()) } else { None };
        let selected = triples.iter().flatten().filter_map(variable).unique().collect_vec();
        let columns = selected.iter().map(|variable| self.variable(variable.as_str())).collect();
        select_only(&mut pattern, selected);
        let mut template = Vec::new();
        for [subject, predicate, object] in &triples {
            template.push([self.term(subject)?, self.term(predicate)?, self.term(object)?]);
        }
        Ok((Form::Construct { columns, template }, pattern))
    }

    fn plain(&mut self, form: &Form, pattern: &GraphPattern) -> Parsed<Option<Question>> {
        let (inner, columns) =
            (projection(pattern).1, if let Form::Select { columns, .. } = form { &columns[..] } else { &[] });
        let is_whole = !matches!(pattern, GraphPattern::Slice { .. }) && !matches!(form, Form::Construct { .. });
        if self.named_only || !is_whole || !is_block(inner) {
            return Ok(None);
        }
        let goal = self.goal(inner, &columns.iter().cloned().collect(), &regroup::Names::new())?;
        let Some(body): Option<Pattern> = goal.pattern() else { return Ok(None) };
        let (used, variables) = (goal.variables(), self.variable_names());
        if matches!(form, Form::Ask) {
            return Ok(Some(Question::Ask(Query { variables, answer: Vec::new(), body })));
        }
        let answer = columns.iter().map(|column| self.variable(column)).filter(|it| used.contains(it)).collect_vec();
        let parts = parts::split(body, &answer, &variables).ok_or_else(|| {
            let fault = self.outline.fault(self.outline.form(), parts::TOO_MANY);
            fault.note("select only variables that every branch of a UNION binds")
        })?;
        Ok(Some(Question::Select { columns: columns.to_vec(), parts }))
    }
}

/// The selected variables, and the pattern under them.
fn projection(pattern: &GraphPattern) -> (&[Variable], &GraphPattern) {
    match pattern {
        GraphPattern::Distinct { inner } | GraphPattern::Reduced { inner } | GraphPattern::Slice { inner, .. } => {
            projection(inner)
        }
        GraphPattern::Project { inner, variables } => (variables, inner),
        _ => (&[], pattern),
    }
}

/// spargebra has ASK and CONSTRUCT select every variable.
fn select_only(pattern: &mut GraphPattern, selected: Vec<Variable>) {
    match pattern {
        GraphPattern::Slice { inner, .. } => select_only(inner, selected),
        GraphPattern::Project { variables, .. } => *variables = selected,
        _ => *pattern = GraphPattern::Project { inner: Box::new(std::mem::take(pattern)), variables: selected },
    }
}
