//! The instances of the rules that may fire in some state. What no action can change is worked out once, and the rest
//! is explored with no deletion and no negation.

use arbory_automata::{Budget, Counter, Exhausted, Stage};
use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::rules::Rules;
use super::task::Task;
use crate::datalog::{Atom, Evaluator, Facts, Literal, Relation, Rule, Strata, Term, Tuple};
use crate::logic::Name;

/// A ground atom that may differ between states. The stored ones come first.
pub type Id = u32;

#[derive(PartialEq, Eq, Hash)]
pub struct GroundRule {
    pub head: Id,
    pub positive: Box<[Id]>,
    pub negative: Box<[Id]>,
    pub level: usize,
}

/// What an operator does where an atom holds.
pub struct GroundEffect {
    pub operator: u32,
    pub adds: Vec<Id>,
    pub deletes: Vec<Id>,
}

pub struct Grounded {
    pub atoms: Facts,
    /// How many atoms a state stores, and the predicate of each.
    pub stored: Vec<usize>,
    /// The facts of the task that never change, each with its predicate.
    pub rigid: Vec<(usize, Tuple)>,
    pub init: Vec<Id>,
    pub rules: Vec<GroundRule>,
    /// By the atom that triggers it.
    pub effects: Vec<Option<GroundEffect>>,
    /// An action, and its essential arguments.
    pub operators: IndexSet<(usize, Tuple), FxBuildHasher>,
    /// For each query, the relation of the answers that the pipeline adds.
    pub told: Vec<Relation>,
    pub goal: Id,
    pub inconsistent: Id,
}

impl Grounded {
    /// The action, and those of its arguments that are known.
    pub fn operator(&self, operator: u32, task: &Task, rules: &Rules) -> (usize, Vec<Option<Name>>) {
        let (action, arguments) = &self.operators[operator as usize];
        let value = |parameter| Some(arguments[rules.essential[*action].iter().position(|it| it == parameter)?]);
        (*action, task.actions[*action].parameters.iter().map(value).collect())
    }
}

pub fn ground(task: &Task, rules: &Rules, budget: &Budget) -> Result<Grounded, Exhausted> {
    let _timing = budget.enter(Stage::Grounding);
    let Rules { program, levels, predicates, triggers, told, .. } = rules;
    let changed: IndexSet<_> = triggers.iter().flat_map(|it| &it.changes).map(|(atom, _)| atom.relation).collect();
    let outputs = triggers.iter().map(|trigger| trigger.relation).chain([rules.goal, rules.inconsistent]);
    let (varies, matters) =
        (program.above(changed.iter().chain(told).copied().chain(outputs.clone())), program.below(outputs));
    let (varying, rigid): (Vec<_>, Vec<_>) =
        program.rules.iter().filter(|it| matters[it.head.relation]).partition(|it| varies[it.head.relation]);

    let mut facts = rules.constant.clone();
    facts.extend(task.init.iter().map(|(predicate, tuple)| (predicates[*predicate], tuple.clone())));
    Strata::new(rigid, levels).run(&mut facts, budget)?;
    let given = facts.len();
    for &relation in told {
        for tuple in (0..program.relations[relation]).map(|_| task.objects.keys().copied()).multi_cartesian_product() {
            budget.check()?;
            facts.insert((relation, tuple.into()));
        }
    }
    let relaxed = varying.iter().map(|&Rule { head, body }| {
        let kept = body.iter().filter(|literal| !matches!(literal, Literal::Fails(atom) if varies[atom.relation]));
        Rule { head: head.clone(), body: kept.cloned().collect() }
    });
    let additions = triggers.iter().flat_map(|trigger| {
        let cause = Atom::new(trigger.relation, (0..program.relations[trigger.relation]).map(Term::Variable));
        trigger
            .changes
            .iter()
            .filter(|(_, adds)| *adds)
            .map(move |(head, _)| Rule { head: head.clone(), body: vec![Literal::Holds(cause.clone())] })
    });
    let mut instances = Vec::new();
    Evaluator::new(relaxed.chain(additions).collect()).run(&mut facts, budget, |rule, binding| {
        instances.extend(varying.get(rule).map(|&rule| (rule, binding)));
    })?;

    let mut atoms: Facts = facts.iter().filter(|(relation, _)| changed.contains(relation)).cloned().collect();
    let predicate_of = |relation| predicates.iter().position(|&it| it == relation).unwrap_or(0);
    let by_relation = changed.iter().map(|&relation| predicate_of(relation)).collect_vec();
    let stored = atoms.iter().filter_map(|(relation, _)| Some(by_relation[changed.get_index_of(relation)?])).collect();
    atoms.extend(facts.iter().filter(|(relation, _)| varies[*relation]).cloned());
    let [goal, inconsistent] =
        [rules.goal, rules.inconsistent].map(|relation| atoms.insert_full((relation, Tuple::new())).0 as Id);
    let id = |atom: &Atom, binding: &[Name]| atoms.get_index_of(&atom.ground(binding)).map(|place| place as Id);

    // The ontology's own facts hold in every state, even where their class or property has others that vary.
    let axioms = facts
        .iter()
        .take(given)
        .filter(|(relation, _)| !changed.contains(relation))
        .filter_map(|fact| atoms.get_index_of(fact));
    let axioms = axioms.map(|head| GroundRule { head: head as Id, positive: [].into(), negative: [].into(), level: 0 });
    let mut ground_rules: IndexSet<_, FxBuildHasher> = axioms.collect();
    for (Rule { head, body }, binding) in instances {
        budget.check()?;
        let side = |holds: bool| {
            let all = body
                .iter()
                .filter(|it| it.positive().is_some() == holds)
                .filter_map(Literal::atom)
                .filter(|it| varies[it.relation]);
            all.filter_map(|atom| id(atom, &binding)).sorted_unstable().dedup().collect()
        };
        let (positive, negative, level) = (side(true), side(false), levels[head.relation]);
        ground_rules.extend(id(head, &binding).map(|head| GroundRule { head, positive, negative, level }));
    }

    let (by_relation, mut operators) =
        (triggers.iter().into_group_map_by(|trigger| trigger.relation), IndexSet::default());
    let effect = |(relation, tuple): &(Relation, Tuple)| {
        let triggers = by_relation.get(relation)?;
        let changes = |wanted: bool| {
            triggers
                .iter()
                .flat_map(|it| &it.changes)
                .filter(move |it| it.1 == wanted)
                .filter_map(|it| id(&it.0, tuple))
        };
        let action = triggers[0].action;
        let operator = operators.insert_full((action, tuple[..rules.essential[action].len()].into())).0 as u32;
        Some(GroundEffect { operator, adds: changes(true).collect(), deletes: changes(false).collect() })
    };
    let effects = atoms.iter().map(effect).collect();
    let (init, rigid): (Vec<_>, Vec<_>) =
        task.init.iter().cloned().partition(|(predicate, _)| changed.contains(&predicates[*predicate]));
    let init = init
        .into_iter()
        .filter_map(|(predicate, tuple)| Some(atoms.get_index_of(&(predicates[predicate], tuple))? as Id))
        .collect();
    budget.record(Counter::Atoms, atoms.len());
    budget.record(Counter::Instances, ground_rules.len());
    budget.record(Counter::Operators, operators.len());
    let rules = ground_rules.into_iter().collect();
    Ok(Grounded { atoms, stored, rigid, init, rules, effects, operators, told: told.clone(), goal, inconsistent })
}
