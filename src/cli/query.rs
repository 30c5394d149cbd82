//! `arbory query`: any number of queries over one load.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use arbory::{Answer, Error, Format, Input, Reasoner, Topic};
use clap::ArgMatches;
use itertools::Itertools;

use super::arguments::{Evidence, Query, Style};
use super::evidence::{self, Place};
use super::{Outcome, Status, aligned, fail, load_with, output, refuse, report, unknown};

/// One query, and the file for its result if that is not standard output.
struct Job {
    name: String,
    input: Input,
    target: Option<PathBuf>,
}

pub fn run(arguments: &Query, matches: &ArgMatches) -> Outcome<Status> {
    let on_terminal = arguments.out.is_none() && io::stdout().is_terminal();
    let style = arguments.format.unwrap_or(if on_terminal { Style::Table } else { Style::Tsv });
    let evidence =
        Evidence { explain: arguments.evidence.explain || arguments.why_not.is_some(), ..arguments.evidence.clone() };
    let jobs = jobs(arguments, matches, style, &evidence)?;
    if jobs.len() > 1 && (evidence.model.is_some() || arguments.why_not.is_some()) {
        return Err(refuse("--model and --why-not are for one query at a time"));
    }
    evidence::prepare(&evidence, arguments.common.files.iter().chain(&arguments.paths))?;
    let mut reasoner = load_with(&arguments.common, None, |loader| loader.named_only(arguments.named_only))?;
    if let Some(folder) = &arguments.out {
        output::create_folder(folder)?;
    }

    let (mut worst, mut has_printed) = (Status::Yes, false);
    for job in jobs {
        if job.target.is_none() && std::mem::replace(&mut has_printed, true) {
            output::print(|out| writeln!(out))?;
        }
        worst = worst.max(answer(&mut reasoner, job, style, arguments.why_not.as_deref(), &evidence)?);
    }
    Ok(worst)
}

/// The queries in the order given. What is wrong with their paths comes out here, before a long load.
fn jobs(arguments: &Query, matches: &ArgMatches, style: Style, evidence: &Evidence) -> Outcome<Vec<Job>> {
    let places = |id| matches.indices_of(id).into_iter().flatten();
    let mut jobs = Vec::new();
    for (index, (place, text)) in places("texts").zip(&arguments.texts).enumerate() {
        let name = if arguments.texts.len() == 1 { "<query>".to_owned() } else { format!("<query {}>", index + 1) };
        jobs.push((place, Job { input: Input::text(&name, text), name, target: None }));
    }
    for (place, path) in places("paths").zip(&arguments.paths) {
        let name = path.display().to_string();
        let target = arguments.out.as_ref().map(|folder| target(folder, path, style));
        jobs.push((place, Job { name, input: evidence::input(path, evidence)?, target }));
    }
    let jobs = jobs.into_iter().sorted_by_key(|&(place, _)| place).map(|(_, job)| job).collect_vec();

    let targets = || jobs.iter().filter_map(|job| job.target.as_ref());
    if let Some(shared) = targets().duplicates().next() {
        return Err(refuse(format!("two queries would both write {}; rename one of them", shared.display())));
    }
    let inputs = || arguments.common.files.iter().chain(&arguments.paths);
    targets().try_for_each(|target| output::expect_no_input(target, inputs(), "--out"))?;
    Ok(jobs)
}

fn target(folder: &Path, query: &Path, style: Style) -> PathBuf {
    let extension = match style {
        Style::Table => "txt",
        Style::Tsv => "tsv",
        Style::Csv => "csv",
        Style::Json => "json",
        Style::Xml => "xml",
    };
    folder.join(query.file_stem().unwrap_or_default()).with_added_extension(extension)
}

/// A query that is at fault or left unknown does not stop the others.
fn answer(reasoner: &mut Reasoner, job: Job, style: Style, row: Option<&str>, evidence: &Evidence) -> Outcome<Status> {
    let result = match row {
        Some(row) => reasoner.query_row(job.input.clone(), row),
        None => reasoner.query(job.input.clone()),
    };
    report::warnings(&reasoner.take_warnings());
    let answer = match result {
        Ok(Answer::Unknown(reason)) => return Ok(unknown(&format!("{}: {reason}", job.name))),
        Ok(answer) => answer,
        Err(Error::Input(fault)) if fault.file().is_none_or(|file| file == job.name) => return Ok(fail(fault.into())),
        Err(error) => return Err(fail(error)),
    };
    match &job.target {
        Some(path) => output::save(path, |out| write(&answer, style, out))?,
        None => output::print(|out| write(&answer, style, out))?,
    }
    let (is_refuted, place) = match &answer {
        Answer::Table(table) | Answer::Graph(table) => (table.rows().len() == 0, Place::AfterTable),
        other => (*other == Answer::No, Place::AfterVerdict),
    };
    let place = if job.target.is_some() || matches!(style, Style::Table | Style::Tsv) { place } else { Place::Aside };
    let topic = row.map_or_else(|| Topic::query(job.input.clone()), |row| Topic::row(job.input.clone(), row));
    let given = evidence::give(reasoner, &topic, evidence, is_refuted, place);
    Ok(given.err().unwrap_or(if answer == Answer::No { Status::No } else { Status::Yes }))
}

fn write(answer: &Answer, style: Style, out: &mut dyn Write) -> io::Result<()> {
    let format = match (style, answer) {
        (Style::Table, Answer::Table(table)) => return aligned::write(table, out),
        (Style::Table | Style::Tsv, _) => Format::Tsv,
        (Style::Csv, _) => Format::Csv,
        (Style::Json, _) => Format::Json,
        (Style::Xml, _) => Format::Xml,
    };
    match answer {
        Answer::Table(table) => format.write_table(table, out),
        Answer::Graph(graph) => format.write_graph(graph, out),
        Answer::Yes => format.write_boolean(true, out),
        Answer::No => format.write_boolean(false, out),
        _ => Err(io::Error::other("this kind of answer has no such format")),
    }
}
