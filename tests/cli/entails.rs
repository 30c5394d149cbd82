//! `arbory entails`.

use crate::folder::{Folder, Run};

const PREFIXES: &str = "@prefix : <urn:e:> . @prefix owl: <http://www.w3.org/2002/07/owl#> . \
                        @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .\n";

fn entails(premise: &str, goal: &str) -> Run {
    Folder::with(&[("premise", premise), ("goal", goal)]).run(&["entails", "premise", "--goal", "goal"])
}

#[track_caller]
fn separates(premise: &str, entailed: &[&str], not_entailed: &[&str]) {
    entails(premise, &entailed.join("\n")).ends(0, "entailed\n");
    for goal in not_entailed {
        entails(premise, goal).ends(1, "not entailed\n");
    }
}

#[test]
fn axioms_of_classes_and_of_properties() {
    separates(
        "A SubClassOf B\nB SubClassOf r some C\nr SubPropertyOf s\ns SubPropertyOf t\nTransitive t\nFunctional s",
        &["A SubClassOf t some C", "r SubPropertyOf t", "r/s SubPropertyOf t", "Functional r", "New SubClassOf New"],
        &["B SubClassOf A", "s SubPropertyOf r", "Transitive s", "Symmetric t", "A DisjointWith C", "r Range C"],
    );
}

#[test]
fn facts_and_formulas() {
    separates(
        "Functional r\nr(a, b), r(a, c), A(b), (B or C)(a), not A(d)",
        &["A(c)", "b = c", "b != d", "B(a) or C(a)", "^r(c, a)", "not r(a, d)"],
        &["B(a)", "a = b", "a != b", "not A(a)", "r(b, a)", "A(new)"],
    );
}

#[test]
fn blank_nodes_are_existential_and_shared() {
    separates(
        "(r some A)(a), (r some B)(a), s(_:x, _:x)",
        &["r(a, _:x), A(_:x)", "r(a, _:y), B(_:y)", "s(_:z, _:w), s(_:w, _:z)"],
        &["r(a, _:x), A(_:x), B(_:x)", "r(_:x, _:x)", "s(a, _:x)"],
    );
}

#[test]
fn the_first_failure_is_named() {
    let run = entails("A SubClassOf B\nA(a)", "B(a)\nA SubClassOf B or C\nB SubClassOf A\nC(_:x)\nC(a)");
    run.ends(1, "not entailed\n").says("goal:3: B SubClassOf A");
    entails("A(a)", "A(_:y)\nA(_:x)\nB(_:x)\nB(a)").ends(1, "not entailed\n").says("goal:2: A(");
}

#[test]
fn one_failure_is_found_among_many_facts() {
    let facts = |class, role| (0..700).map(|n| format!("{class}(a{n}), {role}(a{n}, b)\n")).collect::<String>();
    let premise = facts("A", "r") + "A SubClassOf B\nr SubPropertyOf s";
    entails(&premise, &facts("B", "s")).ends(0, "entailed\n");
    entails(&premise, &(facts("B", "s") + "s(b, a1)")).ends(1, "not entailed\n").says("goal:701: s(b, a1)");
}

#[test]
fn an_open_claim_gives_way_to_a_failure() {
    entails("A(a)", "_:x != _:y").ends(3, "unknown\n").says("goal:1");
    entails("A(a)", "_:x != _:y\nB(a)").ends(1, "not entailed\n").says("goal:2");
}

#[test]
fn an_inconsistent_premise_entails_all() {
    entails("A(a), not A(a)", "B(b)").ends(0, "entailed\n").says("inconsistent");
}

#[test]
fn the_goal_is_read_under_the_declarations_of_the_premise() {
    let premise = format!("{PREFIXES} :note a owl:AnnotationProperty . :r a owl:ObjectProperty . :a :r :b .");
    let goal = |text| entails(&premise, &format!("{PREFIXES}{text}"));
    goal(":a :note :c ; :r [] ; rdfs:label 'a' . :New a owl:Class .").ends(0, "entailed\n");
    goal(":a :r :c .").ends(1, "not entailed\n");
    entails(&premise, "r(a, b)").ends(0, "entailed\n");
}

#[test]
fn a_bad_goal_is_refused_with_its_place() {
    entails("A(a)", "A(a)\nB(b))").ends(2, "").says("goal:2");
    entails("Transitive r", "A SubClassOf A\nFunctional r").ends(2, "").says("goal:2");
    Folder::with(&[]).run(&["entails", "family.kb", "--goal", "absent"]).ends(2, "").says("absent");
}
