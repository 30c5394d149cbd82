//! The hierarchy of classes, which owns its terms and so outlives the knowledge base.

use std::fmt;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::logic::vocabulary::{OWL_THING, RDFS_LABEL};
use crate::logic::{self, Kind, KnowledgeBase, Name};
use crate::reason::taxonomy::Hierarchy;
use crate::table::Term;
use crate::write;

/// The named classes, in groups of equivalent ones, with the direct subsumptions between the groups.
///
/// Every list in it is sorted by IRI, except that `owl:Thing` and its group come first.
#[derive(Clone, Debug)]
pub struct Taxonomy {
    groups: Vec<Entry>,
    unsatisfiable: Vec<Term>,
    labels: FxHashMap<Term, String>,
}

#[derive(Clone, Debug)]
struct Entry {
    classes: Vec<Term>,
    individuals: Vec<Term>,
    parents: Vec<usize>,
    children: Vec<usize>,
}

/// Satisfiable classes that are equivalent: a node of a [`Taxonomy`].
#[derive(Clone, Copy)]
pub struct Group<'a> {
    taxonomy: &'a Taxonomy,
    index: usize,
}

impl Taxonomy {
    pub(super) fn new(kb: &KnowledgeBase, Hierarchy { groups, unsatisfiable, .. }: Hierarchy) -> Self {
        let terms_of = |kind, names: Vec<Name>| -> FxHashMap<_, _> {
            names.iter().copied().zip(write::terms(kb, &names, kind)).collect()
        };
        let classes = groups.iter().flat_map(|group| &group.classes).chain(&unsatisfiable);
        let classes = terms_of(Kind::Class, classes.copied().collect());
        let individuals = groups.iter().flat_map(|group| &group.individuals).unique();
        let individuals = terms_of(Kind::Individual, individuals.copied().collect());
        let sorted = |names: &[Name], terms: &FxHashMap<Name, Term>| {
            names.iter().map(|name| &terms[name]).sorted_by_key(|term| term.text()).cloned().collect_vec()
        };

        let mut entries = Vec::from_iter(groups.into_iter().map(|group| Entry {
            classes: sorted(&group.classes, &classes),
            individuals: sorted(&group.individuals, &individuals),
            parents: group.parents,
            children: Vec::new(),
        }));
        entries[0].classes.insert(0, Term::bare(logic::Term::Iri(OWL_THING)));
        let labels = labels(kb).into_iter().filter_map(|(name, label)| {
            Some((classes.get(&name).or(individuals.get(&name))?.clone(), label.to_owned()))
        });
        Self { groups: arranged(entries), unsatisfiable: sorted(&unsatisfiable, &classes), labels: labels.collect() }
    }

    /// The group of `owl:Thing`, which is above all others.
    pub fn top(&self) -> Group<'_> {
        Group { taxonomy: self, index: 0 }
    }

    /// All the groups.
    pub fn groups(&self) -> impl ExactSizeIterator<Item = Group<'_>> {
        (0..self.groups.len()).map(|index| Group { taxonomy: self, index })
    }

    /// The classes that are empty in every model. They are in no group.
    pub fn unsatisfiable(&self) -> &[Term] {
        &self.unsatisfiable
    }

    /// The `rdfs:label` of a class or an individual in this taxonomy. Of several, one in English or in no language.
    pub fn label(&self, term: &Term) -> Option<&str> {
        self.labels.get(term).map(String::as_str)
    }
}

/// Sorts the entries, and gives them their children.
fn arranged(entries: Vec<Entry>) -> Vec<Entry> {
    let mut entries = entries.into_iter().enumerate().collect_vec();
    entries[1..].sort_by(|(_, left), (_, right)| left.classes[0].text().cmp(right.classes[0].text()));
    let places: FxHashMap<_, _> = entries.iter().map(|&(old, _)| old).zip(0..).collect();
    let mut entries = entries.into_iter().map(|(_, entry)| entry).collect_vec();
    for child in 0..entries.len() {
        let parents = entries[child].parents.iter().map(|old| places[old]).sorted().collect_vec();
        parents.iter().for_each(|&parent: &usize| entries[parent].children.push(child));
        entries[child].parents = parents;
    }
    entries
}

fn labels(kb: &KnowledgeBase) -> FxHashMap<Name, &str> {
    let property = kb.names.find(logic::Term::Iri(RDFS_LABEL));
    let facts = kb.annotations.iter().filter(|fact| Some(fact.predicate) == property);
    let labels = facts.filter_map(|fact| match kb.names.term(fact.arguments[1]) {
        logic::Term::Literal(label) => {
            let is_foreign = label.language.is_some_and(|tag| tag.split('-').next() != Some("en"));
            Some((fact.arguments[0], (is_foreign, label.text)))
        }
        _ => None,
    });
    labels.into_grouping_map().min().into_iter().map(|(name, (_, text))| (name, text)).collect()
}

impl<'a> Group<'a> {
    /// At least one.
    pub fn classes(self) -> &'a [Term] {
        &self.entry().classes
    }

    /// The groups directly above.
    pub fn parents(self) -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator {
        self.entry().parents.iter().map(move |&index| Self { index, ..self })
    }

    /// The groups directly below.
    pub fn children(self) -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator {
        self.entry().children.iter().map(move |&index| Self { index, ..self })
    }

    /// The individuals that are in these classes and in none below, if the taxonomy was made with individuals.
    pub fn individuals(self) -> &'a [Term] {
        &self.entry().individuals
    }

    fn entry(self) -> &'a Entry {
        &self.taxonomy.groups[self.index]
    }
}

impl fmt::Debug for Group<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.classes().iter().map(Term::text)).finish()
    }
}
