//! Over facts alone, the certain answers are the matches in the graph. So spareval on that graph is an oracle.

use fastrand::Rng;
use itertools::Itertools;
use oxrdf::Dataset;
use oxttl::TriGParser;
use spareval::{QueryEvaluator, QueryResults};
use spargebra::SparqlParser;

use crate::write::results::rdf_term;
use crate::{Answer, Input, Loader};

const PREFIXES: &str = "PREFIX : <http://e.test/> PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>";

struct Generator(Rng);

impl Generator {
    fn pick(&mut self, choices: &str) -> String {
        self.0.choice(choices.split(' ').collect_vec()).unwrap().to_owned()
    }

    fn data(&mut self) -> String {
        let mut fact = |_| {
            let (predicate, objects) = self
                .0
                .choice([
                    (":r", ":a :b :c :d"),
                    (":s", ":a :b :c"),
                    (":g", "1 2 3"),
                    ("a", ":A :B"),
                    ("rdfs:label", "1 'x'"),
                ])
                .unwrap();
            format!("{} {predicate} {} .", self.pick(":a :b :c :d"), self.pick(objects))
        };
        format!("{PREFIXES} :a :r :b; :g 1 . :b :s :c; a :A . :c :r :d; a :B . {}", (0..8).map(&mut fact).join("\n"))
    }

    fn variable(&mut self) -> String {
        self.pick("?x ?x ?y ?y ?z ?v")
    }

    fn triple(&mut self, counts: bool) -> String {
        let (subject, object) = (self.pick("?x ?x ?y ?z :a []"), self.pick("?x ?y ?y ?z ?v ?v :b []"));
        // spareval counts the matches of an alternative or a negated set otherwise than the standard does.
        let paths = if counts { ":r/:s" } else { ":r|:g !:r !(a|^:s) (:r|rdfs:label)+ (:s|rdfs:label)/^:g" };
        match self.0.u8(..10) {
            0 if self.0.bool() => format!("{subject} a {} .", self.pick(":A :B")),
            0 => format!("{{ {subject} a ?c FILTER(?c != <http://www.w3.org/2002/07/owl#Thing>) }}"),
            1 => format!("{subject} {} {object} .", self.pick("?p ?p ?v")),
            2 => format!("{subject} {} {object} .", self.pick(paths)),
            _ => format!("{subject} {} {object} .", self.pick(":r :r :s ^:s :g rdfs:label :r+ :r/:g")),
        }
    }

    fn group(&mut self, depth: usize, counts: bool) -> String {
        let mut text = self.triple(counts);
        for _ in 0..self.0.usize(..=depth + 1) {
            let (one, other) = (self.variable(), self.variable());
            text += &match self.0.u8(..if depth == 0 { 5 } else { 12 }) {
                0..=2 => self.triple(counts),
                3 => format!("FILTER({one} != {other} || {one} > 1)"),
                4 => format!("VALUES {one} {{ :a :b 1 UNDEF }}"),
                5 | 6 => format!("OPTIONAL {{ {} }}", self.group(depth - 1, counts)),
                7 => format!("MINUS {{ {} }}", self.group(depth - 1, counts)),
                8 => format!(
                    "FILTER {} {{ {} {} }}",
                    self.pick("EXISTS NOT\tEXISTS"),
                    self.triple(counts),
                    self.triple(counts)
                ),
                9 => format!("{{ {} }} UNION {{ {} }}", self.group(depth - 1, counts), self.group(depth - 1, counts)),
                10 => format!("BIND(STR({one}) AS ?w{})", self.0.u32(..)),
                _ => format!("{{ SELECT {} {one} {{ {} }} }}", self.pick("DISTINCT "), self.group(depth - 1, counts)),
            };
            text += "\n";
        }
        text
    }

    /// With whether equal rows stay apart.
    fn query(&mut self) -> (String, bool) {
        let counts = self.0.u8(..3) == 0;
        let group = self.group(2, counts);
        let query = if counts {
            format!("SELECT ({} AS ?n) {{ {group} }} GROUP BY ?x", self.pick("COUNT(*) COUNT(?y) COUNT(DISTINCT\t?y)"))
        } else {
            format!("SELECT {} {{ {group} }}", self.pick("?x ?y ?x\t?v ?x\t?y\t?z *"))
        };
        (format!("{PREFIXES} {query}"), counts)
    }
}

fn in_graph(data: &Dataset, query: &str) -> Vec<String> {
    let (query, evaluator) =
        (SparqlParser::new().parse_query(query).unwrap(), QueryEvaluator::new().without_optimizations());
    let QueryResults::Solutions(rows) = evaluator.prepare(&query).execute(data).unwrap() else { panic!("no table") };
    rows.map(|row| row.unwrap().iter().map(|(column, term)| format!("{column}={term}")).sorted().join(" "))
        .sorted()
        .collect()
}

#[test]
fn facts_alone_give_what_their_graph_does() {
    let mut filled = 0;
    for seed in 0..60 {
        let mut generator = Generator(Rng::with_seed(seed));
        let data = generator.data();
        let graph: Dataset = TriGParser::new().for_slice(&data).map(Result::unwrap).collect();
        let mut reasoner = Loader::new().input(Input::text("data", &data)).named_only(seed % 3 == 0).load().unwrap();
        for (query, is_bag) in (0..25).map(|_| generator.query()) {
            let answer = reasoner.query(Input::text("query", &query));
            let Ok(Answer::Table(table)) = answer else { panic!("{query}\n{answer:?}") };
            let cell = |(column, term): (_, &Option<crate::Term>)| {
                Some(format!("?{column}={}", rdf_term(term.as_ref()?.get())))
            };
            let rows = table.rows().map(|row| table.columns().iter().zip(row).filter_map(cell).sorted().join(" "));
            let expected =
                in_graph(&graph, &query).into_iter().dedup_by(|one, other| !is_bag && one == other).collect_vec();
            assert_eq!(rows.sorted().collect_vec(), expected, "\n{data}\n{query}");
            filled += usize::from(!expected.is_empty());
        }
    }
    assert!(filled > 500, "{filled}");
}
