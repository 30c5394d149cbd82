//! Positive two-way regular path queries (Calvanese, Eiter and Ortiz, "Answering Regular Path Queries in Expressive
//! Description Logics").

use super::{Concept, Name, Part, Role};

/// An index into [`Query::variables`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Variable(pub u32);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Argument {
    Variable(Variable),
    /// An individual or a literal.
    Constant(Name),
}

/// `?x = ?y` is a path along the identity role. An `And` of nothing always matches, and an `Or` of nothing never.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Pattern {
    Member(Concept, Argument),
    Path(Role, Argument, Argument),
    And(Vec<Pattern>),
    Or(Vec<Pattern>),
}

/// An answer variable ranges over names. Any other may also match an unnamed element.
#[derive(Clone, Debug)]
pub struct Query {
    /// The name of each variable, without its `?`.
    pub variables: Vec<String>,
    /// Without repeats.
    pub answer: Vec<Variable>,
    pub body: Pattern,
}

/// What a user asks.
#[derive(Clone, Debug)]
pub enum Question {
    /// Yes or no: the query has no answer variable.
    Ask(Query),
    /// A table: the rows of all the parts. A column takes the answer variable of its name, and is empty in a part
    /// that has none. There is one part unless the branches of a SPARQL UNION bind different columns.
    Select { columns: Vec<String>, parts: Vec<Query> },
}

impl Question {
    pub fn parts(&self) -> &[Query] {
        match self {
            Self::Ask(query) => std::slice::from_ref(query),
            Self::Select { parts, .. } => parts,
        }
    }

    pub fn columns(&self) -> &[String] {
        if let Self::Select { columns, .. } = self { columns } else { &[] }
    }

    /// The yes-or-no query whether the table has this row.
    pub fn instance(&self, row: &[Option<Name>]) -> Query {
        let cell = |column: &&str| row[self.columns().iter().position(|it| it == column)?];
        let fitting = self.parts().iter().filter(|part| part.answer.len() == row.iter().flatten().count());
        Query::any_of(
            fitting
                .filter_map(|part| Some(part.instance(&part.columns().iter().map(cell).collect::<Option<Vec<_>>>()?))),
        )
    }
}

impl Pattern {
    /// The same formula, with what `replace` makes of each atom.
    pub fn with_atoms(&self, replace: &mut impl FnMut(&Self) -> Self) -> Self {
        match self {
            Self::And(parts) => Self::And(parts.iter().map(|part| part.with_atoms(replace)).collect()),
            Self::Or(parts) => Self::Or(parts.iter().map(|part| part.with_atoms(replace)).collect()),
            atom => replace(atom),
        }
    }

    /// From left to right.
    pub fn atoms(&self) -> Vec<&Self> {
        match self {
            Self::And(parts) | Self::Or(parts) => parts.iter().flat_map(Self::atoms).collect(),
            atom => vec![atom],
        }
    }

    /// Those of each atom in turn.
    pub fn arguments(&self) -> Vec<Argument> {
        match *self {
            Self::Member(_, member) => vec![member],
            Self::Path(_, from, to) => vec![from, to],
            Self::And(ref parts) | Self::Or(ref parts) => parts.iter().flat_map(Self::arguments).collect(),
        }
    }

    /// The same formula, with what `replace` makes of each argument.
    pub fn with_arguments(&self, replace: impl Fn(Argument) -> Argument) -> Self {
        self.with_atoms(&mut |atom| match *atom {
            Self::Member(concept, member) => Self::Member(concept, replace(member)),
            Self::Path(role, from, to) => Self::Path(role, replace(from), replace(to)),
            Self::And(_) | Self::Or(_) => unreachable!("these are no atoms"),
        })
    }

    /// The disjunctive normal form, one conjunction at a time, as indices into [`Self::atoms`].
    pub fn conjunctions(&self) -> impl Iterator<Item = Vec<usize>> {
        let mut pending = vec![(Vec::new(), vec![(self, 0)])];
        std::iter::from_fn(move || {
            loop {
                let (mut taken, mut open) = pending.pop()?;
                let Some((pattern, first)) = open.pop() else { return Some(taken) };
                let numbered = |parts: &'_ [Self]| {
                    let sizes = parts.iter().map(|part| part.atoms().len());
                    sizes.scan(first, |next, size| Some(std::mem::replace(next, *next + size))).collect::<Vec<_>>()
                };
                match pattern {
                    Self::And(parts) => open.extend(parts.iter().zip(numbered(parts)).rev()),
                    Self::Or(parts) => {
                        let choices = parts.iter().zip(numbered(parts)).rev();
                        pending.extend(choices.map(|choice| (taken.clone(), [&open[..], &[choice]].concat())));
                        continue;
                    }
                    _ => taken.push(first),
                }
                pending.push((taken, open));
            }
        })
    }

    /// The concept or the role of each atom.
    pub fn parts(&self) -> Vec<Part> {
        match *self {
            Self::Member(concept, _) => vec![Part::Concept(concept)],
            Self::Path(role, ..) => vec![Part::Role(role)],
            Self::And(ref parts) | Self::Or(ref parts) => parts.iter().flat_map(Self::parts).collect(),
        }
    }
}

impl Query {
    /// The yes-or-no query whether these names, in the order of the answer variables, are an answer.
    pub fn instance(&self, row: &[Name]) -> Self {
        let body = self.body.with_arguments(|argument| {
            let column = self.answer.iter().position(|&variable| argument == Argument::Variable(variable));
            column.map_or(argument, |column| Argument::Constant(row[column]))
        });
        Self { variables: self.variables.clone(), answer: Vec::new(), body }
    }

    pub fn constants(&self) -> impl Iterator<Item = Name> + use<> {
        let name = |argument| if let Argument::Constant(name) = argument { Some(name) } else { None };
        self.body.arguments().into_iter().filter_map(name)
    }

    /// The yes-or-no query whether any of these has a match.
    pub fn any_of(queries: impl IntoIterator<Item = Self>) -> Self {
        let (mut variables, mut bodies) = (Vec::new(), Vec::new());
        for query in queries {
            bodies.push(query.body.with_arguments(|argument| match argument {
                Argument::Variable(Variable(index)) => Argument::Variable(Variable(index + variables.len() as u32)),
                constant => constant,
            }));
            variables.extend(query.variables);
        }
        Self {
            variables,
            answer: Vec::new(),
            body: if bodies.len() == 1 { bodies.remove(0) } else { Pattern::Or(bodies) },
        }
    }

    /// The names of the answer variables.
    pub fn columns(&self) -> Vec<&str> {
        self.answer.iter().map(|variable| self.variables[variable.0 as usize].as_str()).collect()
    }
}
