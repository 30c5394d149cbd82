//! `--explain`, `--model` and `certify`.

use serde_json::{Value, json};

use crate::folder::Folder;

const FOREST: &str = "\
A SubClassOf r min 2 B and r max 3
B SubClassOf s some A and s+ some C
A(a), t(a, b)
";

fn folder() -> Folder {
    Folder::with(&[("genealogy.kb", include_str!("../../examples/genealogy.kb")), ("forest.kb", FOREST)])
}

fn certifies(folder: &Folder, files: &str, model: &Value) -> (i32, String) {
    folder.write("altered.json", &model.to_string());
    let run = folder.run(&["certify", files, "--model", "altered.json"]);
    (run.status, run.out + &run.err)
}

#[test]
fn the_manual_shows_what_the_commands_print() {
    let (manual, folder) = (include_str!("../../docs/evidence.md").replace('\r', ""), folder());
    folder.runs_as_shown(&manual);
    // A model of format version 1.
    folder.write("ann.json", manual.split("```json\n").nth(1).unwrap().split("```").next().unwrap());
    folder.write("ann.kb", "Person SubClassOf parent some Person\nPerson(ann)");
    folder.run(&["certify", "ann.kb", "-e", "q() :- parent+(?x, ?x)", "--model", "ann.json"]).ends(0, "valid\n");
}

#[test]
fn a_model_with_anything_altered_is_refused() {
    let folder = folder();
    folder.run(&["check", "forest.kb", "--model", "model.json"]).ends(0, "consistent\n");
    let model: Value = folder.read("model.json").parse().unwrap();
    assert_eq!(certifies(&folder, "forest.kb", &model), (0, "valid\n".into()));
    let refuses = |pointer: String, value: Value| {
        let mut altered = model.clone();
        *altered.pointer_mut(&pointer).unwrap() = value;
        let (status, said) = certifies(&folder, "forest.kb", &altered);
        assert!(status == 1 && said.starts_with("invalid\n") && said.contains("forest.kb:"), "{pointer}: {said}");
    };
    for (index, _) in
        model["nodes"].as_array().unwrap().iter().enumerate().filter(|(_, it)| it.get("classes").is_some())
    {
        refuses(format!("/nodes/{index}/classes"), json!([]));
    }
    for (index, edge) in model["edges"].as_array().unwrap().iter().enumerate() {
        refuses(format!("/edges/{index}/properties"), json!(["u"]));
        if edge["count"] == 2 {
            [1, 4].into_iter().for_each(|count| refuses(format!("/edges/{index}/count"), count.into()));
        }
    }
}

#[test]
fn an_eventuality_put_off_for_ever_is_refused() {
    let folder = Folder::with(&[("hope.kb", "A SubClassOf r some A and r* some Done\nA(a)")]);
    let model = |last: &[&str], back: usize| {
        let nodes = json!([
            { "id": 0, "root": true, "names": ["a"], "classes": ["A"] },
            { "id": 1, "root": false, "classes": ["A", "Done"] },
            { "id": 2, "root": false, "classes": last },
        ]);
        let edges =
            [(0, 1), (1, 2), (2, back)].map(|(from, to)| json!({ "from": from, "to": to, "properties": ["r"] }));
        json!({ "format": "arbory-model", "version": 1, "nodes": nodes, "edges": edges })
    };
    assert_eq!(certifies(&folder, "hope.kb", &model(&["A"], 1)).0, 0);
    assert_eq!(certifies(&folder, "hope.kb", &model(&["A", "Done"], 2)).0, 0);
    let (status, said) = certifies(&folder, "hope.kb", &model(&["A"], 2));
    assert!(status == 1 && said.contains("hope.kb:1"), "{said}");
}

#[test]
fn a_malformed_model_is_bad_input() {
    let folder = folder();
    let with =
        |nodes: Value, edges: Value| json!({ "format": "arbory-model", "version": 1, "nodes": nodes, "edges": edges });
    let root = json!({ "id": 0, "root": true });
    for (model, fault) in [
        (json!([]), "no model"),
        (json!({ "format": "arbory-model", "version": 2 }), "version 2"),
        (with(json!([root, root]), json!([])), "two nodes have the id 0"),
        (with(json!([{ "id": 0, "root": true, "class": [] }]), json!([])), "unknown field `class`"),
        (with(json!([root]), json!([{ "from": 0, "to": 7 }])), "there is no node 7"),
        (with(json!([root]), json!([{ "from": 0, "to": 0, "count": -1 }])), "altered.json:1:"),
        (with(json!([{ "id": 0, "root": false, "names": ["a"] }]), json!([])), "only a root has a name"),
    ] {
        let (status, said) = certifies(&folder, "forest.kb", &model);
        assert!(status == 2 && said.contains(fault), "{said}");
    }
}

#[test]
fn models_with_values_keys_and_nominals_are_certified() {
    let kb = r#"
        Functional born
        Functional died
        Functional id
        Elder SubClassOf holds(died > born + 20)
        Person SubClassOf id some xsd:string and knows value ann and knows Self
        Person SubClassOf friend min 3 (tag min 2 xsd:integer[> 0, < 9] and day some xsd:date)
        Person SubClassOf parent some Person
        key (id) for Person
        Person(ann), Elder(ann), born(ann, 1900), day(_:b, "2020-01-01"^^xsd:date), height(ann, 1.5e0), label(ann, "Anna"@de)
    "#;
    let folder = Folder::with(&[("people.kb", kb), ("goal.kb", "Person SubClassOf parent max 1\nknows(ann, _:x)")]);
    folder.run(&["check", "people.kb", "--model", "a.json"]).ends(0, "consistent\n");
    folder.run(&["certify", "people.kb", "--model", "a.json"]).ends(0, "valid\n");
    folder
        .run(&["certify", "people.kb", "--goal", "goal.kb", "--model", "a.json"])
        .ends(1, "invalid\n")
        .says("goal is true");
    folder.run(&["entails", "people.kb", "--goal", "goal.kb", "--model", "b.json"]).ends(1, "not entailed\n");
    folder.run(&["certify", "people.kb", "--goal", "goal.kb", "--model", "b.json"]).ends(0, "valid\n");
}

#[test]
fn the_ending_chooses_the_format() {
    let folder = folder();
    for (name, start) in [("m.json", "{"), ("m.dot", "digraph"), ("m.SVG", "<svg")] {
        folder.run(&["check", "forest.kb", "--model", name]).ends(0, "consistent\n");
        let text = folder.read(name);
        assert!(text.starts_with(start) && text.contains("repeats from here"), "{text}");
    }
    folder.run(&["check", "forest.kb", "--model", "m.png"]).ends(2, "").says(".json, .dot or .svg");
    folder.run(&["query", "forest.kb", "-e", "q() :- A(a)", "--model", "n.json"]).ends(0, "true\n").says("not written");
    assert!(!folder.0.path().join("n.json").exists());
}

#[test]
fn each_kind_of_verdict_is_explained() {
    let kb = "A SubClassOf B\nB SubClassOf C\nD SubClassOf A and not C\nE SubClassOf C\nA(a), r(a, b)\n";
    let folder = Folder::with(&[("k.kb", kb), ("goal.kb", "B(a)\nr(a, _:x)"), ("d.kb", "D(d)")]);
    let empty = "k.kb:1: A SubClassOf B\n  k.kb:2: B SubClassOf C\n  k.kb:3: D SubClassOf A and not C\n";
    let classes = folder.run(&["classify", "k.kb", "--explain"]).out;
    assert!(classes.ends_with(&format!("\n\nwhy D SubClassOf Nothing:\n  {empty}")), "{classes}");
    let inconsistent = format!("inconsistent\nwhy inconsistent:\n  {empty}  d.kb:1: D(d)\n");
    folder.run(&["check", "k.kb", "d.kb", "--explain"]).ends(1, &inconsistent);
    let goal = folder.run(&["entails", "k.kb", "--goal", "goal.kb", "--explain"]).out;
    assert!(
        goal.starts_with("entailed\nwhy B(a):\n  k.kb:1: A SubClassOf B\n  k.kb:5: A(a)\n\n")
            && goal.ends_with("a -r-> b\n"),
        "{goal}"
    );
    let none = folder.run(&["query", "k.kb", "-e", "q(?x) :- r(?x, ?y), A(?x), C(?y)", "--explain"]).out;
    assert!(none.starts_with("?x\n\nwhy no row:\n  some model has no match for r(?x, ?y), C(?y)\n# model\n"), "{none}");
    let json = folder.run(&[
        "query",
        "k.kb",
        "-e",
        "q(?x) :- Thing(?x)",
        "--explain",
        "--format",
        "json",
        "--max-explanations",
        "1",
    ]);
    assert!(json.says("why ?x = a").says("1 more explanation left out").out.parse::<Value>().is_ok());
}

#[test]
fn cases_with_no_end_are_said_to_be_unfinished() {
    let folder = Folder::with(&[("k.kb", "((r/s)+ some A)(a)")]);
    let out = folder.run(&["query", "k.kb", "-e", "q() :- (r | s)*(a, ?x), A(?x)", "--explain"]).out;
    assert!(out.contains("case 3") && out.ends_with("there may be more cases\n"), "{out}");
}

#[test]
fn a_row_is_read_in_each_of_its_forms() {
    let folder = Folder::with(&[("k.kb", "age(ann, -4), knows(ann, bob)")]);
    let ask = |row| {
        folder.run(&["query", "k.kb", "-e", "SELECT ?x ?y { { ?x :age ?y } UNION { [] :knows ?x } }", "--why-not", row])
    };
    for (row, status) in
        [("ann, -4", 0), ("<ann>\t-04", 0), ("?y = -4, ?x = ann", 0), ("?x = bob", 0), ("?x = ann", 1), ("bob 4", 1)]
    {
        assert_eq!(ask(row).status, status, "{row}");
    }
    for (row, fault) in
        [("ann", "for ?y"), ("an, 4", "ann"), ("?z = ann", "the columns are ?x, ?y"), ("ann, 4, 5", "end of the row")]
    {
        ask(row).ends(2, "").says(fault);
    }
}

#[test]
fn a_key_binds_a_name_that_only_the_query_has() {
    let folder = Folder::with(&[("k.kb", "A HasKey (g)\nThing SubClassOf A and g value 1\nB(a)")]);
    let nodes = json!([
        { "id": 0, "root": true, "names": ["a"], "classes": ["A", "B"] },
        { "id": 1, "root": true, "names": ["z"], "classes": ["A"] },
        { "id": 2, "root": true, "value": { "text": "1", "datatype": "http://www.w3.org/2001/XMLSchema#integer" } },
    ]);
    let edges = [0, 1].map(|from| json!({ "from": from, "to": 2, "properties": ["g"] }));
    assert_eq!(
        certifies(&folder, "k.kb", &json!({ "format": "arbory-model", "version": 1, "nodes": nodes, "edges": edges }))
            .0,
        0
    );
    folder
        .run(&["certify", "k.kb", "-e", "q() :- B(z)", "--model", "altered.json"])
        .ends(1, "invalid\n")
        .says("HasKey");
}

#[test]
fn certify_refuses_what_has_no_meaning_and_takes_what_has() {
    let (folder, unions) = (Folder::with(&[("a.kb", "A(a)")]), ["(r | s)"; 30].join("/"));
    folder.run(&["check", "a.kb", "--model", "a.json"]);
    for line in
        ["xsd:integer EquivalentTo xsd:string", "X EquivalentTo xsd:integer and not X", "B SubClassOf holds(g > 5)"]
    {
        folder.write("more.kb", line);
        folder.run(&["certify", "a.kb", "more.kb", "--model", "a.json"]).ends(2, "");
    }
    for kb in ["(g some xsd:anyURI[pattern \" a\"])(a)", &format!("{unions} SubPropertyOf t\n(t only A)(a)")] {
        folder.write("k.kb", kb);
        folder.run(&["check", "k.kb", "--model", "k.json"]);
        folder.run(&["certify", "k.kb", "--model", "k.json"]).ends(0, "valid\n");
    }
}

#[test]
fn a_unique_name_that_is_only_declared_can_be_at_fault() {
    let kb =
        "Prefix(:=<http://e.test/>) Ontology(Declaration(NamedIndividual(:b)) SubClassOf(owl:Thing ObjectOneOf(:a)))";
    let out = Folder::with(&[("k.ofn", kb)]).run(&["check", "k.ofn", "--unique-names", "--explain"]).out;
    assert!(out.ends_with("  k.ofn:1: Thing SubClassOf {a}\n  <declaration>: Thing(b)\n"), "{out}");
}
