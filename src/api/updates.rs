//! The calls about finite databases and the actions on them.

use arbory_automata::{Budget, Stage};

use super::findings::Reporter;
use super::requests::{Start, Subject};
use super::session::Session;
use super::{
    Applied, Breach, Claim, Counterexample, Database, Error, Finding, Limits, Plan, Precondition, Reasoner, Task,
};
use crate::change::{Schema, plan, verify};
use crate::database::Contents;
use crate::diagnostic::Diagnostic;
use crate::finite::Horizon;
use crate::logic::{Call, FileId};
use crate::read::Source;
use crate::read::database::{Form, Stored};
use crate::read::kb::request::{self, Request, action_named};
use crate::reason::Stop;
use crate::write::database::RdfSyntax;
use crate::write::{self, Speller};

/// The texts of a request, each with the name by which messages call it.
#[derive(Default)]
struct Texts {
    formulas: [Option<(&'static str, String)>; 2],
    run: Option<String>,
    is_about_database: bool,
}

/// Here the statements of the inputs are *constraints* on finite databases, which are read closed-world.
impl Reasoner {
    /// A smallest finite model of the knowledge base.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] for a fault in the axioms.
    pub fn check_finite(&mut self) -> Result<Finding<Database>, Error> {
        let (limits, horizon) = (&self.limits.starting_now(), self.horizon());
        let shared = horizon.clone();
        let found = self.run(limits, move |session, budget| {
            let mut schema = Schema::new(&session.kb, None, &session.settings, shared);
            Ok(schema.finite_model(budget)?.map(|model| reporter(&schema, None).database(&model)))
        });
        finding(found, &horizon)
    }

    /// The constraints that the [database](super::Loader::database) breaks.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if there is no database or a fault in the constraints, and [`Error::Unfinished`] if a limit is
    /// reached or a value is not known well enough.
    pub fn validate(&mut self) -> Result<Vec<Breach>, Error> {
        let texts = Texts { is_about_database: true, ..Texts::default() };
        self.with_schema(texts, self.horizon(), |session, schema, _, budget| {
            let (stored, contents) = session.database()?;
            Ok(reporter(schema, Some(stored.file)).breaches(&schema.apply(contents, &[], budget)?.breaches))
        })
    }

    /// The database after some calls, such as `hire(ann, p1); finish(p2)`. The reasoner keeps the old one.
    ///
    /// The new text is in the syntax of the old, or for RDF in the one that is given.
    ///
    /// # Errors
    ///
    /// Those of [`Self::validate`], and [`Error::Input`] for a fault in the calls or a database that cannot be written so.
    pub fn apply(&mut self, calls: &str, syntax: Option<RdfSyntax>) -> Result<Applied, Error> {
        let texts = Texts { run: Some(calls.to_owned()), is_about_database: true, ..Texts::default() };
        self.with_schema(texts, self.horizon(), move |session, schema, request, budget| {
            let (stored, contents) = session.database()?;
            let applied = schema.apply(contents, &request.run, budget)?;
            let _timing = budget.enter(Stage::Results);
            let (text, warnings) =
                write::database::write(&schema.kb, stored, &applied.edit, syntax).map_err(Stop::Refused)?;
            schema.warnings.extend(warnings);
            let reporter = reporter(schema, Some(stored.file));
            let is_rdf = matches!(stored.form, Form::Graph { .. });
            Ok(Applied {
                text,
                is_rdf,
                change: reporter.change(&applied.edit),
                breaches: reporter.breaches(&applied.breaches),
            })
        })
    }

    /// A smallest counterexample to a claim. [`Finding::None`] is a proof of the claim.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] for a fault in the claim or the constraints, or if there is no action to verify.
    pub fn verify(&mut self, claim: &Claim) -> Result<Finding<Counterexample>, Error> {
        let (subject, horizon) = (claim.subject.clone(), self.horizon());
        let found = self.with_schema(claim.texts(), horizon.clone(), move |_, schema, request, budget| {
            let claim = lowered(schema, &subject, request).map_err(Stop::Refused)?;
            Ok(schema.verify(&claim, budget)?.map(|found| reporter(schema, None).counterexample(&found)))
        });
        finding(found, &horizon)
    }

    /// The weakest precondition of each run that a claim is about, simplified.
    ///
    /// # Errors
    ///
    /// Those of [`Self::verify`], and [`Error::Unfinished`] if a limit is reached.
    pub fn preconditions(&mut self, claim: &Claim) -> Result<Vec<Precondition>, Error> {
        let subject = claim.subject.clone();
        self.with_schema(claim.texts(), self.horizon(), move |_, schema, request, _| {
            let claim = lowered(schema, &subject, request).map_err(Stop::Refused)?;
            let precondition = |run: &Vec<Call>| {
                let [formulas, definitions] = schema.precondition(run, &claim.post).map(|all| {
                    let texts = all.iter().map(|it| write::kb::whole_axiom(&schema.kb, it)).collect::<Option<_>>();
                    texts.ok_or_else(|| Stop::Unknown("the weakest precondition is too long to write out".into()))
                });
                let speller = Speller::new(&schema.kb, None);
                let run = run.iter().map(|call| speller.call(call)).collect();
                Ok(Precondition { run, formulas: formulas?, definitions: definitions? })
            };
            claim.runs.iter().map(precondition).collect()
        })
    }

    /// A shortest plan.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] for a fault in the task or the constraints, or if the task needs a database and there is none.
    pub fn plan(&mut self, task: &Task) -> Result<Finding<Plan>, Error> {
        let Task { start, goal, max_steps, keep_constraints } = task.clone();
        let pre = match &start {
            Start::Database { .. } => None,
            Start::Some(pre) | Start::All(pre) => Some(("<start>", pre.clone())),
        };
        let texts = Texts { is_about_database: pre.is_none(), formulas: [pre, Some(("<goal>", goal))], run: None };
        let steps = Horizon::default();
        let horizon = steps.clone();
        let found = self.with_schema(texts, self.horizon(), move |session, schema, request, budget| {
            let [pre, goal] = request.formulas;
            let task = plan::Task { pre, goal, most_steps: max_steps, keeps_constraints: keep_constraints, horizon };
            let (plan, file) = match start {
                Start::Database { fresh } => {
                    let (stored, contents) = session.database()?;
                    (schema.plan_from(contents, fresh, &task, budget)?, Some(stored.file))
                }
                Start::Some(_) => (schema.plan_from_some(&task, budget)?, None),
                Start::All(_) => (schema.plan_from_all(&task, budget)?, None),
            };
            Ok(plan.map(|plan| reporter(schema, file).plan(&plan)))
        });
        finding(found, &steps)
    }

    fn horizon(&self) -> Horizon {
        Horizon { most: self.limits.most_elements(), ..Horizon::default() }
    }

    /// Reads the texts first, so that their warnings outlive a job that meets a limit.
    fn with_schema<T: Send + 'static>(
        &mut self,
        texts: Texts,
        horizon: Horizon,
        job: impl FnOnce(&Session, &mut Schema, Request, &Budget) -> Result<T, Stop> + Send + 'static,
    ) -> Result<T, Error> {
        let limits: &Limits = &self.limits.starting_now();
        let (mut schema, mut request) =
            self.run(limits, |session, _| session.schema(texts, horizon).map_err(Stop::Refused))?;
        self.warnings.append(&mut request.warnings);
        let (result, warnings) = self
            .run(limits, move |session, budget| Ok((job(session, &mut schema, request, budget)?, schema.warnings)))?;
        self.warnings.extend(warnings);
        Ok(result)
    }
}

impl Session {
    fn database(&self) -> Result<&(Stored, Contents), Stop> {
        self.database.as_ref().ok_or_else(|| Stop::Refused(Diagnostic::new("no database was loaded")))
    }

    fn schema(&self, texts: Texts, horizon: Horizon) -> Result<(Schema, Request), Diagnostic> {
        let database = self.database.as_ref().map(|(stored, _)| stored.file);
        let mut schema = Schema::new(&self.kb, database, &self.settings, horizon);
        schema.refuse_blank_nodes()?;
        let mut source =
            |(name, text): (&str, String)| Source { file: schema.kb.add_file(name), name: name.to_owned(), text };
        let formulas = texts.formulas.map(|text| text.map(&mut source));
        let run = texts.run.map(|text| source(("<run>", text)));
        let database = database.filter(|_| texts.is_about_database);
        let request = request::read(formulas.each_ref().map(Option::as_ref), run.as_ref(), database, &mut schema.kb)?;
        Ok((schema, request))
    }
}

impl Claim {
    fn texts(&self) -> Texts {
        let formulas = [("<pre>", &self.pre), ("<post>", &self.post)].map(|(name, text)| Some((name, text.clone()?)));
        let run = if let Subject::Run(calls) = &self.subject { Some(calls.clone()) } else { None };
        Texts { formulas, run, is_about_database: false }
    }
}

fn lowered(schema: &Schema, subject: &Subject, request: Request) -> Result<verify::Claim, Diagnostic> {
    let (actions, [pre, post]) = (&schema.kb.actions, request.formulas);
    let alone = |action: usize| vec![Call { action, arguments: actions[action].parameters.clone() }];
    let runs = match subject {
        Subject::EachAction if actions.is_empty() => return Err(Diagnostic::new("the files have no action to verify")),
        Subject::EachAction => (0..actions.len()).map(alone).collect(),
        Subject::Action(name) => vec![alone(action_named(&schema.kb, name)?)],
        Subject::Run(_) => vec![request.run],
    };
    Ok(verify::Claim {
        runs,
        pre,
        post: if post.is_empty() { schema.constraints.clone() } else { post },
        terms: Vec::new(),
    })
}

fn reporter(schema: &Schema, database: Option<FileId>) -> Reporter<'_> {
    Reporter { kb: &schema.kb, speller: Speller::new(&schema.kb, database) }
}

pub(super) fn finding<T>(found: Result<Option<T>, Error>, horizon: &Horizon) -> Result<Finding<T>, Error> {
    match found {
        Ok(found) => Ok(found.map_or(Finding::None, Finding::Found)),
        Err(Error::Unfinished(reason)) => Ok(Finding::Unknown { reason, ruled_out: horizon.ruled_out() }),
        Err(error) => Err(error),
    }
}
