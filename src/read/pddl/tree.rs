//! PDDL as nested lists of words. Letter case never matters.

use std::fmt;
use std::ops::Range;

use itertools::Itertools;

use crate::diagnostic::Diagnostic;
use crate::read::kb::parser::quote;
use crate::read::{MAX_NESTING, Source};

pub type Parsed<T> = Result<T, Diagnostic>;

pub struct Tree<'a> {
    source: &'a Source,
    span: Range<usize>,
    pub node: Node<'a>,
}

pub enum Node<'a> {
    /// In lower case.
    Word(String),
    List(Vec<Tree<'a>>),
}

/// All the trees of a text. `comment` begins a comment, as `;` does.
pub fn parse(source: &Source, comment: char) -> Parsed<Vec<Tree<'_>>> {
    let (text, mut open, mut trees) = (&source.text, Vec::new(), Vec::new());
    let mut at = 0;
    while let Some(first) = text[at..].chars().next() {
        let start = at;
        let until = |ends: &dyn Fn(char) -> bool| text[start..].find(ends).map_or(text.len(), |length| start + length);
        at += first.len_utf8();
        match first {
            _ if first == ';' || first == comment => at = until(&|c| c == '\n'),
            _ if first.is_whitespace() => {}
            '(' if open.len() == MAX_NESTING => {
                return Err(source.fault(start..at, format!("lists may nest at most {MAX_NESTING} deep")));
            }
            '(' => open.push((start, std::mem::take(&mut trees))),
            ')' => {
                let (start, outer) = open.pop().ok_or_else(|| source.fault(start..at, "this `)` closes nothing"))?;
                let node = Node::List(std::mem::replace(&mut trees, outer));
                trees.push(Tree { source, span: start..at, node });
            }
            _ => {
                // `(p?x)` is common in old files.
                let length = text[at..].find(|c: char| c.is_whitespace() || matches!(c, '(' | ')' | ';' | '?'));
                at = length.map_or(text.len(), |length| at + length);
                trees.push(Tree { source, span: start..at, node: Node::Word(text[start..at].to_lowercase()) });
            }
        }
    }
    match open.pop() {
        Some((start, _)) => Err(source.fault(start..start + 1, "this `(` is not closed")),
        None => Ok(trees),
    }
}

impl<'a> Tree<'a> {
    pub fn fault(&self, message: impl Into<String>) -> Diagnostic {
        self.source.fault(self.span.clone(), message)
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        self.fault(format!("expected {what}, found {}", self.quoted()))
    }

    pub fn quoted(&self) -> String {
        quote(&self.source.text[self.span.clone()])
    }

    pub fn as_word(&self) -> Option<&str> {
        if let Node::Word(word) = &self.node { Some(word) } else { None }
    }

    /// A word that is no variable and no keyword.
    pub fn name(&self, what: &str) -> Parsed<&str> {
        self.as_word().filter(|word| !word.starts_with(['?', ':', '-'])).ok_or_else(|| self.expected(what))
    }

    pub fn variable(&self) -> Parsed<&str> {
        self.as_word().filter(|word| word.starts_with('?')).ok_or_else(|| self.expected("a variable such as `?x`"))
    }

    pub fn list(&self, what: &str) -> Parsed<&[Self]> {
        if let Node::List(items) = &self.node { Ok(items) } else { Err(self.expected(what)) }
    }

    /// The first word of a list, and the rest. The empty list is an empty conjunction.
    pub fn form(&self, what: &str) -> Parsed<(&str, &[Self])> {
        match self.list(what)? {
            [] => Ok(("and", &[])),
            [first, rest @ ..] => Ok((first.as_word().ok_or_else(|| self.expected(what))?, rest)),
        }
    }

    pub fn unsupported(&self, feature: &str) -> Diagnostic {
        self.fault(format!("{feature} not supported: {}", self.quoted())).note(
            "Arbory reads types, constants, equality, quantifiers, conditional effects, derived predicates and `mko`",
        )
    }
}

/// `a b - t c`: each item with its type, if it has one.
pub fn typed<'t, 'a>(items: &'t [Tree<'a>]) -> Parsed<Vec<(&'t Tree<'a>, Option<&'t Tree<'a>>)>> {
    let (mut typed, mut first_open, mut items) = (Vec::new(), 0, items.iter());
    while let Some(item) = items.next() {
        if item.as_word() != Some("-") {
            typed.push((item, None));
            continue;
        }
        let kind = items.next().ok_or_else(|| item.fault("expected a type after `-`"))?;
        typed[first_open..].iter_mut().for_each(|(_, slot)| *slot = Some(kind));
        first_open = typed.len();
    }
    Ok(typed)
}

impl fmt::Display for Tree<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.node {
            Node::Word(word) => f.write_str(word),
            Node::List(items) => write!(f, "({})", items.iter().format(" ")),
        }
    }
}
