//! Running, verifying and planning updates, through the library.

use arbory::{Claim, Counterexample, Error, Finding, Input, Limits, Loader, Plan, Reasoner, Task};
use fastrand::Rng;
use itertools::{Itertools, iproduct};

const PROJECTS: &str = include_str!("../examples/projects.kb");
const STAFF: &str = include_str!("../examples/projects-db.kb");
const DRIVE: &str = include_str!("../examples/drive.kb");

fn loader(schema: &str) -> Loader {
    Loader::new().input(Input::text("schema", schema))
}

fn on(schema: &str, database: &str) -> Reasoner {
    loader(schema).database(Input::text("db", database)).load().unwrap()
}

fn found<T>(finding: Result<Finding<T>, Error>) -> Option<T> {
    match finding.unwrap() {
        Finding::Found(found) => Some(found),
        Finding::None => None,
        Finding::Unknown { reason, .. } => panic!("{reason}"),
    }
}

/// The size of a smallest counterexample. Its text must be a valid database that its run spoils.
fn violation(schema: &str, claim: &Claim) -> Option<usize> {
    let Counterexample { database, run, breaches, .. } = found(loader(schema).load().unwrap().verify(claim))?;
    let mut replay = on(schema, &database.statements.join("\n"));
    assert_eq!(replay.validate().unwrap(), []);
    let broken = |breaches: Vec<arbory::Breach>| breaches.into_iter().map(|breach| breach.constraint).collect_vec();
    assert_eq!(broken(replay.apply(&run.join("; "), None).unwrap().breaches), broken(breaches));
    assert!(database.is_smallest);
    Some(database.elements)
}

/// The length of a shortest plan. Its text must lead to a database in which the goal holds.
fn plan(schema: &str, database: &str, goal: &str, task: impl FnOnce(Task) -> Task, fresh: usize) -> Option<usize> {
    let Plan { steps, .. } = found(on(schema, database).plan(&task(Task::from_database(goal, fresh))))?;
    let after = on(schema, database).apply(&steps.join("\n"), None).unwrap().text;
    assert_eq!(on(goal, &after).validate().unwrap(), []);
    Some(steps.len())
}

#[test]
fn the_examples_have_their_bugs_and_no_others() {
    for (action, size) in [("finishHastily", Some(1)), ("finish", None), ("transfer", None)] {
        assert_eq!(violation(PROJECTS, &Claim::action(action)), size, "{action}");
    }
    assert_eq!(violation(DRIVE, &Claim::new()), Some(5));
    assert_eq!(violation(&DRIVE.replace("parent?(", "parent*("), &Claim::new()), None);
}

#[test]
fn verification_covers_what_the_open_world_refuses() {
    let cases = [
        ("Transitive r\naction f(?x, ?y) { r -= {(?x, ?y)} }", Some(2)),
        ("Transitive r\naction f(?x) { r -= [{?x}]/r | r/[{?x}] }", None),
        ("Transitive r\nA SubClassOf r max 1\naction f(?x) { if (r only Nothing)(?x) { A += {?x} } }", None),
        ("r/s SubPropertyOf t\naction f(?x) { t -= t/[{?x}]; s -= s/[{?x}] }", None),
        ("A SubClassOf B\nB SubClassOf r some A\nInverseFunctional r\nF SubClassOf A\naction f { F += B }", None),
        ("A SubClassOf r max 20\naction f(?x, ?y) { r += {(?x, ?y)} }", Some(21)),
        ("A HasKey (r)\naction f(?x) { A += {?x} }", Some(2)),
        ("A SubClassOf B\nC SubClassOf g some xsd:date[>= \"1\"^^xsd:date]\naction f(?x) { A += {?x} }", Some(1)),
        (
            "Functional g\nA SubClassOf not B and g value \"1\"^^xsd:date\naction f(?x) { if g(?x, \"2\"^^xsd:date) { B += {?x} } }",
            None,
        ),
        ("A HasKey (r)\naction f(?x) { r -= [{?x}]/r; A += {?x} }", None),
        ("A SubClassOf g some xsd:integer[>= 18]\naction f(?x) { g += {(?x, 17)}; A += {?x} }", Some(1)),
        ("A SubClassOf g some xsd:integer[>= 18]\naction f(?x) { g += {(?x, 18)}; A += {?x} }", None),
        (
            "Functional g\nFunctional h\nA SubClassOf holds(g < h)\naction f(?x) { if holds(g <= h)(?x) { A += {?x} } }",
            Some(1),
        ),
        (
            "Functional g\nFunctional h\nA SubClassOf holds(g < h)\naction f(?x) { if holds(g + 1 < h)(?x) { A += {?x} } }",
            None,
        ),
        ("Functional g\nFunctional r\nA SubClassOf holds(g < r/g)\naction f(?x) { A -= {?x}; r -= [{?x}]/r }", None),
    ];
    for (schema, size) in cases {
        assert_eq!(violation(schema, &Claim::new()), size, "{schema}");
    }
}

#[test]
fn two_names_may_be_one_element_unless_names_are_unique() {
    let schema = "A(a)\naction f { A -= {b} }\naction g(?x) { A += {c} }";
    assert_eq!(violation(schema, &Claim::new()), Some(1));
    assert_eq!(found(loader(schema).unique_names(true).load().unwrap().verify(&Claim::new())), None);
}

#[test]
fn a_claim_about_no_database_is_flagged() {
    let mut reasoner = loader(PROJECTS).load().unwrap();
    assert_eq!(found(reasoner.verify(&Claim::new().pre("worksFor(?x, ?y), not Empl(?x)"))), None);
    assert!(reasoner.take_warnings()[0].message().starts_with("no database meets"));
}

#[test]
fn a_compared_property_must_be_functional() {
    let error =
        loader("A SubClassOf holds(g > 1)\naction f { A += B }").load().unwrap().verify(&Claim::new()).unwrap_err();
    assert!(error.to_string().contains("`g` is not declared functional"), "{error}");
}

#[test]
fn a_bounded_search_is_never_a_proof() {
    let mut reasoner = loader(DRIVE).limits(Limits::new().elements(4)).load().unwrap();
    assert!(matches!(reasoner.verify(&Claim::action("move")), Ok(Finding::Unknown { ruled_out: Some(4), .. })));
}

#[test]
fn plans_are_shortest() {
    let goal = "not ActivePrj(p1), Empl(e1)";
    assert_eq!(plan(PROJECTS, STAFF, goal, |task| task, 0), Some(2));
    assert_eq!(plan(PROJECTS, STAFF, goal, |task| task.max_steps(1), 0), None);
    let careless = "not Empl(e1), worksFor(e1, p1)";
    assert_eq!(plan(PROJECTS, STAFF, careless, |task| task, 0), Some(1));
    assert_eq!(plan(PROJECTS, STAFF, careless, |task| task.keep_constraints(true), 0), None);

    let hiring = "action hire(?x) { if not A(?x) { A += {?x}; r += {(p, ?x)} } }";
    assert_eq!(plan(hiring, "A(p)", "(r min 3)(p)", |task| task, 2), None);
    assert_eq!(plan(hiring, "A(p)", "(r min 3)(p)", |task| task, 5), Some(3));
    assert_eq!(plan(hiring, "A(p)", "(r min 1)(p), (Thing SubClassOf A)", |task| task, 5), Some(1));
}

#[test]
fn planning_outlasts_a_space_too_large_to_list() {
    let schema =
        "action link(?x, ?y) { if not Locked(?x) { r += {(?x, ?y)} } }\naction cut(?x, ?y) { r -= {(?x, ?y)} }";
    let database = (1..=12).map(|number| format!("Thing(a{number})\n")).join("") + "Locked(a1)";
    assert_eq!(plan(schema, &database, "(r min 3 (r some {a1}))(a2)", |task| task, 0), Some(6));
    assert_eq!(plan(schema, &database, "r+(a1, a2)", |task| task, 0), None);
}

/// Theorem 5 of the paper: a graph has a 3-colouring just if this action is not safe.
#[test]
fn verification_decides_three_colouring() {
    let (rng, mut colourable) = (&mut Rng::with_seed(1), 0);
    for _ in 0..30 {
        let edges = (0..6).array_combinations().filter(|_| rng.u8(..10) < 7).collect_vec();
        let is_proper = |colours: Vec<u8>| edges.iter().all(|&[a, b]: &[usize; 2]| colours[a] != colours[b]);
        let expected = (0..6).map(|_| 0..3).multi_cartesian_product().any(is_proper);
        let constraints =
            iproduct!(&edges, 0..3).map(|([a, b], colour)| format!("A{a}_{colour} SubClassOf not A{b}_{colour}\n"));
        let steps = (0..6)
            .map(|it| format!("B{it} += {{o}}\nB{it} -= A{it}_0\nB{it} -= A{it}_1\nB{it} -= A{it}_2\nD -= B{it}\n"));
        let schema =
            format!("D SubClassOf not D\n{}action f {{\nD += {{o}}\n{}}}", constraints.format(""), steps.format(""));
        assert_eq!(violation(&schema, &Claim::new()).is_some(), expected, "{schema}");
        colourable += usize::from(expected);
    }
    assert!((5..25).contains(&colourable));
}

/// Theorem 11 of the paper: ∃p ∀q ψ is true just if one plan sets the p so that ψ holds, whatever the q are.
#[test]
fn planning_from_all_databases_decides_quantified_formulas() {
    let (rng, mut true_ones) = (&mut Rng::with_seed(2), 0);
    for _ in 0..20 {
        let mut term = || rng.choose_multiple(0..5_usize, 2).into_iter().map(|it| (it, rng.bool())).collect_vec();
        let terms = (0..4).map(|_| term()).collect_vec();
        let holds =
            |values: usize| terms.iter().any(|term| term.iter().all(|&(it, sign)| (values >> it & 1 == 1) == sign));
        let expected = (0..4).any(|chosen| (0..8).all(|others| holds(others << 2 | chosen)));

        let actions = iproduct!(0..2, [("T", "F"), ("F", "T")]).map(|(it, (value, other))| {
            format!("action set{value}{it} {{ if not {other}(o{it}) {{ {value} += {{o{it}}} }} }}\n")
        });
        let pre = (0..5)
            .map(|it| format!("({})(o{it})", if it < 2 { "not (T or F)" } else { "(T or F) and (not T or not F)" }));
        let literal = |&(it, sign): &(usize, bool)| format!("{}(o{it})", if sign { "T" } else { "F" });
        let goal = terms.iter().map(|term| term.iter().map(literal).join(", ")).join(" or ");
        let mut reasoner = loader(&actions.format("").to_string()).unique_names(true).load().unwrap();
        let plan = found(reasoner.plan(&Task::from_all(pre.format(", ").to_string(), &goal, 2)));
        assert_eq!(plan.is_some(), expected, "{goal}");
        true_ones += usize::from(expected);
    }
    assert!((3..18).contains(&true_ones));
}

#[test]
fn a_plan_from_some_database_comes_with_it() {
    let task = Task::from_some("Empl(?x), ActivePrj(?p), worksFor(?x, ?p)", "Empl(?x), not ActivePrj(?p)", 3);
    let plan = found(loader(PROJECTS).load().unwrap().plan(&task.keep_constraints(true))).unwrap();
    let after = on(PROJECTS, &plan.start.unwrap().statements.join("\n")).apply(&plan.steps.join(";"), None).unwrap();
    let goal =
        plan.values.iter().fold("Empl(?x), not ActivePrj(?p)".to_owned(), |goal, (it, value)| goal.replace(it, value));
    assert_eq!((plan.steps.len(), after.breaches, on(&goal, &after.text).validate().unwrap()), (1, vec![], vec![]));
}

#[test]
fn a_new_database_keeps_all_that_did_not_change() {
    let schema = "action drop(?x) { A -= {?x}; r -= [{?x}]/r; g -= {(?x, 1)}; B += {?x} and C }";
    let cases = [
        ("# Who\nA(a), C(a) # both\nA(b)", "# Who\nC(a) # both\nA(b)\nB(a)\n"),
        ("  A(a).\r\nr(a,\r\n  b)\r\n", "Thing(a)\nThing(b)\n"),
        ("A(<urn:e:a>)\nD(a)\n", "D(<urn:e:a>)\n"),
        (
            "<urn:e:a> <urn:e:r> _:1 .\n_:x-31 <urn:e:s> _:x-31 .",
            "_:x-782d3331 <urn:e:s> _:x-782d3331 .\n\
             <urn:e:a> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <http://www.w3.org/2002/07/owl#Thing> .\n\
             _:x-31 <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <http://www.w3.org/2002/07/owl#Thing> .\n",
        ),
        ("a = b\nA(b), g(a, 01), g(b, 1.0), g(b, 2)\n", "a = b\ng(b, 2)\n"),
        ("prefix e: <urn:e:>\n(e:A(e:a), C(e:a)), r(e:a, _:n)\n", "prefix e: <urn:e:>\nC(e:a)\nB(e:a)\nThing(_:n)\n"),
        (
            "@prefix : <urn:e:> . :a a :A, :C ; :r [ :s _:n ] ; <http://www.w3.org/2000/01/rdf-schema#label> \"A\"@en .",
            "@prefix : <urn:e:> .\n:a a :C .\n_:f1b1 :s _:n .\n:a <http://www.w3.org/2000/01/rdf-schema#label> \"A\"@en ;\n\ta :B .\n",
        ),
    ];
    for (before, after) in cases {
        assert_eq!(on(schema, before).apply("drop(a)", None).unwrap().text, after);
    }
}

#[test]
fn each_breach_names_the_elements_at_fault() {
    let schema = "A SubClassOf B\nFunctional r\nr Range A\nTransitive r\ng Range xsd:date\nkey (g) for A\nB(a) or B(b)";
    let database = "A(a), A(b), r(a, b), r(a, a), r(b, c)\ng(a, 1), g(b, 01), g(c, \"2020-01-01\"^^xsd:date)";
    let breaches = on(schema, database).validate().unwrap();
    let faults =
        breaches.iter().map(|breach| breach.faults.iter().map(|fault| fault.join(" ")).join(", ")).collect_vec();
    assert_eq!(faults, ["a, b", "a", "b c", "a c", "a 1, b 1", "a b", ""]);
}

#[test]
fn bad_input_is_located() {
    let error = |schema: &str, database: &str, run: &str| {
        let reasoner = loader(schema).database(Input::text("db", database)).load();
        let error = reasoner.and_then(|mut reasoner| reasoner.apply(run, None)).unwrap_err();
        error.to_string().lines().next().unwrap().to_owned()
    };
    for (schema, expected) in [
        ("action f(?x) {\n  A += {?y}\n}", "2: `?y` is not a parameter of this action"),
        ("r Domain A\naction f {\n  r += A\n}", "3: `r` is a role, and cannot be assigned the concept `A`"),
        ("r Domain A\naction f(?x) { r += {?x} }", "2: `r` is a role, and cannot be assigned the concept `{?x}`"),
        ("r Domain A\naction f { A += ^r }", "2: `A` is a concept, and cannot be assigned the role `^r`"),
        ("action f { r += s/t }", "1: expected a single step in an assignment, found a path: `s/t`"),
        ("g Range xsd:integer\naction f(?x, ?y) { g += {(?x, ?y)} }", "2: expected a literal, found a variable: `?y`"),
        ("action f(?x, ?x) { }", "1: `?x` is declared twice"),
        ("action f(x) { }", "1: expected a parameter such as `?x`, found a name: `x`"),
        ("action f { }\naction f { }", "2: there is already an action `f`"),
        ("action f {\n  A += B\naction g { }", "1: this `{` is not closed: expected `}` after the last step"),
        ("action f { A(a) }", "1: expected a step, found `A`"),
        ("A(_:x)", "1: a constraint or an action cannot speak of a blank node"),
    ] {
        assert_eq!(error(schema, "", ""), format!("schema:{expected}"));
    }
    for (database, run, expected) in [
        ("Prj(p)\nEmpl(a) or Empl(b)", "", "db:2: expected a fact, found `Empl(a) or Empl(b)`"),
        ("Prj SubClassOf Empl", "", "db:1: expected a fact, found `Prj SubClassOf Empl`"),
        ("a = b\na != b", "", "db:2: the database makes two of these names equal: `a != b`"),
        (STAFF, "finsh(p1)", "<run>:1: there is no action `finsh`"),
        (STAFF, "finish(p1, p2)", "<run>:1: expected an argument for each parameter of `finish(?p)`, found 2"),
        (STAFF, "finish(?p)", "<run>:1: expected the name of an individual, found a variable: `?p`"),
    ] {
        assert_eq!(error(PROJECTS, database, run), expected);
    }
}
