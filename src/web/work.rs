//! One request of the page, from JSON to JSON. No part of a request is ever taken for a path.

use std::io::Read;

use arbory::{
    Answer, Citation, Claim, Diagnostic, Diagram, Error, Explanation, Finding, Input, Loader, Notation, Reasoner,
    Shortcut, Table, Topic, Verdict, View,
};
use itertools::Itertools;
use serde::Deserialize;
use serde_json::{Value, json};

use super::Files;

/// The names of the two editors in messages.
const KB: &str = "kb";
const QUERY: &str = "query";

const MOST_ROWS: usize = 200;
const MOST_CITATIONS: usize = 200;
const MOST_ELEMENTS: usize = 40;
const MOST_STATES: usize = 300;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "camelCase")]
struct Request {
    /// `answers`, `verification` or the name of a stage.
    view: String,
    kb: String,
    query: String,
    row: String,
    with_files: bool,
    unique_names: bool,
    keeps_query_whole: bool,
    max_states: usize,
    run: String,
    pre: String,
    post: String,
}

fn parse(request: impl Read) -> Result<Request, String> {
    let request: Request = serde_json::from_reader(request).map_err(|error| format!("malformed request: {error}"))?;
    let is_known = matches!(&request.view[..], "answers" | "verification") || request.stage().is_some();
    if is_known { Ok(request) } else { Err("malformed request: no such view".into()) }
}

pub fn check(request: &[u8]) -> Result<(), String> {
    parse(request).map(drop)
}

/// What was found before a fault or a limit stays in the reply.
pub fn work(request: impl Read, loader: Loader, files: &Files) -> Value {
    let request = match parse(request) {
        Ok(request) => request,
        Err(why) => return json!({ "unknown": why }),
    };
    let (mut reply, mut warnings) = (json!({}), Vec::new());
    let outcome = request.load(loader, files).and_then(|mut reasoner| {
        let outcome = match request.stage() {
            Some(view) => request.show(view, &mut reasoner, &mut reply),
            None if request.view == "answers" => request.answer(&mut reasoner, &mut reply),
            None => request.verify(&mut reasoner, &mut reply),
        };
        warnings = reasoner.take_warnings();
        outcome
    });
    let mut faults = warnings.iter().unique_by(|it| it.to_string()).map(|it| fault("warning", it)).collect_vec();
    match outcome {
        Ok(()) => {}
        // The query has its answer, but is beyond an explanation.
        Err(Error::Input(why)) if !reply["verdict"].is_null() && why.file() == Some(QUERY) => {
            faults.push(fault("warning", &why))
        }
        Err(Error::Input(diagnostic)) => faults.insert(0, fault("error", &diagnostic)),
        Err(Error::Inconsistent(conflict)) => {
            reply["verdict"] = "inconsistent".into();
            reply["explanation"] = json!({
                "claim": "inconsistent",
                "holds": true,
                "citations": citations(conflict.citations()),
                "isMinimal": conflict.is_minimal() && conflict.citations().len() <= MOST_CITATIONS,
                "cases": [],
                "hasAllCases": true,
            });
        }
        Err(other) => reply["unknown"] = other.to_string().into(),
    }
    reply["faults"] = faults.into();
    reply
}

impl Request {
    fn stage(&self) -> Option<View> {
        View::ALL.iter().copied().find(|view| view.name() == self.view)
    }

    fn load(&self, loader: Loader, files: &Files) -> Result<Reasoner, Error> {
        let loader = files.loaded.iter().filter(|_| self.with_files).map(Input::file).fold(loader, Loader::input);
        let loader = if self.kb.trim().is_empty() { loader } else { loader.input(Input::text(KB, &self.kb)) };
        let loader = if self.keeps_query_whole { loader.without(Shortcut::Shrinking) } else { loader };
        loader.seal_texts(true).unique_names(self.unique_names).load()
    }

    fn query(&self) -> Option<Input> {
        (!self.query.trim().is_empty()).then(|| Input::text(QUERY, &self.query))
    }

    fn topic(&self, row: &str) -> Topic {
        match self.query() {
            Some(query) if row.trim().is_empty() => Topic::query(query),
            Some(query) => Topic::row(query, row),
            None => Topic::consistency(),
        }
    }

    fn answer(&self, reasoner: &mut Reasoner, reply: &mut Value) -> Result<(), Error> {
        let mut row = String::new();
        reply["verdict"] = match self.query().map(|query| reasoner.query(query)).transpose()? {
            Some(Answer::Table(table) | Answer::Graph(table)) => {
                let rows = rows(&table);
                row = [&self.row[..]]
                    .into_iter()
                    .chain(rows.iter().filter_map(|it| it["row"].as_str()))
                    .find(|it| !it.is_empty())
                    .unwrap_or_default()
                    .into();
                reply["table"] =
                    json!({ "columns": table.columns(), "rows": rows, "count": table.rows().len(), "row": row });
                "table"
            }
            Some(Answer::Unknown(reason)) => return Err(Error::Unfinished(reason)),
            Some(Answer::Yes) => "true",
            Some(_) => "false",
            None => match reasoner.check()? {
                Verdict::Yes => "consistent",
                Verdict::No => "inconsistent",
                Verdict::Unknown(reason) => return Err(Error::Unfinished(reason)),
            },
        }
        .into();
        let why = reasoner.explain(self.topic(&row), 1)?.list.pop();
        reply["explanation"] = why.as_ref().map(explanation).into();
        let countermodel = if why.is_some_and(|why| !why.holds) { reasoner.model(self.topic(&row))? } else { None };
        let refutes = countermodel.is_some();
        if let Some(model) =
            countermodel.map_or_else(|| reasoner.model(Topic::consistency()), |model| Ok(Some(model)))?
        {
            reply["model"] = drawing(&model.diagram().first(MOST_ELEMENTS));
            reply["isCountermodel"] = refutes.into();
        }
        Ok(())
    }

    fn show(&self, view: View, reasoner: &mut Reasoner, reply: &mut Value) -> Result<(), Error> {
        reply["stage"] = drawing(&reasoner.show(view, self.topic(&self.row), self.max_states.clamp(1, MOST_STATES))?);
        Ok(())
    }

    fn verify(&self, reasoner: &mut Reasoner, reply: &mut Value) -> Result<(), Error> {
        let given = |text: &String| Some(text.clone()).filter(|text| !text.trim().is_empty());
        let claim = given(&self.run).map(Claim::run).unwrap_or_default();
        let claim =
            given(&self.post).into_iter().fold(given(&self.pre).into_iter().fold(claim, Claim::pre), Claim::post);
        reply["verdict"] = match reasoner.verify(&claim)? {
            Finding::None => "preserved",
            Finding::Unknown { reason, .. } => return Err(Error::Unfinished(reason)),
            Finding::Found(found) => {
                let breaches = found.breaches.iter().map(|breach| breach.constraint.clone()).collect_vec();
                reply["counterexample"] = json!({
                    "run": found.run.join("; "),
                    "breaches": citations(&breaches),
                    "before": drawing(&found.before),
                    "after": drawing(&found.after),
                });
                "violated"
            }
        }
        .into();
        Ok(())
    }
}

/// Each with the text by which a request names it.
fn rows(table: &Table) -> Vec<Value> {
    let row = |cells: &[Option<arbory::Term>]| {
        let named = table
            .columns()
            .iter()
            .zip(cells)
            .filter_map(|(column, cell)| Some(format!("?{column} = {}", cell.as_ref()?)));
        let texts = cells.iter().map(|cell| cell.as_ref().map(ToString::to_string).unwrap_or_default());
        json!({ "cells": texts.collect_vec(), "row": named.collect_vec().join(", ") })
    };
    table.rows().take(MOST_ROWS).map(row).collect()
}

fn explanation(why: &Explanation) -> Value {
    json!({
        "claim": why.claim,
        "holds": why.holds,
        "citations": citations(&why.citations),
        "isMinimal": why.is_minimal && why.citations.len() <= MOST_CITATIONS,
        "cases": why.cases.iter().map(|case| json!({ "assumptions": case.assumptions, "walks": case.walks })).collect_vec(),
        "hasAllCases": why.has_all_cases,
        "unmatched": why.unmatched,
    })
}

fn citations(all: &[Citation]) -> Value {
    all.iter()
        .take(MOST_CITATIONS)
        .map(|it| json!({ "text": it.text(), "file": it.file(), "line": it.line() }))
        .collect()
}

/// The columns count as JavaScript does.
fn fault(level: &str, diagnostic: &Diagnostic) -> Value {
    let columns =
        diagnostic.excerpt().map(|(text, span)| [span.start, span.end].map(|at| text[..at].encode_utf16().count()));
    json!({
        "level": level,
        "message": diagnostic.message(),
        "notes": diagnostic.notes().collect_vec(),
        "file": diagnostic.file(),
        "line": diagnostic.line(),
        "columns": columns,
    })
}

fn drawing(diagram: &Diagram) -> Value {
    let diagram = diagram.drawable();
    let [svg, text, graph] = [Notation::Svg, Notation::Text, Notation::Json].map(|notation| {
        let mut bytes = Vec::new();
        diagram.write(notation, &mut bytes).expect("memory takes every write");
        String::from_utf8_lossy(&bytes).into_owned()
    });
    json!({ "svg": svg, "text": text, "graph": graph.parse::<Value>().ok() })
}
