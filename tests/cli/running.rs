//! The options that change how a command runs, and never its result.

use arbory::Shortcut;
use itertools::Itertools;

use crate::folder::Folder;

const QUERY: &str = "q(?x, ?y) :- next/next?(?x, ?y), C1(?y)";

/// Enough classes and triples to be worth splitting, with blank nodes and choices.
fn large_folder() -> Folder {
    let classes = (2..600).map(|i| format!("C{i} SubClassOf C{} and r some C{}", i / 2, i / 3));
    let choices = ["Either EquivalentTo C2 or C3", "Lower EquivalentTo r some C5", "Either(a)"].map(String::from);
    let name = |i: usize| if i.is_multiple_of(100) { format!("_:b{i}") } else { format!("<urn:test:individual:{i}>") };
    let link = |i| format!("{} <urn:test:next> {} .", name(i), name(i * 7 % 20_011));
    let kb = classes.chain(choices).chain(["Thing SubClassOf next only C2".into()]).join("\n");
    Folder::with(&[("classes.kb", &kb), ("data.nt", &(0..20_000).map(link).join("\n"))])
}

#[test]
fn the_output_is_the_same_for_any_number_of_threads() {
    let folder = large_folder();
    for (command, least) in [(&["check"][..], 1), (&["query", "-e", QUERY], 20_000), (&["classify"], 600)] {
        let run = |threads| folder.run(&[command, &["data.nt", "classes.kb", "--threads", threads]].concat());
        let alone = run("1");
        assert!(alone.out.lines().count() >= least, "{}", alone.err);
        for threads in ["2", "5"] {
            assert_eq!(run(threads).ends(0, &alone.out).err, alone.err);
        }
    }
}

#[test]
fn a_number_of_threads_is_whole_and_positive() {
    for threads in ["0", "-1", "1.5", "many"] {
        Folder::with(&[]).run(&["check", "family.kb", "--threads", threads]).ends(2, "").says("a whole number above 0");
    }
}

#[test]
fn shortcuts_are_switched_off_by_name() {
    let folder = Folder::with(&[]);
    let run =
        |names| folder.run(&["query", "family.kb", "-e", "q(?x) :- parent+(?x, ?y), Deity(?y)", "--without", names]);
    let names = Shortcut::ALL.iter().join(",");
    for names in [&names, "all", "shrinking"] {
        run(names).ends(0, "?x\n<alcaeus>\n<perseus>\n");
    }
    run("shrinking,magic").ends(2, "").says("'magic'").says("least-model");
    let help = folder.run(&["classify", "--help"]).out;
    assert!(Shortcut::ALL.iter().all(|shortcut| help.contains(shortcut.name())), "{help}");
}

#[test]
fn a_shortcut_that_is_off_is_not_taken() {
    let folder = Folder::with(&[]);
    let run = |options: &[&str]| {
        folder.run(&[&["query", "family.kb", "--stats", "-e", "q(?x) :- Demigod(?x)"], options].concat())
    };
    let rounds =
        |options| run(options).err.split_once("rounds ").unwrap().1.lines().next().unwrap().parse::<u32>().unwrap();
    assert!(rounds(&[]) < rounds(&["--without", "least-model"]));
    assert!(rounds(&[]) < rounds(&["--without", "all"]));
}

#[test]
fn stats_go_to_standard_error_and_only_on_request() {
    let folder = Folder::with(&[]);
    let query = ["query", "family.kb", "-e", "q(?x) :- parent+(?x, ?y), Deity(?y)"];
    assert_eq!(folder.run(&query).err, "");
    let run = folder.run(&[&query[..], &["--stats"]].concat());
    run.ends(0, "?x\n<alcaeus>\n<perseus>\n").says("axioms 1, facts 2").says("nodes 2, edges 1").says("rows 2");
    let stages = run.err.lines().filter_map(|line| line.split(' ').next()).collect_vec();
    assert_eq!((stages.first(), stages.last()), (Some(&"reading"), Some(&"total")));
    assert!(stages.contains(&"game") && !stages.contains(&"classifying"), "{stages:?}");
}

#[test]
fn stats_follow_a_load_that_fails() {
    Folder::with(&[("bad.kb", "A SubClassOf")]).run(&["check", "bad.kb", "--stats"]).ends(2, "").says("\nreading ");
}
