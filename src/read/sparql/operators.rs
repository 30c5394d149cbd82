//! Finds the blocks among the operators of a query, and the variables of each that the operators look at.

use std::mem::take;

use itertools::Itertools;
use spargebra::algebra::{AggregateExpression, AggregateFunction, Expression, Function, GraphPattern};
use spargebra::term::{GroundTerm, Literal};

use super::regroup::{self, Names, looked_at, scope};
use super::terms::Translator;
use super::triples::operands;
use crate::algebra::{Block, Planner, tree};
use crate::logic::vocabulary::XSD;
use crate::read::kb::parser::Parsed;

/// The casts that spareval has.
#[rustfmt::skip]
const CASTS: [&str; 17] = [
    "string", "boolean", "double", "float", "integer", "decimal", "dateTime", "date", "time", "duration",
    "dayTimeDuration", "yearMonthDuration", "gYear", "gYearMonth", "gMonth", "gMonthDay", "gDay",
];

/// What the rest of a query wants of a pattern.
#[derive(Clone, Default)]
pub struct Demand {
    named: Names,
    /// The variables that are bound around an EXISTS.
    outer: Names,
    is_aggregated: bool,
    /// Whether that aggregate counts repeats.
    counts: bool,
}

impl Demand {
    fn with(&self, more: Names) -> Self {
        Self { named: &self.named | &more, ..self.clone() }
    }
}

/// Whether the pattern has only triples, paths and unions.
pub fn is_block(pattern: &GraphPattern) -> bool {
    let mut pending = vec![pattern];
    while let Some(pattern) = pending.pop() {
        match pattern {
            GraphPattern::Bgp { .. } | GraphPattern::Path { .. } => {}
            GraphPattern::Join { left, right } | GraphPattern::Union { left, right } => {
                pending.extend([&**left, right])
            }
            _ => return false,
        }
    }
    true
}

impl Translator<'_> {
    /// The same pattern, with a placeholder for each block, and the IRIs of the knowledge base for bare names.
    pub fn operator(&mut self, mut pattern: GraphPattern, demand: &Demand) -> Parsed<GraphPattern> {
        if is_block(&pattern) {
            return self.block(&pattern, demand);
        }
        pattern = regroup::gather(pattern, &demand.named);
        self.note_parted(&mut pattern, demand);
        let (own, around) = (demand.with(looked_at(&mut pattern)), scope(&pattern));
        let is_set =
            matches!(&mut pattern, GraphPattern::Project { inner, .. } if !demand.counts && !is_grouped(inner));
        let demands = match &mut pattern {
            GraphPattern::Join { left, right } | GraphPattern::LeftJoin { left, right, .. } => {
                vec![own.with(scope(right)), own.with(scope(left))]
            }
            GraphPattern::Minus { left, right } => {
                let removed =
                    Demand { named: &scope(left) | &own.outer, outer: own.outer.clone(), ..Demand::default() };
                vec![own.with(scope(right)), removed]
            }
            GraphPattern::Project { variables, .. } => {
                let named: Names = variables.iter().map(|variable| variable.as_str().to_owned()).collect();
                vec![Demand { outer: &own.outer & &named, named, ..own }]
            }
            GraphPattern::Distinct { .. } | GraphPattern::Reduced { .. } => {
                vec![Demand { counts: false, ..own.clone() }]
            }
            GraphPattern::Group { inner, variables, aggregates } => {
                let mut named: Names = variables.iter().map(|variable| variable.as_str().to_owned()).collect();
                if aggregates.iter().any(|it| matches!(it.1, AggregateExpression::CountSolutions { .. })) {
                    named.extend(scope(inner));
                }
                let counts = aggregates.iter().any(|(_, aggregate)| counts_repeats(aggregate));
                vec![
                    Demand { named, outer: own.outer.clone(), is_aggregated: true, counts }
                        .with(looked_at(&mut pattern)),
                ]
            }
            GraphPattern::Values { bindings, .. } => {
                for term in bindings.iter_mut().flatten().flatten() {
                    match term {
                        GroundTerm::NamedNode(node) => *node = self.resolved(node)?,
                        GroundTerm::Literal(literal) => *literal = self.resolved_literal(literal),
                    }
                }
                Vec::new()
            }
            GraphPattern::Graph { .. } => return Err(self.outline.unsupported(self.whole, "GRAPH")),
            GraphPattern::Service { .. } => return Err(self.outline.unsupported(self.whole, "SERVICE")),
            _ => vec![own.clone(); 2],
        };
        let (patterns, expressions) = tree::children(&mut pattern);
        let mut outer = &own.outer | &around;
        for (pattern, demand) in patterns.into_iter().zip(demands) {
            outer.extend(if expressions.is_empty() { Names::new() } else { scope(pattern) });
            *pattern = self.operator(take(pattern), &demand)?;
        }
        let within = Demand { named: outer.clone(), outer, ..Demand::default() };
        for expression in expressions {
            tree::visit(expression, &mut |expression| self.expression(expression, &within))?;
        }
        Ok(if is_set { GraphPattern::Distinct { inner: Box::new(pattern) } } else { pattern })
    }

    /// Warns of a variable that needs a name only because its triples could not be brought together.
    fn note_parted(&mut self, pattern: &mut GraphPattern, demand: &Demand) {
        // With facts alone, every element has a name.
        if !self.named_only
            && !self.lowerer.kb.statements.is_empty()
            && let Some(variable) = regroup::hidden_links(pattern, &demand.named).first()
        {
            let message = format!("`?{variable}` matches only names, as an operator stands between its triples");
            let warning = self.outline.fault(self.outline.variable(variable), message);
            self.warnings.push(warning.note("write them side by side, to let it match unnamed elements too"));
        }
    }

    fn expression(&mut self, expression: &mut Expression, within: &Demand) -> Parsed<()> {
        match expression {
            Expression::NamedNode(node) => *node = self.resolved(node)?,
            Expression::Literal(literal) => *literal = self.resolved_literal(literal),
            // The argument becomes the label, which must not be one of the data.
            Expression::FunctionCall(Function::BNode, arguments) if !arguments.is_empty() => {
                arguments.insert(0, Literal::from("made").into());
                *arguments = vec![Expression::FunctionCall(Function::Concat, take(arguments))];
            }
            Expression::Or(..) | Expression::And(..) => *expression = balanced(expression),
            Expression::Exists(pattern) => **pattern = self.operator(take(pattern), within)?,
            Expression::FunctionCall(Function::Custom(name), arguments)
                if arguments.len() != 1 || !name.as_str().strip_prefix(XSD).is_some_and(|it| CASTS.contains(&it)) =>
            {
                let fault = self.outline.unsupported(self.place(name), "this function");
                return Err(
                    fault.note("the functions are those of SPARQL 1.1, and its casts, such as `xsd:integer(?x)`")
                );
            }
            _ => {}
        }
        Ok(())
    }

    fn block(&mut self, pattern: &GraphPattern, demand: &Demand) -> Parsed<GraphPattern> {
        let goal = self.goal(pattern, &demand.named)?;
        let is_named = |variable: &_| demand.named.contains(self.name_of(*variable));
        let columns = goal.variables().into_iter().unique().filter(is_named).collect_vec();
        let answers = self.plan(goal, &columns)?;
        let mut matches = None;
        if demand.counts {
            self.counts = true;
            let plan = Planner::matches(self.goal(pattern, &demand.named)?);
            self.counts = false;
            matches = Some(plan.map_err(|message| self.outline.fault(self.whole, message))?);
        }
        self.blocks.push(Block { columns, answers, is_aggregated: demand.is_aggregated, matches });
        Ok(tree::placeholder(self.blocks.len() - 1))
    }
}

/// The optimiser sorts the operands of `||` and `&&` anew at each level, and a long chain has as many levels.
fn balanced(chain: &Expression) -> Expression {
    let is_or = matches!(chain, Expression::Or(..));
    let parts = if is_or {
        operands(chain, |it| if let Expression::Or(left, right) = it { Some((left, right)) } else { None })
    } else {
        operands(chain, |it| if let Expression::And(left, right) = it { Some((left, right)) } else { None })
    };
    let join = if is_or { Expression::Or } else { Expression::And };
    parts.into_iter().cloned().tree_reduce(|left, right| join(left.into(), right.into())).expect("a chain has operands")
}

/// Whether the rows are groups, which may be equal and yet apart.
fn is_grouped(pattern: &GraphPattern) -> bool {
    match pattern {
        GraphPattern::Group { .. } => true,
        GraphPattern::Extend { inner, .. }
        | GraphPattern::Filter { inner, .. }
        | GraphPattern::OrderBy { inner, .. } => is_grouped(inner),
        GraphPattern::Join { left, .. } => is_grouped(left),
        _ => false,
    }
}

fn counts_repeats(aggregate: &AggregateExpression) -> bool {
    match aggregate {
        AggregateExpression::CountSolutions { distinct } => !distinct,
        AggregateExpression::FunctionCall { name, distinct, .. } => {
            !distinct && !matches!(name, AggregateFunction::Min | AggregateFunction::Max | AggregateFunction::Sample)
        }
    }
}
