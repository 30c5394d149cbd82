//! Problems of any size whose answers are known by construction.
//!
//! A case is plain text, so any program can include this file with `#[path]`. It needs `fastrand` and `itertools`.

use std::collections::BTreeSet;

use itertools::Itertools;

pub struct Family {
    pub name: &'static str,
    /// The least size at which the construction holds.
    pub least: usize,
    /// Makes the case of a size, in its `yes` or its `no` form. The two differ in one detail.
    pub case: fn(usize, bool) -> Case,
}

pub const FAMILIES: [Family; 7] = [
    Family { name: "counter", least: 1, case: counter },
    Family { name: "tiling", least: 1, case: tiling },
    Family { name: "ring", least: 2, case: ring },
    Family { name: "colouring", least: 6, case: colouring },
    Family { name: "ladder", least: 1, case: ladder },
    Family { name: "counting", least: 1, case: counting },
    Family { name: "eventualities", least: 1, case: eventualities },
];

pub struct Case {
    /// A consistent knowledge base, in `.kb` syntax.
    pub kb: String,
    /// A rule.
    pub query: String,
    pub answer: Known,
}

/// The certain answer of a query.
#[derive(PartialEq, Eq, Debug)]
pub enum Known {
    Truth(bool),
    /// The names in the only column.
    Names(BTreeSet<String>),
}

impl Case {
    fn new(lines: &[String], query: impl Into<String>, answer: Known) -> Self {
        Self { kb: lines.join("\n") + "\n", query: query.into(), answer }
    }
}

/// A chain of 2ⁿ different unnamed elements. The query asks about the parity of its length.
fn counter(n: usize, yes: bool) -> Case {
    let mut lines = counting_chain(n, "next");
    lines.extend([format!("{} SubClassOf Last", all_bits('B', n)), format!("({})(a)", all_bits('Z', n))]);
    let odd = if yes { "next/" } else { "" };
    Case::new(&lines, format!("q() :- {odd}(next/next)*(a, ?x), Last(?x)"), Known::Truth(yes))
}

/// Rows of 2ⁿ cells. The query matches unless each row is the binary successor of the row before.
///
/// `yes` forbids overflow, so that no tiling gets past row 2^(2ⁿ).
fn tiling(n: usize, yes: bool) -> Case {
    let (first, last) = (all_bits('Z', n), all_bits('B', n));
    let mut lines = counting_chain(n, "N");
    lines.extend([
        format!("{last} SubClassOf L some ({first} and Carry)"),
        "One and Carry SubClassOf N only Carry".into(),
        "not One or not Carry SubClassOf N only not Carry".into(),
        "First SubClassOf not One and N only First".into(),
        format!("(First and Carry and {first})(a)"),
    ]);
    lines.extend(yes.then(|| format!("{last} and One and Carry SubClassOf Nothing")));
    let same_column = (0..n).map(|i| format!("((B{i}(?x), B{i}(?y)) or (Z{i}(?x), Z{i}(?y)))")).join(", ");
    let odd = "(One and not Carry or Carry and not One)";
    let wrong = format!("(({odd}(?x), not One(?y)) or ((not {odd})(?x), One(?y)))");
    Case::new(&lines, format!("q() :- N*/L/N*(?x, ?y), {same_column}, {wrong}"), Known::Truth(yes))
}

/// A cycle of n path atoms in an infinite tree. It closes only if its last atom may climb.
fn ring(n: usize, yes: bool) -> Case {
    let lines = ["A SubClassOf r some A and (r some B or s some B)", "B SubClassOf r some A", "A(a)"].map(String::from);
    let atoms = (0..n - 1).map(|i| format!("(r | s)+(?x{i}, ?x{}), {}(?x{i})", i + 1, ["A", "B"][i % 2])).join(", ");
    let climb = if yes { "^" } else { "" };
    Case::new(&lines, format!("q() :- {atoms}, {climb}(r | s)+(?x{}, ?x0)", n - 1), Known::Truth(yes))
}

/// Has every 3-colouring an edge of one colour? The graph has a planted colouring, and `yes` adds an odd wheel.
fn colouring(n: usize, yes: bool) -> Case {
    let mut random = fastrand::Rng::with_seed(n as u64);
    let mut edges = BTreeSet::new();
    while 5 * edges.len() < 9 * n {
        let (from, to) = (random.usize(..n), random.usize(..n));
        edges.extend((from % 3 != to % 3).then_some((from, to)));
    }
    if yes {
        let wheel = random.choose_multiple(0..n, 6);
        let (hub, rim) = (wheel[0], &wheel[1..]);
        edges.extend((0..5).flat_map(|i| [(hub, rim[i]), (rim[i], rim[(i + 1) % 5])]));
    }
    let mut lines = vec!["Thing SubClassOf Red or Green or Blue".into()];
    lines.extend(edges.iter().map(|(from, to)| format!("edge(v{from}, v{to})")));
    let query = "q() :- edge(?x, ?y), ((Red(?x), Red(?y)) or (Green(?x), Green(?y)) or (Blue(?x), Blue(?y)))";
    Case::new(&lines, query, Known::Truth(yes))
}

/// Each of n junctions has two roads to the next, and an unknown one is open: 2ⁿ routes. `no` drops one promise.
fn ladder(n: usize, yes: bool) -> Case {
    let reached = if yes { n } else { n / 2 };
    let mut lines = Vec::new();
    for (i, next) in (0..=n).tuple_windows() {
        lines.push(format!("road(j{i}, l{i}), road(j{i}, r{i}), road(l{i}, j{next}), road(r{i}, j{next})"));
        lines.extend((i != reached).then(|| format!("Open(l{i}) or Open(r{i})")));
    }
    let junctions = (1..=reached).map(|i| format!("j{i}")).collect();
    Case::new(&lines, "q(?y) :- (road/[Open]/road)+(j0, ?y)", Known::Names(junctions))
}

/// Three sets of n successors must overlap if there is room for only 3n − 1.
fn counting(n: usize, yes: bool) -> Case {
    let room = 3 * n - usize::from(yes);
    let lines = [format!("A SubClassOf r min {n} B and r min {n} C and r min {n} D and r max {room}"), "A(a)".into()];
    Case::new(&lines, "q() :- r(a, ?y), ((B(?y), C(?y)) or (B(?y), D(?y)) or (C(?y), D(?y)))", Known::Truth(yes))
}

/// One endless line shows each of n colours again and again. From some point on, one colour raises an alarm: the last
/// of these if `yes`, and else another.
fn eventualities(n: usize, yes: bool) -> Case {
    let mut lines = ["Functional r", "InverseFunctional r", "(r* some Late)(a)"].map(String::from).to_vec();
    lines.extend((0..n).map(|i| format!("Thing SubClassOf r+ some C{i}")));
    lines.extend((0..n).array_combinations().map(|[i, j]| format!("C{i} DisjointWith C{j}")));
    lines.push(format!("Late SubClassOf r only (Late and (Alarm or not C{}))", n - usize::from(yes)));
    Case::new(&lines, "q() :- r*(a, ?x), Alarm(?x)", Known::Truth(yes))
}

/// A number has n bits, each one (`B`) or zero (`Z`). All but the greatest have a successor along `role`.
fn counting_chain(n: usize, role: &str) -> Vec<String> {
    let mut lines = Vec::new();
    for i in 0..n {
        let before = (0..i).map(|j| format!("B{j}")).chain([format!("Z{i}")]).join(" and ");
        let after = (0..i).map(|j| format!("Z{j}")).chain([format!("B{i}")]).join(" and ");
        lines.push(format!("{before} SubClassOf {role} only ({after})"));
        lines.push(format!("B{i} DisjointWith Z{i}"));
        lines.push(format!("Z{i} SubClassOf {role} some Thing"));
        if i > 0 {
            let no_carry = (0..i).map(|j| format!("Z{j}")).join(" or ");
            lines.extend(['B', 'Z'].map(|bit| format!("{bit}{i} and ({no_carry}) SubClassOf {role} only {bit}{i}")));
        }
    }
    lines
}

fn all_bits(bit: char, n: usize) -> String {
    (0..n).map(|i| format!("{bit}{i}")).join(" and ")
}
