//! The scopes of variables, and the reunion of triple patterns that an operator stands between.
//!
//! In `?x :p ?y OPTIONAL { ?x :q ?z } ?y a :A` nothing looks at `?y`. It may match an unnamed element only if the first
//! and the last triple are one block.

use std::collections::BTreeSet;
use std::mem::take;

use spargebra::algebra::GraphPattern;

use super::operators::is_block;
use super::outline::{Class, tokens};
use crate::algebra::tree;

/// Of variables, without `?`.
pub type Names = BTreeSet<String>;

/// The variables that a pattern may bind.
pub fn scope(pattern: &GraphPattern) -> Names {
    let mut names = Names::new();
    pattern.on_in_scope_variable(|variable| _ = names.insert(variable.as_str().to_owned()));
    names
}

/// The expressions of the topmost operator, as text.
fn expressions(pattern: &mut GraphPattern) -> String {
    tree::children(pattern).1.iter().map(|expression| format!("{expression} ")).collect()
}

/// The variables in the expressions of the topmost operator, with all those of an EXISTS.
pub fn looked_at(pattern: &mut GraphPattern) -> Names {
    let text = expressions(pattern);
    tokens(&text).filter(|token| token.class == Class::Variable).map(|token| token.text[1..].to_owned()).collect()
}

/// The variables that every solution binds, or some of them.
fn certain(pattern: &GraphPattern) -> Names {
    match pattern {
        GraphPattern::Bgp { .. } | GraphPattern::Path { .. } => scope(pattern),
        GraphPattern::Join { left, right } => &certain(left) | &certain(right),
        GraphPattern::Union { left, right } => &certain(left) & &certain(right),
        GraphPattern::LeftJoin { left: inner, .. }
        | GraphPattern::Minus { left: inner, .. }
        | GraphPattern::Filter { inner, .. }
        | GraphPattern::Extend { inner, .. } => certain(inner),
        _ => Names::new(),
    }
}

/// A pattern with the same solutions as this join. A side that is a block moves into the other, if they share a
/// variable that is not `named`.
pub fn gather(join: GraphPattern, named: &Names) -> GraphPattern {
    let GraphPattern::Join { mut left, mut right } = join else { return join };
    if !is_block(&left) && !is_block(&right) || (&scope(&left) & &scope(&right)).is_subset(named) {
        return GraphPattern::Join { left, right };
    }
    let (host, guest) = if is_block(&right) { (&mut left, &mut right) } else { (&mut right, &mut left) };
    let (variables, hidden) = (scope(guest), &scope(guest) - named);
    if absorb(host, guest, &variables, &hidden) { take(host) } else { GraphPattern::Join { left, right } }
}

fn absorb(host: &mut GraphPattern, guest: &mut GraphPattern, variables: &Names, hidden: &Names) -> bool {
    if is_block(host) {
        let is_linked = !scope(host).is_disjoint(hidden);
        if is_linked {
            *host = GraphPattern::Join { left: Box::new(take(host)), right: Box::new(take(guest)) };
        }
        return is_linked;
    }
    let is_volatile = tokens(&expressions(host)).any(|token| token.is_among(&["RAND", "BNODE", "UUID", "STRUUID"]));
    let mut seen = looked_at(host);
    let inner = match host {
        GraphPattern::Join { left, right } => {
            return absorb(left, guest, variables, hidden) || absorb(right, guest, variables, hidden);
        }
        GraphPattern::LeftJoin { left, right, .. } | GraphPattern::Minus { left, right } => {
            seen.extend(scope(right));
            left
        }
        GraphPattern::Extend { inner, variable, .. } => {
            seen.insert(variable.as_str().to_owned());
            inner
        }
        GraphPattern::Filter { inner, .. } => inner,
        _ => return false,
    };
    // The operator must find the same bindings as before.
    !is_volatile && (&seen & variables).is_subset(&certain(inner)) && absorb(inner, guest, variables, hidden)
}
