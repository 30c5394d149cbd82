//! Regression, verification and planning on seeded random schemas, against plain evaluation by the oracle.

mod planning;

use arbory_automata::Budget;
use fastrand::Rng;
use itertools::{Itertools, iproduct};

use super::Schema;
use super::regress::{Progress, Regression, regressed};
use super::verify::Claim;
use crate::database::{Contents, Ranges, State, Universe};
use crate::finite::{Horizon, Meaning};
use crate::logic::{Atom, Axiom, Call, Extent, Kind, KnowledgeBase, Name, Predicate, Term};
use crate::oracle::random::{self, Features, seeds};
use crate::oracle::{Datum, Interpretation};
use crate::read::kb::tests::load;
use crate::reason::{Settings, Stop};

fn random_schema(seed: u64, actions: usize) -> (Schema, String) {
    let features =
        if seed.is_multiple_of(2) { Features { nominals: true, ..Features::default() } } else { Features::ALL };
    let text = random::schema(seed, features, actions);
    let mut kb = load(&text);
    // So that each has an element in every database.
    for name in ["a", "b", "c", "d"] {
        kb.names.entity(Term::Iri(name), Kind::Individual);
    }
    (Schema::new(&kb, None, &Settings::default(), Horizon::default()), text)
}

fn random_database(kb: &KnowledgeBase, rng: &mut Rng) -> Contents {
    let all = |kind| kb.names.of_kind(kind).collect_vec();
    let (individuals, density) = (all(Kind::Individual), rng.u8(1..6));
    let members = iproduct!(all(Kind::Class), &individuals).map(|(class, &it)| (Predicate::Class(class), it, it));
    let links = iproduct!(all(Kind::ObjectProperty), &individuals, &individuals)
        .map(|(r, &a, &b)| (Predicate::Property(r), a, b));
    let values = iproduct!(all(Kind::DataProperty), &individuals, all(Kind::Value))
        .map(|(g, &a, v)| (Predicate::DataProperty(g), a, v));
    let facts = members.chain(links).chain(values).filter(|_| rng.u8(..10) < density);
    let facts = facts.map(|(predicate, subject, object)| Atom { predicate, subject, object }).collect();
    let aliases = individuals.iter().copied().tuple_windows().filter(|_| rng.u8(..4) == 0).collect();
    Contents { individuals, aliases, facts }
}

/// The same database, for the oracle.
fn interpretation(kb: &KnowledgeBase, universe: &Universe, state: &State) -> Interpretation {
    let mut it = Interpretation { objects: universe.size(), ..Interpretation::default() };
    it.named = kb.names.iter().filter_map(|name| Some((name, universe.find(name)? as usize))).collect();
    let values = it.named.values().copied().filter(|&node| node >= it.objects).sorted().dedup();
    it.values = values.map(|node| Datum::of(kb, universe.name(node as u32)).unwrap()).collect();
    for Atom { predicate, subject, object } in State::new(universe.size(), []).changes_to(state) {
        match predicate {
            Predicate::Class(class) => it.classes.entry(class).or_default().insert(subject as usize),
            _ => it.properties.entry(predicate.name()).or_default().insert((subject as usize, object as usize)),
        };
    }
    it
}

fn random_call(kb: &KnowledgeBase, rng: &mut Rng) -> Call {
    let individuals: Vec<Name> = kb.names.of_kind(Kind::Individual).collect();
    Call {
        action: rng.usize(..kb.actions.len()),
        arguments: (0..2).map(|_| *rng.choice(&individuals).unwrap()).collect(),
    }
}

/// Theorem 2 of the paper.
#[test]
fn a_formula_holds_after_a_run_just_if_its_regression_holds_before() {
    let (budget, mut truths, mut named) = (&Budget::default(), [0; 2], 0);
    for seed in seeds(0..400) {
        let ((mut schema, text), rng) = (random_schema(seed, 2), &mut Rng::with_seed(seed));
        let run = (0..rng.usize(1..=4)).map(|_| random_call(&schema.kb, rng)).collect_vec();
        let (mut regression, mut progress) =
            (Regression::new(&schema.signature_of(&run, schema.signature([]))), Progress::default());
        run.iter().for_each(|call| drop(regression.call(&mut schema.kb, call, &mut progress)));
        let regress = |statement: &crate::logic::Statement| regressed(&mut schema.kb, &progress, &statement.axiom);
        let formulas = schema.constraints.iter().map(regress).collect_vec();
        let [printed, definitions] = schema.precondition(&run, &schema.constraints.clone());
        named += usize::from(regression.definitions.values().any(|meaning| matches!(meaning, Meaning::Extent(_))));

        for _ in 0..5 {
            let (kb, ranges) = (&schema.kb, Ranges::new(&schema.kb));
            let (universe, mut state) = random_database(kb, rng).open(kb, []);
            let (semantics, mut before) =
                (schema.semantics(&universe, &ranges, budget), interpretation(kb, &universe, &state));
            for (name, meaning) in &regression.definitions {
                let (oracle, everything) = (before.evaluator(kb), 0..before.objects);
                match meaning {
                    &Meaning::Extent(Extent::Members(it)) => {
                        _ = before.classes.insert(name.name(), oracle.concept(it).unwrap().ones().collect())
                    }
                    &Meaning::Extent(Extent::Pairs(it)) => {
                        _ = before.properties.insert(name.name(), oracle.role(it).unwrap().pairs().collect())
                    }
                    Meaning::Flag(it) if oracle.holds(it).unwrap() => {
                        _ = before.classes.insert(name.name(), everything.collect())
                    }
                    Meaning::Flag(_) | Meaning::Choice => {}
                }
            }
            run.iter().for_each(|call| semantics.call(call, &[], &mut state).unwrap());
            let (after, mut is_valid) = (interpretation(kb, &universe, &state), true);
            for (statement, formula) in schema.constraints.iter().zip(&formulas) {
                let holds = after.evaluator(kb).holds(&statement.axiom).unwrap();
                assert_eq!(semantics.evaluator(&state, &[]).holds(&statement.axiom).unwrap(), holds, "{seed}\n{text}");
                assert_eq!(before.evaluator(kb).holds(formula).unwrap(), holds, "{seed}\n{text}");
                truths[usize::from(holds)] += 1;
                is_valid &= holds;
            }
            if definitions.is_empty() {
                assert_eq!(
                    before.evaluator(kb).holds(&Axiom::And(printed.clone())).unwrap(),
                    is_valid,
                    "{seed}\n{text}"
                );
            }
        }
    }
    assert!(truths.iter().all(|&count| count > 500) && named > 10, "{truths:?} {named}");
}

/// A counterexample is replayed where it is found. Here a proof meets a search that is given no proofs.
#[test]
fn a_proof_has_no_small_counterexample() {
    let (seeds, mut counts) = (seeds(0..200), [0; 3]);
    for &seed in &seeds {
        let (mut schema, text) = random_schema(seed, 1);
        schema.settings.unique_names = seed % 5 == 0;
        schema.horizon.most = Some(0);
        let runs = vec![vec![Call { action: 0, arguments: schema.kb.actions[0].parameters.clone() }]];
        let claim = Claim { runs, pre: Vec::new(), post: schema.constraints.clone(), terms: Vec::new() };
        let is_proved = matches!(schema.clone().counterexample(&claim, &Budget::of_polls(30_000)), Ok(None));
        schema.horizon.most = Some(4);
        match schema.counterexample(&claim, &Budget::of_polls(100_000)) {
            Ok(Some(_)) if is_proved => panic!("{seed}\n{text}"),
            Ok(found) => counts[usize::from(found.is_some())] += 1,
            Err(Stop::Unknown(why)) if !why.contains("bug") => {
                eprintln!("{seed}: {why}\n{text}");
                counts[2] += 1;
            }
            Err(stop) => panic!("{seed}: {stop:?}\n{text}"),
        }
    }
    assert!(counts[0] > 0 && counts[1] > 0 && counts[2] * 20 < seeds.len(), "{counts:?}");
}
