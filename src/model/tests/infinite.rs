//! Regular models whose unravelling differs from the folded graph.

use super::{answers, check, load, name, rows};
use crate::logic::KnowledgeBase;
use crate::model::{Anchor, Branch, Element, RegularModel};

/// The count, the properties down, the properties up, and the inner element.
type Twig<'a> = (u64, &'a str, &'a str, usize);
/// The classes and the branches.
type Shape<'a> = (&'a str, &'a [Twig<'a>]);

/// The roots are named `a`, `b` and so on.
struct Drawing<'a> {
    roots: &'a [Shape<'a>],
    links: &'a [(&'a str, usize, usize)],
    inner: &'a [Shape<'a>],
}

impl Drawing<'_> {
    fn model(&self, kb: &mut KnowledgeBase) -> RegularModel {
        let mut names = |text: &str| text.split_whitespace().map(|word| name(kb, word)).collect::<Vec<_>>();
        let mut element = |&(classes, twigs): &Shape| Element {
            classes: names(classes),
            children: twigs
                .iter()
                .map(|&(count, down, up, to)| Branch { count, down: names(down), up: names(up), to })
                .collect(),
            ..Element::default()
        };
        RegularModel {
            roots: self.roots.iter().map(&mut element).collect(),
            inner: self.inner.iter().map(&mut element).collect(),
            named: names("a b c").into_iter().zip(0..self.roots.len()).collect(),
            links: self.links.iter().map(|&(property, from, to)| (names(property)[0], from, to)).collect(),
            keyed: Vec::new(),
        }
    }

    fn check(&self, text: &str) -> Result<(), String> {
        let (mut kb, _) = load(text, "q() :- Thing(?x)");
        let model = self.model(&mut kb);
        check(&kb, &model, &[])
    }

    /// Each line is true, and its negation false, beside the `axioms`.
    fn assert_all(&self, axioms: &str, lines: &[&str]) {
        for line in lines {
            assert_eq!(self.check(&format!("{axioms}\n{line}")), Ok(()), "{line}");
            let denied = self.check(&format!("{axioms}\nnot ({line})"));
            assert!(denied.as_ref().is_err_and(|why| why.contains("is false")), "{line}: {denied:?}");
        }
    }

    fn answers(&self, axioms: &str, query: &str) -> String {
        let (mut kb, query) = load(axioms, query);
        let model = self.model(&mut kb);
        rows(&kb, &answers(&kb, &model, &query))
    }
}

/// `a` is a `B`, and an endless r-chain of `A`s hangs from it.
const CHAIN: Drawing = Drawing { roots: &[("B", &[(1, "r", "", 0)])], links: &[], inner: &[("A", &[(1, "r", "", 0)])] };

/// An r-cycle through `a`, `b` and `c`, with an endless s-chain under `a` that alternates `A` and `B`.
const CYCLE: Drawing = Drawing {
    roots: &[("", &[(1, "s", "", 0)]), ("", &[]), ("", &[])],
    links: &[("r", 0, 1), ("r", 1, 2), ("r", 2, 0)],
    inner: &[("A", &[(1, "s", "", 1)]), ("B", &[(1, "s", "", 0)])],
};

#[test]
fn a_chain_never_closes() {
    CHAIN.assert_all("", &["(Thing SubClassOf r exactly 1)", "(InverseFunctional r)", "(^r only Nothing)(a)"]);
    CHAIN.assert_all("", &["(Irreflexive r)", "(Asymmetric r)", "not (Transitive r)", "not (Symmetric r)"]);
    CHAIN.assert_all("Transitive r", &["(Irreflexive r)", "(Asymmetric r)", "(A SubClassOf ^r some B)"]);
    assert_eq!(CHAIN.answers("B(a)", "q() :- r+(?x, ?x)"), "");
    assert_eq!(CHAIN.answers("B(a)", "q() :- r(?x, ?y), r/r(?x, ?y)"), "");
    assert_eq!(CHAIN.answers("Transitive r", "q() :- r(?x, ?y), r/r(?x, ?y)"), "()");
}

#[test]
fn an_eventuality_put_off_for_ever_is_false() {
    CHAIN.assert_all("", &["not (r+ some B)(a)", "(A SubClassOf (^r)* some B)", "not ((r | ^r)* some C)(a)"]);
    CHAIN.assert_all("", &["(A SubClassOf not (((r | ^r)/[A])* some B))"]);
    CYCLE.assert_all("", &["not (r* some A)(b)", "((r | s)* some B)(b)", "(A SubClassOf (s/s)* only A)"]);
}

#[test]
fn copies_of_one_element_differ_by_what_is_above() {
    let even = "(^r/^r)* some B";
    CHAIN.assert_all(
        "",
        &[&format!("({even} EquivalentTo r some not ({even}))"), &format!("not (A SubClassOf {even})")],
    );
    CHAIN.assert_all("", &["(r some (^r max 0 A) and r/r some (^r min 1 A))(a)"]);
    assert_eq!(CHAIN.answers("B(a)", "q() :- (^r/^r/^r some B)(?x)"), "()");
}

#[test]
fn paths_reach_below_the_variables() {
    assert_eq!(CYCLE.answers("A(a), Thing(b), Thing(c)", "q(?x, ?y) :- r/s/s/s/[A]/(^s)+/r(?x, ?y)"), "(c b)");
    assert_eq!(CYCLE.answers("A(a)", "q() :- B(?x), ^s/^s/r/r/r/s/s(?x, ?x)"), "()");
    assert_eq!(CYCLE.answers("A(a)", "q() :- B(?x), ^s/^s/r/r/s/s(?x, ?x)"), "");
}

#[test]
fn large_counts_are_not_unrolled() {
    let twigs: &[Twig] = &[(1_000_000_000_000, "r", "", 0), (5, "r", "r", 0)];
    let bush = Drawing { roots: &[("", twigs)], links: &[("r", 0, 0)], inner: &[("A", twigs)] };
    bush.assert_all("", &["(r exactly 1000000000006 and (r & ^r) exactly 6)(a)", "(r some (r min 1000000000006))(a)"]);
    bush.assert_all("", &["(A SubClassOf ^r exactly 6)", "not (A SubClassOf r min 1000000000006)"]);
}

#[test]
fn siblings_are_apart_only_if_there_are_two() {
    let fork = |roots| Drawing { roots, links: &[], inner: &[("", &[(1, "s", "", 1)]), ("", &[])] };
    let loops = "s/^s SubPropertyOf t";
    fork(&[("", &[(1, "r", "", 0)])]).assert_all(loops, &["not not (^r/r SubPropertyOf t)"]);
    fork(&[("", &[(2, "r", "", 0)])]).assert_all(loops, &["not (^r/r SubPropertyOf t)"]);
}

#[test]
fn only_roles_that_are_not_simple_are_closed() {
    CYCLE.assert_all("Transitive t\nr SubPropertyOf t\n^t SubPropertyOf u", &["t(a, a)", "u(b, a)", "not r(a, c)"]);
    CYCLE.assert_all("t/s SubPropertyOf t\nr SubPropertyOf t", &["(t some B)(c)", "not (t some B)(b)"]);
    CYCLE.assert_all("Transitive s\nSymmetric s", &["s(a, a)", "not s(b, b)", "(A SubClassOf s some {a})"]);
    assert_eq!(CYCLE.check("r SubPropertyOf t"), Err("case.kb:1: `r SubPropertyOf t` is false".into()));
    assert_eq!(
        CYCLE.check("r/t/r SubPropertyOf t\nt(a, a)"),
        Err("open: the axioms that imply t are not regular".into())
    );
}

#[test]
fn malformed_models_are_refused() {
    let dangling = Drawing { roots: &[("", &[(1, "r", "", 1)])], links: &[], inner: &[("", &[])] };
    assert_eq!(dangling.check("Thing(a)"), Err("there is no inner element 1".into()));
    assert_eq!(CHAIN.check("Thing(b)"), Err("b denotes no object".into()));
    assert_eq!(CHAIN.check("r Range rdfs:Literal"), Err("r joins elements of the wrong sort".into()));
}

/// Like `CHAIN`, with a second root `b`. Every `A` has a t-loop, and s-edges to `a` and from `b`.
fn check_anchored(text: &str, query: &str) -> Result<String, String> {
    let (mut kb, query) = load(text, query);
    let mut model = Drawing { roots: &[CHAIN.roots[0], ("C", &[])], ..CHAIN }.model(&mut kb);
    let [s, t] = ["s", "t"].map(|text| name(&mut kb, text));
    model.inner[0].loops = vec![t];
    model.inner[0].anchors =
        vec![Anchor { out: vec![s], back: vec![], root: 0 }, Anchor { out: vec![], back: vec![s], root: 1 }];
    check(&kb, &model, &[])?;
    Ok(rows(&kb, &answers(&kb, &model, &query)))
}

#[test]
fn a_root_may_have_infinitely_many_neighbours() {
    for line in [
        "(^s min 1000000000000000000 A and (r & ^s) exactly 1)(a)",
        "(s exactly 1 (^r some B) and s exactly 2 (^r/(^r)? some B))(b)",
        "(A SubClassOf t Self and t exactly 1 and s exactly 1 and s value a and (^r | s) max 2)",
        "(A SubClassOf ^s/s/r/^s value b)",
        "(Thing SubClassOf owl:topObjectProperty/s some B)",
    ] {
        assert_eq!(check_anchored(line, "q() :- Thing(?x)"), Ok("()".into()), "{line}");
        let denied = check_anchored(&format!("not {line}"), "q() :- Thing(?x)");
        assert!(denied.is_err_and(|why| why.contains("is false")), "{line}");
    }
    assert_eq!(check_anchored("B(a), Thing(b)", "q(?x, ?y) :- s/r/r/r/t/s(?x, ?y)"), Ok("(b a)".into()));
    assert_eq!(check_anchored("B(a)", "q() :- A(?x), r(?x, ?y), ^s/s(?y, ?x), s/r/r(?y, ?y)"), Ok("()".into()));
    assert_eq!(check_anchored("B(a)", "q() :- s/r(?x, ?x), s/r/r(?x, ?x)"), Ok("".into()));
}

#[test]
fn a_match_is_found_at_any_depth() {
    let twigs: Vec<[Twig; 1]> = (1..=300).map(|next| [(1, "r", "", next % 300)]).collect();
    let inner: Vec<Shape> = twigs.iter().map(|twig| (if twig[0].3 == 0 { "A" } else { "" }, &twig[..])).collect();
    let deep = Drawing { inner: &inner, ..CHAIN };
    assert_eq!(deep.answers("B(a)", "q() :- A(?x), r+(?x, ?y), A(?y), r+(?y, ?z), A(?z), ^r+(?z, ?x)"), "()");
    assert_eq!(deep.answers("B(a)", "q() :- A(?x), r+(?x, ?y), A(?y), r+(?y, ?z), A(?z), r+(?z, ?x)"), "");
}
