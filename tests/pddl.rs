//! Planning in PDDL, with and without an ontology.

use std::collections::BTreeSet;

use arbory::{Answer, Error, Finding, Input, Loader, Pddl, Reasoner, Shortcut};
use fastrand::Rng;
use itertools::{Itertools, iproduct};

const WAREHOUSE: [&str; 3] = [
    include_str!("../examples/warehouse/ontology.kb"),
    include_str!("../examples/warehouse/domain.pddl"),
    include_str!("../examples/warehouse/problem.pddl"),
];

fn loader(ontology: &str) -> Loader {
    Loader::new().input(Input::text("ontology", ontology))
}

fn task(domain: &str, problem: &str) -> Pddl {
    Pddl::new(Input::text("domain", domain), Input::text("problem", problem))
}

fn plan(reasoner: &mut Reasoner, [domain, problem]: [&str; 2], optimal: bool) -> Option<usize> {
    let steps = match reasoner.plan_pddl(task(domain, problem), optimal).unwrap() {
        Finding::Found(plan) => plan.steps,
        Finding::None => return None,
        Finding::Unknown { reason, .. } => panic!("{reason}"),
    };
    assert_eq!(reasoner.replay_pddl(task(domain, problem), Input::text("plan", steps.join("\n"))).unwrap(), None);
    Some(steps.len())
}

/// The length of a shortest plan, on which all ways to plan must agree.
fn shortest([ontology, domain, problem]: [&str; 3]) -> Option<usize> {
    let mut reasoner = loader(ontology).load().unwrap();
    let length = plan(&mut reasoner, [domain, problem], true);
    let mut plain = loader(ontology).without(Shortcut::Rewriting).load().unwrap();
    assert_eq!(plan(&mut plain, [domain, problem], true), length, "{ontology}\n{domain}\n{problem}");
    for reasoner in [&mut reasoner, &mut plain] {
        assert_eq!(
            plan(reasoner, [domain, problem], false).is_some(),
            length.is_some(),
            "{ontology}\n{domain}\n{problem}"
        );
    }
    if let Ok(files) = reasoner.rewrite_pddl(task(domain, problem)) {
        let compiled = [files[0].text.as_str(), &files[1].text];
        assert_eq!(
            plan(&mut Loader::new().load().unwrap(), compiled, true),
            length,
            "{}\n{}",
            compiled[0],
            compiled[1]
        );
    }
    length
}

/// For a task with objects `a` to `c`, which may set `p` and `r` freely.
fn free(ontology: &str, more: &str, init: &str, goal: &str) -> Option<usize> {
    let domain = format!(
        "(define (domain d) (:predicates (p ?x) (q ?x) (r ?x ?y)) {more}
           (:action mark :parameters (?x) :effect (p ?x))
           (:action link :parameters (?x ?y) :precondition (p ?x) :effect (r ?x ?y)))"
    );
    shortest([
        ontology,
        &domain,
        &format!("(define (problem p) (:domain d) (:objects a b c) (:init {init}) (:goal {goal}))"),
    ])
}

#[test]
fn the_example_goes_round_the_kitchen() {
    assert_eq!(shortest(WAREHOUSE), Some(6));
    assert_eq!(shortest([WAREHOUSE[0], WAREHOUSE[1], &WAREHOUSE[2].replace("(adjoins hall yard)", "")]), None);
    assert_eq!(shortest([WAREHOUSE[0], &WAREHOUSE[1].to_uppercase(), &WAREHOUSE[2].to_uppercase()]), Some(6));
}

#[test]
fn conditions_hold_if_they_are_entailed() {
    let cases = [
        ("P SubClassOf Q", "", "(mko (q a))", Some(1)),
        ("P SubClassOf Q", "", "(q a)", None),
        ("P SubClassOf r some Q", "", "(mko (exists (?y) (and (r a ?y) (q ?y))))", Some(1)),
        ("P SubClassOf r some Q", "", "(exists (?y) (mko (and (r a ?y) (q ?y))))", None),
        ("P SubClassOf r some Q\nFunctional r", "", "(exists (?y) (mko (and (r a ?y) (q ?y))))", Some(2)),
        ("Functional r\nr(a, _:x), Q(_:x)", "", "(mko (q b))", Some(2)),
        ("Functional r", "", "(and (r a b) (r a c))", None),
        ("P DisjointWith Q", "(p a) (q a)", "(and)", None),
        ("P SubClassOf S or T\nS SubClassOf Q\nT SubClassOf Q", "", "(mko (q a))", Some(1)),
        ("P SubClassOf S or Q", "", "(mko (or (s a) (q a)))", Some(1)),
        ("P SubClassOf S or Q", "", "(or (mko (s a)) (mko (q a)))", None),
        ("P SubClassOf r value c\nQ(c)", "", "(mko (exists (?y) (and (r a ?y) (r b ?y) (q ?y))))", Some(2)),
        ("S(z)\nS SubClassOf Q", "", "(and (mko (exists (?x) (q ?x))) (forall (?x) (not (mko (q ?x)))))", Some(0)),
        ("", "(q b)", "(mko (path (seq r (test q) (plus r)) a c))", Some(4)),
        (
            "P SubClassOf r some (r some Q)",
            "(r b c)",
            "(mko (exists (?y) (and (path (star (or r (inverse r))) c ?y) (q ?y))))",
            Some(1),
        ),
    ];
    for (ontology, init, goal, length) in cases {
        assert_eq!(free(ontology, "", init, goal), length, "{ontology}\n{goal}");
    }
}

#[test]
fn derived_predicates_are_least_fixpoints() {
    let reaches = "(:derived (reaches ?x ?y) (or (r ?x ?y) (exists (?z) (and (reaches ?x ?z) (r ?z ?y)))))";
    assert_eq!(free("", reaches, "(r b c)", "(and (reaches a c) (not (r a c)) (not (reaches c c)))"), Some(2));
    let founded = "(:derived (founded ?x) (forall (?y) (imply (r ?x ?y) (founded ?y))))";
    assert_eq!(free("", founded, "(r a b) (r b c)", "(and (founded c) (not (founded a)))"), Some(2));
}

#[test]
fn an_addition_wins_over_a_deletion() {
    let swap = "(:action swap :effect (forall (?x ?y) (when (r ?x ?y) (and (not (r ?x ?y)) (r ?y ?x) (q ?x)))))";
    assert_eq!(free("", swap, "(r a b) (r b a) (r a c)", "(and (q a) (r a b) (not (r a c)))"), Some(1));
}

/// The oracle asks `query` of each state, and knows nothing of PDDL.
#[test]
fn plans_are_as_short_as_a_plain_search_finds() {
    const AXIOMS: [&str; 9] = [
        "A SubClassOf r some B",
        "r some B SubClassOf C",
        "B SubClassOf A or C",
        "Functional r",
        "A and B SubClassOf Nothing",
        "C SubClassOf r only A",
        "Symmetric r",
        "A SubClassOf C",
        "r Range B",
    ];
    let facts =
        iproduct!(["A", "B", "C"], ["a", "b"]).map(|(class, it)| (format!("{class}({it})"), format!("({class} {it})")));
    let facts = facts.chain([("r(a, b)".into(), "(r a b)".into())]).collect_vec();
    let (rng, mut lengths) = (&mut Rng::with_seed(3), BTreeSet::new());
    for _ in 0..60 {
        let ontology = rng.choose_multiple(AXIOMS, 3).join("\n") + "\nThing(a), Thing(b)\n";
        // Each action needs one fact to be known or unknown, adds one and deletes one.
        let mut pick = || rng.usize(..facts.len());
        let actions = (0..6).map(|_| (pick(), pick() > 2, pick(), pick())).collect_vec();
        let (start, goal) = (pick(), pick());
        let known = |state: &BTreeSet<usize>| {
            let mut reasoner = loader(&(ontology.clone() + &state.iter().map(|&it| &facts[it].0).join("\n")))
                .unique_names(true)
                .load()
                .unwrap();
            let answers = facts.iter().map(|(fact, _)| reasoner.query(Input::text("query", format!("q() :- {fact}"))));
            answers.map(|answer| Some(answer.ok()? == Answer::Yes)).collect::<Option<Vec<_>>>()
        };
        let (mut states, mut next, mut expected) = (vec![(BTreeSet::from([start]), 0)], 0, None);
        while let Some((state, depth)) = states.get(next).cloned().filter(|_| expected.is_none()) {
            next += 1;
            let Some(known) = known(&state) else { continue };
            expected = known[goal].then_some(depth);
            for &(_, _, added, deleted) in actions.iter().filter(|action| known[action.0] == action.1) {
                let successor = state.iter().copied().filter(|&fact| fact != deleted).chain([added]).collect();
                if states.iter().all(|(other, _)| *other != successor) {
                    states.push((successor, depth + 1));
                }
            }
        }

        let action = |(number, &(needed, truth, added, deleted)): (usize, &(usize, bool, usize, usize))| {
            let test = format!("({} (mko {}))", if truth { "and" } else { "not" }, facts[needed].1);
            format!(
                "(:action a{number} :precondition {test} :effect (and {} (not {})))\n",
                facts[added].1, facts[deleted].1
            )
        };
        let actions = actions.iter().enumerate().map(action).join("");
        let domain =
            format!("(define (domain d) (:constants a b) (:predicates (a ?x) (b ?x) (c ?x) (r ?x ?y)) {actions})");
        let problem =
            format!("(define (problem p) (:domain d) (:init {}) (:goal (mko {})))", facts[start].1, facts[goal].1);
        assert_eq!(shortest([&ontology, &domain, &problem]), expected, "{ontology}\n{domain}\n{problem}");
        lengths.insert(expected);
    }
    assert!(lengths.len() > 3, "{lengths:?}");
}

#[test]
fn a_replay_says_where_the_plan_fails() {
    let cases = [
        (
            "(seal flour)",
            "step 1, (seal flour), does not apply: (mko (exists (?c) (and (holds flour ?c) (chemical ?c)))) is false",
        ),
        ("(seal dock)", "step 1, (seal dock), does not apply: dock is not of the type of ?l"),
        (
            "(seal pallet)\n(carry pallet dock kitchen)",
            "the state after step 2, (carry pallet dock kitchen), is inconsistent",
        ),
        ("plan\n(SEAL pallet) ; cost 1\n# a note", "the goal does not hold at the end: (in pallet store) is false"),
    ];
    for (plan, reason) in cases {
        let flaw = loader(WAREHOUSE[0])
            .load()
            .unwrap()
            .replay_pddl(task(WAREHOUSE[1], WAREHOUSE[2]), Input::text("plan", plan));
        assert_eq!(flaw.unwrap().unwrap().reason, reason);
    }
}

#[test]
fn faults_and_other_features_are_named_and_located() {
    let cases = [
        ("(:requirements :adl)", "(:requirements :fluents)", "domain:2: this requirement is not supported: `:fluents`"),
        ("(:types room load)", "(:functions (cost))", "domain:3: numeric fluents and action costs are not supported"),
        ("(:types room load)", "(:durative-action d)", "domain:3: time is not supported"),
        (
            ":effect (sealed ?l)",
            ":effect (increase (cost) 1)",
            "domain:10: numeric fluents and action costs are not supported",
        ),
        (":effect (sealed ?l)", ":effect (sealed ?m)", "domain:10: the variable `?m` is not declared"),
        (":effect (sealed ?l)", ":effect (seeled ?l)", "domain:10: the predicate `seeled` is not declared"),
        (":effect (sealed ?l)", ":effect (sealed ?l ?l)", "domain:10: expected 1 argument, found `(sealed ?l ?l)`"),
        (":effect (sealed ?l)", ":effect (sealed ?l", "domain:1: this `(` is not closed"),
        ("(?l - load)", "(?l - lode)", "domain:8: expected a type that `:types` declares, found `lode`"),
        ("(mko (hazardous ?l))", "(mko (not (hazardous ?l)))", "domain:16: expected atoms, `=` and `path` under"),
        (
            "(:action seal",
            "(:derived (odd) (not (odd))) (:action seal",
            "domain:7: the derived predicate `odd` depends on its own negation",
        ),
        ("(:types room load)", "(:types room -load)", "domain:3: expected a type, found `-load`"),
        ("(sealed ?l - load)", "(sealed ?l - lode)", "domain:5: expected a type that `:types` declares"),
        ("(sealed ?l - load)", "(sealed l)", "domain:5: expected a variable"),
    ];
    for (old, new, expected) in cases {
        let outcome =
            loader(WAREHOUSE[0]).load().unwrap().plan_pddl(task(&WAREHOUSE[1].replace(old, new), WAREHOUSE[2]), false);
        assert!(
            matches!(&outcome, Err(Error::Input(fault)) if fault.to_string().starts_with(expected)),
            "{new}: {outcome:?}"
        );
    }
}

#[test]
fn a_task_that_would_mean_something_else_is_refused() {
    let cases = [
        ("sealed(crate, 1)", "(sealed ?l - load)", "(sealed ?l ?m)", "`sealed` is a data property"),
        (WAREHOUSE[0], "(in flour dock)", "(in flour dock) (not (in flour dock))", "also says the opposite"),
    ];
    for (ontology, old, new, expected) in cases {
        let [_, domain, problem] = WAREHOUSE.map(|text| text.replace(old, new));
        let outcome = loader(ontology).load().unwrap().rewrite_pddl(task(&domain, &problem));
        assert!(matches!(&outcome, Err(Error::Input(it)) if it.to_string().contains(expected)), "{outcome:?}");
    }
}

#[test]
fn no_damage_to_a_task_causes_a_panic() {
    let mut reasoner = loader(WAREHOUSE[0]).load().unwrap();
    let words = WAREHOUSE[1].split_inclusive([' ', '(', ')']).collect_vec();
    let without = |place: usize| [&words[..place], &words[place + 1..]].concat().concat();
    let refused =
        (0..words.len()).filter(|&place| reasoner.plan_pddl(task(&without(place), WAREHOUSE[2]), false).is_err());
    assert!(refused.count() > words.len() / 3);
}
