//! The names that some axioms and actions use.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Action, Axiom, ConceptNode, FeaturePath, KnowledgeBase, Name, Operand, Part, Predicate, RoleNode, Update};

/// Each set is in the order met.
#[derive(Clone, Default)]
pub struct Signature {
    pub predicates: IndexSet<Predicate, FxBuildHasher>,
    /// The properties in the paths of `holds` and `key`.
    pub compared: IndexSet<Predicate, FxBuildHasher>,
    pub individuals: IndexSet<Name, FxBuildHasher>,
    pub variables: IndexSet<Name, FxBuildHasher>,
    pub parts: IndexSet<Part, FxBuildHasher>,
}

impl Signature {
    pub fn of<'a>(kb: &KnowledgeBase, axioms: impl IntoIterator<Item = &'a Axiom>) -> Self {
        let mut signature = Self::default();
        axioms.into_iter().for_each(|axiom| signature.add_axiom(kb, axiom));
        signature
    }

    pub fn add_axiom(&mut self, kb: &KnowledgeBase, axiom: &Axiom) {
        for leaf in axiom.leaves() {
            if let Axiom::Key(_, paths) = leaf {
                paths.iter().for_each(|path| self.add_path(path));
            }
            leaf.operands().into_iter().for_each(|part| self.add_part(kb, part));
        }
    }

    /// What it assigns is among the predicates. Its parameters are its own, and are not among the variables.
    pub fn add_action(&mut self, kb: &KnowledgeBase, action: &Action) {
        let variables = self.variables.len();
        for update in action.updates() {
            match update {
                Update::If { condition, .. } => self.add_axiom(kb, condition),
                Update::Assign(assignment) => {
                    self.predicates.insert(assignment.predicate);
                    self.add_part(kb, assignment.extent.into());
                }
            }
        }
        self.variables.truncate(variables);
    }

    pub fn add_part(&mut self, kb: &KnowledgeBase, part: Part) {
        let mut next = self.parts.len();
        self.parts.insert(part);
        while let Some(&part) = self.parts.get_index(next) {
            self.add_names(kb, part);
            self.parts.extend(kb.expressions.operands(part));
            next += 1;
        }
    }

    pub fn add_term(&mut self, kb: &KnowledgeBase, term: Name) {
        self.add_names(kb, Part::Element(term));
    }

    /// The individuals, and then the variables.
    pub fn terms(&self) -> impl Iterator<Item = Name> {
        self.individuals.iter().chain(&self.variables).copied()
    }

    fn add_names(&mut self, kb: &KnowledgeBase, part: Part) {
        match part {
            Part::Element(name) if kb.names.is_variable(name) => _ = self.variables.insert(name),
            Part::Element(name) if kb.names.is_literal(name) => {}
            Part::Element(name) => _ = self.individuals.insert(name),
            Part::Concept(concept) => match &kb.expressions[concept] {
                &ConceptNode::Class(name) => _ = self.predicates.insert(Predicate::Class(name)),
                ConceptNode::Holds(comparison) => {
                    for operand in comparison.left.iter().chain(&comparison.right) {
                        if let Operand::Path { path, .. } = operand {
                            self.add_path(path);
                        }
                    }
                }
                _ => {}
            },
            Part::Role(role) => match kb.expressions[role] {
                RoleNode::Property(name) => _ = self.predicates.insert(Predicate::Property(name)),
                RoleNode::DataProperty(name) => _ = self.predicates.insert(Predicate::DataProperty(name)),
                _ => {}
            },
        }
    }

    fn add_path(&mut self, path: &FeaturePath) {
        self.predicates.extend(path.properties());
        self.compared.extend(path.properties());
    }
}
