//! Consistency and certain answers.
//!
//! A model is a graph of *roots*, the named individuals, with a tree below each. The trees are the game's business.
//! Here the roots get their labels, and a query is joined across them.

mod answers;
mod atom;
mod blame;
mod circling;
pub mod classify;
pub mod entail;
mod facts;
mod forbid;
mod graph;
mod ground;
mod identity;
mod join;
pub mod taxonomy;
#[cfg(test)]
mod tests;
mod walking;
mod world;

use arbory_automata::{Budget, Exhausted, Explorer, Game, Product};
pub use blame::blame;
use itertools::Itertools;

use self::facts::Roots;
use self::ground::Grounding;
use self::world::World;
use crate::compile::{Assertion, CompiledQuery, Compiler, Fault, Individual, Symbols};
use crate::diagnostic::Diagnostic;
use crate::logic::{KnowledgeBase, Name, Query};

#[derive(Clone)]
pub struct Settings {
    pub unique_names: bool,
    pub explorer: Explorer,
    /// Whether a query is made smaller before it becomes an automaton.
    pub shrink: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self { unique_names: false, explorer: Explorer::Learning, shrink: true }
    }
}

/// Why there is no result.
#[derive(Debug)]
pub enum Stop {
    /// The input breaks a rule of the logic.
    Refused(Diagnostic),
    /// A limit was reached, or the input is beyond what the procedure decides.
    Unknown(String),
}

impl From<Fault> for Stop {
    fn from(fault: Fault) -> Self {
        match fault {
            Fault::Refused(diagnostic) => Self::Refused(diagnostic),
            Fault::Unsupported(what) => Self::Unknown(what),
        }
    }
}

impl From<Exhausted> for Stop {
    fn from(reason: Exhausted) -> Self {
        Self::Unknown(reason.to_string())
    }
}

/// The compiled knowledge base, with all that the searches so far have learned of it. After a [`Stop`] it is of no use.
pub struct Engine {
    settings: Settings,
    symbols: Symbols,
    world: World,
    /// The assertions that leave a choice.
    disjunctions: Vec<Assertion>,
}

impl Engine {
    pub fn new(kb: &KnowledgeBase, settings: &Settings, budget: &Budget) -> Result<Self, Stop> {
        let mut compiler = Compiler::new(kb);
        let assertions = compiler.statements()?;
        budget.check()?;
        let roots = Roots::of_facts(kb, &mut compiler, settings);
        let game = Game::new(compiler.automaton, settings.explorer);
        Ok(Self::assemble(kb, settings, compiler.symbols, roots, game, assertions))
    }

    pub fn is_consistent(&mut self, budget: &Budget) -> Result<bool, Stop> {
        let Some(mut grounding) = self.saturate(budget)? else { return Ok(false) };
        Ok(grounding.find_model(&mut self.world, &[], budget)?.is_ok())
    }

    /// The certain answers, each once and in no set order. The knowledge base must be consistent, and since
    /// [`Engine::new`] it may have gained only the names and expressions of queries.
    pub fn answer(&mut self, kb: &KnowledgeBase, query: &Query, budget: &Budget) -> Result<Vec<Vec<Name>>, Stop> {
        let (mut product, query) = self.product_with(kb, query)?;
        product.certain_answers(&query, budget)
    }

    /// An engine for the product of the knowledge base with the complement of a query.
    fn product_with(&mut self, kb: &KnowledgeBase, query: &Query) -> Result<(Self, CompiledQuery), Stop> {
        let two_way = self.world.game.product().two_way().clone();
        let mut compiler = Compiler::resume(kb, two_way, self.symbols.clone());
        let (matcher, query) = compiler.query(query, self.settings.shrink)?;
        let game = self.world.game.refined(Product::new(compiler.automaton, matcher));

        self.world.retract();
        let mut roots = Roots { graph: self.world.graph.clone(), identities: self.world.identities.clone() };
        for &(_, name) in &query.constants {
            roots.add(Individual::Named(name), kb, &compiler.symbols, &self.settings);
        }
        let assertions = [&self.disjunctions[..], &query.denials].concat();
        Ok((Self::assemble(kb, &self.settings, compiler.symbols, roots, game, assertions), query))
    }

    fn assemble(
        kb: &KnowledgeBase,
        settings: &Settings,
        symbols: Symbols,
        mut roots: Roots,
        game: Game,
        assertions: Vec<Assertion>,
    ) -> Self {
        for individual in assertions.iter().flat_map(Assertion::individuals) {
            roots.add(individual, kb, &symbols, settings);
        }
        let (mut world, mut disjunctions) = (World::new(roots.graph, roots.identities, game), Vec::new());
        assertions.into_iter().for_each(|assertion| assertion.assert(&mut world, &mut disjunctions));
        Self { settings: settings.clone(), symbols, world, disjunctions }
    }

    /// Derives what is certain, and gives the choices that remain unless that is a contradiction.
    fn saturate(&mut self, budget: &Budget) -> Result<Option<Grounding>, Exhausted> {
        self.world.retract();
        if !self.world.saturate(budget)? {
            return Ok(None);
        }
        let mut grounding = Grounding::default();
        self.disjunctions.iter().for_each(|assertion| assertion.ground(&[], &self.world, &mut grounding));
        Ok(Some(grounding))
    }

    fn certain_answers(&mut self, query: &CompiledQuery, budget: &Budget) -> Result<Vec<Vec<Name>>, Stop> {
        let Some(mut grounding) = self.saturate(budget)? else { return Ok(vec![Vec::new()]) };
        let answers = answers::certain_answers(&mut self.world, &mut grounding, query, budget)?;
        let names = |&node| self.world.identities.names(node);
        Ok(answers.iter().flat_map(|tuple| tuple.iter().map(names).multi_cartesian_product()).collect())
    }
}
