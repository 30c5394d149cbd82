//! A knowledge base: the statements and facts of any number of files, merged.

use super::{Action, Atom, Axiom, ConceptNode, Expressions, Kind, Name, Names, Part, Predicate, RoleNode};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct FileId(u32);

impl FileId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Where a statement was written.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Origin {
    pub file: FileId,
    /// Counted from 1. It is 0 where the line is not known.
    pub line: u32,
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub axiom: Axiom,
    pub origin: Origin,
}

/// An assertion made of names alone. There may be millions, so they stand apart from the statements.
#[derive(Clone, Copy, Debug)]
pub struct Fact<const N: usize> {
    pub predicate: Name,
    pub arguments: [Name; N],
    pub origin: Origin,
}

/// Whoever adds a statement or a fact also declares the [`Kind`](super::Kind) of each name in it.
#[derive(Clone, Default)]
pub struct KnowledgeBase {
    pub names: Names,
    pub expressions: Expressions,
    pub statements: Vec<Statement>,
    /// A class, other than `owl:Thing` and `owl:Nothing`, and an individual.
    pub memberships: Vec<Fact<1>>,
    /// An object property and two individuals.
    pub links: Vec<Fact<2>>,
    /// A data property, an individual and a literal.
    pub values: Vec<Fact<2>>,
    /// An annotation property, what it annotates, and its value. They have no logical meaning.
    pub annotations: Vec<Fact<2>>,
    /// They have no bearing on consistency or on queries.
    pub actions: Vec<Action>,
    /// The prefixes that the files declare, each with its namespace, in the order met.
    pub prefixes: Vec<(String, String)>,
    files: Vec<String>,
}

impl KnowledgeBase {
    /// A copy with no statement, fact or action. It keeps the annotations, as they hold the labels.
    pub fn vocabulary(&self) -> Self {
        Self {
            names: self.names.clone(),
            expressions: self.expressions.clone(),
            annotations: self.annotations.clone(),
            prefixes: self.prefixes.clone(),
            files: self.files.clone(),
            ..Self::default()
        }
    }

    /// The memberships, the links and the values.
    pub fn atoms(&self) -> impl Iterator<Item = (Atom, Origin)> {
        let atom = |predicate, subject, object, origin| (Atom { predicate, subject, object }, origin);
        let member =
            move |&Fact { predicate, arguments: [it], origin }| atom(Predicate::Class(predicate), it, it, origin);
        let pair = move |kind: fn(Name) -> Predicate| {
            move |&Fact { predicate, arguments: [from, to], origin }| atom(kind(predicate), from, to, origin)
        };
        let pairs = self
            .links
            .iter()
            .map(pair(Predicate::Property))
            .chain(self.values.iter().map(pair(Predicate::DataProperty)));
        self.memberships.iter().map(member).chain(pairs)
    }

    pub fn add_file(&mut self, name: impl Into<String>) -> FileId {
        self.files.push(name.into());
        FileId(self.files.len() as u32 - 1)
    }

    pub fn file_name(&self, file: FileId) -> &str {
        &self.files[file.0 as usize]
    }

    /// `file:line`, or the file alone.
    pub fn place(&self, Origin { file, line }: Origin) -> String {
        if line == 0 { self.file_name(file).to_owned() } else { format!("{}:{line}", self.file_name(file)) }
    }

    /// States an axiom that is made of a query's expressions, and declares its names.
    pub fn suppose(&mut self, axiom: Axiom, origin: Origin) {
        for part in self.expressions.parts_of(&axiom) {
            match part {
                Part::Element(name) => self.names.declare_element(name),
                Part::Concept(it) if let ConceptNode::Class(name) = self.expressions[it] => {
                    self.names.declare(name, Kind::Class)
                }
                Part::Role(it) if let RoleNode::Property(name) = self.expressions[it] => {
                    self.names.declare(name, Kind::ObjectProperty)
                }
                Part::Role(it) if let RoleNode::DataProperty(name) = self.expressions[it] => {
                    self.names.declare(name, Kind::DataProperty)
                }
                Part::Concept(_) | Part::Role(_) => {}
            }
        }
        self.state(axiom, origin);
    }

    pub fn state(&mut self, axiom: Axiom, origin: Origin) {
        self.statements.push(Statement { axiom, origin });
    }
}
