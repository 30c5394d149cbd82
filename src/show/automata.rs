//! The stages that are given by their transitions: the normal form, the two-way automaton, the query and its complement.

use arbory_automata::complement::Complement;
use arbory_automata::matching::{Atom, Condition};
use indexmap::IndexSet;
use itertools::Itertools;

use super::legend::Legend;
use super::rules::{Transition, transitions};
use super::{DOUBLY_EXPONENTIAL, Subject, arena, counted, size};
use crate::compile::Compiler;
use crate::diagram::{Diagram, Node, Shape, Tone};
use crate::reason::Stop;
use crate::reason::trace::Trace;
use crate::write::{self, path::STAY};

pub fn normal_form(subject @ Subject { kb, max_states, .. }: Subject<'_>) -> Result<Diagram, Stop> {
    let (mut compiler, mut shown, mut known) = (Compiler::with_glossary(kb), Vec::new(), IndexSet::new());
    compiler.statements_watched(&[], |compiler, statement| {
        if shown.len() < max_states && subject.budget.check().is_ok() {
            let first = known.len();
            known.extend(transitions(&compiler.automaton));
            shown.push((statement, compiler.normal_form(&statement.axiom)?, first..known.len()));
        }
        Ok(())
    })?;
    subject.budget.check()?;
    let complement = Complement::default();
    let legend = Legend::new(kb, &compiler.symbols, &compiler.automaton, &complement, None);
    let mut diagram = Diagram { runs_sideways: true, ..Diagram::default() };
    for (statement, normal, added) in &shown {
        let (text, place) = (write::kb::axiom(kb, &statement.axiom), kb.place(statement.origin));
        let added = known[added.clone()]
            .iter()
            .filter(|it| legend.is_telling(it))
            .map(|it| legend.transition(it))
            .collect_vec();
        diagram.listing.push(format!("{place}: {text}"));
        diagram.listing.extend(normal.iter().map(|line| format!("  normal form: {line}")));
        diagram.listing.extend(added.iter().map(|line| format!("  transition:  {line}")));
        let mut last = diagram.add(Node::new(text, Shape::Square, Tone::Named).with(Tone::Faint, [place]));
        for (lines, shape) in
            [(normal, Shape::Square), (&added, Shape::Round)].into_iter().filter(|it| !it.0.is_empty())
        {
            let next = diagram.add(Node::new("", shape, Tone::Plain).with(Tone::Plain, lines));
            diagram.join(std::mem::replace(&mut last, next), next, "");
        }
    }
    let (all, facts) = (kb.statements.len(), kb.atoms().count());
    diagram.cut = (shown.len() < all).then(|| format!("cut to the first {} of {all} statements", shown.len()));
    diagram
        .notes
        .extend((facts > 0).then(|| format!("The named individuals start with {}.", counted(facts, "plain fact"))));
    Ok(Diagram { size: size(counted(all, "statement"), "linear in the knowledge base"), ..diagram })
}

pub fn two_way(subject: Subject<'_>) -> Result<Diagram, Stop> {
    let (mut compiler, complement) = (Compiler::with_glossary(subject.kb), Complement::default());
    compiler.statements(&[])?;
    let legend = Legend::new(subject.kb, &compiler.symbols, &compiler.automaton, &complement, None);
    let telling = transitions(&compiler.automaton).into_iter().filter(|it| legend.is_telling(it)).collect_vec();
    let (mut diagram, states) = legend.graph(subject, &telling);
    let deferring = compiler.automaton.states().filter(|&state| legend.defers(state)).take(subject.max_states);
    diagram.listing.extend(deferring.map(|state| format!("not for ever: {}", legend.state(state))));
    diagram.listing = diagram.listing.into_iter().unique().collect();
    let actual = format!("{}, {}", counted(states, "state"), counted(telling.len(), "transition"));
    Ok(Diagram { size: size(actual, "polynomial in the knowledge base"), ..diagram })
}

pub fn query(subject @ Subject { kb, .. }: Subject<'_>) -> Result<Diagram, Stop> {
    let (mut compiler, query) = (Compiler::with_glossary(kb), subject.query.expect("this stage needs a query"));
    compiler.statements(&[])?;
    let (matcher, compiled) = compiler.query(query, false)?;
    let (places, atoms, complement) = (matcher.walks().place_count(), matcher.atoms().len(), Complement::new(matcher));
    let legend = Legend::new(kb, &compiler.symbols, &compiler.automaton, &complement, Some((query, &compiled)));
    let mut diagram = Diagram { runs_sideways: true, ..Diagram::default() };
    add_condition(&legend, &complement.matcher().condition, &mut diagram);
    let states = diagram.nodes.len();
    subject.cut(&mut diagram, states);
    let actual = format!("{}, {} of word automata", counted(atoms, "atom"), counted(places, "state"));
    Ok(Diagram { size: size(actual, "exponential, once it is a one-way tree automaton"), ..diagram })
}

fn add_condition(legend: &Legend<'_>, condition: &Condition, diagram: &mut Diagram) -> usize {
    let (word, parts) = match condition {
        Condition::All(parts) | Condition::Any(parts) if parts.len() == 1 => {
            return add_condition(legend, &parts[0], diagram);
        }
        Condition::All(parts) => ("all of", parts),
        Condition::Any(parts) => ("one of", parts),
        &Condition::Atom(atom) => return add_atom(legend, legend.complement.matcher().atoms()[atom], diagram),
    };
    let node = diagram.add(Node::new(word, Shape::Square, Tone::Named));
    for part in parts {
        let part = add_condition(legend, part, diagram);
        diagram.join(node, part, "").tone = Tone::Faint;
    }
    node
}

fn add_atom(legend: &Legend<'_>, atom: Atom, diagram: &mut Diagram) -> usize {
    let node = diagram.add(Node::new(legend.atom(atom), Shape::Square, Tone::Named));
    let Atom::Walk { source, start, target, end } = atom else { return node };
    diagram.join(node, node + 1, format!("from {}", legend.term(source))).tone = Tone::Faint;
    let (mut places, mut next) = (IndexSet::from([start]), 0);
    while let Some(&place) = places.get_index(next) {
        let (shape, rest) = (if place == end { Shape::Double } else { Shape::Round }, legend.between(place, end));
        let title = if rest == STAY {
            format!("at {}", legend.term(target))
        } else {
            format!("{rest} to {}", legend.term(target))
        };
        let from = diagram.add(Node::new(title, shape, Tone::Plain));
        for (letter, to) in legend.moves(place) {
            diagram.join(from, node + 1 + places.insert_full(to).0, letter.unwrap_or_else(|| "ε".into()));
        }
        next += 1;
    }
    node
}

pub fn complement(subject: Subject<'_>, mut trace: Trace) -> Result<Diagram, Stop> {
    let survey = arena::survey(subject, &mut trace, true)?.survey;
    let (legend, given) = (Legend::of(&trace, subject.kb, subject.query), transitions(&trace.base));
    let rolled_up = transitions(legend.two_way).into_iter().filter(|it| !given.contains(it) && legend.is_telling(it));
    let reports = survey.rules.into_iter().filter(|rule| match rule.need {
        Some(state) => legend.is_summary(state),
        None => !rule.states.iter().any(|&state| legend.defers(state)),
    });
    let all = rolled_up.chain(reports.map(Transition::Report)).unique_by(|it| legend.transition(it)).collect_vec();
    let (mut diagram, states) = legend.graph(subject, &all);
    let matcher = legend.complement.matcher();
    let (roaming, left) = (
        matcher.roaming.iter().map(|&it| legend.term(it)).join(", "),
        matcher.atoms().iter().map(|&it| legend.atom(it)).join(", "),
    );
    diagram.notes.push(match (left.is_empty(), roaming.is_empty()) {
        (true, _) => "This query is a tree, so it is rolled up whole: each part of a match is a concept.".to_owned(),
        (_, true) => format!("What is left of the query is sought among the named individuals: {left}."),
        _ => format!("{roaming} may lie below the named individuals, where the parts of a match are joined."),
    });
    if !survey.is_whole {
        diagram.cut.get_or_insert_with(|| "cut: only the rules that the first states need were made".into());
    }
    let actual = format!("{}, {}", counted(states, "state"), counted(all.len(), "rule"));
    Ok(Diagram { size: size(actual, DOUBLY_EXPONENTIAL), ..diagram })
}
