//! From the logic to automata: the terminology as a two-way automaton, a query as a match automaton.
//!
//! Every state stands for a concept and every step for a role, so each model of the knowledge base is a run, and each
//! clause that the game learns holds in every model. An expression is compiled in the polarity in which it is used.
//! To *require* it gives a state that makes it true. To *detect* it gives a state that it makes true.

mod alternative;
mod assertion;
mod axiom;
mod concept;
mod eventuality;
mod hierarchy;
mod normal;
mod query;
mod role;
mod shrink;

use arbory_automata::{Effect, State, Step, TwoWay};
pub use assertion::{Assertion, Individual};
pub use query::CompiledQuery;
use rustc_hash::FxHashMap;

use self::hierarchy::Hierarchy;
use self::normal::{Formula, Formulas, Way};
use crate::diagnostic::Diagnostic;
use crate::logic::{Kind, KnowledgeBase, Name, Statement};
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
#[derive(Clone)]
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
    /// States that hold everywhere if some axiom is true, and nowhere if not.
    switches: Vec<State>,
    witnesses: u32,
}

impl Symbols {
    #[cfg(test)]
    pub fn classes(&self) -> impl Iterator<Item = (Name, State)> {
        self.classes.iter().map(|(&name, &state)| (name, state))
    }

    #[cfg(test)]
    pub fn properties(&self) -> impl Iterator<Item = (Name, Step)> {
        self.properties.iter().map(|(&(name, _), &step)| (name, step))
    }
}

pub struct Compiler<'a> {
    kb: &'a KnowledgeBase,
    pub automaton: TwoWay,
    pub symbols: Symbols,
}

impl<'a> Compiler<'a> {
    pub fn new(kb: &'a KnowledgeBase) -> Self {
        let mut automaton = TwoWay::default();
        let (thing, value) = (automaton.add_state(), automaton.add_state());
        automaton.add_node_clause(vec![value, thing], Vec::new());
        let symbols = Symbols {
            thing,
            value,
            classes: FxHashMap::default(),
            properties: FxHashMap::default(),
            hierarchy: Hierarchy::default(),
            formulas: Formulas::default(),
            states: FxHashMap::default(),
            steps: FxHashMap::default(),
            qualified: FxHashMap::default(),
            counted: FxHashMap::default(),
            markers: FxHashMap::default(),
            switches: Vec::new(),
            witnesses: 0,
        };
        Self { kb, automaton, symbols }
    }

    /// Goes on where an earlier compiler stopped. The automaton may have gained states since.
    pub fn resume(kb: &'a KnowledgeBase, automaton: TwoWay, symbols: Symbols) -> Self {
        Self { kb, automaton, symbols }
    }

    /// Puts the terminology into the automaton, and gives what the statements say of individuals.
    pub fn statements(&mut self) -> Result<Vec<Assertion>, Fault> {
        self.read_hierarchy()?;
        let mut assertions = Vec::new();
        for statement in &self.kb.statements {
            self.axiom(&statement.axiom, &mut assertions).map_err(|fault| fault.in_statement(self.kb, statement))?;
        }
        Ok(assertions)
    }

    pub fn class(&mut self, name: Name) -> State {
        *self.symbols.classes.entry(name).or_insert_with(|| self.automaton.add_state())
    }

    /// The step of an object property or a data property.
    pub fn property(&mut self, name: Name, kind: Kind) -> Step {
        let Symbols { thing, value, .. } = self.symbols;
        *self.symbols.properties.entry((name, kind)).or_insert_with(|| {
            let step = self.automaton.add_step();
            let target = if kind == Kind::DataProperty { value } else { thing };
            self.automaton.add_move(State::ALWAYS, step, Effect::Send(target));
            self.automaton.add_move(State::ALWAYS, step.inverse(), Effect::Send(thing));
            self.symbols.switches.iter().for_each(|&switch| alternative::pass_on(switch, step, &mut self.automaton));
            step
        })
    }
}
