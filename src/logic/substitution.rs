//! Replaces names and expressions, all at once, and simplifies what results.

use rustc_hash::FxHashMap;

use super::{
    Axiom, Comparison, Concept, ConceptNode, Expressions, Extent, FeaturePath, Name, Operand, Predicate, Role, RoleNode,
};

/// A property in the path of a `holds` or a `key` can only be replaced by another property.
pub type Replacements = FxHashMap<Extent, Extent>;

pub struct Substitution<'a> {
    expressions: &'a mut Expressions,
    replacements: &'a Replacements,
    /// Each individual or variable, and what takes its place.
    renaming: &'a [(Name, Name)],
    done: Replacements,
}

impl<'a> Substitution<'a> {
    pub fn new(expressions: &'a mut Expressions, replacements: &'a Replacements, renaming: &'a [(Name, Name)]) -> Self {
        Self { expressions, replacements, renaming, done: Replacements::default() }
    }

    pub fn axiom(&mut self, axiom: &Axiom) -> Axiom {
        use Axiom::*;
        let replaced = match *axiom {
            SubClass(sub, sup) => SubClass(self.concept(sub), self.concept(sup)),
            Equivalent(ref concepts) => Equivalent(self.all(concepts, Self::concept)),
            Disjoint(ref concepts) => Disjoint(self.all(concepts, Self::concept)),
            SubRole(sub, sup) => SubRole(self.role(sub), self.role(sup)),
            EquivalentRoles(ref roles) => EquivalentRoles(self.all(roles, Self::role)),
            DisjointRoles(ref roles) => DisjointRoles(self.all(roles, Self::role)),
            Domain(role, concept) => Domain(self.role(role), self.concept(concept)),
            Range(role, concept) => Range(self.role(role), self.concept(concept)),
            ValueRange(role, range) => ValueRange(self.role(role), range),
            Characteristic(characteristic, role) => Characteristic(characteristic, self.role(role)),
            DatatypeDefinition(name, range) => DatatypeDefinition(name, range),
            HasKey(concept, ref roles) => HasKey(self.concept(concept), self.all(roles, Self::role)),
            Key(concept, ref paths) => Key(self.concept(concept), paths.iter().map(|path| self.path(path)).collect()),
            Member(concept, name) => Member(self.concept(concept), self.name(name)),
            Related(role, from, to) => Related(self.role(role), self.name(from), self.name(to)),
            Same(ref names) => Same(self.all(names, Self::name)),
            Distinct(ref names) => Distinct(self.all(names, Self::name)),
            Not(ref inner) => Not(Box::new(self.axiom(inner))),
            And(ref parts) => And(parts.iter().map(|part| self.axiom(part)).collect()),
            Or(ref parts) => Or(parts.iter().map(|part| self.axiom(part)).collect()),
        };
        self.expressions.simplified_axiom(replaced)
    }

    pub fn extent(&mut self, extent: Extent) -> Extent {
        match extent {
            Extent::Members(concept) => Extent::Members(self.concept(concept)),
            Extent::Pairs(role) => Extent::Pairs(self.role(role)),
        }
    }

    fn known(&self, extent: Extent) -> Option<Extent> {
        self.replacements.get(&extent).or_else(|| self.done.get(&extent)).copied()
    }

    pub fn concept(&mut self, concept: Concept) -> Concept {
        use ConceptNode as C;
        if let Some(Extent::Members(known)) = self.known(Extent::Members(concept)) {
            return known;
        }
        let node = match self.expressions[concept].clone() {
            C::Thing | C::Nothing | C::Class(_) => return concept,
            C::OneOf(names) => C::OneOf(self.all(&names, Self::name)),
            C::Not(inner) => C::Not(self.concept(inner)),
            C::And(parts) => C::And(self.all(&parts, Self::concept)),
            C::Or(parts) => C::Or(self.all(&parts, Self::concept)),
            C::Some(role, filler) => C::Some(self.role(role), self.concept(filler)),
            C::Only(role, filler) => C::Only(self.role(role), self.concept(filler)),
            C::AtLeast(count, role, filler) => C::AtLeast(count, self.role(role), self.concept(filler)),
            C::AtMost(count, role, filler) => C::AtMost(count, self.role(role), self.concept(filler)),
            C::HasSelf(role) => C::HasSelf(self.role(role)),
            C::SomeValue(role, range) => C::SomeValue(self.role(role), range),
            C::OnlyValues(role, range) => C::OnlyValues(self.role(role), range),
            C::AtLeastValues(count, role, range) => C::AtLeastValues(count, self.role(role), range),
            C::AtMostValues(count, role, range) => C::AtMostValues(count, self.role(role), range),
            C::Holds(comparison) => {
                let (left, right) = (self.sum(&comparison.left), self.sum(&comparison.right));
                C::Holds(Box::new(Comparison { left, comparator: comparison.comparator, right }))
            }
        };
        let replaced = self.expressions.simplified(node);
        self.done.insert(Extent::Members(concept), Extent::Members(replaced));
        replaced
    }

    pub fn role(&mut self, role: Role) -> Role {
        use RoleNode as R;
        if let Some(Extent::Pairs(known)) = self.known(Extent::Pairs(role)) {
            return known;
        }
        let node = match self.expressions[role].clone() {
            R::Property(_) | R::DataProperty(_) | R::Universal | R::UniversalData | R::ValueTest(_) => return role,
            R::Pairs(pairs) => R::Pairs(pairs.iter().map(|&(from, to)| (self.name(from), self.name(to))).collect()),
            R::Test(concept) => R::Test(self.concept(concept)),
            R::Inverse(inner) => R::Inverse(self.role(inner)),
            R::Union(parts) => R::Union(self.all(&parts, Self::role)),
            R::Sequence(parts) => R::Sequence(self.all(&parts, Self::role)),
            R::Intersection(parts) => R::Intersection(self.all(&parts, Self::role)),
            R::Difference(kept, removed) => R::Difference(self.role(kept), self.role(removed)),
            R::Star(inner) => R::Star(self.role(inner)),
        };
        let replaced = self.expressions.simplified_role(node);
        self.done.insert(Extent::Pairs(role), Extent::Pairs(replaced));
        replaced
    }

    fn sum(&mut self, operands: &[Operand]) -> Vec<Operand> {
        let operand = |operand: &Operand| match *operand {
            Operand::Path { negated, ref path } => Operand::Path { negated, path: self.path(path) },
            Operand::Constant { .. } => operand.clone(),
        };
        operands.iter().map(operand).collect()
    }

    fn path(&mut self, path: &FeaturePath) -> FeaturePath {
        let steps = path.steps.iter().map(|&step| self.property(Predicate::Property(step))).collect();
        FeaturePath { steps, feature: self.property(Predicate::DataProperty(path.feature)) }
    }

    fn property(&mut self, property: Predicate) -> Name {
        let Some(&Extent::Pairs(role)) = self.replacements.get(&property.extent(self.expressions)) else {
            return property.name();
        };
        let (RoleNode::Property(name) | RoleNode::DataProperty(name)) = self.expressions[role] else {
            unreachable!("a property in a path is replaced by a property")
        };
        name
    }

    fn name(&mut self, name: Name) -> Name {
        self.renaming.iter().find(|&&(old, _)| old == name).map_or(name, |&(_, new)| new)
    }

    fn all<T: Copy>(&mut self, parts: &[T], replace: fn(&mut Self, T) -> T) -> Vec<T> {
        parts.iter().map(|&part| replace(self, part)).collect()
    }
}
