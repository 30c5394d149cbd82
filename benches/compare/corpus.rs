//! The work that comes from the corpus.

use std::collections::HashMap;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use itertools::Itertools;

use crate::Result;
use crate::answer::{Answer, Table, table_of_tsv};
use crate::process::{read, write};
use crate::work::{Task, Work};

pub const COPIES: [usize; 2] = [5, 50];
/// What all the names of LUBM's one university hold.
const HOME: &str = "University0.edu";

pub fn list(corpus: &Path, notes: &mut Vec<String>) -> Result<Vec<Work>> {
    let (present, absent): (Vec<_>, Vec<_>) =
        ["lubm", "uobm", "ontologies", "modal", "ekab"].into_iter().partition(|part| corpus.join(part).is_dir());
    if present.is_empty() {
        return Err(
            format!("{}: expected a folder with lubm/, uobm/, ontologies/, modal/ or ekab/", corpus.display()).into()
        );
    }
    notes.extend(absent.iter().map(|part| format!("{part}/ is skipped: the corpus has no such folder.")));
    let mut works = Vec::new();
    for part in present {
        let folder = corpus.join(part);
        match part {
            "lubm" => {
                works.push(university(&folder, part, "univ-bench.owl"));
                works.extend(copies_of_lubm(&folder)?);
            }
            "uobm" => works.push(university(&folder, part, "univ-bench-dl.owl")),
            "ontologies" => works.extend(classifications(&folder)?),
            "ekab" => works.extend(planning_tasks(&folder)?),
            _ => works.extend(modal_formulas(&folder)?),
        }
    }
    Ok(works)
}

fn university(folder: &Path, name: &'static str, ontology: &'static str) -> Work {
    let folder = folder.to_owned();
    Work::new(format!("{name}/1"), move |_| {
        let (queries, tables) = standard_queries(&folder)?;
        let (ontology, data) = (folder.join(ontology), folder.join(format!("{name}1.nt.gz")));
        Ok((Task::Query { ontology, data, queries }, Some(Answer::Tables(tables))))
    })
}

/// The benchmark's own queries, q01, q02 and so on, with their answers.
fn standard_queries(folder: &Path) -> Result<(Vec<PathBuf>, Vec<Table>)> {
    let rows = columns(&folder.join("manifest.tsv"), ["id", "query", "answers"])?.into_iter();
    let rows = rows.filter(|[id, ..]| id.starts_with('q'));
    rows.map(|[_, query, answers]| Ok((folder.join(query), table_of_tsv(&read(&folder.join(answers))?)))).collect()
}

/// Each copy but the first renames the university, and repeats only the triples which that changes. A query that names
/// the university keeps its answers, and any other gains those of each copy.
fn copies_of_lubm(folder: &Path) -> Result<[Work; 2]> {
    let original = read(&folder.join("lubm1.nt.gz"))?;
    let (all, own) = (original.lines().count(), original.lines().filter(|line| line.contains(HOME)).count());
    Ok(COPIES.map(|copies| {
        let folder = folder.to_owned();
        let make = move |scratch: &Path| {
            let renamed = |text: &str, copy| text.replace(HOME, &format!("Copy{copy}.edu"));
            let (original, data) = (read(&folder.join("lubm1.nt.gz"))?, scratch.join("copies.nt"));
            let own = original.lines().filter(|line| line.contains(HOME)).join("\n");
            let mut file = BufWriter::new(File::create(&data)?);
            writeln!(file, "{}", original.trim_end())?;
            (1..copies).try_for_each(|copy| writeln!(file, "{}", renamed(&own, copy)))?;
            file.into_inner()?.sync_all()?;

            let (queries, mut tables) = standard_queries(&folder)?;
            for (query, table) in queries.iter().zip(&mut tables) {
                if !read(query)?.contains(HOME) {
                    let gained = table.iter().cartesian_product(1..copies).map(|(row, copy)| renamed(row, copy));
                    table.extend(gained.collect_vec());
                }
            }
            Ok((Task::Query { ontology: folder.join("univ-bench.owl"), data, queries }, Some(Answer::Tables(tables))))
        };
        let triples = Some(all + own * (copies - 1));
        Work { has_peers: false, triples, ..Work::new(format!("scale/{copies}-copies"), make) }
    }))
}

/// Can the class `Test` have a member? The peers get the last, and so the largest, formula of each family in OWL.
fn modal_formulas(folder: &Path) -> Result<Vec<Work>> {
    let rows = columns(&folder.join("manifest.tsv"), ["id", "owl_file", "test_class_status"])?;
    let family = |id: &str| id.trim_end_matches(|c: char| c.is_ascii_digit()).to_owned();
    let last: HashMap<_, _> = rows.iter().map(|[id, ..]| (family(id), id.clone())).collect();
    let work = |[id, file, status]: [String; 3]| {
        let (is_owl, file) = (file.ends_with(".ofn"), folder.join(file));
        let make = move |scratch: &Path| {
            let text = read(&file)?;
            let ontology = if is_owl {
                let open = text.trim_end().strip_suffix(')').ok_or("expected an ontology that ends in `)`")?;
                write(
                    scratch,
                    "formula.ofn",
                    &format!("{open}Declaration(NamedIndividual(:a))\nClassAssertion(:Test :a))\n"),
                )?
            } else {
                write(scratch, "formula.kb", &format!("{text}\nTest(a)\n"))?
            };
            Ok((Task::Check(ontology), Some(Answer::Truth(status == "satisfiable"))))
        };
        Work { has_peers: is_owl && last[&family(&id)] == id, ..Work::new(format!("modal/{id}"), make) }
    };
    Ok(rows.into_iter().map(work).collect())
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
        Work::new(name, make)
    };
    Ok(columns(&folder.join("index.tsv"), ["file", "consistent", "expected"])?.into_iter().map(work).collect())
}

/// The first, the middle and the last instance of each family, of those that are not packed in an archive.
fn planning_tasks(folder: &Path) -> Result<Vec<Work>> {
    let solvable = columns(&folder.join("plans.tsv"), ["family", "instance"])?;
    let names =
        ["family", "instance", "archive", "ontology", "domain", "problem", "compiled_domain", "compiled_problem"];
    let mut rows = columns(&folder.join("instances.tsv"), names)?;
    rows.retain(|[_, _, archive, ..]| archive == "-");
    let families = rows.chunk_by(|one, other| one[0] == other[0]);
    let sample = families.flat_map(|rows| [0, rows.len() / 2, rows.len() - 1].map(|place| &rows[place])).dedup();
    let work = |[family, instance, _, files @ ..]: &[String; 8]| {
        let has_plan = solvable.contains(&[family.clone(), instance.clone()]);
        let files = files.each_ref().map(|file| folder.join(file));
        Work::new(format!("ekab/{family}-{instance}"), move |_| {
            let [ontology, domain, problem, compiled @ ..] = files.clone();
            Ok((
                Task::Plan { ontology, original: [domain, problem], compiled },
                has_plan.then_some(Answer::Truth(true)),
            ))
        })
    };
    Ok(sample.map(work).collect())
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
