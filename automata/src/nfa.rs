//! Nondeterministic automata on finite words, with one start and one end.

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;
use std::hash::Hash;

/// The state in which every word starts.
pub const START: usize = 0;
/// The state in which every accepted word ends.
pub const END: usize = 1;

/// A move that reads `letter`, or nothing.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Transition<L> {
    pub from: usize,
    pub letter: Option<L>,
    pub to: usize,
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Nfa<L> {
    states: usize,
    transitions: Vec<Transition<L>>,
}

/// Accepts no word.
impl<L> Default for Nfa<L> {
    fn default() -> Self {
        Self { states: 2, transitions: Vec::new() }
    }
}

impl<L: Copy + Ord + Hash> Nfa<L> {
    pub fn states(&self) -> usize {
        self.states
    }

    pub fn transitions(&self) -> &[Transition<L>] {
        &self.transitions
    }

    pub fn add_state(&mut self) -> usize {
        self.states += 1;
        self.states - 1
    }

    pub fn add(&mut self, from: usize, letter: Option<L>, to: usize) {
        self.transitions.push(Transition { from, letter, to });
    }

    /// Lets the words of `other` lead from `from` to `to`.
    pub fn embed(&mut self, from: usize, other: &Self, to: usize) {
        let offset = self.states;
        self.states += other.states;
        self.add(from, None, offset + START);
        for transition in &other.transitions {
            self.add(offset + transition.from, transition.letter, offset + transition.to);
        }
        self.add(offset + END, None, to);
    }

    /// Reads each word backwards, with every letter turned by `turn`.
    pub fn reversed(&self, turn: impl Fn(L) -> L) -> Self {
        let swap = |state| if state <= END { END - state } else { state };
        let mut reversed = Self { states: self.states, transitions: Vec::new() };
        for transition in &self.transitions {
            reversed.add(swap(transition.to), transition.letter.map(&turn), swap(transition.from));
        }
        reversed
    }

    /// The same language with no useless state, no two bisimilar states, and silent moves only into [`END`].
    pub fn reduced(&self) -> Self {
        let (moves, accepting) = self.without_silent_moves();
        let classes = bisimulation(&moves, &accepting);
        let mut order = IndexSet::<usize, FxBuildHasher>::from_iter([classes[START]]);
        let member = classes.iter().enumerate().map(|(state, &class)| (class, state)).into_group_map();
        let mut next = 0;
        while let Some(&class) = order.get_index(next) {
            order.extend(moves[member[&class][0]].iter().map(|&(_, to)| classes[to]));
            next += 1;
        }
        let states = order.iter().map(|class| member[class][0]).collect_vec();
        let finals = (0..states.len()).filter(|&index| accepting[states[index]]).collect_vec();
        let end =
            finals.iter().copied().find(|&index| index != 0 && (finals.len() == 1 || moves[states[index]].is_empty()));

        let mut reduced = Self::default();
        let number = |index| match index {
            0 => START,
            _ if Some(index) == end => END,
            _ => reduced.add_state(),
        };
        let numbers = (0..states.len()).map(number).collect_vec();
        for (index, &state) in states.iter().enumerate() {
            for &(letter, to) in &moves[state] {
                let to = order.get_index_of(&classes[to]).expect("every successor was ordered");
                reduced.add(numbers[index], Some(letter), numbers[to]);
            }
            if accepting[state] && Some(index) != end {
                reduced.add(numbers[index], None, END);
            }
        }
        reduced.transitions.sort_unstable();
        reduced.transitions.dedup();
        reduced
    }

    /// The fewest transitions from each state to [`END`], if it can be reached.
    pub fn distances_to_end(&self) -> Vec<Option<usize>> {
        let into = self.transitions.iter().map(|transition| (transition.to, transition.from)).into_group_map();
        let mut distances = vec![None; self.states];
        distances[END] = Some(0);
        let mut queue = std::collections::VecDeque::from([(END, 0)]);
        while let Some((state, distance)) = queue.pop_front() {
            for &from in into.get(&state).into_iter().flatten() {
                if distances[from].is_none() {
                    distances[from] = Some(distance + 1);
                    queue.push_back((from, distance + 1));
                }
            }
        }
        distances
    }

    /// For each state, its moves towards the end and whether it accepts.
    fn without_silent_moves(&self) -> (Vec<Vec<(L, usize)>>, Vec<bool>) {
        let distances = self.distances_to_end();
        let useful = self.transitions.iter().filter(|transition| distances[transition.to].is_some());
        let out = useful.into_group_map_by(|transition| transition.from);
        let of_state = |state| {
            let mut closure = IndexSet::<usize, FxBuildHasher>::from_iter([state]);
            let (mut moves, mut next) = (Vec::new(), 0);
            while let Some(&from) = closure.get_index(next) {
                for transition in out.get(&from).into_iter().flatten() {
                    match transition.letter {
                        Some(letter) => moves.push((letter, transition.to)),
                        None => drop(closure.insert(transition.to)),
                    }
                }
                next += 1;
            }
            (moves, closure.contains(&END))
        };
        (0..self.states).map(of_state).unzip()
    }
}

/// The class of each state under the coarsest forward bisimulation.
fn bisimulation<L: Copy + Ord + Hash>(moves: &[Vec<(L, usize)>], accepting: &[bool]) -> Vec<usize> {
    let mut classes = accepting.iter().map(|&accepts| usize::from(accepts)).collect_vec();
    let mut count = 0;
    loop {
        let mut signatures = IndexSet::<_, FxBuildHasher>::default();
        let refine = |(state, moves): (usize, &Vec<(L, usize)>)| {
            let reached = moves.iter().map(|&(letter, to)| (letter, classes[to])).sorted().dedup().collect_vec();
            signatures.insert_full((classes[state], reached)).0
        };
        classes = moves.iter().enumerate().map(refine).collect();
        if signatures.len() == std::mem::replace(&mut count, signatures.len()) {
            return classes;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn accepts(nfa: &Nfa<u8>, word: &[u8]) -> bool {
        let mut reached = vec![(START, 0)];
        let mut next = 0;
        while let Some(&(state, read)) = reached.get(next) {
            for transition in nfa.transitions().iter().filter(|transition| transition.from == state) {
                let after = (transition.to, read + usize::from(transition.letter.is_some()));
                if transition.letter.is_none_or(|letter| word.get(read) == Some(&letter)) && !reached.contains(&after) {
                    reached.push(after);
                }
            }
            next += 1;
        }
        reached.contains(&(END, word.len()))
    }

    #[test]
    fn reduction_and_reversal_keep_the_words() {
        for seed in 0..500 {
            let mut random = fastrand::Rng::with_seed(seed);
            let mut nfa = Nfa { states: 5, transitions: Vec::new() };
            for _ in 0..random.usize(..10) {
                nfa.add(random.usize(..5), [None, Some(0), Some(1)][random.usize(..3)], random.usize(..5));
            }
            let (reduced, reversed) = (nfa.reduced(), nfa.reversed(|letter| letter));
            assert!(reduced.transitions().iter().all(|t| t.letter.is_some() || t.to == END), "seed {seed}");
            for word in (0..5).flat_map(|length| (0..length).map(|_| 0..2u8).multi_cartesian_product()) {
                let backwards = word.iter().rev().copied().collect_vec();
                assert_eq!(accepts(&reduced, &word), accepts(&nfa, &word), "seed {seed}");
                assert_eq!(accepts(&reversed, &backwards), accepts(&nfa, &word), "seed {seed}");
            }
        }
    }
}
