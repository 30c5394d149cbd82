//! The stages of the pipeline as diagrams. They show the very automata that answer queries.

mod arena;
mod automata;
mod legend;
mod rules;
mod strategy;
#[cfg(test)]
mod tests;

use arbory_automata::Budget;

use crate::diagram::{Diagram, Shape, Size};
use crate::logic::{KnowledgeBase, Query};
use crate::reason::trace::Trace;
use crate::reason::{Settings, Stop};

const DOUBLY_EXPONENTIAL: &str = "doubly exponential in the query and the knowledge base";

/// A stage of the pipeline.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[non_exhaustive]
pub enum View {
    /// Each statement in negation normal form, and the transitions that it becomes.
    NormalForm,
    /// The two-way alternating automaton of the knowledge base.
    TwoWay,
    /// The one-way automaton that it is turned into.
    OneWay,
    /// The word automata of the query.
    Query,
    /// What a subtree reports of the query's matches, and the rules for that.
    Complement,
    /// The one-way automaton of the models that have no match.
    Product,
    /// The parity game that decides whether the product accepts a tree.
    Game,
    /// The winner's strategy.
    Strategy,
}

impl View {
    /// In the order of the pipeline.
    pub const ALL: &[Self] = &[
        Self::NormalForm,
        Self::TwoWay,
        Self::OneWay,
        Self::Query,
        Self::Complement,
        Self::Product,
        Self::Game,
        Self::Strategy,
    ];

    /// As the command line spells it.
    pub fn name(self) -> &'static str {
        match self {
            Self::NormalForm => "normal-form",
            Self::TwoWay => "two-way",
            Self::OneWay => "one-way",
            Self::Query => "query",
            Self::Complement => "complement",
            Self::Product => "product",
            Self::Game => "game",
            Self::Strategy => "strategy",
        }
    }

    /// Whether there is no such stage without a query.
    pub fn needs_query(self) -> bool {
        matches!(self, Self::Query | Self::Complement)
    }

    fn introduction(self) -> &'static str {
        match self {
            Self::NormalForm => {
                "Negation is pushed down to the class names. Each statement is then absorbed: it becomes transitions that fire on something true."
            }
            Self::TwoWay => {
                "A state is a concept that a node of a tree must meet. A transition stays at the node or goes to neighbours, the parent among them."
            }
            Self::OneWay => {
                "A state is all that holds of one node, and a transition picks its children. What a child needs of its parent is guessed at the parent, so nothing moves up."
            }
            Self::Query => {
                "Each path is a word automaton that walks on the tree. A match places the variables so that enough atoms hold."
            }
            Self::Complement => {
                "A subtree tells its parent which parts of a match it holds. The complement labels each node with all of these, and rejects a whole match."
            }
            Self::Product => {
                "The one-way automaton, with the complement's reports in its states. It accepts the trees of the models that have no match."
            }
            Self::Game => {
                "Even builds a model with no match: she labels the named individuals and picks children. Odd picks where to look. Whoever cannot move loses, and Even wins an endless play if priority 2 recurs."
            }
            Self::Strategy => {
                "The winner's move at each position that the loser can bring about. Even's strategy unravels to a model, and Odd's refutes every attempt at one."
            }
        }
    }
}

/// What is shown.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub kb: &'a KnowledgeBase,
    /// It has no answer variables.
    pub query: Option<&'a Query>,
    pub settings: &'a Settings,
    pub max_states: usize,
    pub budget: &'a Budget,
}

pub fn show(view: View, mut subject: Subject<'_>) -> Result<Diagram, Stop> {
    subject.query = subject.query.filter(|_| view != View::OneWay);
    let trace = || Trace::run(subject.kb, subject.query, subject.settings, subject.budget);
    let mut diagram = match view {
        View::NormalForm => automata::normal_form(subject)?,
        View::TwoWay => automata::two_way(subject)?,
        View::Query => automata::query(subject)?,
        View::Complement => automata::complement(subject, trace()?)?,
        View::OneWay | View::Product => arena::automaton(subject, trace()?)?,
        View::Game => arena::game(subject, trace()?, false)?,
        View::Strategy => strategy::strategy(subject, trace()?)?,
    };
    diagram.title = view.name().to_owned();
    diagram.notes.insert(0, view.introduction().to_owned());
    Ok(diagram)
}

impl Subject<'_> {
    /// How far the plain explorer goes. It lists many candidates for each state that a root reaches.
    fn positions(self) -> usize {
        self.max_states.saturating_mul(20).max(4000)
    }

    fn worst_game(self) -> &'static str {
        if self.query.is_some() { DOUBLY_EXPONENTIAL } else { "exponential in the knowledge base" }
    }

    /// Cuts a diagram before the first state too many. Junctions do not count, and have no title.
    fn cut(self, diagram: &mut Diagram, states: usize) {
        let mut titled =
            diagram.nodes.iter().enumerate().filter(|(_, it)| !it.title.is_empty() && it.shape != Shape::Point);
        if let Some((index, _)) = titled.nth(self.max_states) {
            diagram.cut = Some(format!("cut to the first {} of {}", self.max_states, counted(states, "state")));
            diagram.truncate(index);
        }
    }
}

fn size(actual: String, worst_case: impl Into<String>) -> Option<Size> {
    Some(Size { actual, worst_case: worst_case.into() })
}

fn counted(count: usize, unit: &str) -> String {
    format!("{count} {unit}{}", if count == 1 { "" } else { "s" })
}
