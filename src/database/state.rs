//! The facts of a database. A copy shares each extent until one of them changes it.

use std::rc::Rc;

use fixedbitset::FixedBitSet;
use itertools::{EitherOrBoth, Itertools};
use rustc_hash::FxHashMap;

use super::Node;
use crate::logic::{Atom, Name, Predicate};

pub type Members = FixedBitSet;
/// In order, and each once.
pub type Pairs = Vec<(Node, Node)>;

#[derive(Clone)]
pub struct State {
    classes: FxHashMap<Name, Rc<Members>>,
    properties: FxHashMap<Predicate, Rc<Pairs>>,
    no_members: Rc<Members>,
    no_pairs: Rc<Pairs>,
}

impl State {
    pub fn new(size: usize, facts: impl IntoIterator<Item = Atom<Node>>) -> Self {
        let (mut classes, mut properties) = (FxHashMap::default(), FxHashMap::<_, Pairs>::default());
        let no_members = Members::with_capacity(size);
        for Atom { predicate, subject, object } in facts {
            match predicate {
                Predicate::Class(name) => {
                    classes.entry(name).or_insert_with(|| no_members.clone()).insert(subject as usize)
                }
                _ => properties.entry(predicate).or_default().push((subject, object)),
            }
        }
        Self {
            classes: classes.into_iter().map(|(name, members)| (name, Rc::new(members))).collect(),
            properties: properties.into_iter().map(|(property, pairs)| (property, Rc::new(in_order(pairs)))).collect(),
            no_members: Rc::new(no_members),
            no_pairs: Rc::default(),
        }
    }

    pub fn members(&self, class: Name) -> &Rc<Members> {
        self.classes.get(&class).unwrap_or(&self.no_members)
    }

    pub fn pairs(&self, property: Predicate) -> &Rc<Pairs> {
        self.properties.get(&property).unwrap_or(&self.no_pairs)
    }

    pub fn has(&self, Atom { predicate, subject, object }: Atom<Node>) -> bool {
        match predicate {
            Predicate::Class(name) => self.members(name).contains(subject as usize),
            _ => self.pairs(predicate).binary_search(&(subject, object)).is_ok(),
        }
    }

    pub fn update_class(&mut self, class: Name, adds: bool, members: &Members) {
        let old = self.classes.entry(class).or_insert_with(|| self.no_members.clone());
        if adds && !members.is_subset(old) {
            Rc::make_mut(old).union_with(members);
        } else if !adds && !members.is_disjoint(old) {
            Rc::make_mut(old).difference_with(members);
        }
    }

    pub fn update_property(&mut self, property: Predicate, adds: bool, pairs: &[(Node, Node)]) {
        let old = self.properties.entry(property).or_default();
        match *pairs {
            [] => {}
            [pair] => match (old.binary_search(&pair), adds) {
                (Err(place), true) => Rc::make_mut(old).insert(place, pair),
                (Ok(place), false) => _ = Rc::make_mut(old).remove(place),
                _ => {}
            },
            _ => *old = Rc::new(combine(old, pairs, |is_old, is_given| if is_given { adds } else { is_old })),
        }
    }

    /// Adds a fact that is missing, and removes one that is there.
    pub fn toggle(&mut self, fact: Atom<Node>) {
        match fact.predicate {
            Predicate::Class(name) => {
                let members = self.classes.entry(name).or_insert_with(|| self.no_members.clone());
                Rc::make_mut(members).toggle(fact.subject as usize);
            }
            property => self.update_property(property, !self.has(fact), &[(fact.subject, fact.object)]),
        }
    }

    /// The facts that just one of two states has, in order. `later` began as a copy of this one.
    pub fn changes_to(&self, later: &Self) -> Vec<Atom<Node>> {
        let mut changes = Vec::new();
        for (&name, new) in later.classes.iter().filter(|&(&name, new)| !Rc::ptr_eq(self.members(name), new)) {
            let predicate = Predicate::Class(name);
            let changed = self.members(name).symmetric_difference(new);
            changes.extend(changed.map(|member| Atom { predicate, subject: member as Node, object: member as Node }));
        }
        for (&predicate, new) in later.properties.iter().filter(|&(&it, new)| !Rc::ptr_eq(self.pairs(it), new)) {
            let changed = combine(self.pairs(predicate), new, |is_old, is_new| is_old != is_new);
            changes.extend(changed.into_iter().map(|(subject, object)| Atom { predicate, subject, object }));
        }
        changes.sort_unstable();
        changes
    }
}

pub fn in_order(mut pairs: Pairs) -> Pairs {
    pairs.sort_unstable();
    pairs.dedup();
    pairs
}

/// The pairs of either side that `keeps` accepts, given on which sides they are.
pub fn combine(left: &[(Node, Node)], right: &[(Node, Node)], keeps: impl Fn(bool, bool) -> bool) -> Pairs {
    let merged = left.iter().merge_join_by(right, Ord::cmp);
    merged.filter(|sides| keeps(sides.has_left(), sides.has_right())).map(EitherOrBoth::into_left).copied().collect()
}

/// Where the pairs lead from `from`.
pub fn successors(pairs: &[(Node, Node)], from: Node) -> impl Iterator<Item = Node> + Clone {
    let start = pairs.partition_point(|&(source, _)| source < from);
    pairs[start..].iter().take_while(move |&&(source, _)| source == from).map(|&(_, target)| target)
}

pub fn inverse(pairs: &[(Node, Node)]) -> Pairs {
    in_order(pairs.iter().map(|&(from, to)| (to, from)).collect())
}
