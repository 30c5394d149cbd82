//! The syntax tree. One kind of expression covers terms, roles, concepts, formulas and axioms, because what a text
//! is often shows only after it, or in another statement. Lowering sorts them out.

use std::ops::Range;

use crate::logic::{Characteristic, Comparator, Facet, Name};

/// Bytes of the source text.
#[derive(Clone, Copy, PartialEq, Eq, Default, Debug)]
pub struct Span {
    start: u32,
    end: u32,
}

impl Span {
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }

    pub fn touches(self, next: Span) -> bool {
        self.end == next.start
    }
}

impl From<Range<usize>> for Span {
    fn from(range: Range<usize>) -> Self {
        Span { start: range.start as u32, end: range.end as u32 }
    }
}

/// A name as it was written.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Reference {
    /// An IRI, a prefixed name or a blank node.
    Exact(Name),
    /// The text, as an IRI with no scheme.
    Bare(Name),
    /// The text, as a string.
    Label(Name),
}

#[derive(Debug)]
pub struct Expr {
    pub node: Node,
    pub span: Span,
}

#[derive(Debug)]
pub enum Node {
    Name(Reference),
    Literal(Name),
    /// Without its `?`. The name of a blank node in a query begins with `_:`.
    Variable(String),

    Thing,
    Nothing,
    /// `{a, b}` or `{1, 2}`. When empty it may also be a role.
    Set(Vec<Expr>),
    /// `R some C`, with the filler where one is written.
    Restriction(Quantifier, Box<Expr>, Option<Box<Expr>>),
    HasSelf(Box<Expr>),
    Facets(Box<Expr>, Vec<(Facet, Expr)>),
    Holds(Vec<Summand>, Comparator, Vec<Summand>),

    Not(Box<Expr>),
    And(Joiner, Vec<Expr>),
    Or(Joiner, Vec<Expr>),

    /// `owl:topObjectProperty`, or its like for data.
    Top {
        data: bool,
    },
    Bottom {
        data: bool,
    },
    Pairs(Vec<[Expr; 2]>),
    Test(Box<Expr>),
    Inverse(Box<Expr>),
    Repeat(Repetition, Box<Expr>),
    Union(Vec<Expr>),
    Sequence(Vec<Expr>),
    /// A run of `&` and `\`: the steps to keep, and those to take away.
    Meet(Vec<Expr>, Vec<Expr>),
    /// SPARQL's `!(p | q)`.
    AllBut(Vec<Expr>),

    Member(Box<[Expr; 2]>),
    /// The role and its two arguments.
    Related(Box<[Expr; 3]>),
    Same(Vec<Expr>),
    Distinct(Vec<Expr>),

    /// Two sides or more.
    Axiom(Relation, Vec<Expr>),
    Characteristic(Characteristic, Box<Expr>),
    /// A concept, and paths of names.
    Key(Box<Expr>, Vec<Vec<Expr>>),
    HasKey(Box<Expr>, Vec<Expr>),
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Quantifier {
    Some,
    Only,
    Min(u64),
    Max(u64),
    Exactly(u64),
}

/// How a conjunction or disjunction was written. Only formulas take a comma, and roles take only `⊓` and `⊔`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Joiner {
    Symbol,
    Word,
    Comma,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Repetition {
    Star,
    Plus,
    Optional,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Relation {
    SubClass,
    SubProperty,
    /// `⊑`, which stands for either.
    Included,
    Equivalent,
    Disjoint,
    Domain,
    Range,
}

/// One literal, or a path of names.
#[derive(Debug)]
pub struct Summand {
    pub negated: bool,
    pub parts: Vec<Expr>,
}

pub struct ActionText {
    pub name: Span,
    pub parameters: Vec<Expr>,
    pub body: Vec<Step>,
    pub line: u32,
}

pub enum Step {
    /// A name, and what it gains or loses.
    Assign {
        sides: [Expr; 2],
        adds: bool,
    },
    If {
        condition: Expr,
        then: Vec<Step>,
        otherwise: Vec<Step>,
    },
}

/// `name(arguments)`
pub struct CallText {
    pub name: Span,
    pub arguments: Vec<Expr>,
    pub span: Span,
}

impl Node {
    pub fn at(self, span: Span) -> Expr {
        Expr { node: self, span }
    }

    /// What the expression is, for a message that expected something else.
    pub fn description(&self) -> &'static str {
        use Node::*;
        match self {
            Name(_) => "a name",
            Literal(_) => "a literal",
            Variable(_) => "a variable",
            Set(_) => "a set",
            Thing | Nothing | Restriction(..) | HasSelf(_) | Holds(..) => "a concept",
            Facets(..) => "a data range",
            Not(_) => "a negation",
            And(Joiner::Comma, _) => "a list with commas",
            And(..) => "a conjunction",
            Or(..) => "a disjunction",
            Top { .. } | Bottom { .. } | Pairs(_) | Meet(..) | Union(_) | AllBut(_) => "a role",
            Test(_) => "a test",
            Inverse(_) => "an inverse role",
            Repeat(..) | Sequence(_) => "a path",
            Member(_) | Related(_) | Same(_) | Distinct(_) => "an assertion",
            Axiom(..) | Characteristic(..) | Key(..) | HasKey(..) => "an axiom",
        }
    }
}
