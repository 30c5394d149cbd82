//! What an explanation, a model or a diagram is about.

use arbory_automata::Budget;
use itertools::Itertools;

use super::session::{Session, source};
use super::{Answer, Error, Input, Limits, Reasoner};
use crate::diagnostic::Diagnostic;
use crate::logic::{KnowledgeBase, Name, Query, Question};
use crate::read;
use crate::reason::Stop;

/// What an explanation, a model or a diagram is about.
#[derive(Clone, Debug)]
pub struct Topic(Kind);

#[derive(Clone, Debug)]
enum Kind {
    Consistency,
    Classes,
    Query(Input, Option<String>),
    Goal(Input),
}

impl Topic {
    /// Whether the knowledge base has a model.
    pub fn consistency() -> Self {
        Self(Kind::Consistency)
    }

    /// The classes that can have no member.
    pub fn unsatisfiable_classes() -> Self {
        Self(Kind::Classes)
    }

    /// A query, with all its answers.
    pub fn query(query: Input) -> Self {
        Self(Kind::Query(query, None))
    }

    /// Whether the table of a query has one row: `ann, 42` in the order of the columns, or `?x = ann, ?y = 42`.
    pub fn row(query: Input, row: impl Into<String>) -> Self {
        Self(Kind::Query(query, Some(row.into())))
    }

    /// Whether a goal is [entailed](Reasoner::entails).
    pub fn goal(goal: Input) -> Self {
        Self(Kind::Goal(goal))
    }
}

/// A topic that has been read.
pub enum Subject {
    Consistency,
    Classes,
    /// With the cells of a row, if it is about one.
    Query(Question, Option<Vec<Option<Name>>>),
    Goal(Box<KnowledgeBase>),
}

impl Subject {
    /// The yes-or-no query: for the row, or for a match of any kind.
    pub fn query(&self) -> Option<Query> {
        match self {
            Self::Query(question, Some(row)) => Some(question.instance(row)),
            Self::Query(question, None) => Some(Query::any_of(question.parts().iter().cloned())),
            _ => None,
        }
    }
}

impl Reasoner {
    /// Whether the table of a query has [this row](Topic::row), which may take far less time than the table.
    ///
    /// # Errors
    ///
    /// Those of [`Self::query`], and [`Error::Input`] for a fault in the row.
    pub fn query_row(&mut self, query: Input, row: &str) -> Result<Answer, Error> {
        let limits = &self.limits.starting_now();
        let answer = self.subject(Topic::row(query, row), limits).and_then(|subject| {
            self.expect_model(limits)?;
            let question = Question::Ask(subject.query().expect("the topic is a query"));
            self.run(limits, move |session, budget| session.answer(question, budget))
        });
        if let Err(Error::Unfinished(reason)) = answer { Ok(Answer::Unknown(reason)) } else { answer }
    }

    pub(super) fn subject(&mut self, topic: Topic, limits: &Limits) -> Result<Subject, Error> {
        let read = move |session: &mut Session, budget: &Budget| match topic.0 {
            Kind::Consistency => Ok((Subject::Consistency, Vec::new())),
            Kind::Classes => Ok((Subject::Classes, Vec::new())),
            Kind::Goal(goal) => {
                session.read_goal(goal.0, budget).map(|(goal, warnings)| (Subject::Goal(goal.into()), warnings))
            }
            Kind::Query(query, row) => {
                let (question, warnings) = session.read_plain(&query.0, budget)?;
                let row = row.map(|text| session.read_row(&question, text)).transpose()?;
                Ok((Subject::Query(question, row), warnings))
            }
        };
        let (subject, warnings) =
            self.run(limits, move |session, budget| read(session, budget).map_err(Stop::Refused))?;
        self.warnings.extend(warnings);
        Ok(subject)
    }
}

impl Session {
    pub(super) fn read_row(&mut self, question: &Question, text: String) -> Result<Vec<Option<Name>>, Diagnostic> {
        let source = source(&read::Input::Text { name: "<row>".into(), text }, &mut self.kb)?;
        if question.columns().is_empty() {
            return Err(source.fault(0..source.text.len(), "the query asks yes or no, so it has no rows"));
        }
        let constants = question.parts().iter().flat_map(Query::constants).collect_vec();
        let row = read::kb::row::read(&source, question.columns(), &constants, &mut self.kb)?;
        let filled =
            question.columns().iter().zip(&row).filter(|(_, cell)| cell.is_some()).map(|(column, _)| &column[..]);
        let filled = filled.sorted().collect_vec();
        if question.parts().iter().all(|part| part.columns().into_iter().sorted().ne(filled.iter().copied())) {
            let columns = question.columns().iter().map(|column| format!("?{column}")).join(", ");
            return Err(source
                .fault(0..source.text.len(), "the query has no row with just these columns")
                .note(format!("the columns are {columns}")));
        }
        Ok(row)
    }
}

/// `?x = ann, ?y = 42`, with each name as `spell` has it.
pub fn row_text(question: &Question, row: &[Option<Name>], spell: impl Fn(Name) -> String) -> String {
    let cells = question.columns().iter().zip(row);
    cells.filter_map(|(column, cell)| Some(format!("?{column} = {}", spell((*cell)?)))).join(", ")
}
