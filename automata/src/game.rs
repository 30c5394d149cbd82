//! Emptiness as a game. Even picks the children of a node, and Odd picks the child at which to go on.
//!
//! Even wins a play that ends, or that meets breakpoints for ever. Her winning [`Strategy`] is a finite graph that
//! unravels to an accepted tree.

use crate::learning::Learner;
use crate::matching::{Matcher, Variable};
use crate::one_way::{Candidate, Lemma, Tally};
use crate::{Budget, Exhausted, Product, Set, State, Survey, TwoWay, plain};

/// How the game is explored. Both ways give the same verdicts.
#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub enum Explorer {
    /// Follows one strategy, and learns a clause from each loss.
    #[default]
    Learning,
    /// Builds the whole arena, if it has at most this many positions, and hands it to the parity solver.
    Plain { positions: usize },
}

/// A node of the [`Strategy`].
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Win(pub(crate) usize);

impl Win {
    pub fn index(self) -> usize {
        self.0
    }
}

/// A position that Even wins, and her move there: how many copies of each child.
#[derive(Clone, Debug)]
pub struct Choice {
    pub node: Candidate,
    pub children: Vec<(Win, u64)>,
}

/// All the positions won so far.
#[derive(Default)]
pub struct Strategy(pub(crate) Vec<Choice>);

impl Strategy {
    /// In the order of their indices.
    pub fn wins(&self) -> impl ExactSizeIterator<Item = Win> + use<> {
        (0..self.0.len()).map(Win)
    }
}

impl std::ops::Index<Win> for Strategy {
    type Output = Choice;

    fn index(&self, win: Win) -> &Choice {
        &self.0[win.0]
    }
}

#[derive(Clone, Debug)]
pub enum Verdict {
    Won(Win),
    /// The root breaks each of these lemmas. There is at least one.
    Lost(Vec<Lemma>),
}

pub struct Game {
    product: Product,
    explorer: Explorer,
    learner: Learner,
    strategy: Strategy,
}

impl Game {
    /// The game of `two_way` alone.
    pub fn new(two_way: TwoWay, explorer: Explorer) -> Self {
        Self::of(Product::new(two_way, Matcher::default()), explorer)
    }

    /// The game of another product, starting from what was learned here.
    ///
    /// Its two-way automaton must be a copy of this game's with more added, and this game must have no matcher but a silent one.
    pub fn refined(&self, product: Product) -> Self {
        let mut game = Self::of(product, self.explorer);
        self.lemmas().for_each(|lemma| game.learner.learn(lemma.clone()));
        game
    }

    /// Adds to the two-way automaton. What was learned stays, and what was won is forgotten.
    pub fn amend<T>(&mut self, change: impl FnOnce(&mut TwoWay) -> T) -> T {
        let outcome = self.product.amend(change);
        let earlier = std::mem::replace(&mut self.learner, Learner::new(self.product.two_way()));
        earlier.lemmas().iter().for_each(|lemma| self.learner.learn(lemma.clone()));
        self.strategy = Strategy::default();
        outcome
    }

    /// Replaces the matcher, and keeps all that was learned and won. No tree may hold any part of a match of either.
    pub fn set_silent_matcher(&mut self, matcher: Matcher) {
        self.product.set_silent_matcher(matcher);
    }

    /// Changes which variables may stand below a root. What was learned stays, and what was won is forgotten.
    pub fn set_roaming(&mut self, roaming: Vec<Variable>) {
        self.product.set_roaming(roaming);
        self.amend(|_| ());
    }

    pub fn of(product: Product, explorer: Explorer) -> Self {
        Self { learner: Learner::new(product.two_way()), product, explorer, strategy: Strategy::default() }
    }

    pub fn product(&self) -> &Product {
        &self.product
    }

    pub fn strategy(&self) -> &Strategy {
        &self.strategy
    }

    /// All that has been learned, but for lemmas that tally the neighbours of a root. The list only grows.
    pub fn lemmas(&self) -> impl ExactSizeIterator<Item = &Lemma> {
        self.learner.lemmas().iter()
    }

    /// Lays out the arena below roots with these labels and tallies, as the plain explorer does, and stops after
    /// about so many positions.
    pub fn survey(
        &mut self,
        roots: &[(Set<State>, Tally)],
        positions: usize,
        budget: &Budget,
    ) -> Result<Survey, Exhausted> {
        plain::survey(roots, &mut self.product, positions, budget)
    }

    /// Can a root with exactly this label, and with these neighbours already, be given accepting subtrees?
    ///
    /// What happens at the root itself is for the caller to check: its clauses, its circling threads and its matches.
    pub fn play(&mut self, label: &Set<State>, tally: &Tally, budget: &Budget) -> Result<Verdict, Exhausted> {
        let Self { product, learner, strategy, .. } = self;
        let verdict = match self.explorer {
            Explorer::Learning => learner.play(label, tally, product, strategy, budget)?,
            Explorer::Plain { positions } => plain::play(label, tally, product, strategy, positions, budget)?,
        };
        if let Verdict::Lost(lemmas) = &verdict {
            lemmas.iter().filter(|lemma| lemma.crowded.is_empty()).for_each(|lemma| learner.learn(lemma.clone()));
        }
        Ok(verdict)
    }
}
