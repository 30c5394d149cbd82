//! Zielonka's algorithm. Its subgames nest, so each is a range of one permutation of the positions, and its recursion
//! is an agenda of tasks: the memory is linear, however many priorities there are.

use std::ops::Range;

use super::components::Components;
use super::{Arena, Player, Position, Solution};
use crate::{Budget, Exhausted};

/// Finds the winner of every position, and both players' strategies.
pub fn solve(arena: &Arena, budget: &Budget) -> Result<Solution, Exhausted> {
    let mut solver = Solver::new(arena, budget);
    solver.remove_dead_ends()?;
    while let Some(task) = solver.agenda.pop() {
        budget.check()?;
        match task {
            Task::Decompose(game) => solver.decompose(game)?,
            Task::Enter { component, game } => solver.enter(component, game)?,
            Task::Review { game, below, player } => solver.review(game, below, player)?,
            Task::Spread { solved, game } => solver.attract(solver.order[solved].to_vec(), &game)?,
        }
    }
    Ok(solver.into_solution())
}

/// A range of [`Solver::order`].
type Subgame = Range<usize>;

enum Task {
    /// Solve a subgame in which every position has a move.
    Decompose(Subgame),
    /// Solve a component of `game`, now that those it can reach are solved.
    Enter { component: Subgame, game: Subgame },
    /// Finish `game`, now that the part `below` the attractor of `player`'s top priorities is solved.
    Review { game: Subgame, below: Subgame, player: Player },
    /// Extend both players' wins in `solved` to their attractors in `game`.
    Spread { solved: Subgame, game: Subgame },
}

struct Solver<'a> {
    arena: &'a Arena,
    budget: &'a Budget,
    predecessors: Predecessors,
    components: Components,
    agenda: Vec<Task>,
    order: Vec<Position>,
    /// The inverse of `order`.
    slots: Vec<u32>,
    /// The winner within the subgame at hand. An enclosing game may take the win back.
    winners: Vec<Option<Player>>,
    choices: Vec<Option<Position>>,
    /// For an undecided position, how many of its moves within the subgame are not known to lose.
    escapes: Vec<usize>,
}

impl<'a> Solver<'a> {
    fn new(arena: &'a Arena, budget: &'a Budget) -> Self {
        Self {
            arena,
            budget,
            predecessors: Predecessors::new(arena),
            components: Components::new(arena),
            agenda: Vec::new(),
            order: arena.positions().collect(),
            slots: (0..arena.len() as u32).collect(),
            winners: vec![None; arena.len()],
            choices: vec![None; arena.len()],
            escapes: arena.positions().map(|position| arena.moves(position).len()).collect(),
        }
    }

    fn remove_dead_ends(&mut self) -> Result<(), Exhausted> {
        let arena = self.arena;
        let dead_ends: Vec<_> = arena.positions().filter(|&position| arena.moves(position).is_empty()).collect();
        for &position in &dead_ends {
            self.winners[position.index()] = Some(arena.owner(position).opponent());
        }
        self.attract_and_solve_rest(dead_ends, 0..arena.len())
    }

    fn decompose(&mut self, game: Subgame) -> Result<(), Exhausted> {
        self.reopen(&game);
        let ends = self.components.sort(self.arena, &mut self.order[game.clone()], self.budget)?;
        self.record_slots(&game);
        for (index, end) in ends.iter().enumerate().rev() {
            let start = index.checked_sub(1).map_or(0, |before| ends[before]);
            self.agenda.push(Task::Enter { component: game.start + start..game.start + end, game: game.clone() });
        }
        Ok(())
    }

    /// Whoever leaves the undecided part of the component loses, so that part is a game of its own.
    fn enter(&mut self, component: Subgame, game: Subgame) -> Result<(), Exhausted> {
        let open = self.gather_undecided(&component);
        if open.is_empty() {
            return Ok(());
        }
        self.agenda.push(Task::Spread { solved: open.clone(), game });
        if open == component {
            return self.remove_top(open);
        }
        self.agenda.push(Task::Decompose(open));
        Ok(())
    }

    /// Supposes that the player of the highest priority wins wherever they can force a visit to it, or to another of
    /// theirs that is above all of the opponent's.
    fn remove_top(&mut self, game: Subgame) -> Result<(), Exhausted> {
        self.reopen(&game);
        let arena = self.arena;
        let positions = self.order[game.clone()].iter().copied();
        let priorities = positions.clone().map(|position| arena.priority(position));
        let player = Player::favoured_by(priorities.clone().max().unwrap_or_default());
        let opposing = priorities.filter(|&priority| Player::favoured_by(priority) != player).max();
        let top: Vec<_> = positions.filter(|&position| Some(arena.priority(position)) > opposing).collect();
        for &position in &top {
            self.winners[position.index()] = Some(player);
            let any_move = self.moves_within(position, &game).next();
            self.choices[position.index()] = any_move;
        }
        self.attract(top, &game)?;
        let below = self.gather_undecided(&game);
        self.agenda.push(Task::Review { game, below: below.clone(), player });
        self.agenda.push(Task::Decompose(below));
        Ok(())
    }

    /// What the opponent wins below the top is theirs in the whole game. If that is nothing, the supposition was right.
    fn review(&mut self, game: Subgame, below: Subgame, player: Player) -> Result<(), Exhausted> {
        let opponent = Some(player.opponent());
        let lost: Vec<_> = self.order[below].iter().copied().filter(|p| self.winners[p.index()] == opponent).collect();
        if lost.is_empty() {
            return Ok(());
        }
        self.reopen(&game);
        lost.iter().for_each(|position| self.winners[position.index()] = opponent);
        self.attract_and_solve_rest(lost, game)
    }

    fn attract_and_solve_rest(&mut self, decided: Vec<Position>, game: Subgame) -> Result<(), Exhausted> {
        self.attract(decided, &game)?;
        let rest = self.gather_undecided(&game);
        self.agenda.push(Task::Decompose(rest));
        Ok(())
    }

    /// Decides each position of `game` from which a player can force the play to one of `decided` that they win.
    fn attract(&mut self, mut decided: Vec<Position>, game: &Subgame) -> Result<(), Exhausted> {
        while let Some(target) = decided.pop() {
            self.budget.check()?;
            let winner = self.winners[target.index()];
            for &source in self.predecessors.of(target) {
                if self.winners[source.index()].is_some() || !self.is_within(source, game) {
                    continue;
                }
                if Some(self.arena.owner(source)) == winner {
                    self.choices[source.index()] = Some(target);
                } else {
                    self.escapes[source.index()] -= 1;
                    if self.escapes[source.index()] > 0 {
                        continue;
                    }
                }
                self.winners[source.index()] = winner;
                decided.push(source);
            }
        }
        Ok(())
    }

    /// Makes every position of `game` undecided. Choices stay until they are overwritten.
    fn reopen(&mut self, game: &Subgame) {
        for &position in &self.order[game.clone()] {
            self.winners[position.index()] = None;
            self.escapes[position.index()] = self.moves_within(position, game).count();
        }
    }

    /// Moves the undecided positions of `game` to its front, and returns them.
    fn gather_undecided(&mut self, game: &Subgame) -> Subgame {
        let is_undecided = |position: &Position| self.winners[position.index()].is_none();
        let count = itertools::partition(&mut self.order[game.clone()], is_undecided);
        self.record_slots(game);
        game.start..game.start + count
    }

    fn record_slots(&mut self, game: &Subgame) {
        for slot in game.clone() {
            self.slots[self.order[slot].index()] = slot as u32;
        }
    }

    fn is_within(&self, position: Position, game: &Subgame) -> bool {
        game.contains(&(self.slots[position.index()] as usize))
    }

    fn moves_within(&self, position: Position, game: &Subgame) -> impl Iterator<Item = Position> {
        self.arena.moves(position).iter().copied().filter(|&next| self.is_within(next, game))
    }

    fn into_solution(self) -> Solution {
        let Self { arena, winners, mut choices, .. } = self;
        let winners: Vec<_> = winners.into_iter().map(|winner| winner.expect("parity games are determined")).collect();
        for position in arena.positions().filter(|&position| winners[position.index()] != arena.owner(position)) {
            choices[position.index()] = None;
        }
        Solution { winners, choices }
    }
}

/// The moves of an arena, by target.
struct Predecessors {
    starts: Vec<usize>,
    sources: Vec<Position>,
}

impl Predecessors {
    fn new(arena: &Arena) -> Self {
        let mut sources = Vec::new();
        let mut starts = vec![0; arena.len() + 1];
        for source in arena.positions() {
            for target in arena.moves(source) {
                starts[target.index()] += 1;
                sources.push(source);
            }
        }
        // A counting sort: each entry goes from a count to the end of its run, and then down to the start.
        for index in 1..starts.len() {
            starts[index] += starts[index - 1];
        }
        for source in arena.positions() {
            for target in arena.moves(source) {
                starts[target.index()] -= 1;
                sources[starts[target.index()]] = source;
            }
        }
        Self { starts, sources }
    }

    fn of(&self, target: Position) -> &[Position] {
        &self.sources[self.starts[target.index()]..self.starts[target.index() + 1]]
    }
}
