//! The scanner, the blocks and the threads change nothing that is read.

use std::num::NonZeroUsize;

use arbory_automata::{Budget, Counter, Meter};
use itertools::{Itertools, iproduct};

use crate::read::testing::{load, text};
use crate::read::{self, LoadOptions};
use crate::shortcut::Shortcuts;

const LINES: [&str; 12] = [
    "<http://e.test/some/long/name> <urn:p> <http://e.test/b> .",
    "<http://e.test/some/long/name> <urn:p> _:b_1.",
    "_:b <urn:q> \"é > b\" .",
    "<urn:a><urn:q>\"1\"^^<http://www.w3.org/2001/XMLSchema#integer>.",
    "<urn:a>\t<urn:q> \"chat\"@FR .",
    "<urn:a> <urn:q> \"a\\n\\u00e9\"@en-GB . # so",
    "<urn:a> <urn:q> \"x\"^^<urn:unknown> .",
    "<urn:a> <urn:q> \"x\"^^<http://www.w3.org/2001/XMLSchema#integer> .",
    "<urn:\\u0061> <urn:p> <http://e.test/100%> .",
    "<urn:a> <urn:p> <http://e.test/[100%]> .",
    "<urn:a> <urn:p> <urn:b> <urn:graph> .",
    "<> a <urn:C> .",
];

/// The names in the order of their numbers, the facts with their lines and the warnings; or the error.
fn outcome(document: &str, options: &LoadOptions) -> Result<String, String> {
    let (kb, warnings) = load(&[text("a.nt", document)], options).map_err(|error| error.to_string())?;
    let names = kb.names.iter().map(|name| kb.names.term(name)).collect_vec();
    Ok(format!("{:?}", (names, &kb.memberships, &kb.links, &kb.values, &kb.prefixes, warnings)))
}

fn same_in_all_ways(document: &str) -> Result<String, String> {
    let ways = iproduct!([Shortcuts::default(), Shortcuts::NONE], [1, 3].into_iter().filter_map(NonZeroUsize::new));
    let mut outcomes = ways
        .map(|(shortcuts, threads)| outcome(document, &LoadOptions { shortcuts, threads, ..LoadOptions::default() }));
    let first = outcomes.next().unwrap();
    for other in outcomes {
        assert_eq!(first, other, "{}", &document[..document.floor_char_boundary(300)]);
    }
    first
}

/// Several blocks of sound lines.
fn data() -> String {
    let sound = LINES.iter().filter(|line| !line.contains("\\u0061") && !line.contains("graph")).cycle();
    sound.zip(0..10_000).map(|(line, number)| line.replace("name", &(number / 30).to_string()) + "\n").collect()
}

#[test]
fn damaged_lines_read_alike() {
    let (mut read, mut refused) = (0, 0);
    for line in LINES {
        for ((place, character), insert) in
            iproduct!(line.char_indices(), ["", " ", "\"", ">", "\\", "|", ".", "\u{c}"])
        {
            let damaged = format!("{}{insert}{}", &line[..place], &line[place + character.len_utf8()..]);
            let outcome = same_in_all_ways(&format!("{}\n{damaged}\n{damaged}", LINES[0]));
            *if outcome.is_ok() { &mut read } else { &mut refused } += 1;
        }
    }
    assert!(read > 500 && refused > 500, "{read} {refused}");
}

#[test]
fn many_blocks_read_alike() {
    let data = data();
    assert!(same_in_all_ways(&data).unwrap().contains("line: 10000 "));
    let long = format!("<urn:a> <urn:q> \"{}\" .", "é".repeat(200_000));
    assert!(same_in_all_ways(&format!("{data}{long}\n{long}")).unwrap().contains("line: 10002 "));

    let plain = format!("{}\n", LINES[0]).repeat(5000);
    let terse = format!("{data}@prefix : <urn:> .\n:a :q '''\n{plain}''' .\n{plain}");
    assert_eq!(same_in_all_ways(&terse).unwrap().matches("urn:p> <http").count(), 5000);
}

#[test]
fn the_first_fault_is_the_one_reported() {
    let data = data();
    assert!(same_in_all_ways(&format!("{data}<urn:a> 1 .\n{data}<urn:a> 2 .")).unwrap_err().contains("a.nt:10001:"));
}

#[test]
fn triples_are_counted() {
    let meter = Meter::default();
    read::load(&[text("a.nt", &data())], &LoadOptions::default(), &Budget::metered(meter.clone())).unwrap();
    assert_eq!(meter.get(Counter::Triples), 10_000);
}
