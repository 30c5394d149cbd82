//! What to verify, and what to plan.

/// That some updates are safe. By default: each action, with any arguments, leads from every valid database to a valid one.
///
/// The texts are in `.kb` syntax. They share their variables, and the claim is about all values of those.
#[derive(Clone, Default, Debug)]
#[must_use]
pub struct Claim {
    pub(super) subject: Subject,
    pub(super) pre: Option<String>,
    pub(super) post: Option<String>,
}

#[derive(Clone, Default, Debug)]
pub(super) enum Subject {
    #[default]
    EachAction,
    Action(String),
    Run(String),
}

impl Claim {
    /// About each action.
    pub fn new() -> Self {
        Self::default()
    }

    /// About one action, whose parameters are the variables.
    pub fn action(name: impl Into<String>) -> Self {
        Self { subject: Subject::Action(name.into()), ..Self::default() }
    }

    /// About a sequence of calls, such as `unlock(?d); open(?d)`.
    pub fn run(calls: impl Into<String>) -> Self {
        Self { subject: Subject::Run(calls.into()), ..Self::default() }
    }

    /// Only about the valid databases that meet a formula.
    pub fn pre(mut self, formula: impl Into<String>) -> Self {
        self.pre = Some(formula.into());
        self
    }

    /// What must hold afterwards, in place of the constraints.
    pub fn post(mut self, formula: impl Into<String>) -> Self {
        self.post = Some(formula.into());
        self
    }
}

/// A goal to plan for, and where to start. The texts are formulas in `.kb` syntax, and share their variables.
#[derive(Clone, Debug)]
#[must_use]
pub struct Task {
    pub(super) start: Start,
    pub(super) goal: String,
    pub(super) max_steps: Option<usize>,
    pub(super) keep_constraints: bool,
}

#[derive(Clone, Debug)]
pub(super) enum Start {
    Database { fresh: usize },
    Some(String),
    All(String),
}

impl Task {
    /// From the [database](super::Loader::database), with up to `fresh` more elements, for some values of the variables.
    pub fn from_database(goal: impl Into<String>, fresh: usize) -> Self {
        Self { start: Start::Database { fresh }, goal: goal.into(), max_steps: None, keep_constraints: false }
    }

    /// From some valid database that meets `pre`, for some values of the variables.
    pub fn from_some(pre: impl Into<String>, goal: impl Into<String>, max_steps: usize) -> Self {
        Self { start: Start::Some(pre.into()), ..Self::from_database(goal, 0).max_steps(max_steps) }
    }

    /// From every valid database that meets `pre`, for all values of the variables.
    pub fn from_all(pre: impl Into<String>, goal: impl Into<String>, max_steps: usize) -> Self {
        Self { start: Start::All(pre.into()), ..Self::from_database(goal, 0).max_steps(max_steps) }
    }

    /// Admits no longer plan.
    pub fn max_steps(mut self, max_steps: usize) -> Self {
        self.max_steps = Some(max_steps);
        self
    }

    /// Whether every state of the plan must meet the constraints.
    pub fn keep_constraints(mut self, keep_constraints: bool) -> Self {
        self.keep_constraints = keep_constraints;
        self
    }
}
