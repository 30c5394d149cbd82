//! From the logic to automata: the terminology as a two-way automaton, a query as a match automaton.
//!
//! Every state stands for a concept and every step for a role, so each model of the knowledge base is a run, and each
//! clause that the game learns holds in every model. An expression is compiled in the polarity in which it is used.
//! To *require* it gives a state that makes it true. To *detect* it gives a state that it makes true.

mod alternative;
mod anchor;
mod assertion;
mod axiom;
mod comparing;
mod concept;
mod concrete;
mod eventuality;
mod glossary;
mod hierarchy;
mod key;
mod normal;
mod query;
mod ranges;
mod role;
mod shrink;
mod values;

use std::sync::Arc;

use arbory_automata::{State, Step, TwoWay};
pub use assertion::{Assertion, Individual};
pub use comparing::Comparing;
pub use concrete::{Argument, Rule, drop_undeclared_paths, expect_functional};
pub use glossary::Glossary;
pub use key::{Column, Key};
pub use query::CompiledQuery;
pub use ranges::{RangeValues, value_of};
use rustc_hash::{FxHashMap, FxHashSet};
pub use values::{Cell, Cells};

use self::hierarchy::Hierarchy;
use self::normal::{Formula, Formulas, Way};
use self::values::Opaque;
use crate::data::Value;
use crate::diagnostic::Diagnostic;
use crate::logic::{Axiom, Kind, KnowledgeBase, Name, Predicate, Query, Statement};
use crate::write;

/// Why an input cannot be compiled.
#[derive(Debug)]
pub enum Fault {
    /// It breaks a rule of the logic.
    Refused(Diagnostic),
    /// It has a construct that the automata do not cover.
    Unsupported(String),
}

impl Fault {
    fn unsupported<T>(what: &str) -> Result<T, Self> {
        Err(Self::Unsupported(format!("{what} not supported")))
    }

    fn in_statement(self, kb: &KnowledgeBase, Statement { axiom, origin }: &Statement) -> Self {
        let text = write::kb::axiom(kb, axiom);
        match self {
            Self::Refused(diagnostic) => Self::Refused(diagnostic.at_origin(kb, *origin).note(format!("in `{text}`"))),
            Self::Unsupported(what) => Self::Unsupported(format!("{what}: `{text}` at {}", kb.place(*origin))),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
enum Polarity {
    Require,
    Detect,
}

/// The states and steps that stand for names and expressions.
#[derive(Clone, Default)]
pub struct Symbols {
    /// The state of all objects. It excludes `value`.
    pub thing: State,
    /// The state of all data values.
    pub value: State,
    classes: FxHashMap<Name, State>,
    properties: FxHashMap<(Name, Kind), Step>,
    hierarchy: Hierarchy,
    formulas: Formulas,
    states: FxHashMap<(Formula, Polarity), State>,
    steps: FxHashMap<(Way, Polarity), Step>,
    /// The steps that lead along a role to a formula.
    qualified: FxHashMap<(Way, Formula, Polarity), Step>,
    /// States that hold where a formula does, but only on the neighbours that a bound counts.
    counted: FxHashMap<Formula, State>,
    /// States that hold of one individual alone.
    markers: FxHashMap<Individual, State>,
    nominals: FxHashMap<Individual, State>,
    pairs: FxHashMap<(Name, Name), Step>,
    selves: FxHashMap<Way, State>,
    basic_steps: Vec<Step>,
    adjacent: Option<Step>,
    step_to_hub: Option<Step>,
    pub cells: Arc<Cells>,
    unions: FxHashMap<Vec<usize>, State>,
    opaque: FxHashMap<Opaque, State>,
    /// The sum of all lower bounds on data properties.
    values_demanded: u64,
    /// The states of data ranges.
    value_states: FxHashSet<State>,
    witnesses: u32,
    pub glossary: Option<Glossary>,
}

impl Symbols {
    /// The state of a class, which is made if need be.
    pub fn class(&mut self, name: Name, automaton: &mut TwoWay) -> State {
        *self.classes.entry(name).or_insert_with(|| automaton.add_state())
    }

    pub fn classes(&self) -> impl Iterator<Item = (Name, State)> {
        self.classes.iter().map(|(&name, &state)| (name, state))
    }

    pub fn properties(&self) -> impl Iterator<Item = (Predicate, Step)> {
        let property = |name, kind| {
            if kind == Kind::DataProperty { Predicate::DataProperty(name) } else { Predicate::Property(name) }
        };
        self.properties.iter().map(move |(&(name, kind), &step)| (property(name, kind), step))
    }
}

/// Refuses statements and queries that break a rule of the logic, and so have no meaning.
pub fn expect_admissible(kb: &KnowledgeBase, queries: &[Query]) -> Result<(), Diagnostic> {
    let mut compiler = Compiler::new(kb);
    match compiler
        .statements(&[])
        .and_then(|()| queries.iter().try_for_each(|query| compiler.query(query, false).map(drop)))
    {
        Err(Fault::Refused(diagnostic)) => Err(diagnostic),
        _ => Ok(()),
    }
}

pub struct Compiler<'a> {
    pub kb: &'a KnowledgeBase,
    pub automaton: TwoWay,
    pub symbols: Symbols,
    /// What has been compiled so far says this of individuals.
    pub assertions: Vec<Assertion>,
}

impl<'a> Compiler<'a> {
    pub fn new(kb: &'a KnowledgeBase) -> Self {
        let mut automaton = TwoWay::default();
        let (thing, value) = (automaton.add_state(), automaton.add_state());
        automaton.add_node_clause(vec![value, thing], Vec::new());
        Self::resume(kb, automaton, Symbols { thing, value, ..Symbols::default() })
    }

    /// Goes on where an earlier compiler stopped. The automaton may have gained states since.
    pub fn resume(kb: &'a KnowledgeBase, automaton: TwoWay, symbols: Symbols) -> Self {
        Self { kb, automaton, symbols, assertions: Vec::new() }
    }

    /// Compiles the statements. Each value in `singles` gets a root, whether or not a literal names it.
    pub fn statements(&mut self, singles: &[Value]) -> Result<(), Fault> {
        self.statements_watched(singles, |_, _| Ok(()))
    }

    /// The same, with a call of `watch` after each statement.
    pub fn statements_watched(
        &mut self,
        singles: &[Value],
        mut watch: impl FnMut(&mut Self, &'a Statement) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        self.cut_values(singles);
        self.read_hierarchy()?;
        let kb = self.kb;
        // A key speaks of all named individuals, and the denial of another key adds some.
        let (keys, others): (Vec<_>, Vec<_>) =
            kb.statements.iter().partition(|stated| matches!(stated.axiom, Axiom::HasKey(..)));
        others.into_iter().chain(keys).try_for_each(|stated| {
            self.axiom(&stated.axiom).map_err(|fault| fault.in_statement(kb, stated))?;
            watch(self, stated)
        })
    }

    pub fn class(&mut self, name: Name) -> State {
        let states = self.automaton.state_count();
        let state = self.symbols.class(name, &mut self.automaton);
        if state.index() >= states {
            self.gloss(state, |it| write::kb::name(it.kb, name));
        }
        state
    }

    /// The step of an object property or a data property.
    pub fn property(&mut self, name: Name, kind: Kind) -> Step {
        self.symbols.properties.get(&(name, kind)).copied().unwrap_or_else(|| {
            let step =
                self.basic_step(if kind == Kind::DataProperty { self.symbols.value } else { self.symbols.thing });
            self.symbols.properties.insert((name, kind), step);
            self.gloss_step(step, |it| write::kb::name(it.kb, name))
        })
    }

    fn witness(&mut self) -> u32 {
        self.symbols.witnesses += 1;
        self.symbols.witnesses
    }
}
