//! Models, their certification, and the stages of the pipeline.

use std::io::{self, Write};

use arbory_automata::Budget;
use itertools::Itertools;

use super::session::{Session, source};
use super::topic::{Subject, row_text};
use super::{Error, Input, Reason, Reasoner, Topic};
use crate::compile::expect_admissible;
use crate::diagnostic::Diagnostic;
use crate::diagram::Diagram;
use crate::explain::Claim;
use crate::logic::{Axiom, Kind, KnowledgeBase, Name, Query, Signature, Statement};
use crate::model::{self, Context, Objection, RegularModel};
use crate::read;
use crate::reason::entail::{claims, first_unentailed};
use crate::reason::{Stop, find_model};
use crate::show::{self, View};
use crate::write::model::{Document, drawing};
use crate::write::term::qualified;

/// A model of a knowledge base: a finite graph, which stands for the forest that it unravels to.
#[derive(Clone, Debug)]
pub struct Model {
    document: Document,
    diagram: Diagram,
}

impl Model {
    /// In the form that [`Reasoner::certify`] reads.
    ///
    /// # Errors
    ///
    /// Those of `out`.
    pub fn write_json(&self, mut out: impl Write) -> io::Result<()> {
        self.document.write(&mut out)
    }

    /// The individuals of the topic come first.
    pub fn diagram(&self) -> &Diagram {
        &self.diagram
    }
}

/// The outcome of the check of a model.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
#[must_use]
pub enum Certification {
    /// It is a model, and refutes the topic.
    Valid,
    /// It is none, or does not. The text says where it fails.
    Invalid(String),
    /// Neither was shown.
    Unknown(Reason),
}

impl Reasoner {
    /// A model that refutes the topic: one with no match for a query or for its row, or in which a goal is false. For
    /// the other topics any model will do. None if there is no such model.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] for a fault in the topic or the axioms, and [`Error::Unfinished`] if that is not settled.
    pub fn model(&mut self, topic: Topic) -> Result<Option<Model>, Error> {
        let limits = &self.limits.starting_now();
        let subject = self.subject(topic, limits)?;
        self.run(limits, move |session, budget| session.model(subject, budget))
    }

    /// Checks a model, in the JSON of [`Model::write_json`], against the knowledge base and the topic. The check shares
    /// no code with the search. For a query with no row, it takes the row that the model names, with a warning, and else
    /// every row.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] for a fault in the topic or in the form of the model.
    pub fn certify(&mut self, topic: Topic, model: Input) -> Result<Certification, Error> {
        let limits = &self.limits.starting_now();
        let outcome = self.subject(topic, limits).and_then(|subject| {
            let (verdict, warning) =
                self.run(limits, move |session, budget| session.certify(subject, &model.0, budget))?;
            self.warnings.extend(warning);
            Ok(verdict)
        });
        match outcome {
            Ok(Ok(())) => Ok(Certification::Valid),
            Ok(Err(Objection::Invalid(why))) => Ok(Certification::Invalid(why)),
            Ok(Err(Objection::Open(why))) => Ok(Certification::Unknown(Reason::Undecided(why))),
            Err(Error::Unfinished(reason)) => Ok(Certification::Unknown(reason)),
            Err(error) => Err(error),
        }
    }

    /// One stage of the pipeline, cut after `max_states` states. A query with no row is taken to ask for any match.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] for a fault in the topic or the axioms, or if the stage needs a query and the topic is none.
    /// [`Error::Unfinished`] if a limit is reached.
    pub fn show(&mut self, view: View, topic: Topic, max_states: usize) -> Result<Diagram, Error> {
        let limits = &self.limits.starting_now();
        let query = self.subject(topic, limits)?.query();
        if view.needs_query() && query.is_none() {
            return Err(Diagnostic::new(format!("there is no `{}` stage without a query", view.name())).into());
        }
        self.run(limits, move |Session { kb, settings, .. }, budget| {
            show::show(view, show::Subject { kb, query: query.as_ref(), settings, max_states, budget })
        })
    }
}

impl Session {
    fn model(&mut self, subject: Subject, budget: &Budget) -> Result<Option<Model>, Stop> {
        let row = match &subject {
            Subject::Query(question, Some(row)) => {
                Some(row_text(question, row, |name| qualified(&[], self.kb.names.term(name))))
            }
            _ => None,
        };
        let (mut query, mut extended) = (subject.query(), None);
        let mut focus = query.iter().flat_map(Query::constants).collect_vec();
        if let Subject::Goal(mut goal) = subject {
            let failure = match self.is_consistent(budget)? {
                true => first_unentailed(&self.kb, &mut goal.clone(), &mut self.engine, &self.settings, budget)?,
                false => None,
            };
            let Some(failure) = failure else { return Ok(None) };
            let is_failure = |(claim, _): &(Statement, _)| claim.axiom.leaves() == failure.axiom.leaves();
            query =
                claims(&self.kb, &mut goal).into_iter().find(is_failure).and_then(|(_, query)| query).transpose()?;
            focus.extend(Signature::of(&goal, [&failure.axiom]).individuals);
            goal.statements.extend(Claim::Statement(failure).denial().filter(|_| query.is_none()));
            extended = Some(goal);
        }
        let kb = extended.as_deref().unwrap_or(&self.kb);
        let found = find_model(kb, query.as_ref(), &self.settings, budget)?;
        Ok(found.map(|model| Model { document: Document::new(kb, &model, row), diagram: drawing(kb, &model, &focus) }))
    }

    fn certify(
        &mut self,
        mut subject: Subject,
        model: &read::Input,
        budget: &Budget,
    ) -> Result<(Result<(), Objection>, Option<Diagnostic>), Stop> {
        let kb = if let Subject::Goal(goal) = &mut subject { goal } else { &mut self.kb };
        let (model, row) =
            source(model, kb).and_then(|it| read::model::read(&it, &mut kb.names)).map_err(Stop::Refused)?;
        let mut warning = None;
        let queries = match subject {
            Subject::Consistency | Subject::Classes => Vec::new(),
            Subject::Goal(goal) => return Ok((self.certify_failure(*goal, &model, budget)?, None)),
            Subject::Query(question, Some(row)) => vec![question.instance(&row)],
            Subject::Query(question, None) => match row.filter(|_| !question.columns().is_empty()) {
                Some(text) => {
                    warning = Some(Diagnostic::new(format!("only the row that the model names is checked: {text}")));
                    vec![question.instance(&self.read_row(&question, text).map_err(Stop::Refused)?)]
                }
                None => question.parts().to_vec(),
            },
        };
        expect_admissible(&self.kb, &queries).map_err(Stop::Refused)?;
        Ok((model::certify(self.context(&self.kb, budget), &model, &queries), warning))
    }

    /// Some statement of the goal must be false.
    fn certify_failure(
        &self,
        mut goal: KnowledgeBase,
        model: &RegularModel,
        budget: &Budget,
    ) -> Result<Result<(), Objection>, Stop> {
        let claims = claims(&self.kb, &mut goal);
        // The blank nodes of a goal are variables, so a model need not say what they denote.
        let is_variable = |name: Name| goal.names.is_blank(name) && name.index() >= self.kb.names.len();
        let individuals: Vec<_> = goal.names.of_kind(Kind::Individual).filter(|&name| !is_variable(name)).collect();
        goal.names.forget(Kind::Individual);
        individuals.into_iter().for_each(|name| goal.names.declare(name, Kind::Individual));
        expect_admissible(&goal, &[]).map_err(Stop::Refused)?;
        let mut verdict = match model::certify(self.context(&goal, budget), model, &[]) {
            Ok(()) => Err(Objection::Invalid("the goal is true in it".into())),
            objection => return Ok(objection),
        };
        let mut attempt = |outcome: Result<(), Objection>| {
            if verdict.is_err() && !matches!(outcome, Err(Objection::Invalid(_))) {
                verdict = outcome;
            }
        };
        for query in claims.iter().filter_map(|(_, query)| query.as_ref()) {
            attempt(match query {
                Ok(query) => model::certify(self.context(&goal, budget), model, std::slice::from_ref(query)),
                Err(_) => Err(Objection::Open("a blank node of the goal stands inside an expression".into())),
            });
        }
        let ground = claims.into_iter().filter(|(_, query)| query.is_none()).map(|(claim, _)| claim).collect_vec();
        if let Some(origin) = ground.first().map(|claim| claim.origin) {
            goal.state(Axiom::Not(Box::new(Axiom::And(ground.into_iter().map(|claim| claim.axiom).collect()))), origin);
            attempt(model::certify(self.context(&goal, budget), model, &[]));
        }
        Ok(verdict)
    }

    fn context<'a>(&'a self, kb: &'a KnowledgeBase, budget: &'a Budget) -> Context<'a> {
        Context { kb, unique_names: self.settings.unique_names, domain: &self.settings.domain, budget }
    }
}
