//! The calls about PDDL tasks, and the rewritings for other engines.

use arbory_automata::{Budget, Stage};

use super::session::{Session, source};
use super::updates::finding;
use super::{Error, Finding, Input, Plan, Reasoner};
use crate::datalog::{Label, Program};
use crate::diagnostic::Diagnostic;
use crate::ekab::Planner;
use crate::ekab::task::Task;
use crate::finite::Horizon;
use crate::logic::{Kind, KnowledgeBase, Part, Query, Question, RoleNode};
use crate::read::pddl;
use crate::reason::{Settings, Stop};
use crate::write::datalog::{Dialect, Writer};
use crate::{read, rewrite, write};

/// A planning task in PDDL. The knowledge base is its ontology, and may be empty.
#[derive(Debug)]
pub struct Pddl {
    domain: Input,
    problem: Input,
}

impl Pddl {
    /// Conditions may ask, with `(mko …)`, what the ontology and the state entail.
    pub fn new(domain: Input, problem: Input) -> Self {
        Self { domain, problem }
    }
}

/// A file for another engine.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Export {
    /// The name under which that engine looks for it.
    pub name: String,
    /// Its content.
    pub text: String,
}

/// Why a sequence of steps is no plan.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Flaw {
    /// How many of the steps could be taken.
    pub taken: usize,
    /// What is wrong after those.
    pub reason: String,
}

impl Reasoner {
    /// A plan for a PDDL task, which is a shortest one if `optimal`. Its steps are such as `(move a b)`.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] for a fault in the task or the axioms, or a feature of PDDL that is not supported.
    pub fn plan_pddl(&mut self, task: Pddl, optimal: bool) -> Result<Finding<Plan>, Error> {
        let horizon = Horizon::default();
        let shared = horizon.clone();
        let found = self.with_task(task, move |kb, task, settings, budget| {
            let steps = Planner::new(kb, task, settings, budget)?.plan(optimal, &shared)?;
            let steps = steps.map(|steps| steps.iter().map(|step| task.spell(step)).collect());
            Ok(steps.map(|steps| Plan { steps, start: None, values: Vec::new(), fresh: Vec::new() }))
        });
        finding(found, &horizon)
    }

    /// What is wrong with a plan for a PDDL task, if anything.
    ///
    /// # Errors
    ///
    /// Those of [`Self::plan_pddl`], [`Error::Input`] for a step that the task lacks, and [`Error::Unfinished`] if a limit
    /// is reached.
    pub fn replay_pddl(&mut self, task: Pddl, plan: Input) -> Result<Option<Flaw>, Error> {
        self.with_task(task, move |mut kb, task, settings, budget| {
            let steps =
                source(&plan.0, &mut kb).and_then(|text| pddl::read_plan(&text, task)).map_err(Stop::Refused)?;
            let failure = Planner::new(kb, task, settings, budget)?.replay(&steps)?;
            Ok(failure.map(|failure| Flaw { taken: failure.taken, reason: failure.reason }))
        })
    }

    /// The task in standard PDDL, with the ontology as derived predicates: `domain.pddl` and `problem.pddl`.
    ///
    /// # Errors
    ///
    /// Those of [`Self::plan_pddl`] and of [`Self::rewrite`].
    pub fn rewrite_pddl(&mut self, task: Pddl) -> Result<Vec<Export>, Error> {
        self.with_task(task, |mut kb, task, settings, budget| {
            let rewriting =
                rewrite::rewrite(&mut kb, &task.queries, &Settings { unique_names: true, ..settings.clone() }, budget)?;
            let files =
                ["domain.pddl", "problem.pddl"].into_iter().zip(write::pddl::compiled(&mut kb, task, rewriting));
            Ok(files.map(|(name, text)| Export { name: name.into(), text }).collect())
        })
    }

    /// A Datalog program that gives the certain answers of a query on any [facts](Self::export_facts), and tells whether
    /// they are inconsistent.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] for a fault in the query or the first axiom that is not Horn, and [`Error::Unfinished`] if a limit
    /// is reached.
    pub fn rewrite(&mut self, query: Input, dialect: Dialect) -> Result<Export, Error> {
        let limits = &self.limits.starting_now();
        let read = move |session: &mut Session, budget: &Budget| {
            let (_timing, mut kb) = (budget.enter(Stage::Reading), session.kb.clone());
            open_query(&query, &mut kb).map(|(query, warnings)| (kb, query, warnings)).map_err(Stop::Refused)
        };
        let (kb, query, warnings) = self.run(limits, read)?;
        self.warnings.extend(warnings);
        self.run(limits, move |session, budget| program(kb, query, dialect, &session.settings, budget))
    }

    /// The individuals and facts of the knowledge base, as a [rewriting](Self::rewrite) reads them.
    ///
    /// # Errors
    ///
    /// [`Error::Unfinished`] if a limit is reached.
    pub fn export_facts(&mut self, dialect: Dialect) -> Result<Vec<Export>, Error> {
        self.run(&self.limits.starting_now(), move |session, budget| {
            let (_timing, mut kb, mut program) = (budget.enter(Stage::Results), session.kb.clone(), Program::default());
            let facts = rewrite::facts(&mut kb, &mut program);
            let files = Writer { kb: &kb, program: &program, dialect }.facts(&facts);
            Ok(files.into_iter().map(|(name, text)| Export { name, text }).collect())
        })
    }

    fn with_task<T: Send + 'static>(
        &mut self,
        Pddl { domain, problem }: Pddl,
        job: impl FnOnce(KnowledgeBase, &Task, &Settings, &Budget) -> Result<T, Stop> + Send + 'static,
    ) -> Result<T, Error> {
        let limits = &self.limits.starting_now();
        let read = move |session: &mut Session, budget: &Budget| {
            let (_timing, mut kb) = (budget.enter(Stage::Reading), session.kb.clone());
            let (domain, problem) = (source(&domain.0, &mut kb)?, source(&problem.0, &mut kb)?);
            pddl::read(&domain, &problem, &mut kb).map(|(task, warnings)| (kb, task, warnings))
        };
        let (kb, task, warnings) =
            self.run(limits, move |session, budget| read(session, budget).map_err(Stop::Refused))?;
        self.warnings.extend(warnings);
        self.run(limits, move |session, budget| job(kb, &task, &session.settings, budget))
    }
}

/// Reads a query for data that is yet to come.
fn open_query(query: &Input, kb: &mut KnowledgeBase) -> Result<(Query, Vec<Diagnostic>), Diagnostic> {
    let text = source(&query.0, kb)?;
    let read = |kb: &mut KnowledgeBase| match read::question(&text, kb)? {
        (Question::Ask(query), warnings) => Ok((query, warnings)),
        (Question::Select { mut parts, .. }, warnings) if parts.len() == 1 => Ok((parts.remove(0), warnings)),
        _ => Err(Diagnostic::new("the branches of a UNION must bind the same columns, to be rewritten")),
    };
    let (first, warnings) = read(kb)?;
    let property = |part| match part {
        Part::Role(role) if let RoleNode::Property(name) = kb.expressions[role] => Some(name),
        _ => None,
    };
    let mut names: Vec<_> = kb.expressions.within(first.body.parts()).filter_map(property).collect();
    if read::has_negated_set(&text.text) {
        return Err(Diagnostic::new("a negated property set depends on the data, so it cannot be rewritten"));
    }
    names.retain(|&name| !kb.names.is(name, Kind::ObjectProperty));
    if names.is_empty() {
        return Ok((first, warnings));
    }
    // A property that only the query has may turn out to be of either kind.
    let mut open = kb.clone();
    for name in names {
        [Kind::ObjectProperty, Kind::DataProperty].into_iter().for_each(|kind| open.names.declare(name, kind));
    }
    // A concept must know the kind. It keeps the first reading, and the other kind is `misused`.
    let Ok((query, _)) = read(&mut open) else { return Ok((first, warnings)) };
    *kb = open;
    Ok((query, warnings))
}

fn program(
    mut kb: KnowledgeBase,
    query: Query,
    dialect: Dialect,
    settings: &Settings,
    budget: &Budget,
) -> Result<Export, Stop> {
    let columns: Vec<_> = query.columns().into_iter().map(str::to_owned).collect();
    let rewrite::Rewriting { mut program, answers, inconsistent, .. } =
        rewrite::rewrite(&mut kb, &[query], settings, budget)?;
    let blank = rewrite::Input::Blank.relation(&mut program);
    if let Some(rule) = program.rules.iter().find(|rule| rule.head.relation == blank) {
        let node = write::term::qualified(&[], kb.names.term(rule.head.terms[0].value(&[])));
        let fault = Diagnostic::new(format!("an axiom or the assertion of an expression has the blank node `{node}`"));
        return Err(Stop::Refused(fault.note("a program cannot share a blank node with its data, so give it a name")));
    }
    let misused = rewrite::misused(&kb, &mut program);
    let inputs = rewrite::Input::ALL.map(|input| input.relation(&mut program));
    let is_data: Vec<_> = program.relations.keys().map(|label| matches!(label, Label::Data(_))).collect();
    program.prune(|relation| is_data[relation] || inputs.contains(&relation), &[answers[0], inconsistent, misused]);
    let name = if dialect == Dialect::Clingo { "program.lp" } else { "program.dl" };
    Ok(Export { name: name.into(), text: Writer { kb: &kb, program: &program, dialect }.program(answers[0], &columns) })
}
