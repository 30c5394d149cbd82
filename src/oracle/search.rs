//! The search for a finite model of a given size: the definition of truth, as a circuit for a SAT solver.

mod features;
mod query;
mod vectors;

use itertools::{Itertools, iproduct};
use rustc_hash::FxHashMap;

use super::data::{Cells, Datum};
use super::mentions::Mentions;
use super::{Interpretation, is_literal, uninterpreted};
use crate::circuit::{Bit, Circuit, FALSE, TRUE};
use crate::logic::{
    Axiom, Characteristic, Concept, ConceptNode, DataRange, Kind, KnowledgeBase, Name, Query, Role, RoleNode,
};

/// A model of `kb` with `size` objects, in which the `forbidden` query does not match with its answer tuple.
/// Its values are those of [`Cells::palette`].
///
/// # Panics
/// If the input has a construct that is not interpreted, or if direct evaluation does not confirm the model.
pub fn find_model(
    kb: &KnowledgeBase,
    size: usize,
    unique_names: bool,
    forbidden: Option<(&Query, &[Name])>,
) -> Option<Interpretation> {
    if size == 0 {
        return None;
    }
    let cells = Cells::new(kb, Mentions::new(kb, forbidden.map(|(query, _)| query)));
    let has_values = kb.names.iter().any(|name| kb.names.is(name, Kind::DataProperty) || is_literal(kb, name));
    let data = if has_values { interpreted(cells.palette()) } else { Vec::new() };
    let mut encoder = Encoder::new(kb, size, data, unique_names);
    encoder.require_model();
    if let Some((query, tuple)) = forbidden {
        encoder.forbid(query, tuple);
    }
    let model = encoder.circuit.solve(&[]).expect("there is no limit").then(|| encoder.decode())?;
    assert_eq!(model.check(kb, unique_names), Ok(()), "the encoding is wrong: {model:?}");
    if let Some((query, tuple)) = forbidden {
        let matches = model.answers(kb, query).map(|answers| answers.contains(tuple));
        assert_eq!(matches, Ok(false), "the encoding of the query is wrong: {model:?}");
    }
    Some(model)
}

fn interpreted<T>(result: Result<T, String>) -> T {
    result.unwrap_or_else(|why| panic!("{why}"))
}

/// A bit for each element.
type Vector = Vec<Bit>;
/// A bit for each pair of elements, row after row.
type Matrix = Vec<Bit>;

struct Encoder<'a> {
    kb: &'a KnowledgeBase,
    circuit: Circuit,
    unique_names: bool,
    /// The elements are the objects, and then the values in `data`.
    objects: usize,
    data: Vec<Datum>,
    size: usize,
    individuals: usize,
    named: FxHashMap<Name, Vector>,
    concepts: FxHashMap<Concept, Vector>,
    roles: FxHashMap<Role, Matrix>,
    classes: FxHashMap<Name, Vector>,
    /// Into objects and into values together.
    properties: FxHashMap<Name, Matrix>,
}

impl<'a> Encoder<'a> {
    fn new(kb: &'a KnowledgeBase, objects: usize, data: Vec<Datum>, unique_names: bool) -> Self {
        Self {
            kb,
            circuit: Circuit::new(&Default::default()),
            unique_names,
            objects,
            size: objects + data.len(),
            data,
            individuals: 0,
            named: FxHashMap::default(),
            concepts: FxHashMap::default(),
            roles: FxHashMap::default(),
            classes: FxHashMap::default(),
            properties: FxHashMap::default(),
        }
    }

    fn require_model(&mut self) {
        let kb = self.kb;
        for name in kb.names.iter().filter(|&name| kb.names.is(name, Kind::Individual) || is_literal(kb, name)) {
            self.name(name);
        }
        let mut truths = Vec::new();
        for fact in &kb.memberships {
            let (class, member) = (self.class(fact.predicate), self.name(fact.arguments[0]));
            truths.push(self.circuit.meet(&class, &member));
        }
        for fact in kb.links.iter().chain(&kb.values) {
            let (property, pair) = (self.property(fact.predicate), self.pair(fact.arguments[0], fact.arguments[1]));
            truths.push(self.circuit.meet(&property, &pair));
        }
        truths.extend(kb.statements.iter().map(|statement| self.axiom(&statement.axiom)));
        truths.into_iter().for_each(|truth| self.circuit.require(truth));
    }

    fn axiom(&mut self, axiom: &Axiom) -> Bit {
        match axiom {
            &Axiom::SubClass(sub, sup) => {
                let (sub, sup) = (self.concept(sub), self.concept(sup));
                self.circuit.subset(&sub, &sup)
            }
            Axiom::Equivalent(concepts) => self.pairwise(concepts, Self::concept, Circuit::subset),
            Axiom::Disjoint(concepts) => self.pairwise(concepts, Self::concept, |circuit, a, b| -circuit.meet(a, b)),
            &Axiom::SubRole(sub, sup) => {
                let (sub, sup) = (self.role(sub), self.role(sup));
                self.circuit.subset(&sub, &sup)
            }
            Axiom::EquivalentRoles(roles) => self.pairwise(roles, Self::role, Circuit::subset),
            Axiom::DisjointRoles(roles) => self.pairwise(roles, Self::role, |circuit, a, b| -circuit.meet(a, b)),
            &Axiom::Domain(role, concept) => {
                let (sources, anything) = (self.concept(concept), self.fixed(|_| true));
                self.within(role, &sources, &anything)
            }
            &Axiom::Range(role, concept) => {
                let (anything, targets) = (self.fixed(|_| true), self.concept(concept));
                self.within(role, &anything, &targets)
            }
            &Axiom::ValueRange(role, range) => {
                let (anything, targets) = (self.fixed(|_| true), self.range(range));
                self.within(role, &anything, &targets)
            }
            &Axiom::Characteristic(characteristic, role) => self.characteristic(characteristic, role),
            &Axiom::Member(concept, name) => {
                let (members, member) = (self.concept(concept), self.name(name));
                self.circuit.meet(&members, &member)
            }
            &Axiom::Related(role, from, to) => {
                let (paths, pair) = (self.role(role), self.pair(from, to));
                self.circuit.meet(&paths, &pair)
            }
            Axiom::Same(names) => self.pairwise(names, Self::name, Circuit::meet),
            Axiom::Distinct(names) => self.pairwise(names, Self::name, |circuit, a, b| -circuit.meet(a, b)),
            Axiom::Not(inner) => -self.axiom(inner),
            Axiom::And(parts) | Axiom::Or(parts) => {
                let parts = parts.iter().map(|part| self.axiom(part)).collect_vec();
                if matches!(axiom, Axiom::And(_)) { self.circuit.and(parts) } else { self.circuit.or(parts) }
            }
            Axiom::HasKey(concept, roles) => self.has_key(*concept, roles),
            Axiom::Key(concept, paths) => self.key(*concept, paths),
            Axiom::DatatypeDefinition(..) => panic!("{}", uninterpreted(axiom)),
        }
    }

    /// Whether `related` holds of every two of the `items`, in both orders.
    fn pairwise<T: Copy>(
        &mut self,
        items: &[T],
        encode: fn(&mut Self, T) -> Vec<Bit>,
        related: fn(&mut Circuit, &[Bit], &[Bit]) -> Bit,
    ) -> Bit {
        let items = items.iter().map(|&item| encode(self, item)).collect_vec();
        let truths = items.iter().permutations(2).map(|two| related(&mut self.circuit, two[0], two[1])).collect_vec();
        self.circuit.and(truths)
    }

    fn within(&mut self, role: Role, sources: &Vector, targets: &Vector) -> Bit {
        let (paths, allowed) = (self.role(role), self.product(sources, targets));
        self.circuit.subset(&paths, &allowed)
    }

    fn characteristic(&mut self, characteristic: Characteristic, role: Role) -> Bit {
        let paths = self.role(role);
        let (inverse, loops) = (self.inverse(&paths), self.diagonal(&self.objects()));
        match characteristic {
            Characteristic::Functional => self.functional(&paths),
            Characteristic::InverseFunctional => self.functional(&inverse),
            Characteristic::Transitive => {
                let twice = self.sequence(&paths, &paths);
                self.circuit.subset(&twice, &paths)
            }
            Characteristic::Symmetric => self.circuit.subset(&inverse, &paths),
            Characteristic::Asymmetric => -self.circuit.meet(&inverse, &paths),
            Characteristic::Reflexive => self.circuit.subset(&loops, &paths),
            Characteristic::Irreflexive => -self.circuit.meet(&loops, &paths),
        }
    }

    fn functional(&mut self, paths: &Matrix) -> Bit {
        let forks = self.rows(paths).map(|row| self.circuit.at_least(2, row)).collect_vec();
        -self.circuit.or(forks)
    }

    fn concept(&mut self, concept: Concept) -> Vector {
        if let Some(known) = self.concepts.get(&concept) {
            return known.clone();
        }
        let (kb, thing, nothing) = (self.kb, self.objects(), self.fixed(|_| false));
        let members = match &kb.expressions[concept] {
            ConceptNode::Thing => thing,
            ConceptNode::Nothing => nothing,
            &ConceptNode::Class(name) => self.class(name),
            ConceptNode::OneOf(names) => self.fold(nothing, names, Self::name, Circuit::either),
            &ConceptNode::Not(inner) => self.other_objects(inner),
            ConceptNode::And(parts) => self.fold(thing, parts, Self::concept, Circuit::both),
            ConceptNode::Or(parts) => self.fold(nothing, parts, Self::concept, Circuit::either),
            &ConceptNode::Some(role, filler) => self.at_least(1, role, filler, Self::concept),
            &ConceptNode::Only(role, filler) => self.at_most(0, role, filler, Self::other_objects),
            &ConceptNode::AtLeast(n, role, filler) => self.at_least(n, role, filler, Self::concept),
            &ConceptNode::AtMost(n, role, filler) => self.at_most(n, role, filler, Self::concept),
            &ConceptNode::HasSelf(role) => {
                let loops = self.role(role).into_iter().step_by(self.size + 1).collect_vec();
                self.circuit.both(&thing, &loops)
            }
            &ConceptNode::SomeValue(role, range) => self.at_least(1, role, range, Self::range),
            &ConceptNode::OnlyValues(role, range) => self.at_most(0, role, range, Self::other_values),
            &ConceptNode::AtLeastValues(n, role, range) => self.at_least(n, role, range, Self::range),
            &ConceptNode::AtMostValues(n, role, range) => self.at_most(n, role, range, Self::range),
            ConceptNode::Holds(comparison) => self.comparison(comparison),
        };
        self.concepts.insert(concept, members.clone());
        members
    }

    fn other_objects(&mut self, concept: Concept) -> Vector {
        self.fold(self.objects(), &[concept], Self::concept, Circuit::without)
    }

    fn other_values(&mut self, range: DataRange) -> Vector {
        self.fold(self.values(), &[range], Self::range, Circuit::without)
    }

    fn at_least<T>(&mut self, n: u64, role: Role, filler: T, encode: fn(&mut Self, T) -> Vector) -> Vector {
        let (paths, filler) = (self.role(role), encode(self, filler));
        let enough = self.rows(&paths).map(|row| {
            let successors = self.circuit.both(row, &filler);
            self.circuit.at_least(n, &successors)
        });
        let enough = enough.collect_vec();
        self.circuit.both(&self.objects(), &enough)
    }

    fn at_most<T>(&mut self, n: u64, role: Role, filler: T, encode: fn(&mut Self, T) -> Vector) -> Vector {
        let too_many = self.at_least(n + 1, role, filler, encode);
        self.circuit.without(&self.objects(), &too_many)
    }

    fn range(&mut self, range: DataRange) -> Vector {
        self.fixed(|x| x >= self.objects && interpreted(self.data[x - self.objects].is_in(self.kb, range)))
    }

    fn role(&mut self, role: Role) -> Matrix {
        if let Some(known) = self.roles.get(&role) {
            return known.clone();
        }
        let (kb, objects) = (self.kb, self.objects());
        let (empty, full) = (vec![FALSE; self.size.pow(2)], vec![TRUE; self.size.pow(2)]);
        let identity = self.diagonal(&self.fixed(|_| true));
        let paths = match &kb.expressions[role] {
            &RoleNode::Property(name) => {
                let sorted = self.product(&objects, &objects);
                self.fold(sorted, &[name], Self::property, Circuit::both)
            }
            &RoleNode::DataProperty(name) => {
                let sorted = self.product(&objects, &self.values());
                self.fold(sorted, &[name], Self::property, Circuit::both)
            }
            RoleNode::Universal => self.product(&objects, &objects),
            RoleNode::Pairs(pairs) => self.fold(empty, pairs, |this, (from, to)| this.pair(from, to), Circuit::either),
            &RoleNode::Test(concept) => {
                let members = self.concept(concept);
                self.diagonal(&members)
            }
            &RoleNode::ValueTest(range) => {
                let members = self.range(range);
                self.diagonal(&members)
            }
            &RoleNode::Inverse(inner) => {
                let inner = self.role(inner);
                self.inverse(&inner)
            }
            RoleNode::Union(parts) => self.fold(empty, parts, Self::role, Circuit::either),
            RoleNode::Sequence(parts) => parts.iter().fold(identity, |paths, &part| {
                let part = self.role(part);
                self.sequence(&paths, &part)
            }),
            RoleNode::Intersection(parts) => self.fold(full, parts, Self::role, Circuit::both),
            &RoleNode::Difference(left, right) => {
                let left = self.role(left);
                self.fold(left, &[right], Self::role, Circuit::without)
            }
            &RoleNode::Star(inner) => {
                let short = self.fold(identity, &[inner], Self::role, Circuit::either);
                self.transitive_closure(short)
            }
            node @ RoleNode::UniversalData => panic!("{}", uninterpreted(node)),
        };
        self.roles.insert(role, paths.clone());
        paths
    }

    fn fold<T: Copy>(
        &mut self,
        first: Vec<Bit>,
        items: &[T],
        encode: fn(&mut Self, T) -> Vec<Bit>,
        join: fn(&mut Circuit, &[Bit], &[Bit]) -> Vec<Bit>,
    ) -> Vec<Bit> {
        items.iter().fold(first, |joined, &item| {
            let item = encode(self, item);
            join(&mut self.circuit, &joined, &item)
        })
    }

    fn transitive_closure(&mut self, paths: Matrix) -> Matrix {
        let size = self.size;
        (0..size).fold(paths, |paths, middle| {
            let before = self.column(&paths, middle);
            let through = self.product(&before, &paths[middle * size..][..size]);
            self.circuit.either(&paths, &through)
        })
    }

    fn sequence(&mut self, first: &Matrix, second: &Matrix) -> Matrix {
        self.rows(first).flat_map(|row| self.image(row, second)).collect()
    }

    fn image(&mut self, sources: &[Bit], paths: &Matrix) -> Vector {
        (0..self.size).map(|to| self.circuit.meet(sources, &self.column(paths, to))).collect()
    }

    fn product(&mut self, sources: &[Bit], targets: &[Bit]) -> Matrix {
        iproduct!(sources, targets).map(|(&from, &to)| self.circuit.and([from, to])).collect()
    }

    fn inverse(&self, paths: &Matrix) -> Matrix {
        (0..self.size).flat_map(|to| self.column(paths, to)).collect()
    }

    fn diagonal(&self, members: &Vector) -> Matrix {
        iproduct!(0..self.size, 0..self.size).map(|(x, y)| if x == y { members[x] } else { FALSE }).collect()
    }

    fn rows<'m>(&self, paths: &'m Matrix) -> impl Iterator<Item = &'m [Bit]> + use<'m> {
        paths.chunks(self.size)
    }

    fn column(&self, paths: &Matrix, to: usize) -> Vector {
        self.rows(paths).map(|row| row[to]).collect()
    }

    fn pair(&mut self, from: Name, to: Name) -> Matrix {
        let (from, to) = (self.name(from), self.name(to));
        self.product(&from, &to)
    }

    /// True at the one element that `name` denotes. By symmetry, the k-th individual is among the first k objects.
    fn name(&mut self, name: Name) -> Vector {
        if let Some(known) = self.named.get(&name) {
            return known.clone();
        }
        let (rank, objects) = (self.individuals, self.objects);
        let place = if is_literal(self.kb, name) {
            let datum = interpreted(Datum::of(self.kb, name));
            self.fixed(|x| x >= objects && self.data[x - objects] == datum)
        } else {
            self.individuals += 1;
            let lowest = if self.unique_names { rank } else { 0 };
            self.free(self.size, |x| x < objects && (lowest..=rank).contains(&x))
        };
        let (one, two) = (self.circuit.at_least(1, &place), self.circuit.at_least(2, &place));
        self.circuit.require(one);
        self.circuit.require(-two);
        self.named.insert(name, place.clone());
        place
    }

    fn class(&mut self, name: Name) -> Vector {
        if !self.classes.contains_key(&name) {
            let objects = self.objects;
            let members = self.free(self.size, |x| x < objects);
            self.classes.insert(name, members);
        }
        self.classes[&name].clone()
    }

    fn property(&mut self, name: Name) -> Matrix {
        if !self.properties.contains_key(&name) {
            let (objects, size) = (self.objects, self.size);
            let is_data = self.kb.names.is(name, Kind::DataProperty);
            let is_object = !is_data || self.kb.names.is(name, Kind::ObjectProperty);
            let fits = |to| if to < objects { is_object } else { is_data };
            let pairs = self.free(size * size, |pair| pair / size < objects && fits(pair % size));
            self.properties.insert(name, pairs);
        }
        self.properties[&name].clone()
    }

    fn free(&mut self, length: usize, may_hold: impl Fn(usize) -> bool) -> Vec<Bit> {
        (0..length).map(|index| if may_hold(index) { self.circuit.input() } else { FALSE }).collect()
    }

    fn fixed(&self, holds: impl Fn(usize) -> bool) -> Vector {
        (0..self.size).map(|x| if holds(x) { TRUE } else { FALSE }).collect()
    }

    fn objects(&self) -> Vector {
        self.fixed(|x| x < self.objects)
    }

    fn values(&self) -> Vector {
        self.fixed(|x| x >= self.objects)
    }

    fn decode(&self) -> Interpretation {
        let ones = |bits: &[Bit]| bits.iter().positions(|&bit| self.circuit.value(bit)).collect_vec().into_iter();
        let pairs = |bits| ones(bits).map(|pair| (pair / self.size, pair % self.size)).collect();
        Interpretation {
            objects: self.objects,
            values: self.data.clone(),
            named: self.named.iter().flat_map(|(&name, bits)| ones(bits).map(move |x| (name, x))).collect(),
            classes: self.classes.iter().map(|(&name, bits)| (name, ones(bits).collect())).collect(),
            properties: self.properties.iter().map(|(&name, bits)| (name, pairs(bits))).collect(),
        }
    }
}
