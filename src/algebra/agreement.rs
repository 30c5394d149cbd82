//! Makes the parts of a query agree on the spelling of a value, where spareval compares terms.
//!
//! A block under an aggregate has one spelling for each value, and VALUES or a calculation may have another. A join or a
//! GROUP BY would take those for two values.

use itertools::Itertools;
use oxrdf::{Literal, NamedNode, Term, Variable};
use rustc_hash::{FxHashMap, FxHashSet};
use spargebra::algebra::{AggregateExpression, Expression, Function, GraphPattern};
use spargebra::term::GroundTerm;

use super::relation::Relation;
use super::tables::{disguised, plain};
use super::{Compound, tree};
use crate::data::{self, Value};
use crate::logic::{self, Name, Names};
use crate::write::results::rdf_term;

/// The function that [`Agreement::respelt`] is.
pub const RESPELT: &str = "x-arbory:respelt";

/// For some variables, the literals that the blocks bind them to, by value.
#[derive(Default)]
pub struct Agreement(FxHashMap<String, FxHashMap<Value, Spelt>>);

#[derive(Default)]
struct Spelt {
    terms: Vec<(Name, Term)>,
    /// Whether a block under an aggregate has chosen the only one.
    is_chosen: bool,
}

impl Agreement {
    /// Changes the rows of the blocks, and the VALUES and BINDs of the pattern.
    pub fn reach(query: &Compound, pattern: &mut GraphPattern, blocks: &mut [Vec<Relation>], names: &Names) -> Self {
        let (made, compared) = uses(pattern);
        let aggregated = query.blocks.iter().filter(|block| block.is_aggregated);
        let shared: FxHashSet<_> = aggregated.flat_map(|block| &block.columns).duplicates().collect();
        let mut agreement = Self::default();
        for (block, parts) in query.blocks.iter().zip(blocks).sorted_by_key(|(block, _)| !block.is_aggregated) {
            for Relation { columns, rows } in parts {
                for (place, column) in columns.iter().enumerate() {
                    let variable = &query.variables[column.0 as usize];
                    let is_compared = shared.contains(column) || compared.contains(variable);
                    if made.contains(variable) || block.is_aggregated && is_compared {
                        let cells = rows.iter_mut().map(|row| &mut row[place]);
                        agreement.note(variable, cells, block.is_aggregated, names);
                    }
                }
            }
        }
        agreement.0.retain(|variable, values| made.contains(variable) && !values.is_empty());
        tree::walk(pattern, &mut |pattern| agreement.impose(pattern));
        agreement
    }

    fn note<'a>(&mut self, variable: &str, cells: impl Iterator<Item = &'a mut Name>, chooses: bool, names: &Names) {
        let (values, mut known) = (self.0.entry(variable.to_owned()).or_default(), FxHashMap::default());
        for cell in cells.filter(|cell| names.is_literal(**cell)) {
            let name = *cell;
            *cell = *known.entry(name).or_insert_with(|| {
                let Some(value) = value(names.term(name)) else { return name };
                let spelt = values.entry(value).or_default();
                if !spelt.is_chosen {
                    spelt.terms.push((name, rdf_term(names.term(name)).into_owned()));
                    spelt.is_chosen = chooses;
                }
                if chooses { spelt.terms[0].0 } else { name }
            });
        }
    }

    fn impose(&self, pattern: &mut GraphPattern) {
        match pattern {
            GraphPattern::Extend { variable, expression, .. } if self.0.contains_key(variable.as_str()) => {
                let arguments = vec![Literal::from(variable.as_str()).into(), expression.clone()];
                *expression = Expression::FunctionCall(Function::Custom(NamedNode::new_unchecked(RESPELT)), arguments);
            }
            GraphPattern::Values { variables, bindings }
                if variables.iter().any(|it| self.0.contains_key(it.as_str())) =>
            {
                let respelt = |(variable, cell): (&Variable, &Option<GroundTerm>)| match cell
                    .clone()
                    .and_then(|term| self.spelling(variable.as_str(), &term.into()))
                {
                    Some((_, Term::Literal(literal))) => Some(literal.clone().into()),
                    _ => cell.clone(),
                };
                // Rows that differed in spelling alone are one.
                let mut firsts = FxHashMap::default();
                let rows = bindings.iter().filter_map(|row| {
                    let new = variables.iter().zip(row).map(respelt).collect_vec();
                    (*firsts.entry(new.clone()).or_insert(row) == row).then_some(new)
                });
                *bindings = rows.collect();
            }
            _ => {}
        }
    }

    /// Takes the name of a variable, and a term for it.
    pub fn respelt(&self, arguments: &[Term]) -> Option<Term> {
        let [Term::Literal(variable), term] = arguments else { return None };
        Some(self.spelling(variable.value(), term).map_or_else(|| term.clone(), |&(name, _)| disguised(name)))
    }

    fn spelling(&self, variable: &str, term: &Term) -> Option<&(Name, Term)> {
        let terms = &self.0.get(variable)?.get(&value(plain(term))?)?.terms;
        terms.iter().find(|it| it.1 == *term).or(terms.first())
    }
}

pub fn value(term: logic::Term<'_>) -> Option<Value> {
    if let logic::Term::Literal(literal) = term { data::value(literal).ok()? } else { None }
}

/// The variables that the query binds by itself, and those by which it groups rows or tells them apart.
fn uses(pattern: &mut GraphPattern) -> (FxHashSet<String>, FxHashSet<String>) {
    let (mut made, mut compared) = (FxHashSet::default(), FxHashSet::default());
    let name = |variable: &Variable| variable.as_str().to_owned();
    tree::walk(pattern, &mut |pattern| match pattern {
        GraphPattern::Extend { variable, .. } => _ = made.insert(name(variable)),
        GraphPattern::Values { variables, .. } => made.extend(variables.iter().map(name)),
        GraphPattern::Distinct { inner } if let GraphPattern::Project { variables, .. } = &**inner => {
            compared.extend(variables.iter().map(name));
        }
        GraphPattern::Group { variables, aggregates, .. } => {
            let operands = aggregates.iter().filter_map(|(_, aggregate)| match aggregate {
                AggregateExpression::FunctionCall { expr: Expression::Variable(it), distinct: true, .. } => Some(it),
                _ => None,
            });
            compared.extend(variables.iter().chain(operands).map(name));
        }
        _ => {}
    });
    (made, compared)
}
