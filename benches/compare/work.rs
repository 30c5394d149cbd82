//! The work to be measured, with its expected answers.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use itertools::Itertools;

use crate::answer::{Answer, Table};
use crate::families::{Case, FAMILIES, Known};
use crate::process::write;
use crate::{Result, change, corpus};

pub struct Work {
    /// `group/case`.
    pub name: String,
    pub make: Make,
    /// If not, arbory runs alone.
    pub has_peers: bool,
    /// The size of the data, where the memory for each triple is of interest.
    pub triples: Option<usize>,
}

impl Work {
    pub fn new(name: String, make: impl Fn(&Path) -> Result<(Task, Option<Answer>)> + 'static) -> Self {
        Self { name, make: Box::new(make), has_peers: true, triples: None }
    }
}

/// Makes the task, with any generated files in the given folder, and gives the expected answer if one is known.
type Make = Box<dyn Fn(&Path) -> Result<(Task, Option<Answer>)>>;

pub enum Task {
    /// Load an RDF/XML ontology and N-Triples, then answer SPARQL queries.
    Query {
        ontology: PathBuf,
        data: PathBuf,
        queries: Vec<PathBuf>,
    },
    Classify {
        ontology: PathBuf,
        imports: Vec<(String, PathBuf)>,
    },
    /// Answer a SPARQL path query over N-Triples, with no ontology.
    Paths {
        data: PathBuf,
        query: PathBuf,
    },
    /// Tell whether an ontology has a model. It is in functional syntax if peers are to read it.
    Check(PathBuf),
    Family(Case),
    /// Tell whether the actions of a `.kb` file keep its constraints.
    Verify(PathBuf),
    /// Write the database after a run, and tell whether it is valid.
    Apply {
        schema: PathBuf,
        database: PathBuf,
        run: &'static str,
    },
    /// Tell whether there is a plan. The pairs are a domain and a problem: as written, and with the ontology compiled in.
    Plan {
        ontology: PathBuf,
        original: [PathBuf; 2],
        compiled: [PathBuf; 2],
    },
}

/// The sizes for all systems, and a large one for arbory alone.
const FAMILY_SIZES: [(&str, [usize; 2], usize); 7] = [
    ("counter", [3, 8], 16),
    ("tiling", [1, 2], 3),
    ("ring", [3, 5], 8),
    ("colouring", [12, 200], 10_000),
    ("ladder", [10, 200], 10_000),
    ("counting", [2, 20], 1_000_000_000),
    ("eventualities", [2, 5], 12),
];

pub fn list(corpus: Option<&Path>, edges: usize, notes: &mut Vec<String>) -> Result<Vec<Work>> {
    let mut works = match corpus {
        Some(corpus) => corpus::list(corpus, notes)?,
        None => {
            notes.push("LUBM, UOBM, classification and the modal suite are skipped: there is no `--corpus`.".into());
            Vec::new()
        }
    };
    works.extend(paths(edges));
    works.extend(families());
    works.extend(change::list(edges));
    works.push(textbook());
    Ok(works)
}

/// A path that repeats a word of edge labels.
#[derive(Clone, Copy)]
struct Repetition {
    name: &'static str,
    sparql: &'static str,
    word: &'static [char],
    least: usize,
}

const REPETITIONS: [Repetition; 2] = [
    Repetition { name: "plus", sparql: ":p+", word: &['p'], least: 1 },
    Repetition { name: "star", sparql: "(:p/:q)*", word: &['p', 'q'], least: 0 },
];

fn paths(edges: usize) -> impl Iterator<Item = Work> {
    REPETITIONS.into_iter().cartesian_product([true, false]).map(move |(path, bound)| {
        let name = format!("paths/{}-{}", path.name, if bound { "bound" } else { "free" });
        Work::new(name, move |folder| path_task(path, bound, edges, folder))
    })
}

/// The graph is a tree in which a node has ten children, so the answers can be read off by climbing.
fn path_task(path: Repetition, bound: bool, edges: usize, folder: &Path) -> Result<(Task, Option<Answer>)> {
    let parent = |node: usize| (node - 1) / 10;
    let label = |node: usize| ['p', 'q'][node % 2];
    let climb = |&node: &usize| {
        path.word.iter().rev().try_fold(node, |node, &edge| (node > 0 && label(node) == edge).then(|| parent(node)))
    };
    let (mut triples, mut table) = (String::new(), Table::new());
    for node in 1..=edges {
        writeln!(triples, "<urn:g:n{}> <urn:g:{}> <urn:g:n{node}> .", parent(node), label(node))?;
    }
    for end in 0..=edges {
        for start in std::iter::successors(Some(end), climb).skip(path.least) {
            if !bound {
                table.insert(format!("<urn:g:n{start}>\t<urn:g:n{end}>"));
            } else if start == 0 {
                table.insert(format!("<urn:g:n{end}>"));
            }
        }
    }
    let (columns, start) = if bound { ("?y", ":n0") } else { ("?x ?y", "?x") };
    let query = format!("PREFIX : <urn:g:> SELECT DISTINCT {columns} WHERE {{ {start} {} ?y }}", path.sparql);
    let task = Task::Paths { data: write(folder, "graph.nt", &triples)?, query: write(folder, "path.rq", &query)? };
    Ok((task, Some(Answer::Tables(vec![table]))))
}

fn families() -> Vec<Work> {
    let (mut works, mut large_works) = (Vec::new(), Vec::new());
    for family in &FAMILIES {
        let &(_, sizes, large) =
            FAMILY_SIZES.iter().find(|sizes| sizes.0 == family.name).expect("each family has sizes");
        let work = |group, size, yes| {
            let name = format!("{group}/{}-{size}-{}", family.name, if yes { "yes" } else { "no" });
            Work::new(name, move |_| Ok(case_task((family.case)(size, yes))))
        };
        works.extend(sizes.into_iter().cartesian_product([true, false]).map(|(size, yes)| work("families", size, yes)));
        large_works.extend([true, false].map(|yes| Work { has_peers: false, ..work("large", large, yes) }));
    }
    works.extend(large_works);
    works
}

fn textbook() -> Work {
    Work::new("textbook/genealogy".into(), |_| {
        let descendants = ["achilles", "aegeus", "alcaeus", "neoptolemus", "perseus", "theseus"];
        Ok(case_task(Case {
            kb: include_str!("../../examples/genealogy.kb").into(),
            query: "q(?x) :- parent+(?x, ?y), Deity(?y)".into(),
            answer: Known::Names(descendants.map(String::from).into()),
        }))
    })
}

fn case_task(case: Case) -> (Task, Option<Answer>) {
    let answer = match &case.answer {
        Known::Truth(truth) => Answer::Truth(*truth),
        Known::Names(names) => Answer::Tables(vec![names.iter().map(|name| format!("<{name}>")).collect()]),
    };
    (Task::Family(case), Some(answer))
}
