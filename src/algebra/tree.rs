//! Walks over spargebra's algebra, and the places in it that tables will fill.

use std::convert::Infallible;

use spargebra::algebra::{AggregateExpression, Expression, GraphPattern, OrderExpression};
use spargebra::term::Variable;

/// A function that gives one new blank node for each list of arguments, of which the first must be a plain text.
pub const BLANK_FOR: &str = "x-arbory:blank-for";

/// GRAPH is refused, so it is free to stand for a block.
pub fn placeholder(block: usize) -> GraphPattern {
    GraphPattern::Graph { name: Variable::new_unchecked(block.to_string()).into(), inner: Box::default() }
}

pub(super) fn block_of(pattern: &GraphPattern) -> Option<usize> {
    if let GraphPattern::Graph { name, .. } = pattern { name.to_string()[1..].parse().ok() } else { None }
}

/// The patterns and the expressions right below a pattern.
pub fn children(pattern: &mut GraphPattern) -> (Vec<&mut GraphPattern>, Vec<&mut Expression>) {
    use GraphPattern::*;
    match pattern {
        Bgp { .. } | Path { .. } | Values { .. } => (Vec::new(), Vec::new()),
        Join { left, right } | Union { left, right } | Minus { left, right } => (vec![left, right], Vec::new()),
        LeftJoin { left, right, expression } => (vec![left, right], expression.iter_mut().collect()),
        Filter { expr: expression, inner } | Extend { inner, expression, .. } => (vec![inner], vec![expression]),
        OrderBy { inner, expression } => {
            let keys = expression.iter_mut().map(|(OrderExpression::Asc(key) | OrderExpression::Desc(key))| key);
            (vec![inner], keys.collect())
        }
        Group { inner, aggregates, .. } => {
            let operands = aggregates.iter_mut().filter_map(|(_, aggregate)| match aggregate {
                AggregateExpression::FunctionCall { expr, .. } => Some(expr),
                AggregateExpression::CountSolutions { .. } => None,
            });
            (vec![inner], operands.collect())
        }
        Project { inner, .. } | Distinct { inner } | Reduced { inner } | Slice { inner, .. } => {
            (vec![inner], Vec::new())
        }
        Graph { inner, .. } | Service { inner, .. } => (vec![inner], Vec::new()),
    }
}

/// Visits an expression and all within it, but for those in the pattern of an EXISTS.
pub fn visit<E>(root: &mut Expression, visitor: &mut dyn FnMut(&mut Expression) -> Result<(), E>) -> Result<(), E> {
    use Expression::*;
    let mut pending = vec![root];
    while let Some(expression) = pending.pop() {
        visitor(expression)?;
        match expression {
            NamedNode(_) | Literal(_) | Variable(_) | Bound(_) | Exists(_) => {}
            UnaryPlus(a) | UnaryMinus(a) | Not(a) => pending.push(a),
            Or(a, b) | And(a, b) | Add(a, b) | Subtract(a, b) | Multiply(a, b) | Divide(a, b) => {
                pending.extend([&mut **a, b])
            }
            Equal(a, b) | SameTerm(a, b) | Greater(a, b) | GreaterOrEqual(a, b) | Less(a, b) | LessOrEqual(a, b) => {
                pending.extend([&mut **a, b]);
            }
            If(a, b, c) => pending.extend([&mut **a, b, c]),
            In(a, list) => pending.extend(list.iter_mut().chain([&mut **a])),
            Coalesce(list) | FunctionCall(_, list) => pending.extend(list),
        }
    }
    Ok(())
}

/// Visits each pattern after those within it, also in an EXISTS. What a placeholder holds is passed over.
pub fn walk(pattern: &mut GraphPattern, visitor: &mut dyn FnMut(&mut GraphPattern)) {
    if block_of(pattern).is_none() {
        let (patterns, expressions) = children(pattern);
        patterns.into_iter().for_each(|pattern| walk(pattern, visitor));
        for expression in expressions {
            let Ok(()) = visit::<Infallible>(expression, &mut |expression| {
                if let Expression::Exists(pattern) = expression {
                    walk(pattern, visitor);
                }
                Ok(())
            });
        }
    }
    visitor(pattern);
}
