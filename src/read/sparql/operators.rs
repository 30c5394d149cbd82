//! Finds the blocks among the operators of a query, and the variables of each that the operators look at.

use std::mem::take;

use itertools::Itertools;
use spargebra::algebra::{AggregateExpression, AggregateFunction, Expression, Function, GraphPattern};
use spargebra::term::{GroundTerm, Literal, NamedNode, Variable};

use super::regroup::{self, Names, looked_at, scope};
use super::terms::Translator;
use super::triples::operands;
use crate::algebra::{Block, Planner, tree};
use crate::logic::vocabulary::XSD;
use crate::read::kb::parser::{Parsed, quote};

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
    /// The variables that a pattern beside this one may bind.
    beside: Names,
    is_aggregated: bool,
    /// Whether that aggregate counts repeats.
    counts: bool,
}

impl Demand {
    fn with(&self, more: Names) -> Self {
        Self { named: &self.named | &more, ..self.clone() }
    }

    fn joined_to(&self, other: &GraphPattern) -> Self {
        let more = scope(other);
        Self { beside: &self.beside | &more, ..self.with(more) }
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
            GraphPattern::Join { left, right } => vec![own.joined_to(right), own.joined_to(left)],
            GraphPattern::LeftJoin { left, right, .. } => vec![own.with(scope(right)), own.joined_to(left)],
            GraphPattern::Minus { left, right } => {
                let removed = Demand { named: own.outer.clone(), outer: own.outer.clone(), ..Demand::default() };
                vec![own.with(scope(right)), removed.joined_to(left)]
            }
            GraphPattern::Project { variables, .. } => {
                let named: Names = variables.iter().map(|variable| variable.as_str().to_owned()).collect();
                vec![Demand { outer: &own.outer & &named, beside: &own.beside & &named, named, ..own }]
            }
            GraphPattern::Distinct { .. } | GraphPattern::Reduced { .. } => {
                vec![Demand { counts: false, ..own.clone() }]
            }
            // Repeats take up room, whatever the aggregate makes of them.
            GraphPattern::Slice { .. } => vec![Demand { counts: own.is_aggregated, ..own.clone() }],
            GraphPattern::Group { inner, variables, aggregates } => {
                let mut named: Names = variables.iter().map(|variable| variable.as_str().to_owned()).collect();
                if aggregates.iter().any(|it| matches!(it.1, AggregateExpression::CountSolutions { .. })) {
                    named.extend(scope(inner));
                }
                let counts = aggregates.iter().any(|(_, aggregate)| counts_repeats(aggregate));
                vec![
                    Demand { named, outer: own.outer.clone(), beside: Names::new(), is_aggregated: true, counts }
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
        let row = row_of(&pattern);
        let (patterns, expressions) = tree::children(&mut pattern);
        let mut outer = &own.outer | &around;
        for (pattern, demand) in patterns.into_iter().zip(demands) {
            outer.extend(if expressions.is_empty() { Names::new() } else { scope(pattern) });
            *pattern = self.operator(take(pattern), &demand)?;
        }
        let within = Demand { named: outer.clone(), beside: outer.clone(), outer, ..Demand::default() };
        for expression in expressions {
            tree::visit(expression, &mut |expression| self.expression(expression, &within, &row))?;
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

    fn expression(&mut self, expression: &mut Expression, within: &Demand, row: &Names) -> Parsed<()> {
        match expression {
            Expression::NamedNode(node) => *node = self.resolved(node)?,
            Expression::Literal(literal) => *literal = self.resolved_literal(literal),
            // spareval would make the text the label, for all rows alike.
            Expression::FunctionCall(function @ Function::BNode, arguments) if !arguments.is_empty() => {
                let cell =
                    |it| Expression::Coalesce(vec![Variable::new_unchecked(it).into(), Literal::from("").into()]);
                arguments.extend(row.iter().map(cell));
                *function = Function::Custom(NamedNode::new_unchecked(tree::BLANK_FOR));
            }
            Expression::FunctionCall(Function::Regex, arguments) => {
                self.expect_regex(arguments.get(1), arguments.get(2))?
            }
            Expression::FunctionCall(Function::Replace, arguments) => {
                self.expect_regex(arguments.get(1), arguments.get(3))?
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

    /// A regular expression that spareval cannot read would just match nothing.
    fn expect_regex(&self, regex: Option<&Expression>, flags: Option<&Expression>) -> Parsed<()> {
        let (regex, flags) = match (regex, flags) {
            (Some(Expression::Literal(regex)), None) => (regex.value(), ""),
            (Some(Expression::Literal(regex)), Some(Expression::Literal(flags))) => (regex.value(), flags.value()),
            _ => return Ok(()),
        };
        let mut parser = regex_syntax::ParserBuilder::new().ignore_whitespace(flags.contains('x')).build();
        let problem = match (flags.chars().find(|&flag| !"smixq".contains(flag)), parser.parse(regex)) {
            (Some(flag), _) => format!("there is no flag `{flag}`"),
            _ if flags.contains('q') => return Ok(()),
            (_, Err(regex_syntax::Error::Parse(error))) => error.kind().to_string(),
            (_, Err(regex_syntax::Error::Translate(error))) => error.kind().to_string(),
            _ => return Ok(()),
        };
        Err(self.outline.unsupported(self.whole, &format!("the regular expression {}", quote(regex))).note(problem))
    }

    fn block(&mut self, pattern: &GraphPattern, demand: &Demand) -> Parsed<GraphPattern> {
        let goal = self.goal(pattern, &demand.named, &demand.beside)?;
        let is_named = |variable: &_| demand.named.contains(self.name_of(*variable));
        let columns = goal.variables().into_iter().unique().filter(is_named).collect_vec();
        let answers = self.plan(goal, &columns)?;
        let mut matches = None;
        if demand.counts {
            self.counts = true;
            let plan = Planner::matches(self.goal(pattern, &demand.named, &demand.beside)?);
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

/// The variables that tell apart the rows of a BIND, and of those next to it.
fn row_of(pattern: &GraphPattern) -> Names {
    match pattern {
        GraphPattern::Extend { inner, .. } | GraphPattern::Filter { inner, .. } => row_of(inner),
        _ => scope(pattern),
    }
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
