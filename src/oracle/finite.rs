//! Finite interpretations, and the definition of truth in them.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use itertools::{Itertools, iproduct};
use rustc_hash::FxHashMap;

use super::data::{Datum, compares};
use super::matching::{self, Structure};
use super::{
    Answers, check_different, check_naming, denotation, named_individuals, require_fact, require_statements,
    uninterpreted,
};
use crate::logic::{
    Axiom, Characteristic, Comparison, Concept, ConceptNode, DataRange, FeaturePath, KnowledgeBase, Name, Operand,
    Query, Role, RoleNode,
};
use crate::model::relation::{Relation, Set, set_of};

/// The elements are numbered: first the objects, then the values. A class or property that is not listed is empty.
#[derive(Clone, Default, Debug)]
pub struct Interpretation {
    pub objects: usize,
    pub values: Vec<Datum>,
    /// The element of each individual and literal.
    pub named: FxHashMap<Name, usize>,
    pub classes: BTreeMap<Name, BTreeSet<usize>>,
    /// A pair that ends in a value belongs to the data property of that name, and any other to the object property.
    pub properties: BTreeMap<Name, BTreeSet<(usize, usize)>>,
}

impl Interpretation {
    /// Whether this is a model of `kb`, and if not, why.
    pub fn check(&self, kb: &KnowledgeBase, unique_names: bool) -> Result<(), String> {
        if self.objects == 0 {
            return Err("there is no object".into());
        }
        check_different(self.values.iter())?;
        check_naming(kb, &self.named, unique_names, |element| self.datum(element))?;
        let evaluator = self.evaluator(kb);
        for fact in &kb.memberships {
            let member = evaluator.element(fact.arguments[0])?;
            require_fact(kb, evaluator.class(fact.predicate).contains(member), fact.origin)?;
        }
        for fact in kb.links.iter().chain(&kb.values) {
            let pair = (evaluator.element(fact.arguments[0])?, evaluator.element(fact.arguments[1])?);
            require_fact(
                kb,
                self.properties.get(&fact.predicate).is_some_and(|pairs| pairs.contains(&pair)),
                fact.origin,
            )?;
        }
        require_statements(kb, |axiom| evaluator.holds(axiom))
    }

    /// The tuples of names with which `query` matches here.
    pub fn answers(&self, kb: &KnowledgeBase, query: &Query) -> Result<Answers, String> {
        matching::answers(kb, &self.named, &self.evaluator(kb), query)
    }

    /// The value that `element` is, unless it is an object.
    pub fn datum(&self, element: usize) -> Option<&Datum> {
        self.values.get(element.checked_sub(self.objects)?)
    }

    pub fn evaluator<'a>(&'a self, kb: &'a KnowledgeBase) -> Evaluator<'a> {
        Evaluator { kb, interpretation: self }
    }
}

/// Gives the expressions of a knowledge base their meaning in an interpretation.
pub struct Evaluator<'a> {
    kb: &'a KnowledgeBase,
    interpretation: &'a Interpretation,
}

impl Evaluator<'_> {
    pub fn holds(&self, axiom: &Axiom) -> Result<bool, String> {
        Ok(match axiom {
            &Axiom::SubClass(sub, sup) => self.concept(sub)?.is_subset(&self.concept(sup)?),
            Axiom::Equivalent(concepts) => self.concepts(concepts)?.iter().all_equal(),
            Axiom::Disjoint(concepts) => {
                self.concepts(concepts)?.iter().array_combinations().all(|[a, b]| a.is_disjoint(b))
            }
            &Axiom::SubRole(sub, sup) => self.role(sub)?.is_subset(&self.role(sup)?),
            Axiom::EquivalentRoles(roles) => self.roles(roles)?.iter().all_equal(),
            Axiom::DisjointRoles(roles) => {
                self.roles(roles)?.iter().array_combinations().all(|[a, b]| a.is_disjoint(b))
            }
            &Axiom::Domain(role, concept) => ends_in(&self.role(role)?.inverse(), &self.concept(concept)?),
            &Axiom::Range(role, concept) => ends_in(&self.role(role)?, &self.concept(concept)?),
            &Axiom::ValueRange(role, range) => ends_in(&self.role(role)?, &self.range(range)?),
            &Axiom::Characteristic(characteristic, role) => self.has(characteristic, &self.role(role)?),
            &Axiom::Member(concept, name) => self.concept(concept)?.contains(self.element(name)?),
            &Axiom::Related(role, from, to) => self.role(role)?.contains(self.element(from)?, self.element(to)?),
            Axiom::Same(names) => self.elements(names)?.iter().all_equal(),
            Axiom::Distinct(names) => self.elements(names)?.iter().all_unique(),
            Axiom::Not(inner) => !self.holds(inner)?,
            Axiom::And(parts) => parts.iter().map(|part| self.holds(part)).fold_ok(true, |all, one| all && one)?,
            Axiom::Or(parts) => parts.iter().map(|part| self.holds(part)).fold_ok(false, |any, one| any || one)?,
            Axiom::HasKey(concept, roles) => {
                let named = self.set(self.elements(&named_individuals(self.kb).collect_vec())?);
                let is_witness = |_, to| named.contains(to) || self.values().contains(&to);
                let keys = self.roles(roles)?.iter().map(|key| key.filter(is_witness)).collect_vec();
                tell_apart(&(&named & &self.concept(*concept)?), &keys)
            }
            Axiom::Key(concept, paths) => {
                tell_apart(&self.concept(*concept)?, &paths.iter().map(|path| self.feature_path(path)).collect_vec())
            }
            Axiom::DatatypeDefinition(..) => return Err(uninterpreted(axiom)),
        })
    }

    fn has(&self, characteristic: Characteristic, relation: &Relation) -> bool {
        match characteristic {
            Characteristic::Functional => relation.pairs().map(|(from, _)| from).all_unique(),
            Characteristic::InverseFunctional => relation.pairs().map(|(_, to)| to).all_unique(),
            Characteristic::Transitive => relation.then(relation).is_subset(relation),
            Characteristic::Symmetric => relation.inverse().is_subset(relation),
            Characteristic::Asymmetric => relation.inverse().is_disjoint(relation),
            Characteristic::Reflexive => self.objects().all(|x| relation.contains(x, x)),
            Characteristic::Irreflexive => !self.objects().any(|x| relation.contains(x, x)),
        }
    }

    pub fn concept(&self, concept: Concept) -> Result<Set, String> {
        Ok(match &self.kb.expressions[concept] {
            ConceptNode::Thing => self.set(self.objects()),
            ConceptNode::Nothing => self.set([]),
            &ConceptNode::Class(name) => self.class(name),
            ConceptNode::OneOf(names) => self.set(self.elements(names)?),
            &ConceptNode::Not(inner) => self.outside(self.objects(), &self.concept(inner)?),
            ConceptNode::And(parts) => self.in_all(self.objects(), &self.concepts(parts)?),
            ConceptNode::Or(parts) => self.set(self.concepts(parts)?.iter().flat_map(Set::ones)),
            &ConceptNode::Some(role, filler) => self.counted(role, &self.concept(filler)?, |count| count > 0)?,
            &ConceptNode::Only(role, filler) => {
                self.counted(role, &self.outside(self.objects(), &self.concept(filler)?), |count| count == 0)?
            }
            &ConceptNode::AtLeast(n, role, filler) => self.counted(role, &self.concept(filler)?, |count| count >= n)?,
            &ConceptNode::AtMost(n, role, filler) => self.counted(role, &self.concept(filler)?, |count| count <= n)?,
            &ConceptNode::HasSelf(role) => {
                let relation = self.role(role)?;
                self.set(self.objects().filter(|&x| relation.contains(x, x)))
            }
            &ConceptNode::SomeValue(role, range) => self.counted(role, &self.range(range)?, |count| count > 0)?,
            &ConceptNode::OnlyValues(role, range) => {
                self.counted(role, &self.outside(self.values(), &self.range(range)?), |count| count == 0)?
            }
            &ConceptNode::AtLeastValues(n, role, range) => {
                self.counted(role, &self.range(range)?, |count| count >= n)?
            }
            &ConceptNode::AtMostValues(n, role, range) => {
                self.counted(role, &self.range(range)?, |count| count <= n)?
            }
            ConceptNode::Holds(comparison) => self.comparison(comparison)?,
        })
    }

    /// Where a path is not functional, any of its values may serve.
    fn comparison(&self, comparison: &Comparison) -> Result<Set, String> {
        let operands = comparison.left.iter().chain(&comparison.right).map(|operand| match operand {
            Operand::Path { path, .. } => Ok(self.feature_path(path)),
            &Operand::Constant { literal, .. } => {
                self.element(literal).map(|value| Relation::of(self.size(), iproduct!(self.objects(), [value])))
            }
        });
        let operands: Vec<_> = operands.try_collect()?;
        let value = |element| Some((element, self.interpretation.datum(element)?));
        Ok(self.set(self.objects().filter(|&x| {
            let choices = operands.iter().map(|operand| operand.successors(x).ones().filter_map(value).collect_vec());
            choices.multi_cartesian_product().any(|choice| compares(comparison, &choice))
        })))
    }

    fn feature_path(&self, path: &FeaturePath) -> Relation {
        let last = self.property(path.feature, self.values());
        path.steps.iter().rev().fold(last, |rest, &step| self.property(step, self.objects()).then(&rest))
    }

    /// The objects whose number of successors in `filler` passes `test`.
    fn counted(&self, role: Role, filler: &Set, test: impl Fn(u64) -> bool) -> Result<Set, String> {
        let relation = self.role(role)?;
        Ok(self.set(self.objects().filter(|&x| test(relation.successors(x).intersection_count(filler) as u64))))
    }

    pub fn role(&self, role: Role) -> Result<Relation, String> {
        let size = self.size();
        Ok(match &self.kb.expressions[role] {
            &RoleNode::Property(name) => self.property(name, self.objects()),
            &RoleNode::DataProperty(name) => self.property(name, self.values()),
            RoleNode::Universal => Relation::of(size, iproduct!(self.objects(), self.objects())),
            RoleNode::Pairs(pairs) => {
                let pairs = pairs.iter().map(|&(from, to)| Ok((self.element(from)?, self.element(to)?)));
                Relation::of(size, pairs.collect::<Result<Vec<_>, String>>()?)
            }
            &RoleNode::Test(concept) => Relation::diagonal(size, self.concept(concept)?.ones()),
            &RoleNode::ValueTest(range) => Relation::diagonal(size, self.range(range)?.ones()),
            &RoleNode::Inverse(inner) => self.role(inner)?.inverse(),
            RoleNode::Union(parts) => self.roles(parts)?.iter().fold(Relation::of(size, []), Relation::union),
            RoleNode::Sequence(parts) => {
                self.roles(parts)?.iter().fold(Relation::diagonal(size, 0..size), |path, part| path.then(part))
            }
            RoleNode::Intersection(parts) => {
                let parts = self.roles(parts)?;
                let pairs = iproduct!(0..size, 0..size);
                Relation::of(size, pairs.filter(|&(x, y)| parts.iter().all(|part| part.contains(x, y))))
            }
            &RoleNode::Difference(left, right) => {
                let right = self.role(right)?;
                self.role(left)?.filter(|x, y| !right.contains(x, y))
            }
            &RoleNode::Star(inner) => self.role(inner)?.star(),
            node @ RoleNode::UniversalData => return Err(uninterpreted(node)),
        })
    }

    fn range(&self, range: DataRange) -> Result<Set, String> {
        let inside: Vec<_> =
            self.interpretation.values.iter().map(|datum| datum.is_in(self.kb, range)).try_collect()?;
        Ok(self.set(self.values().filter(|value| inside[value - self.interpretation.objects])))
    }

    fn class(&self, name: Name) -> Set {
        self.set(self.interpretation.classes.get(&name).into_iter().flatten().copied())
    }

    fn property(&self, name: Name, targets: Range<usize>) -> Relation {
        let pairs = self.interpretation.properties.get(&name).into_iter().flatten().copied();
        Relation::of(self.size(), pairs.filter(|(_, to)| targets.contains(to)))
    }

    fn element(&self, name: Name) -> Result<usize, String> {
        denotation(self.kb, &self.interpretation.named, name)
    }

    fn elements(&self, names: &[Name]) -> Result<Vec<usize>, String> {
        names.iter().map(|&name| self.element(name)).collect()
    }

    fn concepts(&self, concepts: &[Concept]) -> Result<Vec<Set>, String> {
        concepts.iter().map(|&concept| self.concept(concept)).collect()
    }

    fn roles(&self, roles: &[Role]) -> Result<Vec<Relation>, String> {
        roles.iter().map(|&role| self.role(role)).collect()
    }

    fn objects(&self) -> Range<usize> {
        0..self.interpretation.objects
    }

    fn values(&self) -> Range<usize> {
        self.interpretation.objects..self.size()
    }

    fn set(&self, members: impl IntoIterator<Item = usize>) -> Set {
        set_of(self.size(), members)
    }

    fn outside(&self, sort: Range<usize>, set: &Set) -> Set {
        self.set(sort.filter(|&x| !set.contains(x)))
    }

    fn in_all(&self, sort: Range<usize>, sets: &[Set]) -> Set {
        self.set(sort.filter(|&x| sets.iter().all(|set| set.contains(x))))
    }
}

impl Structure for Evaluator<'_> {
    fn size(&self) -> usize {
        self.interpretation.objects + self.interpretation.values.len()
    }

    fn members(&self, concept: Concept) -> Result<Set, String> {
        self.concept(concept)
    }

    fn paths(&self, role: Role) -> Result<Relation, String> {
        self.role(role)
    }
}

fn ends_in(relation: &Relation, targets: &Set) -> bool {
    relation.pairs().all(|(_, to)| targets.contains(to))
}

/// Whether no two that are `bound` share a successor along each of the `keys`.
fn tell_apart(bound: &Set, keys: &[Relation]) -> bool {
    let mut twos = bound.ones().array_combinations();
    twos.all(|[x, y]| keys.iter().any(|key| key.successors(x).is_disjoint(key.successors(y))))
}
