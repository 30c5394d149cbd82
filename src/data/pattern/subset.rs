//! Thompson's construction and the subset construction. Letters are whole code points, so that words can be counted.

use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use regex_syntax::hir::{Class, Hir, HirKind, Repetition};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::data::automaton::{Automaton, State};
use crate::data::steps::Steps;

const MAX_STATES: usize = 10_000;
/// Of nodes made or visited, and ranges of letters handled.
const MAX_WORK: usize = 4_000_000;
const ACCEPT: usize = 0;

type Letters = Rc<Steps<u32, bool>>;

enum Node {
    Accept,
    Read(Letters, usize),
    Fork(Vec<usize>),
}

struct Builder {
    nodes: Vec<Node>,
    /// Repetitions share their classes, which can be large.
    classes: FxHashSet<Letters>,
    work_left: usize,
}

/// `None` if the automaton is too large.
pub fn determinise(expression: &Hir) -> Option<Automaton<bool>> {
    let mut builder = Builder { nodes: vec![Node::Accept], classes: FxHashSet::default(), work_left: MAX_WORK };
    let start = builder.before(expression, ACCEPT)?;
    let mut subsets: IndexSet<_, FxBuildHasher> = IndexSet::from_iter([builder.closure(vec![start])?]);
    let mut states = Vec::new();
    while let Some(subset) = subsets.get_index(states.len()) {
        let label = subset.contains(&ACCEPT);
        let moves = builder.moves(subset)?;
        let mut numbers = FxHashMap::default();
        for targets in moves.labels() {
            if !numbers.contains_key(targets) {
                numbers.insert(targets, subsets.insert_full(builder.closure(targets.clone())?).0);
            }
        }
        if subsets.len() > MAX_STATES {
            return None;
        }
        states.push(State { label, next: moves.map(|targets| numbers[targets]) });
    }
    Some(Automaton::new(states))
}

impl Builder {
    fn spend(&mut self, work: usize) -> Option<()> {
        self.work_left = self.work_left.checked_sub(work)?;
        Some(())
    }

    fn add(&mut self, node: Node) -> usize {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    /// The node that reads `expression` and goes on to `next`.
    fn before(&mut self, expression: &Hir, next: usize) -> Option<usize> {
        self.spend(1)?;
        match expression.kind() {
            HirKind::Empty => Some(next),
            HirKind::Literal(literal) => {
                let text = String::from_utf8_lossy(&literal.0);
                text.chars().rev().try_fold(next, |next, letter| self.read([(letter, letter)], next))
            }
            HirKind::Class(Class::Unicode(class)) => self.read(class.iter().map(|r| (r.start(), r.end())), next),
            HirKind::Class(Class::Bytes(class)) => {
                self.read(class.iter().map(|range| (range.start().into(), range.end().into())), next)
            }
            HirKind::Concat(parts) => parts.iter().rev().try_fold(next, |next, part| self.before(part, next)),
            HirKind::Alternation(parts) => {
                let starts = parts.iter().map(|part| self.before(part, next)).collect::<Option<_>>()?;
                Some(self.add(Node::Fork(starts)))
            }
            HirKind::Repetition(repetition) => self.repeat(repetition, next),
            HirKind::Capture(_) | HirKind::Look(_) => unreachable!("the rewriting makes no captures and no anchors"),
        }
    }

    fn read(&mut self, ranges: impl IntoIterator<Item = (char, char)>, next: usize) -> Option<usize> {
        let ends = |(first, last)| [(u32::from(first), true), (u32::from(last) + 1, false)];
        let letters = Rc::new(Steps::new(false, ranges.into_iter().flat_map(ends)));
        self.spend(letters.labels().count())?;
        let letters = self.classes.get(&letters).cloned().unwrap_or(letters);
        self.classes.insert(letters.clone());
        Some(self.add(Node::Read(letters, next)))
    }

    fn repeat(&mut self, Repetition { min, max, sub, .. }: &Repetition, next: usize) -> Option<usize> {
        let optional = match max {
            Some(max) => (*min..*max).try_fold(next, |rest, _| {
                let more = self.before(sub, rest)?;
                Some(self.add(Node::Fork(vec![more, next])))
            })?,
            None => {
                let head = self.add(Node::Fork(Vec::new()));
                self.nodes[head] = Node::Fork(vec![self.before(sub, head)?, next]);
                head
            }
        };
        (0..*min).try_fold(optional, |rest, _| self.before(sub, rest))
    }

    /// The nodes other than forks that `pending` lead to without a letter, in order.
    fn closure(&mut self, mut pending: Vec<usize>) -> Option<Vec<usize>> {
        let (mut seen, mut subset) = (FxHashSet::default(), Vec::new());
        while let Some(node) = pending.pop() {
            match &self.nodes[node] {
                _ if !seen.insert(node) => {}
                Node::Fork(branches) => pending.extend(branches),
                Node::Accept | Node::Read(..) => subset.push(node),
            }
        }
        self.spend(seen.len())?;
        subset.sort_unstable();
        Some(subset)
    }

    /// For each letter, the nodes that it leads to.
    fn moves(&mut self, subset: &[usize]) -> Option<Steps<u32, Vec<usize>>> {
        let mut by_class: IndexMap<_, (&Letters, Vec<usize>), FxBuildHasher> = IndexMap::default();
        for &node in subset {
            if let Node::Read(letters, next) = &self.nodes[node] {
                by_class.entry(Rc::as_ptr(letters)).or_insert((letters, Vec::new())).1.push(*next);
            }
        }
        let mut moves = Steps::constant(Vec::new());
        for (letters, more) in by_class.into_values() {
            moves = moves.zip(letters, |targets, &reads| [&targets[..], if reads { &more } else { &[] }].concat());
            self.work_left = self.work_left.checked_sub(moves.labels().map(|targets| targets.len().max(1)).sum())?;
        }
        Some(moves)
    }
}
