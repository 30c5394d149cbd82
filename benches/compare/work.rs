//! The work to be measured, with its expected answers.

use std::collections::HashMap;
use std::fmt::Write;
use std::path::{Path, PathBuf};

use itertools::Itertools;

use crate::Result;
use crate::answer::{Answer, Table, table_of_tsv};
use crate::families::{Case, FAMILIES, Known};
use crate::process::{read, write};

pub struct Work {
    /// `group/case`.
    pub name: String,
    pub make: Make,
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
    Family(Case),
}

const FAMILY_SIZES: [(&str, [usize; 2]); 7] = [
    ("counter", [3, 8]),
    ("tiling", [1, 2]),
    ("ring", [3, 5]),
    ("colouring", [12, 200]),
    ("ladder", [10, 200]),
    ("counting", [2, 20]),
    ("eventualities", [2, 5]),
];

pub fn list(corpus: Option<&Path>, edges: usize, notes: &mut Vec<String>) -> Result<Vec<Work>> {
    let mut works = Vec::new();
    match corpus {
        None => notes.push("LUBM, UOBM and classification are skipped: there is no `--corpus`.".into()),
        Some(corpus) => {
            let (present, absent): (Vec<_>, Vec<_>) =
                ["lubm", "uobm", "ontologies"].into_iter().partition(|part| corpus.join(part).is_dir());
            if present.is_empty() {
                return Err(format!("{}: expected a folder with lubm/, uobm/ or ontologies/", corpus.display()).into());
            }
            notes.extend(absent.iter().map(|part| format!("{part}/ is skipped: the corpus has no such folder.")));
            for part in present {
                match part {
                    "lubm" => works.push(university(corpus, part, "univ-bench.owl")),
                    "uobm" => works.push(university(corpus, part, "univ-bench-dl.owl")),
                    _ => works.extend(classifications(&corpus.join(part))?),
                }
            }
        }
    }
    works.extend(paths(edges));
    works.extend(families());
    Ok(works)
}

fn university(corpus: &Path, name: &'static str, ontology: &'static str) -> Work {
    let folder = corpus.join(name);
    let make = move |_: &Path| {
        let (mut queries, mut tables) = (Vec::new(), Vec::new());
        for [id, query, answers] in columns(&folder.join("manifest.tsv"), ["id", "query", "answers"])? {
            // The benchmark's own queries are q01, q02 and so on.
            if id.starts_with('q') {
                queries.push(folder.join(query));
                tables.push(table_of_tsv(&read(&folder.join(answers))?));
            }
        }
        let (ontology, data) = (folder.join(ontology), folder.join(format!("{name}1.nt.gz")));
        Ok((Task::Query { ontology, data, queries }, Some(Answer::Tables(tables))))
    };
    Work { name: format!("{name}/1"), make: Box::new(make) }
}

fn classifications(folder: &Path) -> Result<Vec<Work>> {
    let imports = folder.join("imports.tsv");
    let imports = if imports.exists() { read(&imports)? } else { String::new() };
    let imports = imports.lines().filter_map(|line| line.split_once('\t'));
    let imports = imports.map(|(iri, file)| (iri.to_owned(), folder.join(file))).collect_vec();

    let work = |[file, consistent, expected]: [String; 3]| {
        let name = format!("classify/{}", file.rsplit_once('.').map_or(&*file, |(stem, _)| stem));
        let (folder, imports) = (folder.to_owned(), imports.clone());
        let make = move |_: &Path| {
            let answer = match (&*consistent, &*expected) {
                ("no", _) => Some(Answer::Inconsistent),
                (_, "-") => None,
                _ => Some(Answer::hierarchy_of_tsv(&read(&folder.join(&expected))?)?),
            };
            Ok((Task::Classify { ontology: folder.join(&file), imports: imports.clone() }, answer))
        };
        Work { name, make: Box::new(make) }
    };
    Ok(columns(&folder.join("index.tsv"), ["file", "consistent", "expected"])?.into_iter().map(work).collect())
}

/// The named columns of a TSV file with a header.
fn columns<const N: usize>(path: &Path, names: [&str; N]) -> Result<Vec<[String; N]>> {
    let text = read(path)?;
    let mut lines = text.lines().zip(1..);
    let header = lines.next().map_or("", |(line, _)| line);
    let row = |(line, number): (&str, usize)| {
        let cells: HashMap<_, _> = header.split('\t').zip(line.split('\t')).collect();
        match names.iter().find(|name| !cells.contains_key(*name)) {
            Some(name) => Err(format!("{}:{number}: expected a column `{name}`", path.display()).into()),
            None => Ok(names.map(|name| cells[name].to_owned())),
        }
    };
    lines.filter(|(line, _)| !line.is_empty()).map(row).collect()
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
    REPETITIONS.into_iter().cartesian_product([true, false]).map(move |(path, bound)| Work {
        name: format!("paths/{}-{}", path.name, if bound { "bound" } else { "free" }),
        make: Box::new(move |folder| path_task(path, bound, edges, folder)),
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
    let mut works = Vec::new();
    for family in &FAMILIES {
        let sizes = FAMILY_SIZES.iter().find(|(name, _)| *name == family.name).expect("each family has sizes").1;
        for (size, yes) in sizes.into_iter().cartesian_product([true, false]) {
            let make = move |_: &Path| {
                let case = (family.case)(size, yes);
                let answer = match &case.answer {
                    Known::Truth(truth) => Answer::Truth(*truth),
                    Known::Names(names) => Answer::Tables(vec![names.iter().map(|name| format!("<{name}>")).collect()]),
                };
                Ok((Task::Family(case), Some(answer)))
            };
            let name = format!("families/{}-{size}-{}", family.name, if yes { "yes" } else { "no" });
            works.push(Work { name, make: Box::new(make) });
        }
    }
    works
}
