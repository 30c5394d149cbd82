//! Match automata: they accept the trees in which variables can be placed so that enough atoms hold.

use crate::State;
use crate::nfa::Nfa;
use crate::walk::{Letter, Place, Walks};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Variable(pub u32);

impl Variable {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Atom {
    /// The variable stands on a node that has the state.
    State(State, Variable),
    /// A walk leads from `source` in the place `start` to `target` in the place `end`.
    Walk { source: Variable, start: Place, target: Variable, end: Place },
}

/// A positive Boolean formula over the atoms of a [`Matcher`], each of which it names once.
#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Condition {
    Atom(usize),
    All(Vec<Condition>),
    Any(Vec<Condition>),
}

impl Condition {
    /// Whether it has an `or`.
    pub fn has_choice(&self) -> bool {
        match self {
            Self::Atom(_) => false,
            Self::All(parts) => parts.iter().any(Self::has_choice),
            Self::Any(_) => true,
        }
    }

    pub fn holds(&self, atom_holds: &impl Fn(usize) -> bool) -> bool {
        match self {
            &Self::Atom(atom) => atom_holds(atom),
            Self::All(parts) => parts.iter().all(|part| part.holds(atom_holds)),
            Self::Any(parts) => parts.iter().any(|part| part.holds(atom_holds)),
        }
    }
}

/// Never holds.
impl Default for Condition {
    fn default() -> Self {
        Self::Any(Vec::new())
    }
}

/// A match automaton. The default one accepts nothing, so its complement accepts every tree.
#[derive(Clone, Default)]
pub struct Matcher {
    pub(crate) walks: Walks,
    atoms: Vec<Atom>,
    pub condition: Condition,
    /// The variables that may stand below a root. The others are for whoever joins the roots to place.
    pub roaming: Vec<Variable>,
    /// Whether a tree that holds a whole match is rejected. If not, its root only reports the match.
    pub rejects: bool,
}

impl Matcher {
    pub fn add_state_atom(&mut self, state: State, variable: Variable) -> Condition {
        self.atoms.push(Atom::State(state, variable));
        Condition::Atom(self.atoms.len() - 1)
    }

    pub fn add_walk_atom(&mut self, source: Variable, nfa: &Nfa<Letter>, target: Variable) -> Condition {
        let (start, end) = self.walks.add_nfa(nfa);
        self.atoms.push(Atom::Walk { source, start, target, end });
        Condition::Atom(self.atoms.len() - 1)
    }

    /// Whether no match has any part below the roots: no variable roams, and no walk is long enough to come back.
    pub fn stays_on_roots(&self) -> bool {
        let is_short = |atom: &Atom| match *atom {
            Atom::State(..) => true,
            Atom::Walk { start, end, .. } => self.walks.single_steps(start, end).is_some(),
        };
        self.roaming.is_empty() && self.atoms.iter().all(is_short)
    }

    pub fn atoms(&self) -> &[Atom] {
        &self.atoms
    }

    /// The word automata of the atoms, with a test for each loop met so far.
    pub fn walks(&self) -> &Walks {
        &self.walks
    }
}
