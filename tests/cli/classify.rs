//! `arbory classify`.

use crate::folder::{Folder, Run};

/// `Pet` is an `Animal` only by cases, and so is `rex`.
const PETS: &str = "Pet EquivalentTo Cat or Dog\nCat SubClassOf Animal\nDog SubClassOf Animal\nDog EquivalentTo Hound\n\
                    Cat DisjointWith Dog\nChimera SubClassOf Cat and Dog\n(Cat or Dog)(rex), Cat(tom), near(tom, ann)";

fn classify(text: &str, options: &[&str]) -> Run {
    Folder::with(&[("input", text)]).run(&[&["classify", "input"], options].concat())
}

#[test]
fn a_tree_shows_groups_individuals_and_empty_classes() {
    let tree = "Thing\n  - ann\n  Animal\n    Pet\n      - rex\n      Cat\n        - tom\n      Dog = Hound\n";
    classify(PETS, &["--format", "tree", "--individuals"]).ends(0, &format!("{tree}Nothing\n  = Chimera\n"));
}

#[test]
fn a_tree_shows_what_is_below_a_group_once() {
    let diamond = "C SubClassOf A and B\nD SubClassOf C\nrdfs:label(A, \"first\")\nrdfs:label(B, \"b\")";
    classify(diamond, &["--format", "tree"]).ends(0, "Thing\n  A 'first'\n    C\n      D\n  B\n    C ...\n");
}

#[test]
fn tsv_has_direct_subsumptions_in_sorted_lines() {
    let classes = "Cat\tPet\nChimera\towl:Nothing\nDog\tHound\t=\nDog\tPet\nHound\tPet\nPet\tAnimal\n";
    let individuals = "ann\towl:Thing\ta\nrex\tPet\ta\ntom\tCat\ta\n";
    let full = |text: &str| text.replace("owl:", "http://www.w3.org/2002/07/owl#");
    classify(PETS, &[]).ends(0, &full(classes));
    classify(PETS, &["--individuals"]).ends(0, &full(&[classes, individuals].concat()));
    classify("A or not A SubClassOf All", &[]).ends(0, &full("A\tAll\nAll\towl:Thing\t=\n"));
}

#[test]
fn the_owl_output_follows_and_loads_back_to_the_same_taxonomy() {
    let owl = classify(PETS, &["--format", "owl", "--individuals"]).out;
    classify(&owl, &["--individuals"]).ends(0, &classify(PETS, &["--individuals"]).out);
    Folder::with(&[("pets", PETS), ("owl", &owl)]).run(&["entails", "pets", "--goal", "owl"]).ends(0, "entailed\n");
}

#[test]
fn an_assertion_can_decide_between_axioms() {
    classify("(A SubClassOf B) or (B SubClassOf A)\n(B and not A)(b)", &[]).ends(0, "A\tB\n");
}

#[test]
fn an_inconsistent_knowledge_base_has_no_taxonomy() {
    classify(&format!("{PETS}\nDog(tom)"), &[]).ends(4, "").says("input:5: Cat DisjointWith Dog");
}
