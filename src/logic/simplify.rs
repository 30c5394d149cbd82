//! Constructors that leave out what cannot matter: units, repeats, and parts that another part absorbs.

use itertools::Itertools;

use super::{Axiom, Concept, ConceptNode, Expressions, Name, Role, RoleNode};

/// Absorption compares all pairs of parts, so it is tried on short lists only.
const SHORT: usize = 16;

impl Expressions {
    /// `Thing` or `Nothing`.
    pub fn constant(&mut self, truth: bool) -> Concept {
        self.concept(if truth { ConceptNode::Thing } else { ConceptNode::Nothing })
    }

    pub fn truth(&self, concept: Concept) -> Option<bool> {
        match self[concept] {
            ConceptNode::Thing => Some(true),
            ConceptNode::Nothing => Some(false),
            _ => None,
        }
    }

    pub fn nominal(&mut self, name: Name) -> Concept {
        self.concept(ConceptNode::OneOf(vec![name]))
    }

    pub fn not(&mut self, concept: Concept) -> Concept {
        match (&self[concept], self.truth(concept)) {
            (&ConceptNode::Not(inner), _) => inner,
            (_, Some(truth)) => self.constant(!truth),
            _ => self.concept(ConceptNode::Not(concept)),
        }
    }

    pub fn and(&mut self, parts: impl IntoIterator<Item = Concept>) -> Concept {
        self.junction(true, parts)
    }

    pub fn or(&mut self, parts: impl IntoIterator<Item = Concept>) -> Concept {
        self.junction(false, parts)
    }

    pub fn without(&mut self, kept: Concept, removed: Concept) -> Concept {
        let others = self.not(removed);
        self.and([kept, others])
    }

    /// The unit of a conjunction is true.
    fn junction(&mut self, unit: bool, parts: impl IntoIterator<Item = Concept>) -> Concept {
        let parts = parts.into_iter().flat_map(|part| self.juncts(unit, part));
        let mut parts = parts.filter(|&part| self.truth(part) != Some(unit)).unique().collect_vec();
        if parts.iter().any(|&part| self.truth(part) == Some(!unit)) {
            return self.constant(!unit);
        }
        if parts.len() <= SHORT {
            let all = parts.clone();
            let is_opposed = |this: &Self, part| all.iter().any(|&other| this.are_opposite(part, other));
            if all.iter().any(|&part| is_opposed(self, part)) {
                return self.constant(!unit);
            }
            parts.retain(|&part| !self.juncts(!unit, part).iter().any(|inner| *inner != part && all.contains(inner)));
            // `(A or B) and not B` is `A and not B`.
            if let Some(place) =
                parts.iter().position(|&it| self.juncts(!unit, it).iter().any(|&x| is_opposed(self, x)))
            {
                let rest = self.juncts(!unit, parts[place]).into_iter().filter(|&x| !is_opposed(self, x)).collect_vec();
                parts[place] = self.junction(!unit, rest);
                return self.junction(unit, parts);
            }
        }
        match parts[..] {
            [] => self.constant(unit),
            [only] => only,
            _ => self.concept(if unit { ConceptNode::And(parts) } else { ConceptNode::Or(parts) }),
        }
    }

    fn juncts(&self, unit: bool, concept: Concept) -> Vec<Concept> {
        match (&self[concept], unit) {
            (ConceptNode::And(parts), true) | (ConceptNode::Or(parts), false) => parts.clone(),
            _ => vec![concept],
        }
    }

    fn are_opposite(&self, one: Concept, other: Concept) -> bool {
        self[one] == ConceptNode::Not(other) || self[other] == ConceptNode::Not(one)
    }

    /// A concept whose parts are already simplified.
    pub fn simplified(&mut self, node: ConceptNode) -> Concept {
        use ConceptNode::*;
        let is_void = |role, filler| self.is_bottom(role) || self[filler] == Nothing;
        match node {
            Not(inner) => self.not(inner),
            And(parts) => self.and(parts),
            Or(parts) => self.or(parts),
            OneOf(names) if names.is_empty() => self.constant(false),
            OneOf(names) => self.concept(OneOf(names.into_iter().unique().collect())),
            AtLeast(0, ..) => self.constant(true),
            Some(role, filler) | AtLeast(_, role, filler) if is_void(role, filler) => self.constant(false),
            AtMost(_, role, filler) if is_void(role, filler) => self.constant(true),
            Only(role, filler) if self.is_bottom(role) || self[filler] == Thing => self.constant(true),
            node => self.concept(node),
        }
    }

    pub fn is_bottom(&self, role: Role) -> bool {
        matches!(&self[role], RoleNode::Union(parts) if parts.is_empty())
    }

    /// A role whose parts are already simplified. A single step stays one.
    pub fn simplified_role(&mut self, node: RoleNode) -> Role {
        use RoleNode::*;
        let test = |role: Role| if let Test(concept) = self[role] { self.truth(concept) } else { None };
        let node = match node {
            Union(parts) => {
                let flat = |part: Role| if let Union(inner) = &self[part] { inner.clone() } else { vec![part] };
                Union(parts.into_iter().flat_map(flat).unique().collect())
            }
            Sequence(parts) | Intersection(parts)
                if parts.iter().any(|&p| self.is_bottom(p) || test(p) == Some(false)) =>
            {
                Union(Vec::new())
            }
            Sequence(parts) => Sequence(parts.into_iter().filter(|&part| test(part).is_none()).collect()),
            Difference(kept, removed) if self.is_bottom(kept) || self.is_bottom(removed) => return kept,
            Inverse(inner) if self.is_bottom(inner) => return inner,
            Inverse(inner) if let Inverse(twice) = self[inner] => return twice,
            node => node,
        };
        match &node {
            Union(parts) | Sequence(parts) if parts.len() == 1 => parts[0],
            _ => self.role(node),
        }
    }

    /// What is left of `concept` for the individual `name`.
    fn at(&mut self, concept: Concept, name: Name) -> Concept {
        let node = self[concept].clone();
        let mut all = |parts: Vec<Concept>| parts.into_iter().map(|part| self.at(part, name)).collect();
        let node = match node {
            ConceptNode::OneOf(names) if names.contains(&name) => ConceptNode::Thing,
            ConceptNode::And(parts) => ConceptNode::And(all(parts)),
            ConceptNode::Or(parts) => ConceptNode::Or(all(parts)),
            ConceptNode::Not(inner) => ConceptNode::Not(self.at(inner, name)),
            _ => return concept,
        };
        self.simplified(node)
    }

    /// Whether the form of two concepts shows that the first lies inside the second.
    fn is_plainly_inside(&self, sub: Concept, sup: Concept) -> bool {
        let (held, offered) = (self.juncts(true, sub), self.juncts(false, sup));
        sub == sup
            || self.truth(sub) == Some(false)
            || self.truth(sup) == Some(true)
            || held.contains(&sup)
            || offered.contains(&sub)
            || held.len() <= SHORT && held.iter().any(|part| offered.contains(part))
    }

    /// An axiom whose parts are already simplified.
    pub fn simplified_axiom(&mut self, axiom: Axiom) -> Axiom {
        use Axiom::*;
        match axiom {
            Not(inner) => inner.negated(),
            And(parts) => Axiom::all(parts),
            Or(parts) => Axiom::any(parts),
            SubClass(sub, sup) if self.is_plainly_inside(sub, sup) => Axiom::TRUE,
            SubRole(sub, sup) if sub == sup || self.is_bottom(sub) => Axiom::TRUE,
            Domain(role, concept) | Range(role, concept)
                if self.is_bottom(role) || self.truth(concept) == Some(true) =>
            {
                Axiom::TRUE
            }
            Member(concept, name) => {
                let concept = self.at(concept, name);
                self.truth(concept).map_or(Member(concept, name), Axiom::constant)
            }
            Related(role, ..) if self.is_bottom(role) => Axiom::FALSE,
            Same(names) if names.iter().all_equal() => Axiom::TRUE,
            Distinct(names) if !names.iter().all_unique() => Axiom::FALSE,
            Distinct(names) if names.len() < 2 => Axiom::TRUE,
            axiom => axiom,
        }
    }
}

impl Axiom {
    pub const TRUE: Self = Self::And(Vec::new());
    pub const FALSE: Self = Self::Or(Vec::new());

    pub fn constant(truth: bool) -> Self {
        if truth { Self::TRUE } else { Self::FALSE }
    }

    pub fn negated(self) -> Self {
        match self {
            Self::Not(inner) => *inner,
            Self::And(parts) if parts.is_empty() => Self::FALSE,
            Self::Or(parts) if parts.is_empty() => Self::TRUE,
            other => Self::Not(Box::new(other)),
        }
    }

    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::junction(true, parts)
    }

    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::junction(false, parts)
    }

    /// A conjunction if `unit` is true, and else a disjunction.
    pub fn junction(unit: bool, parts: impl IntoIterator<Item = Self>) -> Self {
        let mut parts = parts.into_iter().flat_map(|part| part.juncts(unit)).unique().collect_vec();
        let is_opposed =
            |part: &Self| parts.len() <= SHORT && matches!(part, Self::Not(inner) if parts.contains(inner));
        if parts.iter().any(|part| *part == Self::constant(!unit) || is_opposed(part)) {
            return Self::constant(!unit);
        }
        match parts.len() {
            1 => parts.remove(0),
            _ if unit => Self::And(parts),
            _ => Self::Or(parts),
        }
    }

    pub fn conjuncts(self) -> Vec<Self> {
        self.juncts(true)
    }

    fn juncts(self, unit: bool) -> Vec<Self> {
        match (self, unit) {
            (Self::And(parts), true) | (Self::Or(parts), false) => {
                parts.into_iter().flat_map(|part| part.juncts(unit)).collect()
            }
            (other, _) => vec![other],
        }
    }
}
