//! Checks a solution against the rules of the game. It shares no code with the solver.

use std::fmt;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::FxHashMap;

use super::{Arena, Player, Position, Solution};

/// Why a solution is wrong.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Flaw {
    /// The solution is for an arena with another number of positions.
    WrongSize,
    /// The owner is said to win here, and has no choice.
    MissingChoice(Position),
    /// The owner is said to lose here, and has a choice.
    LosersChoice(Position),
    /// The choice is not a move of the arena.
    IllegalChoice { from: Position, to: Position },
    /// The winner's choice, or a move of the loser, leaves the winner's region.
    Escape { from: Position, to: Position },
    /// The loser can circle through this position, whose priority favours them and is the highest on the way.
    LosingCycle(Position),
}

impl fmt::Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::WrongSize => write!(f, "the solution and the arena differ in their number of positions"),
            Self::MissingChoice(position) => write!(f, "the winner has no choice at {position}"),
            Self::LosersChoice(position) => write!(f, "the loser has a choice at {position}"),
            Self::IllegalChoice { from, to } => write!(f, "there is no move from {from} to {to}"),
            Self::Escape { from, to } => write!(f, "the move from {from} to {to} leaves the winner's region"),
            Self::LosingCycle(position) => write!(f, "the winner's strategy allows a losing cycle through {position}"),
        }
    }
}

impl std::error::Error for Flaw {}

/// Confirms that each player's strategy wins every play from each position that the solution gives them.
pub fn verify(arena: &Arena, solution: &Solution) -> Result<(), Flaw> {
    if solution.winners.len() != arena.len() {
        return Err(Flaw::WrongSize);
    }
    arena.positions().try_for_each(|position| check_moves(arena, solution, position))?;
    check_cycles(arena, solution)
}

fn check_moves(arena: &Arena, solution: &Solution, from: Position) -> Result<(), Flaw> {
    let winner = solution.winner(from);
    match (solution.choice(from), arena.owner(from) == winner) {
        (None, true) => return Err(Flaw::MissingChoice(from)),
        (Some(_), false) => return Err(Flaw::LosersChoice(from)),
        (Some(to), true) if !arena.moves(from).contains(&to) => return Err(Flaw::IllegalChoice { from, to }),
        _ => {}
    }
    match plays(arena, solution, from).iter().find(|&&to| solution.winner(to) != winner) {
        Some(&to) => Err(Flaw::Escape { from, to }),
        None => Ok(()),
    }
}

/// In a strongly connected part, some cycle passes the highest priority, so that must favour the winner. A losing cycle
/// can then only lie among the positions up to the loser's highest priority.
fn check_cycles(arena: &Arena, solution: &Solution) -> Result<(), Flaw> {
    let mut parts = vec![arena.positions().collect::<Vec<_>>()];
    while let Some(part) = parts.pop() {
        for mut component in cyclic_components(arena, solution, &part) {
            let loser = solution.winner(component[0]).opponent();
            let threats = component.iter().filter(|&&position| Player::favoured_by(arena.priority(position)) == loser);
            let Some(&threat) = threats.max_by_key(|&&position| arena.priority(position)) else { continue };
            let size = component.len();
            component.retain(|&position| arena.priority(position) <= arena.priority(threat));
            if component.len() == size {
                return Err(Flaw::LosingCycle(threat));
            }
            parts.push(component);
        }
    }
    Ok(())
}

/// The strongly connected components that hold a cycle, of the plays within `part`.
fn cyclic_components(arena: &Arena, solution: &Solution, part: &[Position]) -> Vec<Vec<Position>> {
    let mut graph = DiGraph::<Position, ()>::new();
    let nodes: FxHashMap<_, _> = part.iter().map(|&position| (position, graph.add_node(position))).collect();
    for &from in part {
        for &to in plays(arena, solution, from).iter().filter_map(|to| nodes.get(to)) {
            graph.add_edge(nodes[&from], to, ());
        }
    }
    kosaraju_scc(&graph)
        .into_iter()
        .filter(|component| component.len() > 1 || graph.contains_edge(component[0], component[0]))
        .map(|component| component.into_iter().map(|node| graph[node]).collect())
        .collect()
}

/// The moves that remain when the winner keeps to their strategy.
fn plays<'a>(arena: &'a Arena, solution: &'a Solution, from: Position) -> &'a [Position] {
    match &solution.choices[from.index()] {
        Some(choice) => std::slice::from_ref(choice),
        None => arena.moves(from),
    }
}
