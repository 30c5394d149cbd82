//! What a call can come to.

use std::fmt;

use crate::diagnostic::Diagnostic;
use crate::table::Table;

/// The outcome of a yes-or-no question.
#[derive(Clone, PartialEq, Eq, Debug)]
#[must_use]
pub enum Verdict {
    /// It holds.
    Yes,
    /// It does not hold.
    No,
    /// Neither was shown.
    Unknown(Reason),
}

/// The outcome of a query.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
#[must_use]
pub enum Answer {
    /// A yes-or-no query matches in every model.
    Yes,
    /// A yes-or-no query has no match in some model.
    No,
    /// All the certain answers of a query that selects variables.
    Table(Table),
    /// The query, of any kind, was not settled.
    Unknown(Reason),
    /// The triples of a CONSTRUCT query, under the columns `subject`, `predicate` and `object`.
    Graph(Table),
}

/// The outcome of a test for entailment.
#[derive(Clone, PartialEq, Eq, Debug)]
#[must_use]
pub enum Entailment {
    /// The whole goal holds in every model.
    Yes,
    /// The first statement of the goal that was shown to fail in some model. Assertions that blank nodes connect are
    /// cited as one.
    No(Citation),
    /// No statement was shown to fail, and some was not settled.
    Unknown(Reason),
}

/// Why a question was left open.
#[derive(Clone, PartialEq, Eq, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Reason {
    /// The time ran out.
    #[error("the time limit was reached")]
    Time,
    /// The memory ran out.
    #[error("the memory limit was reached")]
    Memory,
    /// The input is beyond what the procedure decides. The text says how.
    #[error("{0}")]
    Undecided(String),
}

/// Why a call has no outcome.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An input cannot be read, is malformed, or breaks a rule of the logic.
    #[error(transparent)]
    Input(#[from] Diagnostic),
    /// A query or a classification met a knowledge base with no model, from which everything follows.
    #[error("the knowledge base is inconsistent")]
    Inconsistent(Conflict),
    /// Loading, a classification or a call on a given database did not come to its end. The other calls have the outcome `Unknown` for that.
    #[error(transparent)]
    Unfinished(Reason),
}

/// Axioms and facts that have no model together.
#[derive(Clone, Default, Debug)]
pub struct Conflict {
    pub(super) citations: Vec<Citation>,
    pub(super) is_minimal: bool,
}

impl Conflict {
    /// In the order of their files and lines.
    pub fn citations(&self) -> &[Citation] {
        &self.citations
    }

    /// Whether each of them was shown to be needed. The search for a smaller set is bounded in time.
    pub fn is_minimal(&self) -> bool {
        self.is_minimal
    }
}

/// An axiom or a fact, and where it was written. It displays as `file:line: text`.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Citation {
    pub(super) text: String,
    pub(super) file: String,
    pub(super) line: Option<u32>,
}

impl Citation {
    /// In `.kb` syntax, whatever the syntax of its file.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The name of its file.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// Its line, counted from 1, where that is known.
    pub fn line(&self) -> Option<u32> {
        self.line
    }
}

impl fmt::Display for Citation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(f, "{}:{line}: {}", self.file, self.text),
            None => write!(f, "{}: {}", self.file, self.text),
        }
    }
}
