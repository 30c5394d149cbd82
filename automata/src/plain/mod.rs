//! The explorer that builds the whole arena and learns nothing. It is for small inputs, and checks the other one.
//!
//! It shares the automata with the learning explorer, but none of its search. First it lists every candidate that a
//! label may need as a child. Then it lays out the game, in which one transition takes three moves: Even picks the
//! *profiles* that the children will have (which graded steps lie on their edges), Odd picks one of these, and Even
//! picks a child that has it.

mod board;
mod catalogue;

use itertools::Itertools;

use self::board::Board;
pub use self::board::Spot;
use self::catalogue::Catalogue;
use crate::game::{Strategy, Verdict};
use crate::one_way::{Quotas, Tally};
use crate::parity::{self, Arena, Player, Position};
use crate::{Budget, Exhausted, Product, Rule, Set, Stage, State};

/// The arena below some roots, to be looked at.
#[derive(Debug)]
pub struct Survey {
    pub arena: Arena,
    /// For each position.
    pub spots: Vec<Spot>,
    /// The position of each root.
    pub roots: Vec<Position>,
    /// Those of the product that apply to some candidate.
    pub rules: Vec<Rule>,
    /// If not, Even has more moves than these.
    pub is_whole: bool,
}

pub(crate) fn survey(
    roots: &[(Set<State>, Tally)],
    product: &mut Product,
    positions: usize,
    budget: &Budget,
) -> Result<Survey, Exhausted> {
    let ends = |outcome| match outcome {
        Err(Exhausted::Positions) => Ok(false),
        other => other.map(|()| true),
    };
    let (mut catalogue, mut board) = (Catalogue::new(product, Limit { left: positions, budget }), Board::default());
    let is_listed = ends(catalogue.saturate(roots.iter().map(|(label, _)| label)))?;
    let roots = roots.iter().map(|(label, tally)| board.root(label, tally)).collect_vec();
    catalogue.limit.left = positions;
    let is_whole = ends(board.lay_out(&mut catalogue))? && is_listed;
    for spot in &mut board.spots {
        if let Spot::State { node, lacks, .. } = spot {
            *lacks = catalogue.lacked_by(&node.label);
        }
    }
    Ok(Survey { arena: board.arena, spots: board.spots, roots, rules: Vec::from_iter(catalogue.rules), is_whole })
}

pub(crate) fn play(
    label: &Set<State>,
    tally: &Tally,
    product: &mut Product,
    strategy: &mut Strategy,
    positions: usize,
    budget: &Budget,
) -> Result<Verdict, Exhausted> {
    let _timing = budget.enter(Stage::Game);
    let mut quotas = match Quotas::new(label, tally, product.two_way()) {
        Ok(quotas) => quotas,
        Err(lemma) => return Ok(Verdict::Lost(vec![lemma])),
    };
    let (mut catalogue, mut board) = (Catalogue::new(product, Limit { left: positions, budget }), Board::default());
    catalogue.saturate([label])?;
    let root = board.root(label, tally);
    board.lay_out(&mut catalogue)?;
    let solution = parity::solve(&board.arena, budget)?;
    parity::verify(&board.arena, &solution).map_err(|_| Exhausted::Unconfirmed)?;
    Ok(match solution.winner(root) {
        Player::Even => Verdict::Won(board.record(root, &solution, strategy)),
        Player::Odd => {
            catalogue.children[label]
                .keys()
                .for_each(|child| quotas.limit(&child.edge, tally, catalogue.product.two_way()));
            Verdict::Lost(vec![quotas.lemma(label.members(), catalogue.lacked_by(label).members())])
        }
    })
}

struct Limit<'a> {
    left: usize,
    budget: &'a Budget,
}

impl Limit<'_> {
    fn spend(&mut self) -> Result<(), Exhausted> {
        self.left = self.left.checked_sub(1).ok_or(Exhausted::Positions)?;
        self.budget.check()
    }
}
