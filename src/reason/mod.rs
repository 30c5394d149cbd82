//! Consistency and certain answers.
//!
//! A model is a graph of *roots*, the named individuals, with a tree below each. The trees are the game's business.
//! Here the roots get their labels, and a query is joined across them.

mod answers;
mod atom;
mod circling;
pub mod classify;
pub mod entail;
mod facts;
mod forbid;
mod graph;
mod ground;
mod identity;
mod join;
pub mod subsumption;
pub mod taxonomy;
#[cfg(test)]
pub mod tests;
pub mod trace;
mod unravel;
mod walking;
mod world;

use std::mem::take;
use std::num::NonZeroUsize;

use arbory_automata::matching::Matcher;
use arbory_automata::{Budget, Clause, Counter, Exhausted, Explorer, Game, Product, Stage, TwoWay};
use itertools::Itertools;

use self::atom::Atom;
use self::facts::Roots;
use self::ground::Grounding;
use self::join::Tuple;
pub use self::unravel::find_model;
use self::world::{Doubt, Journal, World};
use crate::compile::{Assertion, Comparing, CompiledQuery, Compiler, Fault, Individual, Symbols};
use crate::data::{Domain, Value};
use crate::diagnostic::Diagnostic;
use crate::logic::{Fact, Kind, KnowledgeBase, Query, Rows};
use crate::shortcut::{Shortcut, Shortcuts};

/// The largest cell that is split into its values.
const MOST_SINGLES: usize = 1024;

#[derive(Clone)]
pub struct Settings {
    pub unique_names: bool,
    pub explorer: Explorer,
    pub shortcuts: Shortcuts,
    /// How many threads may work at once. No result depends on it.
    pub threads: NonZeroUsize,
    /// What `holds` means.
    pub domain: Domain,
    /// Whether states get names and the search keeps a journal, for a [`trace`].
    pub is_traced: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            unique_names: false,
            explorer: Explorer::Learning,
            shortcuts: Shortcuts::default(),
            threads: NonZeroUsize::MIN,
            domain: Domain::default(),
            is_traced: false,
        }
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
    /// The ground clauses that the search for a first model came upon.
    lessons: Vec<Clause<Atom>>,
    /// The values that were given roots because their cell ran short.
    singles: Vec<Value>,
}

impl Engine {
    pub fn new(kb: &KnowledgeBase, settings: &Settings, budget: &Budget) -> Result<Self, Stop> {
        Self::with_singles(kb, settings, Vec::new(), budget)
    }

    /// An engine for `kb`, which has gained these facts since this one found it consistent.
    pub fn with_facts(&mut self, kb: &KnowledgeBase, memberships: &[Fact<1>], links: &[Fact<2>]) -> Self {
        let mut compiler = self.resume(kb);
        for &Fact { predicate, arguments, .. } in memberships {
            let state = compiler.class(predicate);
            compiler.assertions.push(Assertion::State(Individual::Named(arguments[0]), state));
        }
        for &Fact { predicate, arguments, .. } in links {
            let ([from, to], step) =
                (arguments.map(Individual::Named), compiler.property(predicate, Kind::ObjectProperty));
            compiler.assertions.push(Assertion::Step(from, step, to));
        }
        Self { singles: self.singles.clone(), ..self.extended(compiler, [], Matcher::default()) }
    }

    pub fn is_consistent(&mut self, kb: &KnowledgeBase, budget: &Budget) -> Result<bool, Stop> {
        self.beyond_doubt(kb, budget, |engine| {
            let has_model = engine.has_model(budget)?;
            Ok((has_model, engine.world.doubt.clone().filter(|_| has_model)))
        })
    }

    /// Whether there is no model, or none without a match of the yes-or-no query.
    pub fn proves(&mut self, kb: &KnowledgeBase, query: Option<&Query>, budget: &Budget) -> Result<bool, Stop> {
        match query {
            _ if !self.is_consistent(kb, budget)? => Ok(true),
            Some(query) => Ok(!self.answer(kb, query, budget)?.is_empty()),
            None => Ok(false),
        }
    }

    /// The certain answers, each once and in no set order. The knowledge base must be consistent, and since
    /// [`Engine::new`] it may have gained only the names and expressions of queries.
    pub fn answer(&mut self, kb: &KnowledgeBase, query: &Query, budget: &Budget) -> Result<Rows, Stop> {
        let _timing = budget.enter(Stage::Query);
        if !self.symbols.cells.cover(kb) {
            *self = Self::with_singles(kb, &self.settings, take(&mut self.singles), budget)?;
        }
        self.beyond_doubt(kb, budget, |engine| {
            let (answers, doubt) = engine.answer_in_doubt(kb, query, budget)?;
            let is_proved = query.answer.is_empty() && !answers.is_empty();
            Ok((answers, doubt.filter(|_| !is_proved)))
        })
    }

    /// The product with the complement of a yes-or-no query, and whether its world is a model.
    fn denial(
        &mut self,
        kb: &KnowledgeBase,
        query: &Query,
        budget: &Budget,
    ) -> Result<(Self, CompiledQuery, bool), Stop> {
        let _timing = budget.enter(Stage::Query);
        self.beyond_doubt(kb, budget, |engine| {
            let (compiler, matcher, query) = engine.compile(kb, query)?;
            let mut product = engine.product_with(compiler, matcher, &query);
            engine.admit_names(&product, kb, budget)?;
            let has_model = product.certain_answers(&query, budget)?.is_empty();
            let doubt = product.world.doubt.take().filter(|_| has_model);
            Ok(((product, query, has_model), doubt))
        })
    }

    fn answer_in_doubt(
        &mut self,
        kb: &KnowledgeBase,
        query: &Query,
        budget: &Budget,
    ) -> Result<(Rows, Option<Doubt>), Stop> {
        let (compiler, matcher, query) = self.compile(kb, query)?;
        budget.record(Counter::Variables, query.variables);
        budget.record(Counter::Places, matcher.walks().place_count());
        if self.is_own_product(&compiler, &matcher, &query) {
            let comparing = self.world.comparing;
            self.world.comparing = comparing.max(query.comparing);
            self.world.game.set_silent_matcher(matcher);
            let answers = self.certain_answers(&query, budget)?;
            self.world.comparing = comparing;
            return Ok((answers, self.world.doubt.take()));
        }
        let mut product = self.product_with(compiler, matcher, &query);
        product.measure_automata(budget);
        self.admit_names(&product, kb, budget)?;
        Ok((product.certain_answers(&query, budget)?, product.world.doubt))
    }

    fn compile<'a>(
        &self,
        kb: &'a KnowledgeBase,
        query: &Query,
    ) -> Result<(Compiler<'a>, Matcher, CompiledQuery), Stop> {
        let mut compiler = self.resume(kb);
        let (matcher, query) = compiler.query(query, self.settings.shortcuts.has(Shortcut::Shrinking))?;
        Ok((compiler, matcher, query))
    }

    /// Whether the product with a query is this very automaton: the query adds no state or root, and has no summary.
    fn is_own_product(&self, compiler: &Compiler<'_>, matcher: &Matcher, query: &CompiledQuery) -> bool {
        self.settings.shortcuts.has(Shortcut::InPlace)
            && compiler.automaton.size() == self.world.game.product().two_way().size()
            && compiler.assertions.is_empty()
            && query.constants.iter().all(|&(_, name)| self.world.identities.find(Individual::Named(name)).is_some())
            && (matcher.stays_on_roots() || !compiler.automaton.asks_for_children())
    }

    fn with_singles(
        kb: &KnowledgeBase,
        settings: &Settings,
        singles: Vec<Value>,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let _timing = budget.enter(Stage::Compiling);
        let mut compiler = if settings.is_traced { Compiler::with_glossary(kb) } else { Compiler::new(kb) };
        compiler.statements(&singles)?;
        budget.check()?;
        let _timing = budget.enter(Stage::Roots);
        let roots = Roots::of_facts(kb, &mut compiler, settings);
        let engine = Self::assemble(compiler, settings, roots, |automaton| Game::new(automaton, settings.explorer));
        engine.measure_automata(budget);
        engine.measure_roots(budget);
        Ok(Self { singles, ..engine })
    }

    fn measure_automata(&self, budget: &Budget) {
        let two_way = self.world.game.product().two_way();
        budget.record(Counter::States, two_way.state_count());
        budget.record(Counter::Clauses, two_way.node_clauses().len() + two_way.edge_clauses().len());
        budget.record(Counter::Moves, two_way.moves().count());
    }

    fn measure_roots(&self, budget: &Budget) {
        let graph = &self.world.graph;
        let onward = |node| graph.row(node).iter().filter(|&&(neighbour, _)| neighbour >= node).count();
        budget.record(Counter::Nodes, graph.len());
        budget.record(Counter::Edges, graph.nodes().map(onward).sum());
    }

    /// An engine for the product of the knowledge base with the complement of a query.
    fn product_with(&mut self, compiler: Compiler<'_>, matcher: Matcher, query: &CompiledQuery) -> Self {
        let mut product =
            self.extended(compiler, query.constants.iter().map(|&(_, name)| Individual::Named(name)), matcher);
        product.world.comparing = product.world.comparing.max(query.comparing);
        product
    }

    /// Under unique names, a domain that is bounded may have no room for the names that only a query has.
    fn admit_names(&mut self, product: &Self, kb: &KnowledgeBase, budget: &Budget) -> Result<(), Stop> {
        let new_nodes = product.world.graph.nodes().skip(self.world.graph.len());
        let names =
            new_nodes.flat_map(|node| product.world.identities.names(node)).map(Individual::Named).collect_vec();
        if !self.settings.unique_names || names.is_empty() {
            return Ok(());
        }
        if self.extended(self.resume(kb), names, Matcher::default()).has_model(budget)? {
            return Ok(());
        }
        let message =
            "the query has a name that the knowledge base lacks, and with unique names no model has room for it";
        Err(Stop::Refused(Diagnostic::new(message)))
    }

    fn resume<'a>(&self, kb: &'a KnowledgeBase) -> Compiler<'a> {
        Compiler::resume(kb, self.world.game.product().two_way().clone(), self.symbols.clone())
    }

    /// An engine that starts from all that this one knows, with what a resumed compiler has added and more roots.
    fn extended(
        &mut self,
        mut compiler: Compiler<'_>,
        more: impl IntoIterator<Item = Individual>,
        matcher: Matcher,
    ) -> Self {
        compiler.assertions.extend(self.disjunctions.iter().cloned());
        let mut roots = self.world.with_certain(World::roots);
        more.into_iter().for_each(|individual| roots.add(individual, &compiler, &self.settings));
        let inherits = self.settings.shortcuts.has(Shortcut::Inheritance);
        let game = |automaton| {
            let product = Product::new(automaton, matcher);
            if inherits { self.world.game.refined(product) } else { Game::of(product, self.settings.explorer) }
        };
        let mut extended = Self::assemble(compiler, &self.settings, roots, game);
        extended.world.comparing = self.world.comparing;
        if inherits {
            extended.lessons.clone_from(&self.lessons);
            self.world.with_certain(|base| extended.world.inherit(base));
        }
        extended
    }

    fn assemble(
        compiler: Compiler<'_>,
        settings: &Settings,
        mut roots: Roots,
        game: impl FnOnce(TwoWay) -> Game,
    ) -> Self {
        let mut comparing = Comparing::Nothing;
        for assertion in &compiler.assertions {
            let individuals = assertion.individuals();
            individuals.iter().for_each(|&individual| roots.add(individual, &compiler, settings));
            if matches!(assertion, Assertion::Key(_))
                || individuals.iter().any(|one| matches!(one, Individual::ValueWitness(_)))
            {
                comparing = Comparing::ValuesOfRoots;
            }
        }
        let Compiler { automaton, symbols, assertions, .. } = compiler;
        let (mut world, mut disjunctions) =
            (World::new(roots, game(automaton), symbols.thing, settings.shortcuts), Vec::new());
        (world.comparing, world.journal) = (comparing, settings.is_traced.then(Journal::default));
        assertions.into_iter().for_each(|assertion| assertion.assert(&mut world, &mut disjunctions));
        world.ties.concrete.interpret(&symbols, &settings.domain);
        Self { settings: settings.clone(), symbols, world, disjunctions, lessons: Vec::new(), singles: Vec::new() }
    }

    /// Runs `job` until its result rests on no doubtful model. A cell that runs short is split into its values.
    fn beyond_doubt<T>(
        &mut self,
        kb: &KnowledgeBase,
        budget: &Budget,
        mut job: impl FnMut(&mut Self) -> Result<(T, Option<Doubt>), Stop>,
    ) -> Result<T, Stop> {
        loop {
            let cell = match job(self)? {
                (result, None) => return Ok(result),
                (_, Some(Doubt::Supply(cell))) => self.symbols.cells.cells.iter().find(|known| known.state == cell),
                (_, Some(Doubt::Pinned(values))) if self.singles.len() < MOST_SINGLES => {
                    *self = Self::with_singles(kb, &self.settings, [take(&mut self.singles), values].concat(), budget)?;
                    continue;
                }
                (_, Some(Doubt::Pinned(_))) => None,
                (_, Some(Doubt::Undecided(why))) => return Err(Stop::Unknown(why.into())),
                (_, Some(Doubt::Crowd(most))) => {
                    return Err(Stop::Unknown(format!(
                        "a nominal may have more than its {most} unnamed neighbours, which are too many to name"
                    )));
                }
            };
            let Some(cell) = cell.filter(|cell| cell.size.is_some_and(|size| size <= MOST_SINGLES as u64)) else {
                return Err(Stop::Unknown(
                    "unnamed values may have to coincide in a finite data range that is too large to list".into(),
                ));
            };
            let singles = [take(&mut self.singles), cell.values.values(MOST_SINGLES)].concat();
            *self = Self::with_singles(kb, &self.settings, singles, budget)?;
        }
    }

    /// Derives what is certain, and gives the choices that remain unless that is a contradiction.
    fn saturate(&mut self, budget: &Budget) -> Result<Option<Grounding>, Exhausted> {
        let _timing = budget.enter(Stage::Roots);
        if !self.world.is_guessing() && !self.world.saturate(budget)? {
            return Ok(None);
        }
        let mut grounding = Grounding::default();
        self.disjunctions.iter().for_each(|assertion| assertion.ground(&[], &self.world, &mut grounding));
        self.lessons.iter().for_each(|lesson| grounding.recall(&self.world, lesson));
        Ok(Some(grounding))
    }

    /// Leaves the world a model if there is one. It may be one that is in doubt.
    fn has_model(&mut self, budget: &Budget) -> Result<bool, Exhausted> {
        let Some(mut grounding) = self.saturate(budget)? else { return Ok(false) };
        let has_model = grounding.find_model(&mut self.world, &[], budget)?.is_ok();
        if self.settings.shortcuts.has(Shortcut::Inheritance) {
            self.lessons = grounding.lessons();
        }
        Ok(has_model)
    }

    /// Like [`Self::saturate`], but first plays with no variable below the roots if there are eventualities. The loops
    /// that an eventuality brings are learned by induction, which goes astray among the choices that items add.
    fn learn_loops(&mut self, budget: &Budget) -> Result<Option<Grounding>, Exhausted> {
        let product = self.world.game.product();
        let roaming = product.complement().matcher().roaming.clone();
        if !roaming.is_empty() && !product.two_way().threads().is_empty() {
            self.world.set_roaming(Vec::new());
            if !self.has_model(budget)? {
                return Ok(None);
            }
            self.world.set_roaming(roaming);
        }
        self.saturate(budget)
    }

    fn certain_answers(&mut self, query: &CompiledQuery, budget: &Budget) -> Result<Rows, Stop> {
        let mut answers = match self.learn_loops(budget)? {
            Some(mut grounding) => {
                answers::certain_answers(&mut self.world, &mut grounding, query, &self.settings, budget)?
            }
            None => vec![Tuple::new()],
        };
        if answers.iter().any(|tuple| tuple.len() != query.answer.len()) {
            // Only a yes-or-no query takes models away.
            return Err(Exhausted::Unconfirmed.into());
        }
        let identities = &self.world.identities;
        answers.iter_mut().flatten().for_each(|node| *node = identities.representative(*node));
        answers.sort();
        answers.dedup();
        let mut rows = Rows::new(query.answer.len());
        answers.iter().for_each(|tuple| rows.push_product(tuple.iter().map(|&node| identities.names(node))));
        Ok(rows)
    }
}
