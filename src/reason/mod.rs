//! Consistency and certain answers.

mod blame;

use arbory_automata::Budget;
pub use blame::blame;

use crate::diagnostic::Diagnostic;
use crate::logic::{KnowledgeBase, Name, Query};

#[derive(Clone, Default)]
pub struct Settings {
    pub unique_names: bool,
}

/// Why there is no result.
#[derive(Debug)]
pub enum Stop {
    /// The input breaks a rule of the logic.
    Refused(Diagnostic),
    /// A limit was reached, or the input is beyond what the procedure decides.
    Unknown(String),
}

/// The compiled knowledge base, with all that the searches so far have learned of it.
pub struct Engine;

impl Engine {
    pub fn new(_kb: &KnowledgeBase, _settings: &Settings, _budget: &Budget) -> Result<Self, Stop> {
        Err(Stop::Unknown("the engine is not built yet".into()))
    }

    pub fn is_consistent(&mut self, _kb: &KnowledgeBase, _budget: &Budget) -> Result<bool, Stop> {
        Err(Stop::Unknown("the engine is not built yet".into()))
    }

    /// The certain answers, each once and in no set order. The knowledge base must be consistent, and since
    /// [`Engine::new`] it may have gained only the names and expressions of queries.
    pub fn answer(&mut self, _kb: &KnowledgeBase, _query: &Query, _budget: &Budget) -> Result<Vec<Vec<Name>>, Stop> {
        Err(Stop::Unknown("the engine is not built yet".into()))
    }
}
