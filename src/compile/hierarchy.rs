//! Roles that are not simple, and the word automata that stand in for them.
//!
//! A tree has no shortcut edges, so wherever such a role is detected, all the walks that imply it are. The automata
//! are those of Horrocks and Sattler, "Decidability of SHIQ with Complex Role Inclusion Axioms".

use arbory_automata::Step;
use arbory_automata::nfa::{END, Nfa, START};
use arbory_automata::walk::Letter;
use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::normal::Way;
use super::role::word;
use super::{Compiler, Fault, Polarity};
use crate::diagnostic::Diagnostic;
use crate::logic::{Axiom, Characteristic, Role, RoleNode};
use crate::write;

/// A word of roles that implies a property, by the statement with this index.
#[derive(Clone)]
struct Production {
    word: Vec<Way>,
    statement: usize,
}

/// The statement that makes a property not simple, and the property below it through which it does so, if any.
#[derive(Clone, Copy)]
struct Cause {
    statement: usize,
    below: Option<Step>,
}

#[derive(Clone, Default)]
pub(super) struct Hierarchy {
    productions: IndexMap<Step, Vec<Production>, FxBuildHasher>,
    causes: FxHashMap<Step, Cause>,
    automata: FxHashMap<Step, Nfa<Letter>>,
}

impl Hierarchy {
    pub fn is_simple(&self, step: Step) -> bool {
        !self.causes.contains_key(&step)
    }

    fn productions_of(&self, step: Step) -> Vec<Production> {
        self.productions.get(&step).cloned().unwrap_or_default()
    }
}

/// Where the automaton of a property takes a word: from a place, through a part of the word, to a place.
struct Rule {
    from: usize,
    word: Vec<Way>,
    to: usize,
    statement: usize,
}

/// The inclusions between roles that an axiom states.
pub(super) fn inclusions(axiom: &Axiom) -> Vec<(Vec<Way>, Way)> {
    match *axiom {
        Axiom::SubRole(sub, sup) => vec![(vec![sub.into()], sup.into())],
        Axiom::EquivalentRoles(ref roles) => {
            roles.iter().map(|&role| Way::from(role)).circular_tuple_windows().map(|(a, b)| (vec![a], b)).collect()
        }
        Axiom::Characteristic(Characteristic::Transitive, role) => vec![(vec![role.into(); 2], role.into())],
        Axiom::Characteristic(Characteristic::Symmetric, role) => vec![(vec![Way::from(role).inverse()], role.into())],
        Axiom::And(ref parts) => parts.iter().flat_map(inclusions).collect(),
        _ => Vec::new(),
    }
}

impl Compiler<'_> {
    pub(super) fn read_hierarchy(&mut self) -> Result<(), Fault> {
        let mut above: FxHashMap<Step, Vec<(Step, usize)>> = FxHashMap::default();
        let mut pending = Vec::new();
        for (statement, stated) in self.kb.statements.iter().enumerate() {
            for (sub, sup) in inclusions(&stated.axiom) {
                let Some(sup) = self.implied_property(sup) else { continue };
                for word in self.words(&sub) {
                    let back = word.iter().rev().map(|factor| factor.inverse()).collect();
                    let is_chain = word.iter().filter(|factor| !self.is_test(factor.role)).count() > 1
                        || word.iter().any(|factor| self.has_top_role(factor.role));
                    for (sup, word) in [(sup, word), (sup.inverse(), back)] {
                        if is_chain {
                            pending.push((sup, Cause { statement, below: None }));
                        }
                        for below in self.steps_in(&word) {
                            above.entry(below).or_default().push((sup, statement));
                        }
                        self.symbols.hierarchy.productions.entry(sup).or_default().push(Production { word, statement });
                    }
                }
            }
        }
        let mut next = 0;
        while let Some(&(step, cause)) = pending.get(next) {
            next += 1;
            if self.symbols.hierarchy.is_simple(step) {
                self.symbols.hierarchy.causes.insert(step, cause);
                let above = above.remove(&step).unwrap_or_default().into_iter();
                pending.extend(above.map(|(sup, statement)| (sup, Cause { statement, below: Some(step) })));
            }
        }
        let mut regular = IndexSet::default();
        pending.into_iter().try_for_each(|(step, _)| self.check_regular(step, &mut Vec::new(), &mut regular))
    }

    /// The property that a right side names, perhaps between tests.
    pub(super) fn implied_property(&mut self, sup: Way) -> Option<Step> {
        match self.kb.expressions[sup.role] {
            RoleNode::Inverse(role) => self.implied_property(sup.part(role).inverse()),
            RoleNode::Sequence(ref parts) => self.implied_property(sup.part(self.split_at_step(parts).ok()?.1)),
            _ => self.named_step(sup),
        }
    }

    /// A left side as a union of words.
    fn words(&self, sub: &[Way]) -> Vec<Vec<Way>> {
        let &[way] = sub else { return vec![sub.to_vec()] };
        match self.kb.expressions[way.role] {
            RoleNode::Inverse(role) => self.words(&[way.part(role).inverse()]),
            RoleNode::Union(ref parts) => parts.iter().flat_map(|&part| self.words(&[way.part(part)])).collect(),
            RoleNode::Sequence(ref parts) => vec![word(way, parts)],
            _ => vec![vec![way]],
        }
    }

    fn is_test(&self, role: Role) -> bool {
        matches!(self.kb.expressions[role], RoleNode::Test(_))
    }

    fn steps_in(&mut self, word: &[Way]) -> Vec<Step> {
        let properties = word.iter().flat_map(|&factor| self.properties_in(factor)).collect_vec();
        properties.into_iter().filter_map(|property| self.named_step(property)).collect()
    }

    pub fn is_simple_step(&mut self, role: Role) -> bool {
        self.is_single_step(role)
            && self.steps_in(&[role.into()]).into_iter().all(|step| self.symbols.hierarchy.is_simple(step))
    }

    /// Refuses a role that is not a simple single step. `usage` ends the sentence "only simple roles may …".
    pub(super) fn expect_simple(&mut self, role: Role, usage: &str) -> Result<(), Fault> {
        if !self.kb.expressions.is_single_step(role) {
            return Err(self.not_single(role));
        }
        if self.has_top_role(role) {
            return Err(Fault::Refused(Diagnostic::new(format!(
                "the top role is not simple, and only simple roles may {usage}"
            ))));
        }
        for property in self.properties_in(role.into()) {
            if let Some(step) = self.named_step(property).filter(|&step| !self.symbols.hierarchy.is_simple(step)) {
                let name = write::kb::role(self.kb, property.role);
                let message = format!("`{name}` is not simple, and only simple roles may {usage}");
                return Err(Fault::Refused(self.with_causes(Diagnostic::new(message), step)));
            }
        }
        Ok(())
    }

    /// Refuses a right side that is more than a property, unless its left side is simple.
    pub(super) fn refuse_right_side(&mut self, sub: &[Way], sup: Way) -> Fault {
        let sup = write::kb::role(self.kb, sup.role);
        let message = format!("`{sup}` must be simple, but a chain or a transitive role implies it");
        let cause = self.steps_in(sub).into_iter().find(|&step| !self.symbols.hierarchy.is_simple(step));
        Fault::Refused(cause.into_iter().fold(Diagnostic::new(message), |error, step| self.with_causes(error, step)))
    }

    fn with_causes(&self, diagnostic: Diagnostic, step: Step) -> Diagnostic {
        let causes = &self.symbols.hierarchy.causes;
        let chain = std::iter::successors(causes.get(&step), |cause| causes.get(&cause.below?));
        chain.fold(diagnostic, |diagnostic, cause| diagnostic.note(self.because_of(cause.statement)))
    }

    fn because_of(&self, statement: usize) -> String {
        let statement = &self.kb.statements[statement];
        format!("because of `{}` at {}", write::kb::axiom(self.kb, &statement.axiom), self.kb.place(statement.origin))
    }

    /// The properties that `step` includes by name, itself among them, as far as they are not simple.
    fn included(&mut self, step: Step) -> IndexSet<Step, FxBuildHasher> {
        let mut included = IndexSet::from_iter([step]);
        let mut next = 0;
        while let Some(&sup) = included.get_index(next) {
            for production in self.symbols.hierarchy.productions_of(sup) {
                if let [sub] = production.word[..] {
                    included.extend(self.named_step(sub).filter(|&sub| !self.symbols.hierarchy.is_simple(sub)));
                }
            }
            next += 1;
        }
        included
    }

    /// The productions of `step` and of its equivalents, less the factors at either end that are one of these.
    fn rules(&mut self, step: Step) -> Vec<Rule> {
        let class = self.included(step).into_iter().filter(|&sub| self.included(sub).contains(&step)).collect_vec();
        let productions = class.iter().flat_map(|&member| self.symbols.hierarchy.productions_of(member)).collect_vec();
        let mut is_member = |way| self.named_step(way).is_some_and(|step| class.contains(&step));
        let rule = |Production { word, statement }| {
            let (from, word, to) = match word[..] {
                [only] if is_member(only) => return None,
                [first, second] if is_member(first) && is_member(second) => (END, &[][..], START),
                [first, ref rest @ ..] if is_member(first) => (END, rest, END),
                [ref rest @ .., last] if is_member(last) => (START, rest, START),
                _ => (START, &word[..], END),
            };
            Some(Rule { from, word: word.to_vec(), to, statement })
        };
        productions.into_iter().filter_map(rule).collect()
    }

    /// `path` holds the properties whose automata are being built, each with the statement that needs the next.
    fn check_regular(
        &mut self,
        step: Step,
        path: &mut Vec<(Step, usize)>,
        regular: &mut IndexSet<Step, FxBuildHasher>,
    ) -> Result<(), Fault> {
        if self.symbols.hierarchy.is_simple(step) || regular.contains(&step) {
            return Ok(());
        }
        if let Some(start) = path.iter().position(|&(open, _)| open == step) {
            let rule = "a role may depend on itself only as the first or the last of its own chain, or by transitivity";
            let error = Diagnostic::new("the role chains are not regular").note(rule);
            let error = error.at_origin(self.kb, self.kb.statements[path[start].1].origin);
            let cycle = path[start..].iter().map(|&(_, statement)| statement).unique();
            return Err(Fault::Refused(cycle.fold(error, |error, statement| error.note(self.because_of(statement)))));
        }
        for Rule { word, statement, .. } in self.rules(step) {
            path.push((step, statement));
            self.steps_in(&word).into_iter().try_for_each(|below| self.check_regular(below, path, regular))?;
            path.pop();
        }
        regular.insert(step);
        Ok(())
    }

    /// All the walks that imply a property.
    pub(super) fn implying_walks(&mut self, step: Step) -> Result<Nfa<Letter>, Fault> {
        let hierarchy = &mut self.symbols.hierarchy;
        if let Some(known) = hierarchy.automata.get(&step) {
            return Ok(known.clone());
        }
        let mut nfa = Nfa::default();
        nfa.add(START, Some(Letter::Step(step)), END);
        for Rule { from, word, to, .. } in self.rules(step) {
            // An edge clause already gives `step` to the edges of a simple role below it.
            let is_edge = (from, to) == (START, END) && matches!(word[..], [sub] if self.is_simple_step(sub.role));
            if !is_edge {
                self.add_word(&mut nfa, from, &word, to, Polarity::Detect)?;
            }
        }
        let nfa = nfa.reduced();
        self.symbols.hierarchy.automata.insert(step, nfa.clone());
        Ok(nfa)
    }
}
