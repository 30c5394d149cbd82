//! Counting and listing the words that an automaton accepts.

use std::collections::BTreeMap;
use std::iter::successors;
use std::ops::Range;

use fixedbitset::FixedBitSet;
use petgraph::algo::toposort;
use petgraph::graph::DiGraph;

use super::automaton::{Automaton, ancestors};
use super::size::Size;

/// Longer words are counted, but never spelled out.
pub const MAX_SPELLED: u64 = 1 << 20;

pub type Alphabet = &'static [Range<u32>];

/// For some states, a saturating number of paths.
type Paths = BTreeMap<usize, u128>;

/// An automaton over an alphabet, with only the edges that an accepted word takes.
pub struct Language {
    edges: Vec<Vec<(Range<u32>, usize)>>,
    accepts: Vec<bool>,
}

impl Language {
    pub fn new(automaton: &Automaton<bool>, alphabet: Alphabet) -> Self {
        let mut edges = vec![Vec::new(); automaton.states().len()];
        let mut pending = vec![0];
        while let Some(state) = pending.pop() {
            if !edges[state].is_empty() {
                continue;
            }
            for letters in alphabet {
                for piece in automaton.states()[state].next.pieces() {
                    let from = letters.start.max(piece.from.copied().unwrap_or(0));
                    let to = letters.end.min(piece.to.copied().unwrap_or(u32::MAX));
                    if from < to {
                        edges[state].push((from..to, *piece.label));
                        pending.push(*piece.label);
                    }
                }
            }
        }
        let accepts: Vec<_> = automaton.states().iter().map(|state| state.label).collect();
        let is_live = ancestors(edges.iter().map(|edges| edges.iter().map(|edge| edge.1)), accepts.clone());
        edges.iter_mut().for_each(|edges| edges.retain(|edge| is_live[edge.1]));
        Self { edges, accepts }
    }

    fn is_infinite(&self) -> bool {
        let edges = self.edges.iter().enumerate();
        let edges = edges.flat_map(|(state, edges)| edges.iter().map(move |edge| (state as u32, edge.1 as u32)));
        toposort(&DiGraph::<(), ()>::from_edges(edges), None).is_err()
    }

    /// The words at least as long as `shortest`, and shorter than `too_long`.
    pub fn size(&self, shortest: u64, too_long: Option<u64>) -> Size {
        if too_long.is_none() && self.is_infinite() {
            return Size::Infinite;
        }
        let mut matrix = self.matrix();
        let paths = advance(Paths::from([(0, 1)]), &matrix, shortest);
        // One more state adds up the words of all the lengths passed.
        let total = matrix.len();
        matrix.push(Paths::new());
        for (row, _) in matrix.iter_mut().zip(self.accepts.iter().chain([&true])).filter(|(_, accepts)| **accepts) {
            row.insert(total, 1);
        }
        let lengths = too_long.map_or(total as u64, |too_long| too_long - shortest);
        Size::Finite(advance(paths, &matrix, lengths).get(&total).copied().unwrap_or(0))
    }

    fn matrix(&self) -> Vec<Paths> {
        let mut matrix = vec![Paths::new(); self.edges.len()];
        for (row, edges) in matrix.iter_mut().zip(&self.edges) {
            edges.iter().for_each(|(letters, next)| *row.entry(*next).or_default() += letters.len() as u128);
        }
        matrix
    }

    /// The same words, the shortest first.
    pub fn words(self, shortest: u64, too_long: Option<u64>) -> impl Iterator<Item = Vec<u32>> {
        let longest = if self.is_infinite() { MAX_SPELLED } else { self.edges.len() as u64 };
        let lengths = shortest as usize..too_long.unwrap_or(u64::MAX).min(longest + 1) as usize;
        let accepting = (0..self.accepts.len()).filter(|&state| self.accepts[state]).collect();
        let mut speller = Speller { language: self, finishers: vec![accepting], lengths };
        successors(speller.next_length(), move |path| speller.next_path(path.clone()))
            .map(|path| path.iter().map(|&(letter, _)| letter).collect())
    }
}

fn multiply(paths: &Paths, matrix: &[Paths]) -> Paths {
    let mut product = Paths::new();
    for (&state, &count) in paths {
        for (&next, &ways) in &matrix[state] {
            let sum = product.entry(next).or_default();
            *sum = sum.saturating_add(count.saturating_mul(ways));
        }
    }
    product
}

/// Most counts soon die out or saturate. Those that grow slowly are taken the rest of the way by squaring.
fn advance(mut paths: Paths, matrix: &[Paths], steps: u64) -> Paths {
    let singly = steps.min(256 + 2 * matrix.len() as u64);
    for _ in 0..singly {
        let next = multiply(&paths, matrix);
        if next == paths {
            return paths;
        }
        paths = next;
    }
    let (mut steps, mut power) = (steps - singly, matrix.to_vec());
    while steps > 0 {
        if steps % 2 == 1 {
            paths = multiply(&paths, &power);
        }
        power = power.iter().map(|row| multiply(row, &power)).collect();
        steps /= 2;
    }
    paths
}

/// Each letter of a word, and the state after it.
type Path = Vec<(u32, usize)>;

struct Speller {
    language: Language,
    /// For each length, the states from which a word of just that length is accepted.
    finishers: Vec<FixedBitSet>,
    lengths: Range<usize>,
}

impl Speller {
    fn next_length(&mut self) -> Option<Path> {
        while let Some(length) = self.lengths.next() {
            while self.finishers.len() <= length {
                let (edges, last) = (&self.language.edges, &self.finishers[self.finishers.len() - 1]);
                let finishes = |&state: &usize| edges[state].iter().any(|edge| last.contains(edge.1));
                self.finishers.push((0..edges.len()).filter(finishes).collect());
            }
            if self.finishers[length].contains(0) {
                return self.complete(Path::new(), 0, length);
            }
        }
        None
    }

    fn next_path(&mut self, mut path: Path) -> Option<Path> {
        let length = path.len();
        while let Some((letter, _)) = path.pop() {
            if self.step(&path, letter + 1, length).is_some() {
                return self.complete(path, letter + 1, length);
            }
        }
        self.next_length()
    }

    /// The first accepted word of this length that goes on from `path` with `least` or a later letter.
    fn complete(&self, mut path: Path, mut least: u32, length: usize) -> Option<Path> {
        while path.len() < length {
            path.push(self.step(&path, std::mem::take(&mut least), length)?);
        }
        Some(path)
    }

    fn step(&self, path: &Path, least: u32, length: usize) -> Option<(u32, usize)> {
        let finishers = &self.finishers[length - path.len() - 1];
        let edges = &self.language.edges[path.last().map_or(0, |&(_, state)| state)];
        let (letters, next) = edges.iter().find(|(letters, next)| least < letters.end && finishers.contains(*next))?;
        Some((letters.start.max(least), *next))
    }
}
