//! What a reasoner holds on its thread, and the jobs that run there.

use arbory_automata::{Budget, Counter, Stage};

use super::{Answer, Citation, Conflict, Entailment, Taxonomy};
use crate::algebra::{self, Compound, Form};
use crate::database::Contents;
use crate::diagnostic::Diagnostic;
use crate::explain::{Claim, Justifier};
use crate::logic::{KnowledgeBase, Question, Statement};
use crate::read::database::Stored;
use crate::read::{self, Asked, Input, LoadOptions, Reading, Source};
use crate::reason::classify::classify;
use crate::reason::entail::first_unentailed;
use crate::reason::{Engine, Settings, Stop};
use crate::write::{self, Order};

pub struct Session {
    pub kb: KnowledgeBase,
    pub database: Option<(Stored, Contents)>,
    pub settings: Settings,
    options: LoadOptions,
    /// An engine that has found the knowledge base consistent. A job puts it back only if it ends well, so a search
    /// that was cut short leaves nothing half done and frees its memory.
    pub engine: Option<Engine>,
    is_refuted: bool,
    conflict: Conflict,
}

impl Session {
    pub fn new(options: LoadOptions, settings: Settings) -> Self {
        Self {
            kb: KnowledgeBase::default(),
            database: None,
            settings,
            options,
            engine: None,
            is_refuted: false,
            conflict: Conflict::default(),
        }
    }

    /// Gives the warnings.
    pub fn load(
        &mut self,
        inputs: &[Input],
        database: Option<Input>,
        budget: &Budget,
    ) -> Result<Vec<Diagnostic>, Diagnostic> {
        let _timing = budget.enter(Stage::Reading);
        let (kb, stored, warnings) =
            read::merge(KnowledgeBase::default(), inputs, database.as_ref(), &self.options, budget)?;
        self.database = stored.map(|stored| stored.contents(&kb).map(|contents| (stored, contents))).transpose()?;
        budget.record(Counter::Names, kb.names.len());
        budget.record(Counter::Axioms, kb.statements.len());
        budget.record(Counter::Facts, kb.memberships.len() + kb.links.len() + kb.values.len());
        self.kb = kb;
        Ok(warnings)
    }

    /// The same knowledge base, of which nothing is known yet.
    pub fn copy(&self) -> impl FnOnce() -> Self + Send + use<> {
        let (kb, options, settings) = (self.kb.clone(), self.options.clone(), self.settings.clone());
        move || Self { kb, ..Self::new(options, settings) }
    }

    pub fn read(&mut self, query: &Input, budget: &Budget) -> Result<(Asked, Vec<Diagnostic>), Diagnostic> {
        let _timing = budget.enter(Stage::Reading);
        let reading = if self.options.named_only { Reading::NamedOnly } else { Reading::Certain };
        read::asked(&source(query, &mut self.kb)?, &mut self.kb, reading)
    }

    /// Reads a query that is one pattern.
    pub fn read_plain(&mut self, query: &Input, budget: &Budget) -> Result<(Question, Vec<Diagnostic>), Diagnostic> {
        self.read(query, budget).and_then(|(asked, warnings)| Ok((asked.plain()?, warnings)))
    }

    /// A goal has a knowledge base of its own, so that its names and declarations leave no trace in this one.
    pub fn read_goal(&self, goal: Input, budget: &Budget) -> Result<(KnowledgeBase, Vec<Diagnostic>), Diagnostic> {
        let _timing = budget.enter(Stage::Reading);
        read::load_into(self.kb.vocabulary(), &[goal], &self.options, budget)
    }

    pub fn is_consistent(&mut self, budget: &Budget) -> Result<bool, Stop> {
        if self.engine.is_none() && !self.is_refuted {
            let mut engine = Engine::new(&self.kb, &self.settings, budget)?;
            self.is_refuted = !engine.is_consistent(&self.kb, budget)?;
            self.engine = (!self.is_refuted).then_some(engine);
        }
        Ok(!self.is_refuted)
    }

    /// To be called right after [`Self::is_consistent`] has said yes.
    pub fn answer(&mut self, question: Question, budget: &Budget) -> Result<Answer, Stop> {
        self.with_engine(|engine, kb| match question {
            Question::Ask(query) if engine.answer(kb, &query, budget)?.is_empty() => Ok(Answer::No),
            Question::Ask(_) => Ok(Answer::Yes),
            Question::Select { columns, parts } => {
                let mut answers = Vec::new();
                for part in &parts {
                    answers.push((part.columns(), engine.answer(kb, part, budget)?));
                }
                let _timing = budget.enter(Stage::Results);
                let table = write::table(kb, columns, answers);
                budget.count(Counter::Rows, table.rows().len());
                Ok(Answer::Table(table))
            }
        })
    }

    /// To be called right after [`Self::is_consistent`] has said yes.
    pub fn evaluate(&mut self, query: Compound, budget: &Budget) -> Result<Answer, Stop> {
        let mut engine = self.engine.take().expect("consistency is settled first");
        let rows = algebra::evaluate(&query, &mut self.kb, &mut engine, &self.settings, budget)?;
        self.engine = Some(engine);
        let _timing = budget.enter(Stage::Results);
        budget.count(Counter::Rows, rows.iter().len());
        Ok(match query.form {
            Form::Ask if rows.is_empty() => Answer::No,
            Form::Ask => Answer::Yes,
            Form::Select { columns, is_ordered } => {
                let order = if is_ordered { Order::Given } else { Order::Sorted };
                Answer::Table(write::listing(&self.kb, columns, &rows, order))
            }
            Form::Construct { .. } => {
                let columns = ["subject", "predicate", "object"].map(String::from).into();
                Answer::Graph(write::listing(&self.kb, columns, &rows, Order::Set))
            }
        })
    }

    /// To be called right after [`Self::is_consistent`] has said yes.
    pub fn with_engine<T>(
        &mut self,
        job: impl FnOnce(&mut Engine, &KnowledgeBase) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        let mut engine = self.engine.take().expect("consistency is settled first");
        let outcome = job(&mut engine, &self.kb)?;
        self.engine = Some(engine);
        Ok(outcome)
    }

    /// To be called right after [`Self::read_goal`].
    pub fn entails(&mut self, mut goal: KnowledgeBase, budget: &Budget) -> Result<Entailment, Stop> {
        if !self.is_consistent(budget)? {
            return Ok(Entailment::Yes);
        }
        let _timing = budget.enter(Stage::Entailing);
        let failure = first_unentailed(&self.kb, &mut goal, &mut self.engine, &self.settings, budget)?;
        Ok(failure.map_or(Entailment::Yes, |statement| Entailment::No(cite(&goal, &statement))))
    }

    /// To be called right after [`Self::is_consistent`] has said yes.
    pub fn classify(&mut self, with_individuals: bool, budget: &Budget) -> Result<Taxonomy, Stop> {
        let hierarchy = self.with_engine(|engine, kb| classify(kb, engine, with_individuals, budget))?;
        Ok(Taxonomy::new(&self.kb, hierarchy))
    }

    /// To be called after [`Self::is_consistent`] has said no.
    pub fn conflict(&mut self, budget: &Budget) -> Conflict {
        if !self.conflict.is_minimal {
            let _timing = budget.enter(Stage::Blaming);
            let mut justifier = Justifier::new(&self.kb);
            let found = justifier.justify(&Claim::Contradiction, &self.settings, budget);
            let citations = found.statements.iter().map(|statement| cite(&justifier.kb, statement)).collect();
            self.conflict = Conflict { citations, is_minimal: found.is_minimal };
        }
        self.conflict.clone()
    }
}

/// The whole text of an input that is no part of the knowledge base.
pub fn source(input: &Input, kb: &mut KnowledgeBase) -> Result<Source, Diagnostic> {
    let text = read::Text::open(input)?;
    let name = text.name().to_owned();
    Ok(Source { text: text.into_string()?, file: kb.add_file(&name), name })
}

pub fn cite(kb: &KnowledgeBase, Statement { axiom, origin }: &Statement) -> Citation {
    let line = (origin.line > 0).then_some(origin.line);
    Citation { text: write::kb::axiom(kb, axiom), file: kb.file_name(origin.file).to_owned(), line }
}
