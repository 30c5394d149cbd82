//! The time of each stage of the pipeline, on input that keeps that stage busy.
//!
//! `cargo bench --bench stages -- reading` runs a part.

#[allow(dead_code, reason = "the other benchmarks use more of it")]
mod families;

use std::hint::black_box;
use std::time::Duration;

use arbory::{Answer, Format, Input, Loader, Reasoner, Table, Verdict};
use arbory_automata::Budget;
use arbory_automata::counting::{self, Bound, Outcome};
use arbory_automata::parity::{self, Arena, Player};
use criterion::{Criterion, SamplingMode, criterion_group, criterion_main};
use itertools::Itertools;

use families::{FAMILIES, Known};

const EDGES: usize = 50_000;
const CLASSES: usize = 3000;
const GRANDCHILDREN: &str = "SELECT ?x ?y ?z WHERE { ?x <urn:g:p> ?y . ?y <urn:g:p> ?z }";

/// A tree in which a node has four children, in N-Triples.
fn tree() -> String {
    (1..=EDGES).map(|node| format!("<urn:g:n{}> <urn:g:p> <urn:g:n{node}> .\n", (node - 1) / 4)).collect()
}

/// A binary tree of classes. Every tenth is defined, so that some subsumptions have to be derived.
fn terminology() -> String {
    let axiom = |class: usize| {
        let relation = if class.is_multiple_of(10) { "EquivalentTo" } else { "SubClassOf" };
        format!("C{class} {relation} C{} and r{} some C{}\n", class / 2, class % 4, class / 7)
    };
    (1..=CLASSES).map(axiom).collect()
}

fn load(texts: &[&str]) -> Reasoner {
    let inputs = texts.iter().enumerate().map(|(index, &text)| Input::text(format!("input {index}"), text));
    inputs.fold(Loader::new(), Loader::input).load().expect("generated input loads")
}

fn select(reasoner: &mut Reasoner, query: &str) -> Table {
    match reasoner.query(Input::text("query", query)) {
        Ok(Answer::Table(table)) => table,
        other => panic!("no table for {query}: {other:?}"),
    }
}

/// Loads `texts` and does `work`, but counts only the time of the stage that `name` starts with.
fn stage(criterion: &mut Criterion, name: &str, texts: &[&str], work: impl Fn(&mut Reasoner)) {
    let (stage, input) = name.split_once('/').expect("a name is `stage/input`");
    let once = |_| {
        let mut reasoner = load(texts);
        work(&mut reasoner);
        reasoner.stats().stage(stage).expect("the work reaches the stage").time
    };
    let mut group = criterion.benchmark_group(stage);
    group.sampling_mode(SamplingMode::Flat);
    group.bench_function(input, |bencher| bencher.iter_custom(|runs| (0..runs).map(once).sum()));
    group.finish();
}

fn pipeline(criterion: &mut Criterion) {
    let (tree, terminology) = (&*tree(), &*terminology());
    let check = |reasoner: &mut Reasoner| assert_eq!(reasoner.check().unwrap(), Verdict::Yes);
    let join = |reasoner: &mut Reasoner| assert_eq!(select(reasoner, GRANDCHILDREN).rows().len(), EDGES - 4);
    let alternation = "Even(<urn:g:n0>)\nEven SubClassOf <urn:g:p> only Odd\nOdd SubClassOf <urn:g:p> only Even";

    stage(criterion, "reading/triples", &[tree], |_| ());
    stage(criterion, "reading/axioms", &[terminology], |_| ());
    stage(criterion, "compiling/axioms", &[terminology], check);
    stage(criterion, "roots/tree", &[tree, alternation], check);
    for (busy, name, size) in [("game", "counter", 10), ("game", "eventualities", 6), ("sat", "colouring", 1000)] {
        let family = FAMILIES.iter().find(|family| family.name == name).expect("the family exists");
        let case = (family.case)(size, true);
        assert_eq!(case.answer, Known::Truth(true));
        let ask = |reasoner: &mut Reasoner| reasoner.query(Input::text("query", &case.query)).unwrap();
        stage(criterion, &format!("{busy}/{name}"), &[&case.kb], |reasoner| assert!(ask(reasoner) == Answer::Yes));
    }
    stage(criterion, "query/join", &[tree], join);
    stage(criterion, "query/path", &[tree], |reasoner| {
        assert_eq!(select(reasoner, "SELECT ?y WHERE { <urn:g:n0> <urn:g:p>+ ?y }").rows().len(), EDGES);
    });
    stage(criterion, "classifying/axioms", &[terminology], |reasoner| drop(reasoner.classify().unwrap()));
    stage(criterion, "results/join", &[tree], join);
}

fn parity(criterion: &mut Criterion) {
    let (mut random, mut arena) = (fastrand::Rng::with_seed(1), Arena::default());
    let owners = [Player::Even, Player::Odd].into_iter().cycle().take(20_000);
    let positions = owners.map(|owner| arena.add(owner, random.u32(..8))).collect_vec();
    for &from in positions.iter().chain(&positions) {
        arena.add_move(from, positions[random.usize(..positions.len())]);
    }
    let solve = || parity::solve(black_box(&arena), &Budget::default()).unwrap();
    parity::verify(&arena, &solve()).expect("the solution is right");
    criterion.bench_function("parity/random", |bencher| bencher.iter(solve));
}

/// Random sums, each held to the value that it has at a hidden point.
fn counting(criterion: &mut Criterion) {
    let mut random = fastrand::Rng::with_seed(1);
    let point = (0..24).map(|_| random.u64(..1_000_000)).collect_vec();
    let bound = |_| {
        let kinds = (0..point.len()).filter(|_| random.bool()).collect_vec();
        let sum = kinds.iter().map(|&kind| point[kind]).sum();
        Bound { kinds, least: sum, most: Some(sum) }
    };
    let bounds = (0..8).map(bound).collect_vec();
    let solve = || counting::solve(point.len(), black_box(&bounds), &Budget::default());
    criterion.bench_function("counting/sums", |bencher| {
        bencher.iter(|| assert!(matches!(solve(), Ok(Outcome::Feasible(_)))));
    });
}

fn writing(criterion: &mut Criterion) {
    let (table, mut bytes) = (select(&mut load(&[&tree()]), GRANDCHILDREN), Vec::new());
    for (name, format) in [("tsv", Format::Tsv), ("csv", Format::Csv), ("json", Format::Json), ("xml", Format::Xml)] {
        criterion.bench_function(&format!("writing/{name}"), |bencher| {
            bencher.iter(|| {
                bytes.clear();
                format.write_table(&table, black_box(&mut bytes)).unwrap();
            });
        });
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(500))
        .measurement_time(Duration::from_secs(2));
    targets = pipeline, parity, counting, writing
}
criterion_main!(benches);
