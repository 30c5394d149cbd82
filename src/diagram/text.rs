//! A diagram as a listing. Nodes are numbered from 1, and each is followed by its edges.

use std::io::{self, Write};

use itertools::Itertools;

use super::{Diagram, Edge, Tone, printable};

pub fn write(diagram: &Diagram, out: &mut dyn Write) -> io::Result<()> {
    let mut put = |line: &str| writeln!(out, "{}", printable(line));
    match &diagram.size {
        Some(size) => put(&format!("# {}: {}; at worst {}", diagram.title, size.actual, size.worst_case))?,
        None => put(&format!("# {}", diagram.title))?,
    }
    diagram.notes.iter().try_for_each(|note| put(&format!("# {note}")))?;
    diagram.listing.iter().try_for_each(|line| put(line))?;
    let edges = diagram.edges.iter().filter(|edge| edge.tone != Tone::Hidden).into_group_map_by(|edge| edge.from);
    let heading = |index: usize| format!("[{}] {}", index + 1, diagram.nodes[index].title).trim_end().to_owned();
    for (index, node) in diagram.nodes.iter().enumerate().filter(|_| diagram.listing.is_empty()) {
        let players = ["Even", "Odd"];
        let part = node.position.map_or(String::new(), |it| {
            let winner = it.winner.map_or(String::new(), |winner| format!(", {} wins", players[usize::from(winner)]));
            format!("  ({} moves, priority {}{winner})", players[usize::from(it.owner)], it.priority)
        });
        put(&(heading(index) + &part))?;
        node.lines
            .iter()
            .filter(|line| line.tone != Tone::Hidden)
            .try_for_each(|line| put(&format!("    {}", line.text)))?;
        for Edge { to, label, .. } in edges.get(&index).into_iter().flatten() {
            let mark = if node.position.is_some_and(|it| it.choice == Some(*to)) { "=>" } else { "->" };
            put(&format!("    {mark} {}{}{label}", heading(*to), if label.is_empty() { "" } else { ": " }))?;
        }
    }
    diagram.cut.iter().try_for_each(|cut| put(&format!("# {cut}")))
}
