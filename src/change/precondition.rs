//! The weakest precondition of a run, for people to read.

use itertools::Itertools;

use super::Schema;
use super::regress::{Progress, Regression, regressed};
use crate::finite::{Definitions, Meaning, signature};
use crate::logic::{Axiom, Call, Extent, KnowledgeBase, Predicate, Statement};

/// A formula with at most so many flags is split into its cases.
const MOST_FLAGS: usize = 3;

impl Schema {
    /// Formulas that all hold before `run` just if `post` holds after it, and the definitions of their new names.
    pub fn precondition(&mut self, run: &[Call], post: &[Statement]) -> [Vec<Axiom>; 2] {
        let (mut regression, mut progress) =
            (Regression::new(&self.signature_of(run, self.signature(post))), Progress::default());
        let kb = &mut self.kb;
        run.iter().for_each(|call| drop(regression.call(kb, call, &mut progress)));
        let definitions = &regression.definitions;
        let formulas = post.iter().flat_map(|statement| {
            let formula = regressed(kb, &progress, &statement.axiom);
            in_cases(kb, definitions, formula).conjuncts()
        });
        let formulas = formulas.unique().collect_vec();
        let used = signature(kb, definitions, &formulas).predicates;
        let defining =
            definitions.iter().filter(|(name, _)| used.contains(*name)).flat_map(|(&name, it)| defining(kb, name, it));
        [formulas, defining.collect()]
    }
}

/// Shannon's expansion on the last flag, and so on, if flags are all the names that the formula needs.
fn in_cases(kb: &mut KnowledgeBase, definitions: &Definitions, formula: Axiom) -> Axiom {
    let used = signature(kb, definitions, [&formula]).predicates;
    let names = definitions.iter().filter(|(name, _)| used.contains(*name)).collect_vec();
    let are_few_flags =
        names.len() <= MOST_FLAGS && names.iter().all(|(_, meaning)| matches!(meaning, Meaning::Flag(_)));
    let Some(&(flag, Meaning::Flag(condition))) = names.last().filter(|_| are_few_flags) else { return formula };
    let [then, otherwise] = [true, false].map(|truth| {
        let case = [(flag.extent(&mut kb.expressions), Extent::Members(kb.expressions.constant(truth)))];
        regressed(kb, &Progress::from_iter(case), &formula)
    });
    if then == otherwise {
        return in_cases(kb, definitions, then);
    }
    let cases = [Axiom::any([condition.clone().negated(), then]), Axiom::any([condition.clone(), otherwise])];
    Axiom::all(cases.map(|case| in_cases(kb, definitions, case)))
}

fn defining(kb: &mut KnowledgeBase, name: Predicate, meaning: &Meaning) -> Option<Axiom> {
    let [nothing, thing] = [false, true].map(|truth| kb.expressions.constant(truth));
    match (name.extent(&mut kb.expressions), meaning) {
        (Extent::Members(name), &Meaning::Extent(Extent::Members(it))) => Some(Axiom::Equivalent(vec![name, it])),
        (Extent::Pairs(name), &Meaning::Extent(Extent::Pairs(it))) => Some(Axiom::EquivalentRoles(vec![name, it])),
        (Extent::Members(flag), Meaning::Flag(condition)) => Some(Axiom::any([
            Axiom::all([Axiom::Equivalent(vec![flag, thing]), condition.clone()]),
            Axiom::all([Axiom::Equivalent(vec![flag, nothing]), condition.clone().negated()]),
        ])),
        _ => None,
    }
}
