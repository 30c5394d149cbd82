//! The winner's strategy. Even's is the one that the search found, whatever the size of the game.

use indexmap::IndexMap;
use itertools::Itertools;

use super::arena::{self, copies, names, proxy, verdict};
use super::legend::Legend;
use super::{Subject, counted, size};
use crate::diagram::{Diagram, Node, Tone};
use crate::reason::Stop;
use crate::reason::trace::Trace;
use crate::write::model::{REPEATS, back_edges};

pub fn strategy(subject: Subject<'_>, mut trace: Trace) -> Result<Diagram, Stop> {
    if !trace.has_model {
        return arena::game(subject, trace, true);
    }
    let mut wins = IndexMap::new();
    for group in trace.groups() {
        wins.insert(trace.win(group.roots[0], subject.budget)?, Some(names(subject, &trace, &group.roots)));
    }
    let (legend, strategy, roots) =
        (Legend::of(&trace, subject.kb, subject.query), trace.game().strategy(), wins.len());
    let mut diagram = Diagram::default();
    while let Some((&win, root)) = wins.get_index(diagram.nodes.len()) {
        let (choice, is_shown) = (&strategy[win], diagram.nodes.len() <= subject.max_states);
        let node = || legend.node(root.clone(), &choice.node.label, Tone::Even);
        let stands_for = legend.two_way.anchors().proxy(&choice.node).map(proxy);
        let from = diagram.add(if is_shown { node().with(Tone::Faint, stands_for) } else { Node::default() });
        for &(child, count) in &choice.children {
            let to = wins.insert_full(child, None).0;
            diagram.join(from, to, copies(count, &legend.edge(&strategy[child].node.edge)));
        }
    }
    let are_back = back_edges(roots, &diagram.edges.iter().map(|edge| (edge.from, edge.to)).collect_vec());
    for (edge, _) in diagram.edges.iter_mut().zip(are_back).filter(|(_, is_back)| *is_back) {
        (edge.label, edge.is_dashed) = (format!("{}; {REPEATS}", edge.label), true);
    }
    subject.cut(&mut diagram, wins.len());
    diagram.notes.push(verdict(subject, true).to_owned());
    Ok(Diagram { size: size(counted(wins.len(), "state"), subject.worst_game()), ..diagram })
}
