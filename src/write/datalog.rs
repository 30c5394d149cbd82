//! A rewriting and its data, for clingo and for Soufflé.

use std::fmt::Write;

use itertools::Itertools;

use super::term::qualified;
use crate::datalog::{Atom, Facts, Label, Literal, Program, Relation, Rule, Term};
use crate::logic::{KnowledgeBase, Name, Predicate};

/// The relations that hold the data, with their arities. Every program reads all of them.
const INPUTS: [(&str, usize); 9] = [
    ("member", 2),
    ("link", 3),
    ("value", 3),
    ("individual", 1),
    ("blank", 1),
    ("literal", 1),
    ("exact", 1),
    ("same", 2),
    ("different", 2),
];

/// The engine that a Datalog program is written for.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Dialect {
    /// clingo, which reads the facts as a second program.
    Clingo,
    /// Soufflé, which reads the facts of each relation from a file with tabs between the columns.
    Souffle,
}

pub struct Writer<'a> {
    pub kb: &'a KnowledgeBase,
    pub program: &'a Program,
    pub dialect: Dialect,
}

impl Writer<'_> {
    /// The outputs are `answer`, whose `columns` a comment names, `inconsistent` and `misused`.
    pub fn program(&self, answer: Relation, columns: &[String]) -> String {
        let label = |relation| if relation == answer { "answer" } else { self.label(relation).0 };
        let comment = if self.dialect == Dialect::Clingo { "%" } else { "//" };
        let head = columns.iter().map(|column| format!("?{column}")).join(", ");
        let mut text =
            format!("{comment} Unless `inconsistent` or `misused` holds, answer({head}) has the certain answers.\n");
        let outputs = [("answer", columns.len()), ("inconsistent", 0), ("misused", 1)];
        let atoms =
            self.program.rules.iter().flat_map(|rule| rule.body.iter().filter_map(Literal::atom).chain([&rule.head]));
        let used = atoms
            .map(|atom| (label(atom.relation), atom.terms.len() + usize::from(self.label(atom.relation).1.is_some())));
        for relation @ (name, arity) in INPUTS.into_iter().chain(outputs).chain(used).unique() {
            let (is_input, is_output) = (INPUTS.contains(&relation), outputs.contains(&relation));
            let _ = match self.dialect {
                Dialect::Clingo if is_output => writeln!(text, "#defined {name}/{arity}. #show {name}/{arity}."),
                Dialect::Clingo if is_input => writeln!(text, "#defined {name}/{arity}."),
                Dialect::Clingo => Ok(()),
                Dialect::Souffle => {
                    let columns = (0..arity).map(|column| format!("c{column}: symbol")).join(", ");
                    let directive =
                        [(is_input, "input"), (is_output, "output")].into_iter().find(|&(applies, _)| applies);
                    writeln!(
                        text,
                        ".decl {name}({columns}){}",
                        directive.map_or(String::new(), |(_, it)| format!("\n.{it} {name}"))
                    )
                }
            };
        }
        for Rule { head, body } in &self.program.rules {
            // Soufflé warns of a named variable that stands once.
            let terms = || body.iter().flat_map(Literal::terms).chain(&head.terms);
            let term = |term: &Term| match *term {
                Term::Constant(name) => self.quoted(name),
                Term::Variable(_) if terms().filter(|&other| other == term).count() == 1 => "_".to_owned(),
                Term::Variable(variable) => format!("X{variable}"),
            };
            let atom = |Atom { relation, terms }: &Atom| {
                self.atom(
                    label(*relation),
                    self.label(*relation).1.map(|name| self.quoted(name)).into_iter().chain(terms.iter().map(term)),
                )
            };
            let literal = |literal: &Literal| match literal {
                Literal::Holds(it) => atom(it),
                Literal::Fails(it) => {
                    format!("{}{}", if self.dialect == Dialect::Clingo { "not " } else { "!" }, atom(it))
                }
                Literal::Same([one, other], is_same) => {
                    format!("{} {} {}", term(one), if *is_same { "=" } else { "!=" }, term(other))
                }
            };
            let _ = writeln!(
                text,
                "{}{}{}.",
                atom(head),
                if body.is_empty() { "" } else { " :- " },
                body.iter().map(literal).join(", ")
            );
        }
        text
    }

    /// The name and the text of each file.
    pub fn facts(&self, facts: &Facts) -> Vec<(String, String)> {
        let rows = facts.iter().map(|(relation, tuple)| {
            let (label, predicate) = self.label(*relation);
            (label, predicate.into_iter().chain(tuple.iter().copied()))
        });
        if self.dialect == Dialect::Clingo {
            let lines = rows.map(|(label, names)| self.atom(label, names.map(|name| self.quoted(name))) + ".\n");
            return vec![("facts.lp".into(), lines.collect())];
        }
        let mut files = INPUTS.map(|(label, _)| (format!("{label}.facts"), String::new()));
        for (label, names) in rows {
            let place = INPUTS.iter().position(|&(input, _)| input == label).expect("the data is in the inputs");
            let _ = writeln!(files[place].1, "{}", names.map(|name| self.symbol(name)).format("\t"));
        }
        files.into()
    }

    /// The name of a relation, and for that of a class or a property, its first argument.
    fn label(&self, relation: Relation) -> (&str, Option<Name>) {
        match *self.program.relations.get_index(relation).expect("the program has the relation").0 {
            Label::Word(ref word) => (word, None),
            Label::Data(Predicate::Class(name)) => ("member", Some(name)),
            Label::Data(Predicate::Property(name)) => ("link", Some(name)),
            Label::Data(Predicate::DataProperty(name)) => ("value", Some(name)),
        }
    }

    fn atom(&self, label: &str, mut arguments: impl Iterator<Item = String>) -> String {
        let arguments = arguments.join(", ");
        if arguments.is_empty() && self.dialect == Dialect::Clingo {
            label.to_owned()
        } else {
            format!("{label}({arguments})")
        }
    }

    /// It has no tab and no line break.
    fn symbol(&self, name: Name) -> String {
        qualified(&[], self.kb.names.term(name))
    }

    fn quoted(&self, name: Name) -> String {
        format!("\"{}\"", self.symbol(name).replace('\\', "\\\\").replace('"', "\\\""))
    }
}
