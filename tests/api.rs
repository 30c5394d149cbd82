//! The library, through its public API alone.

use std::time::{Duration, Instant};

use arbory::{
    Answer, Entailment, Error, Input, Limits, Loader, Reason, Reasoner, Table, Taxonomy, Term, TermKind, Verdict,
};

fn load(text: &str) -> Reasoner {
    Loader::new().input(Input::text("test.kb", text)).load().unwrap()
}

fn ask(reasoner: &mut Reasoner, query: &str) -> Result<Answer, Error> {
    reasoner.query(Input::text("query", query))
}

fn select(reasoner: &mut Reasoner, query: &str) -> Table {
    match ask(reasoner, query) {
        Ok(Answer::Table(table)) => table,
        other => panic!("no table: {other:?}"),
    }
}

fn texts(table: &Table) -> Vec<Vec<Option<&str>>> {
    table.rows().map(|row| row.iter().map(|cell| cell.as_ref().map(Term::text)).collect()).collect()
}

#[test]
fn the_public_types_can_cross_threads() {
    fn shareable<T: Send + Sync + 'static>() {}
    shareable::<(Loader, Reasoner, Answer, Verdict, Entailment, Taxonomy, Error)>();
    let mut reasoner = load("A(a)");
    assert_eq!(std::thread::spawn(move || reasoner.check().unwrap()).join().unwrap(), Verdict::Yes);
}

#[test]
fn a_fault_tells_its_place() {
    let loaded = Loader::new().input(Input::text("bad.kb", "A(a)\nB(b))")).load();
    let Err(Error::Input(fault)) = loaded else { panic!("{loaded:?}") };
    assert_eq!((fault.file(), fault.line(), fault.excerpt()), (Some("bad.kb"), Some(2), Some(("B(b))", 4..5))));
}

#[test]
fn terms_keep_their_kind_datatype_and_language() {
    let data = r#"@prefix : <http://example.org/> . :ann :says "salut"@FR, 42 ; :knows [] ."#;
    let mut reasoner = Loader::new().input(Input::text("data.ttl", data)).load().unwrap();
    let table = select(&mut reasoner, "q(?who, ?what, ?whom) :- says(?who, ?what), knows(?who, ?whom)");
    assert_eq!(table.columns(), ["who", "what", "whom"]);
    let terms: Vec<&Term> = table.rows().flatten().flatten().collect();
    let [ann, number, blank, _, greeting, _] = terms[..] else { panic!("{table:?}") };
    assert_eq!((ann.kind(), ann.text(), &*ann.to_string()), (TermKind::Iri, "http://example.org/ann", "ann"));
    assert_eq!((number.text(), number.datatype()), ("42", Some("http://www.w3.org/2001/XMLSchema#integer")));
    assert_eq!((greeting.kind(), greeting.text(), greeting.language()), (TermKind::Literal, "salut", Some("fr")));
    assert_eq!(blank.kind(), TermKind::Blank);
}

#[test]
fn the_branches_of_a_union_fill_their_own_columns() {
    let mut reasoner = load("prefix : <urn:x:>\n:A(:a), :B(:b)");
    let table = select(&mut reasoner, "SELECT ?y ?x { { ?x a <urn:x:A> } UNION { ?y a <urn:x:B> } }");
    assert_eq!(texts(&table), [[None, Some("urn:x:a")], [Some("urn:x:b"), None]]);
}

#[test]
fn a_query_leaves_no_trace_on_the_next() {
    let mut reasoner = load("A(a)");
    assert_eq!(ask(&mut reasoner, "q() :- A(stranger)").unwrap(), Answer::No);
    assert_eq!(reasoner.take_warnings().len(), 1);
    assert!(matches!(ask(&mut reasoner, "q(?x) :-"), Err(Error::Input(_))));
    assert_eq!(texts(&select(&mut reasoner, "q(?x) :- Thing(?x)")), [[Some("a")]]);
    assert_eq!(reasoner.take_warnings(), []);
}

#[test]
fn a_limit_gives_unknown_and_can_be_lifted() {
    let loaded = Loader::new().input(Input::text("test.kb", "A(a)")).limits(Limits::new().memory(1)).load();
    assert!(matches!(loaded, Err(Error::Unfinished(Reason::Memory))), "{loaded:?}");

    let mut reasoner = load("A(a)");
    reasoner.set_limits(Limits::new().deadline(Instant::now()).time(Duration::MAX));
    assert_eq!(reasoner.check().unwrap(), Verdict::Unknown(Reason::Time));
    assert_eq!(ask(&mut reasoner, "q() :- A(a)").unwrap(), Answer::Unknown(Reason::Time));
    reasoner.set_limits(Limits::new());
    assert_eq!(ask(&mut reasoner, "q() :- A(a)").unwrap(), Answer::Yes);
}

#[test]
fn a_query_over_an_inconsistent_knowledge_base_names_a_minimal_conflict() {
    let mut reasoner = load("A SubClassOf r only B\nA(a)\nA(b)\nr(a, b)\nB SubClassOf C\nB DisjointWith D\nD(b)\nD(a)");
    assert_eq!(reasoner.check().unwrap(), Verdict::No);
    let Err(Error::Inconsistent(conflict)) = ask(&mut reasoner, "q() :- A(a)") else { panic!("no conflict") };
    let cited: Vec<_> =
        conflict.citations().iter().map(|citation| (citation.line().unwrap(), citation.text())).collect();
    assert_eq!(
        cited,
        [(1, "A SubClassOf r only B"), (2, "A(a)"), (4, "r(a, b)"), (6, "B DisjointWith D"), (7, "D(b)")]
    );
    assert!(conflict.is_minimal());
}

#[test]
fn deep_nesting_needs_no_stack_of_the_caller() {
    let text = format!("({}A)(a)", "r some ".repeat(1500));
    let small = std::thread::Builder::new().stack_size(64 << 10);
    assert_eq!(small.spawn(move || load(&text).check().unwrap()).unwrap().join().unwrap(), Verdict::Yes);
}

#[test]
fn a_goal_is_cited_where_it_fails_and_leaves_no_trace() {
    let mut reasoner = load("A SubClassOf B\nA(a)");
    assert_eq!(reasoner.entails(Input::text("goal", "B(a), A(_:x)")).unwrap(), Entailment::Yes);
    let Ok(Entailment::No(failure)) = reasoner.entails(Input::text("goal", "B(a)\nNew(b)")) else { panic!() };
    assert_eq!((failure.file(), failure.line(), failure.text()), ("goal", Some(2), "New(b)"));
    assert_eq!(texts(&select(&mut reasoner, "q(?x) :- Thing(?x)")), [[Some("a")]]);
    assert_eq!(reasoner.classify().unwrap().groups().len(), 3);
}

#[test]
fn a_taxonomy_can_be_walked_both_ways() {
    let mut reasoner = load("<urn:a#C> SubClassOf <urn:b#C>\n<urn:a#C>(c)");
    let taxonomy = reasoner.realize().unwrap();
    let lowest = taxonomy.top().children().flat_map(|group| group.children()).next().unwrap();
    assert_eq!(lowest.individuals()[0].text(), "c");
    let parents: Vec<_> = lowest.parents().map(|group| group.classes()[0].to_string()).collect();
    assert_eq!(parents, ["<urn:b#C>"]);
    assert!(reasoner.classify().unwrap().groups().all(|group| group.individuals().is_empty()));
}

#[test]
fn a_query_name_with_no_room_under_unique_names_is_refused() {
    let kb = Input::text("kb", "Thing SubClassOf {a}");
    let mut reasoner = Loader::new().input(kb).unique_names(true).load().unwrap();
    for query in ["q(?x) :- Thing(?x), Thing(stranger)", "q() :- ({stranger})(a)"] {
        let outcome = reasoner.query(Input::text("query", query));
        assert!(
            matches!(&outcome, Err(Error::Input(why)) if why.message().contains("no model has room")),
            "{outcome:?}"
        );
    }
}

#[test]
fn stats_add_up_over_calls_and_reach_the_watcher() {
    let (sender, seen) = std::sync::mpsc::channel();
    let loader = Loader::new().input(Input::text("test.kb", "A SubClassOf r some B\nA(a), A(b)"));
    let mut reasoner = loader.watch(move |stats| sender.send(stats.clone()).unwrap()).load().unwrap();
    let loaded = reasoner.stats();
    assert_eq!((loaded.size("axioms"), loaded.size("facts"), loaded.size("rows")), (Some(1), Some(2), None));
    assert!(loaded.stage("reading").is_some() && loaded.stage("game").is_none());

    for rows in [2, 4] {
        select(&mut reasoner, "q(?x) :- r(?x, ?y), B(?y)");
        for stats in [reasoner.stats(), seen.try_iter().last().unwrap()] {
            assert_eq!((stats.running, stats.size("rows"), stats.size("nodes")), (None, Some(rows), Some(2)));
        }
    }
}
