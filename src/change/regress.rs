//! Regression: a formula about the database after some updates, as one about the database before.
//!
//! ```text
//! A += C          A is now  A or C                 r += Q          r is now  r | Q
//! A -= C          A is now  A and not C            r -= Q          r is now  r \ Q
//! if F { … }      a flag G stands for F, and the steps inside take  G and C  and  [G]/Q
//! ```
//!
//! The paper copies the rest of an action into both branches of a conditional. Flags spare that, and an expression that
//! has grown large gets a name, so the result grows with the length of the action and not with the number of its paths.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::finite::{Definitions, Meaning};
use crate::logic::{
    Assignment, Axiom, Call, Concept, ConceptNode, Expressions, Extent, KnowledgeBase, Name, Part, Predicate,
    Replacements, RoleNode, Signature, Substitution, Update,
};
use crate::read::kb::spelling::local_name;

/// The most operators and names that an expression may have, written out, and have no name.
const LARGEST: usize = 48;

/// What each predicate that has changed now is, in terms of the first database.
pub type Progress = Replacements;

#[derive(Default)]
pub struct Regression {
    pub definitions: Definitions,
    /// A path of `holds` or `key` is made of names, so what these properties become always gets one.
    compared: FxHashSet<Predicate>,
    flags: FxHashMap<Axiom, Concept>,
    sizes: FxHashMap<Part, usize>,
}

/// One call of any of the actions, as a model chooses.
pub struct Choice {
    /// For each action but the last, whether to take it, if none before it is taken.
    picks: Vec<Predicate>,
    pub arguments: Vec<Name>,
}

impl Choice {
    pub fn call(&self, kb: &KnowledgeBase, chosen: &[Predicate]) -> Call {
        let action = self.picks.iter().position(|pick| chosen.contains(pick)).unwrap_or(self.picks.len());
        Call { action, arguments: self.arguments[..kb.actions[action].parameters.len()].to_vec() }
    }
}

pub fn regressed(kb: &mut KnowledgeBase, progress: &Progress, formula: &Axiom) -> Axiom {
    Substitution::new(&mut kb.expressions, progress, &[]).axiom(formula)
}

impl Regression {
    /// For the actions and formulas of this signature.
    pub fn new(signature: &Signature) -> Self {
        Self { compared: signature.compared.iter().copied().collect(), ..Self::default() }
    }

    pub fn call(&mut self, kb: &mut KnowledgeBase, call: &Call, progress: &mut Progress) -> Vec<Assignment> {
        let action = kb.actions[call.action].clone();
        let renaming: Vec<_> = action.parameters.into_iter().zip(call.arguments.iter().copied()).collect();
        self.run(kb, &action.body, &renaming, progress)
    }

    /// There must be an action.
    pub fn choose(&mut self, kb: &mut KnowledgeBase, progress: &mut Progress) -> Choice {
        let arity = kb.actions.iter().map(|action| action.parameters.len()).max().unwrap_or(0);
        let mut choice =
            Choice { picks: Vec::new(), arguments: (0..arity).map(|_| kb.names.fresh_variable()).collect() };
        let (mut branches, mut remains) = (Vec::new(), kb.expressions.constant(true));
        for action in 0..kb.actions.len() {
            let mut guard = remains;
            if action + 1 < kb.actions.len() {
                let pick = self.define_class(kb, "Pick", Meaning::Choice);
                choice.picks.extend(self.definitions.keys().last());
                (guard, remains) = (kb.expressions.and([remains, pick]), kb.expressions.without(remains, pick));
            }
            let call = Call { action, arguments: choice.arguments.clone() };
            branches.push((guard, self.call(kb, &call, &mut progress.clone())));
        }
        self.join(kb, branches, progress);
        choice
    }

    /// Gives the assignments that take effect, in order and in terms of the first database.
    fn run(
        &mut self,
        kb: &mut KnowledgeBase,
        updates: &[Update],
        renaming: &[(Name, Name)],
        progress: &mut Progress,
    ) -> Vec<Assignment> {
        let mut effects = Vec::new();
        for update in updates {
            let mut substitution = Substitution::new(&mut kb.expressions, progress, renaming);
            match update {
                &Update::Assign(assignment) => {
                    let extent = substitution.extent(assignment.extent);
                    let extent = self.shortened(kb, assignment.predicate, extent);
                    self.assign(kb, *effects.push_mut(Assignment { extent, ..assignment }), progress);
                }
                Update::If { condition, then, otherwise } => {
                    let condition = substitution.axiom(condition);
                    let flag = self.flag(kb, condition);
                    let branches = [(flag, then), (kb.expressions.not(flag), otherwise)];
                    let branches =
                        branches.map(|(guard, branch)| (guard, self.run(kb, branch, renaming, &mut progress.clone())));
                    effects.extend(self.join(kb, branches, progress));
                }
            }
        }
        effects
    }

    /// The effects of branches of which one at most is taken.
    fn join(
        &mut self,
        kb: &mut KnowledgeBase,
        branches: impl IntoIterator<Item = (Concept, Vec<Assignment>)>,
        progress: &mut Progress,
    ) -> Vec<Assignment> {
        let mut effects = Vec::new();
        for (guard, branch) in branches {
            for effect in branch {
                let extent = guarded(&mut kb.expressions, guard, effect.extent);
                self.assign(kb, *effects.push_mut(Assignment { extent, ..effect }), progress);
            }
        }
        effects
    }

    fn assign(
        &mut self,
        kb: &mut KnowledgeBase,
        Assignment { predicate, adds, extent }: Assignment,
        progress: &mut Progress,
    ) {
        let expressions = &mut kb.expressions;
        let name = predicate.extent(expressions);
        let old = progress.get(&name).copied().unwrap_or(name);
        let new = match (old, extent) {
            (Extent::Members(old), Extent::Members(it)) if adds => Extent::Members(expressions.or([old, it])),
            (Extent::Members(old), Extent::Members(it)) => Extent::Members(expressions.without(old, it)),
            (Extent::Pairs(old), Extent::Pairs(it)) => {
                let node = if adds { RoleNode::Union(vec![old, it]) } else { RoleNode::Difference(old, it) };
                Extent::Pairs(expressions.simplified_role(node))
            }
            _ => unreachable!("a predicate is assigned what is of its kind"),
        };
        if new != old {
            let is_compared = self.compared.contains(&predicate);
            progress.insert(
                name,
                if is_compared { self.named(kb, predicate, new) } else { self.shortened(kb, predicate, new) },
            );
        }
    }

    fn flag(&mut self, kb: &mut KnowledgeBase, condition: Axiom) -> Concept {
        if condition == Axiom::TRUE || condition == Axiom::FALSE {
            return kb.expressions.constant(condition == Axiom::TRUE);
        }
        self.flags.get(&condition).copied().unwrap_or_else(|| {
            let flag = self.define_class(kb, "If", Meaning::Flag(condition.clone()));
            *self.flags.entry(condition).or_insert(flag)
        })
    }

    fn define_class(&mut self, kb: &mut KnowledgeBase, stem: &str, meaning: Meaning) -> Concept {
        let name = kb.names.fresh(stem);
        self.definitions.insert(Predicate::Class(name), meaning);
        kb.expressions.concept(ConceptNode::Class(name))
    }

    fn shortened(&mut self, kb: &mut KnowledgeBase, like: Predicate, extent: Extent) -> Extent {
        if self.size(&kb.expressions, extent.into()) > LARGEST { self.named(kb, like, extent) } else { extent }
    }

    fn named(&mut self, kb: &mut KnowledgeBase, like: Predicate, extent: Extent) -> Extent {
        let stem = local_name(kb.names.term(like.name()).text()).to_owned();
        let predicate = like.renamed(kb.names.fresh(&stem));
        self.definitions.insert(predicate, Meaning::Extent(extent));
        predicate.extent(&mut kb.expressions)
    }

    fn size(&mut self, expressions: &Expressions, part: Part) -> usize {
        self.sizes.get(&part).copied().unwrap_or_else(|| {
            let size = expressions
                .operands(part)
                .into_iter()
                .fold(1, |sum, it| self.size(expressions, it).saturating_add(sum));
            *self.sizes.entry(part).or_insert(size)
        })
    }
}

fn guarded(expressions: &mut Expressions, guard: Concept, extent: Extent) -> Extent {
    match extent {
        Extent::Members(concept) => Extent::Members(expressions.and([guard, concept])),
        Extent::Pairs(role) => {
            let test = expressions.role(RoleNode::Test(guard));
            Extent::Pairs(expressions.simplified_role(RoleNode::Sequence(vec![test, role])))
        }
    }
}
