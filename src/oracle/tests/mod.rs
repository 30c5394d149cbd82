mod cases;
mod finite;

use itertools::Itertools;

use super::random::Case;
use super::{Answers, shown};
use crate::logic::{KnowledgeBase, Name, Query, Term};

pub fn load(kb: &str, query: &str) -> (KnowledgeBase, Query) {
    Case { kb: kb.into(), query: query.into() }.load()
}

pub fn name(kb: &mut KnowledgeBase, text: &str) -> Name {
    kb.names.intern(Term::Iri(text))
}

/// As in `(a b) (a c)`.
pub fn rows(kb: &KnowledgeBase, answers: &Answers) -> String {
    let row = |tuple: &Vec<Name>| format!("({})", tuple.iter().map(|&name| shown(kb, name)).join(" "));
    answers.iter().map(row).sorted().join(" ")
}
