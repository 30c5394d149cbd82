//! Konclude classifies OWL/XML, and answers SPARQL over functional syntax.

use std::path::Path;
use std::process::Command;

use itertools::Itertools;
use oxrdf::{Literal, Term};
use quick_xml::events::Event;
use sparesults::{QueryResultsFormat, QueryResultsParser, SliceQueryResultsParserOutput};

use super::{Job, System, Tools};
use crate::Result;
use crate::answer::{Answer, Table};
use crate::convert::OwlApi;
use crate::process::{output, read, write};
use crate::work::Task;

const PLAIN_LITERAL: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#PlainLiteral";

struct Konclude(OwlApi);

pub fn find(tools: &Tools) -> Result<Box<dyn System>> {
    output(Command::new("Konclude").arg("-h"))?;
    Ok(Box::new(Konclude(tools.owl_api.clone()?)))
}

impl System for Konclude {
    fn job(&self, task: &Task, folder: &Path, out: &Path) -> Result<Option<Job>> {
        // With one worker it hangs.
        let workers = std::thread::available_parallelism()?.get().max(2).to_string();
        let mut command = Command::new("Konclude");
        let parse: fn(&str) -> Result<Answer> = match task {
            Task::Classify { ontology, imports } => {
                command.args(["classification", "-i"]).arg(self.0.owl_xml(ontology, imports, folder)?);
                hierarchy
            }
            Task::Query { ontology, data, queries } => {
                let queries: Vec<_> = queries.iter().map(|query| read(query)).try_collect()?;
                command.args(["sparqlfile", "-i"]).arg(self.0.functional(ontology, data, folder)?);
                command.arg("-s").arg(write(folder, "queries.sparql", &queries.join("\n"))?);
                tables
            }
            Task::Check(ontology) => {
                command.args(["consistency", "-w", &workers, "-i"]).arg(ontology);
                return Ok(Some(Job::new(command, |run| verdict(run.success()?))));
            }
            _ => return Ok(None),
        };
        let result = out.join("result.xml");
        command.args(["-w", &workers, "-o"]).arg(&result);
        Ok(Some(Job::new(command, move |run| match run.success()? {
            log if log.contains("' is inconsistent.") => Ok(Answer::Inconsistent),
            _ => parse(&read(&result)?),
        })))
    }
}

fn verdict(log: &str) -> Result<Answer> {
    let word = log.lines().find_map(|line| line.rsplit_once("' is ")?.1.trim_end().strip_suffix('.'));
    Answer::of_verdict(word.ok_or("its log has no verdict")?)
}

fn hierarchy(owl_xml: &str) -> Result<Answer> {
    let mut reader = quick_xml::Reader::from_str(owl_xml);
    let (mut pairs, mut classes) = (Vec::new(), Vec::new());
    loop {
        match reader.read_event()? {
            Event::Start(_) => classes.clear(),
            Event::Empty(tag) if tag.name().as_ref() == "Class" => {
                let iri = tag.try_get_attribute("IRI")?.ok_or("a class has no IRI")?;
                classes.push(quick_xml::escape::unescape(&iri.value)?.into_owned());
            }
            Event::End(tag) if tag.name().as_ref() == "SubClassOf" => pairs.extend(classes.drain(..).tuples()),
            Event::End(tag) if tag.name().as_ref() == "EquivalentClasses" => {
                pairs.extend(classes.iter().cloned().circular_tuple_windows::<(_, _)>());
            }
            Event::Eof => return Ok(Answer::hierarchy(pairs.iter().map(|(sub, sup)| (&**sub, &**sup)))),
            _ => {}
        }
    }
}

/// The file has one XML document after another, in the order of the queries.
fn tables(text: &str) -> Result<Answer> {
    let documents = text.split_inclusive("</sparql>").map(str::trim).filter(|document| !document.is_empty());
    Ok(Answer::Tables(documents.map(table).try_collect()?))
}

fn table(document: &str) -> Result<Table> {
    let parser = QueryResultsParser::from_format(QueryResultsFormat::Xml);
    let SliceQueryResultsParserOutput::Solutions(rows) = parser.for_slice(document)? else {
        return Err("expected rows, found a truth value".into());
    };
    let variables = rows.variables().iter().cloned().sorted().collect_vec();
    let cell = |term: Option<&Term>| match term {
        Some(Term::Literal(literal)) if literal.datatype().as_str() == PLAIN_LITERAL => {
            Literal::new_simple_literal(literal.value()).to_string()
        }
        _ => term.map(Term::to_string).unwrap_or_default(),
    };
    Ok(rows.map_ok(|row| variables.iter().map(|variable| cell(row.get(variable))).join("\t")).try_collect()?)
}
