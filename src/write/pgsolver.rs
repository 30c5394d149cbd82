//! Parity games and their solutions in the formats of PGSolver.

use std::io::{self, Write};

use itertools::Itertools;

use crate::diagram::{Diagram, Position, printable};

/// Every node must have a move there. So one whose owner is stuck, or whose winning move was cut off, gets a loop that
/// its winner wins, and Odd if that is not known.
pub fn write(diagram: &Diagram, out: &mut dyn Write) -> io::Result<()> {
    let positions: Option<Vec<Position>> = diagram.nodes.iter().map(|node| node.position).collect();
    let Some(positions) = positions.filter(|positions| !positions.is_empty()) else {
        return Err(io::Error::new(io::ErrorKind::InvalidInput, "only a game can be written for PGSolver"));
    };
    let mut moves = diagram.edges.iter().map(|edge| (edge.from, edge.to)).into_group_map();
    writeln!(out, "parity {};", positions.len() - 1)?;
    for (index, (node, Position { owner, priority, winner, is_cut, .. })) in
        diagram.nodes.iter().zip(positions).enumerate()
    {
        let (priority, moves) = match moves.remove(&index) {
            Some(moves) if !is_cut => (priority, moves),
            _ => (winner.unwrap_or(1).into(), vec![index]),
        };
        let texts = [&node.title].into_iter().chain(node.lines.iter().map(|line| &line.text));
        // A name there has no escapes.
        let name = printable(&texts.filter(|text| !text.is_empty()).join(", ")).replace('"', "'");
        writeln!(out, "{index} {priority} {owner} {} \"{name}\";", moves.iter().join(","))?;
    }
    Ok(())
}
