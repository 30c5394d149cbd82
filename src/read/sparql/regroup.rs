//! The scopes of variables, and the reunion of triple patterns that an operator stands between.
//!
//! In `?x :p ?y OPTIONAL { ?x :q ?z } ?y a :A` nothing looks at `?y`. It may match an unnamed element only if the first
//! and the last triple are one block.

use std::collections::BTreeSet;
use std::mem::take;

use spargebra::algebra::GraphPattern;

use super::operators::is_block;
use super::outline::{Class, Token, tokens};
use super::triples::operands;
use crate::algebra::{connected, tree};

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

/// The variables that some operator within a pattern looks at.
fn seen(pattern: &mut GraphPattern) -> Names {
    if is_block(pattern) {
        return Names::new();
    }
    let mut names = looked_at(pattern);
    match pattern {
        GraphPattern::LeftJoin { right, .. } | GraphPattern::Minus { right, .. } => names.extend(scope(right)),
        GraphPattern::Extend { variable, .. } => _ = names.insert(variable.as_str().to_owned()),
        GraphPattern::Join { .. } | GraphPattern::Union { .. } | GraphPattern::Filter { .. } => {}
        _ => return scope(pattern),
    }
    names.extend(tree::children(pattern).0.into_iter().flat_map(seen));
    names
}

/// The variables that the sides of a join share, and that nothing looks at.
pub fn hidden_links(pattern: &mut GraphPattern, named: &Names) -> Names {
    let GraphPattern::Join { left, right } = pattern else { return Names::new() };
    let shared = &(&scope(left) & &scope(right)) - named;
    if shared.is_empty() { shared } else { &shared - &seen(pattern) }
}

fn join(left: GraphPattern, right: GraphPattern) -> GraphPattern {
    GraphPattern::Join { left: Box::new(left), right: Box::new(right) }
}

fn union(left: GraphPattern, right: GraphPattern) -> GraphPattern {
    GraphPattern::Union { left: Box::new(left), right: Box::new(right) }
}

/// A pattern with the same solutions. The branches of a union that are blocks come together, and what shares a hidden
/// variable across a join moves into the other side.
pub fn gather(mut pattern: GraphPattern, named: &Names) -> GraphPattern {
    let hidden = hidden_links(&mut pattern, named);
    let fixed = if hidden.is_empty() { Names::new() } else { named | &seen(&mut pattern) };
    let (mut host, guest) = match pattern {
        GraphPattern::Union { .. } => return with_branches_gathered(&pattern),
        GraphPattern::Join { left, right } if hidden.is_empty() => return GraphPattern::Join { left, right },
        GraphPattern::Join { left, right } if is_block(&left) => (*right, *left),
        GraphPattern::Join { left, right } => (*left, *right),
        _ => return pattern,
    };
    let mut left_over = Vec::new();
    for mut piece in pieces(guest, &fixed) {
        let variables = scope(&piece);
        if !absorb(&mut host, &mut piece, &variables, &(&variables & &hidden)) {
            left_over.push(piece);
        }
    }
    left_over.into_iter().reduce(join).into_iter().fold(host, join)
}

fn with_branches_gathered(pattern: &GraphPattern) -> GraphPattern {
    let branches =
        operands(pattern, |it| if let GraphPattern::Union { left, right } = it { Some((left, right)) } else { None });
    let (blocks, others): (Vec<_>, Vec<_>) = branches.into_iter().cloned().partition(is_block);
    blocks
        .into_iter()
        .reduce(union)
        .into_iter()
        .chain(others.into_iter().reduce(union))
        .reduce(union)
        .unwrap_or_default()
}

/// The parts of a block that share only `fixed` variables. Any other pattern is one piece.
fn pieces(pattern: GraphPattern, fixed: &Names) -> Vec<GraphPattern> {
    if !is_block(&pattern) {
        return vec![pattern];
    }
    let members =
        operands(&pattern, |it| if let GraphPattern::Join { left, right } = it { Some((left, right)) } else { None });
    let singles = members.into_iter().flat_map(|member| match member {
        GraphPattern::Bgp { patterns } => {
            patterns.iter().map(|it| GraphPattern::Bgp { patterns: vec![it.clone()] }).collect()
        }
        other => vec![other.clone()],
    });
    let links = |member: &GraphPattern| {
        let is_link =
            |it: &Token| it.text.starts_with("_:") || it.class == Class::Variable && !fixed.contains(&it.text[1..]);
        tokens(&member.to_string()).filter(is_link).map(|token| token.text.to_owned()).collect::<Vec<_>>()
    };
    connected(singles.collect(), links).into_iter().filter_map(|piece| piece.into_iter().reduce(join)).collect()
}

/// Joins `guest` to the block within `host` that has one of the `hidden` variables, if that changes no solution.
fn absorb(host: &mut GraphPattern, guest: &mut GraphPattern, variables: &Names, hidden: &Names) -> bool {
    if is_block(host) {
        let is_linked = !scope(host).is_disjoint(hidden);
        if is_linked {
            *host = join(take(host), take(guest));
        }
        return is_linked;
    }
    let is_volatile = tokens(&expressions(host)).any(|token| token.is_among(&["RAND", "BNODE", "UUID", "STRUUID"]));
    let mut seen = looked_at(host);
    let inner = match host {
        GraphPattern::Join { left, right } => {
            return absorb(left, guest, variables, hidden) || absorb(right, guest, variables, hidden);
        }
        GraphPattern::Union { .. } if is_block(guest) => {
            let is_linked = !scope(host).is_disjoint(hidden);
            if is_linked {
                *host = with_branches_gathered(host);
                tree::children(host).0.into_iter().for_each(|branch| *branch = join(take(branch), guest.clone()));
            }
            return is_linked;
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
