//! The role axioms as a grammar: which words of roles imply each object property.

use itertools::{Itertools, iproduct};
use rustc_hash::FxHashSet;

use crate::logic::{Axiom, Characteristic, Expressions, KnowledgeBase, Name, Role, RoleNode};

/// An object property, or its inverse.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Directed {
    pub name: Name,
    pub inverted: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Letter {
    Property(Directed),
    /// Any other role, and whether it is inverted.
    Other(Role, bool),
}

impl Letter {
    pub fn forth(role: Role) -> Self {
        Self::Other(role, false)
    }

    pub fn back(role: Role) -> Self {
        Self::Other(role, true)
    }
}

pub struct Hierarchy {
    /// Each rule is here with its mirror image.
    rules: Vec<(Vec<Letter>, Directed)>,
    composite: FxHashSet<Name>,
}

impl Hierarchy {
    pub fn new(kb: &KnowledgeBase) -> Self {
        let mut hierarchy = Self { rules: Vec::new(), composite: FxHashSet::default() };
        kb.statements.iter().for_each(|statement| hierarchy.read(&kb.expressions, &statement.axiom));
        while let Some((_, implied)) = hierarchy.rules.iter().find(|(word, implied)| {
            hierarchy.is_simple(implied.name) && !hierarchy.is_simple_word(&kb.expressions, word)
        }) {
            hierarchy.composite.insert(implied.name);
        }
        hierarchy
    }

    pub fn is_simple(&self, property: Name) -> bool {
        !self.composite.contains(&property)
    }

    pub fn words_below(&self, property: Directed) -> impl Iterator<Item = &[Letter]> {
        self.rules.iter().filter(move |(_, implied)| *implied == property).map(|(word, _)| &word[..])
    }

    /// Whether `sup` is a property that is not simple, and is defined to hold the whole chain.
    pub fn is_closed_under(&self, expressions: &Expressions, chain: &[Letter], sup: Role) -> bool {
        let factor = |letter: &Letter| match *letter {
            Letter::Other(role, inverted) => words(expressions, &[role], inverted),
            property => vec![vec![property]],
        };
        let mut words_of_chain = chain.iter().map(factor).multi_cartesian_product().map(|choice| choice.concat());
        match &words(expressions, &[sup], false)[..] {
            [only] if let [Letter::Property(sup)] = only[..] => {
                !self.is_simple(sup.name) && words_of_chain.all(|word| self.words_below(sup).contains(&&word[..]))
            }
            _ => false,
        }
    }

    /// The properties that include `property` and are included in it, itself among them.
    pub fn equivalents(&self, property: Directed) -> Vec<Directed> {
        self.below(property).into_iter().filter(|&other| self.below(other).contains(&property)).collect()
    }

    fn below(&self, property: Directed) -> Vec<Directed> {
        let (mut found, mut pending) = (Vec::new(), vec![property]);
        while let Some(next) = pending.pop() {
            if !found.contains(&next) {
                found.push(next);
                pending.extend(self.words_below(next).filter_map(|word| match word {
                    &[Letter::Property(sub)] => Some(sub),
                    _ => None,
                }));
            }
        }
        found
    }

    fn read(&mut self, expressions: &Expressions, axiom: &Axiom) {
        match axiom {
            &Axiom::SubRole(sub, sup) => self.include(expressions, &[sub], false, sup),
            Axiom::EquivalentRoles(roles) => {
                iproduct!(roles, roles).for_each(|(&sub, &sup)| self.include(expressions, &[sub], false, sup));
            }
            &Axiom::Characteristic(Characteristic::Transitive, role) => {
                self.include(expressions, &[role, role], false, role);
            }
            &Axiom::Characteristic(Characteristic::Symmetric, role) => self.include(expressions, &[role], true, role),
            Axiom::And(parts) => parts.iter().for_each(|part| self.read(expressions, part)),
            _ => {}
        }
    }

    /// An inclusion in anything but one property, with or without tests, defines nothing.
    fn include(&mut self, expressions: &Expressions, chain: &[Role], inverted: bool, sup: Role) {
        for mirrored in [false, true] {
            if let [right] = &words(expressions, &[sup], mirrored)[..]
                && let Ok(&Letter::Property(implied)) = steps(expressions, right).exactly_one()
            {
                let left = words(expressions, chain, inverted != mirrored);
                self.rules.extend(left.into_iter().map(|word| (word, implied)));
            }
        }
    }

    fn is_simple_word(&self, expressions: &Expressions, word: &[Letter]) -> bool {
        match steps(expressions, word).at_most_one() {
            Ok(Some(Letter::Property(property))) => self.is_simple(property.name),
            Ok(Some(&Letter::Other(role, _))) => expressions[role] != RoleNode::Universal,
            Ok(None) => true,
            Err(_) => false,
        }
    }
}

/// The letters that are no tests.
fn steps<'a>(expressions: &Expressions, word: &'a [Letter]) -> impl Iterator<Item = &'a Letter> {
    word.iter()
        .filter(|letter| !matches!(letter, Letter::Other(role, _) if matches!(expressions[*role], RoleNode::Test(_))))
}

/// A chain of roles, or its inverse, with the unions at its two ends multiplied out.
fn words(expressions: &Expressions, chain: &[Role], inverted: bool) -> Vec<Vec<Letter>> {
    let alternatives = |&role: &Role| match &expressions[role] {
        &RoleNode::Property(name) => vec![vec![Letter::Property(Directed { name, inverted })]],
        &RoleNode::Inverse(inner) => words(expressions, &[inner], !inverted),
        RoleNode::Sequence(parts) => words(expressions, parts, inverted),
        RoleNode::Union(parts) => parts.iter().flat_map(|&part| words(expressions, &[part], inverted)).collect(),
        _ => vec![vec![Letter::Other(role, inverted)]],
    };
    let steps = chain.iter().positions(|&role| !matches!(expressions[role], RoleNode::Test(_))).collect_vec();
    let is_inside = |index| steps.first() < Some(&index) && Some(&index) < steps.last();
    let factor = |(index, role): (usize, &Role)| {
        if is_inside(index) { vec![vec![Letter::Other(*role, inverted)]] } else { alternatives(role) }
    };
    let mut factors = chain.iter().enumerate().map(factor).collect_vec();
    if inverted {
        factors.reverse();
    }
    factors.into_iter().multi_cartesian_product().map(|choice| choice.concat()).collect()
}
