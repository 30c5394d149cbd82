//! The strongly connected components of a part of an arena, by Tarjan's algorithm with a stack of its own.

use super::{Arena, Position};
use crate::{Budget, Exhausted};

const UNSEEN: u32 = 0;
/// The mark of a position that is outside the part, or whose component is complete.
const CLOSED: u32 = u32::MAX;

/// Keeps its marks between calls, so that a call costs the size of the part and not of the arena.
pub struct Components {
    /// For an open position, the earliest visit that it is known to reach.
    lowlinks: Vec<u32>,
}

struct Visit {
    position: Position,
    number: u32,
    moves_tried: usize,
}

impl Components {
    pub fn new(arena: &Arena) -> Self {
        Self { lowlinks: vec![CLOSED; arena.len()] }
    }

    /// Sorts `part` by component, so that no move leads to a later one, and returns the offset at which each ends.
    pub fn sort(&mut self, arena: &Arena, part: &mut [Position], budget: &Budget) -> Result<Vec<usize>, Exhausted> {
        let lowlinks = &mut self.lowlinks;
        part.iter().for_each(|position| lowlinks[position.index()] = UNSEEN);
        let (mut sorted, mut ends) = (Vec::with_capacity(part.len()), Vec::new());
        let (mut path, mut open) = (Vec::new(), Vec::new());
        for &root in part.iter() {
            let mut unseen = (lowlinks[root.index()] == UNSEEN).then_some(root);
            loop {
                if let Some(position) = unseen.take() {
                    budget.check()?;
                    open.push(position);
                    let number = open.len() as u32;
                    lowlinks[position.index()] = number;
                    path.push(Visit { position, number, moves_tried: 0 });
                }
                let Some(visit) = path.last_mut() else { break };
                let here = visit.position.index();
                match arena.moves(visit.position).get(visit.moves_tried) {
                    Some(&next) if lowlinks[next.index()] == UNSEEN => unseen = Some(next),
                    Some(&next) => {
                        lowlinks[here] = lowlinks[here].min(lowlinks[next.index()]);
                        visit.moves_tried += 1;
                    }
                    None => {
                        if lowlinks[here] == visit.number {
                            for member in open.drain(visit.number as usize - 1..) {
                                lowlinks[member.index()] = CLOSED;
                                sorted.push(member);
                            }
                            ends.push(sorted.len());
                        }
                        path.pop();
                    }
                }
            }
        }
        part.copy_from_slice(&sorted);
        Ok(ends)
    }
}
