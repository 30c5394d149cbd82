//! `arbory classify`, and its three formats.

use std::io::{self, IsTerminal, Write};

use arbory::{Group, Taxonomy, Term, Topic};
use itertools::Itertools;
use percent_encoding::percent_encode_byte;
use rustc_hash::FxHashSet;

use super::arguments::{Classify, Layout};
use super::evidence::{self, Place};
use super::output::visible;
use super::{Outcome, Status, fail, load, output};

const NOTHING: &str = "http://www.w3.org/2002/07/owl#Nothing";

pub fn run(Classify { individuals, format, explain, max_explanations, common }: &Classify) -> Outcome<Status> {
    let mut reasoner = load(common)?;
    let taxonomy = if *individuals { reasoner.realize() } else { reasoner.classify() }.map_err(fail)?;
    output::print(|out| match format.unwrap_or(if io::stdout().is_terminal() { Layout::Tree } else { Layout::Tsv }) {
        Layout::Tree => tree(&taxonomy, out),
        Layout::Tsv => tsv(&taxonomy, out),
        Layout::Owl => owl(&taxonomy, out),
    })?;
    if *explain {
        let explanations = evidence::explanations(&mut reasoner, &Topic::unsatisfiable_classes(), *max_explanations)?;
        evidence::print(
            &explanations,
            if matches!(format, Some(Layout::Owl)) { Place::Aside } else { Place::AfterTable },
        )?;
    }
    Ok(Status::Yes)
}

/// What lies below a group is shown once, since there may be exponentially many ways down to it.
fn tree(taxonomy: &Taxonomy, out: &mut dyn Write) -> io::Result<()> {
    let name = |term: &Term| {
        let letters = |text: &str| text.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
        match taxonomy.label(term).filter(|label| letters(label) != letters(&term.to_string())) {
            Some(label) => visible(&format!("{term} '{label}'")).into_owned(),
            None => visible(&term.to_string()).into_owned(),
        }
    };
    let (mut pending, mut shown) = (vec![(taxonomy.top(), 0)], FxHashSet::default());
    while let Some((group, depth)) = pending.pop() {
        let line = "  ".repeat(depth) + &group.classes().iter().map(name).join(" = ");
        if !shown.insert(group.classes()[0].text()) {
            let has_more = group.children().len() + group.individuals().len() > 0;
            writeln!(out, "{line}{}", if has_more { " ..." } else { "" })?;
            continue;
        }
        writeln!(out, "{line}")?;
        for individual in group.individuals() {
            writeln!(out, "{}- {}", "  ".repeat(depth + 1), name(individual))?;
        }
        pending.extend(group.children().rev().map(|child| (child, depth + 1)));
    }
    if !taxonomy.unsatisfiable().is_empty() {
        writeln!(out, "Nothing")?;
    }
    taxonomy.unsatisfiable().iter().try_for_each(|class| writeln!(out, "  = {}", name(class)))
}

fn tsv(taxonomy: &Taxonomy, out: &mut dyn Write) -> io::Result<()> {
    let thing = &taxonomy.top().classes()[0];
    let mut lines = taxonomy.unsatisfiable().iter().map(|class| format!("{}\t{NOTHING}", iri(class))).collect_vec();
    for group in taxonomy.groups() {
        let classes = group.classes().iter().map(iri).sorted().collect_vec();
        let above = group.parents().flat_map(Group::classes).filter(|&above| above != thing).map(iri).collect_vec();
        lines.extend(classes.iter().cartesian_product(&above).map(|(sub, sup)| format!("{sub}\t{sup}")));
        lines.extend(classes.iter().array_combinations().map(|[first, second]| format!("{first}\t{second}\t=")));
        let memberships = group.individuals().iter().map(iri).cartesian_product(&classes);
        lines.extend(memberships.map(|(individual, class)| format!("{individual}\t{class}\ta")));
    }
    lines.iter().sorted_unstable().try_for_each(|line| writeln!(out, "{line}"))
}

/// In functional syntax. The first class of a group stands for it.
fn owl(taxonomy: &Taxonomy, out: &mut dyn Write) -> io::Result<()> {
    let name = |term| format!("<{}>", iri(term));
    writeln!(out, "Ontology(")?;
    for class in taxonomy.groups().flat_map(Group::classes).skip(1).chain(taxonomy.unsatisfiable()) {
        writeln!(out, "Declaration(Class({}))", name(class))?;
    }
    for individual in taxonomy.groups().flat_map(Group::individuals).unique() {
        writeln!(out, "Declaration(NamedIndividual({}))", name(individual))?;
    }
    for group in taxonomy.groups() {
        let class = name(&group.classes()[0]);
        if group.classes().len() > 1 {
            writeln!(out, "EquivalentClasses({})", group.classes().iter().map(name).join(" "))?;
        }
        for parent in group.parents() {
            writeln!(out, "SubClassOf({class} {})", name(&parent.classes()[0]))?;
        }
        for individual in group.individuals() {
            writeln!(out, "ClassAssertion({class} {})", name(individual))?;
        }
    }
    for class in taxonomy.unsatisfiable() {
        writeln!(out, "EquivalentClasses({} <{NOTHING}>)", name(class))?;
    }
    writeln!(out, ")")
}

/// A character that no IRI may hold is percent-encoded, so that none ends a cell or a name.
fn iri(term: &Term) -> String {
    let mut iri = String::new();
    for c in term.text().chars() {
        if c.is_ascii_control() || " <>\"{}|^`\\".contains(c) {
            iri.push_str(percent_encode_byte(c as u8));
        } else {
            iri.push(c);
        }
    }
    iri
}
