//! `--explain` and `--model`, and `arbory certify`, which checks what the second has written.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use arbory::{Certification, Error, Explanations, Input, Model, Notation, Reasoner, Topic};

use super::arguments::{Certify, Evidence};
use super::findings::counted;
use super::{Outcome, Status, expect_file, fail, load, output, refuse, report, unknown};

/// How much of a model stands in an explanation.
const SHOWN_NODES: usize = 12;

/// Where an explanation goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    AfterVerdict,
    /// After an empty line.
    AfterTable,
    /// To standard error, since the output is one document.
    Aside,
}

/// What is wrong with the file for a model should come out before a long load.
pub fn prepare<'a>(evidence: &Evidence, inputs: impl IntoIterator<Item = &'a PathBuf>) -> Outcome<()> {
    let Some(path) = &evidence.model else { return Ok(()) };
    notation(path)?;
    output::expect_no_input(path, inputs, "--model")
}

/// None for JSON.
fn notation(path: &Path) -> Outcome<Option<Notation>> {
    match path.extension().and_then(|ending| ending.to_str()).map(str::to_ascii_lowercase).as_deref() {
        Some("json") => Ok(None),
        Some("dot" | "gv") => Ok(Some(Notation::Dot)),
        Some("svg") => Ok(Some(Notation::Svg)),
        _ => Err(refuse(format!("the ending of {} must be .json, .dot or .svg", path.display()))),
    }
}

/// A query or a goal. Evidence reads it again, and a pipe would then be empty.
pub fn input(path: &Path, evidence: &Evidence) -> Outcome<Input> {
    expect_file(path)?;
    if path.is_file() || !evidence.explain && evidence.model.is_none() {
        return Ok(super::file(path));
    }
    let text = if super::is_stdin(path) { io::read_to_string(io::stdin()) } else { fs::read_to_string(path) };
    let text = text.map_err(|error| refuse(format!("cannot read {}: {error}", path.display())))?;
    Ok(Input::text(path.display().to_string(), text))
}

/// Adds what the options ask for to a verdict that has been printed. With `is_refuted`, a model shows it.
pub fn give(
    reasoner: &mut Reasoner,
    topic: &Topic,
    evidence: &Evidence,
    is_refuted: bool,
    place: Place,
) -> Outcome<()> {
    if evidence.explain {
        print(&explanations(reasoner, topic, evidence.max_explanations)?, place)?;
    }
    if evidence.model.is_none() && !(evidence.explain && is_refuted) {
        return Ok(());
    }
    let model =
        if is_refuted { reasoner.model(topic.clone()).map_err(|error| give_up(error, "a model"))? } else { None };
    // The topic has been read before.
    reasoner.take_warnings();
    match (model, &evidence.model) {
        (Some(model), Some(path)) => save(&model, path),
        (Some(model), None) => write(place, |out| model.diagram().first(SHOWN_NODES).write(Notation::Text, out)),
        (None, Some(path)) => {
            let advice = if place == Place::AfterTable { "; name a row that is missing with --why-not" } else { "" };
            report::note(&format!("no model goes with this result, so {} is not written{advice}", path.display()));
            Ok(())
        }
        (None, None) => Ok(()),
    }
}

pub fn explanations(reasoner: &mut Reasoner, topic: &Topic, most: usize) -> Outcome<Explanations> {
    let explanations = reasoner.explain(topic.clone(), most);
    reasoner.take_warnings();
    explanations.map_err(|error| give_up(error, "an explanation"))
}

pub fn print(Explanations { list, omitted, .. }: &Explanations, place: Place) -> Outcome<()> {
    write(place, |out| {
        let gap = |index| if index > 0 || place == Place::AfterTable { "\n" } else { "" };
        list.iter().enumerate().try_for_each(|(index, explanation)| write!(out, "{}{explanation}", gap(index)))
    })?;
    if *omitted > 0 {
        report::note(&format!("{} left out; see --max-explanations", counted(*omitted, "more explanation")));
    }
    Ok(())
}

fn write(place: Place, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Outcome<()> {
    if place != Place::Aside {
        return output::print(write);
    }
    let _ = write(&mut io::stderr().lock());
    Ok(())
}

fn save(model: &Model, path: &Path) -> Outcome<()> {
    match notation(path)? {
        None => output::save(path, |out| model.write_json(out)),
        Some(notation) => {
            let diagram = if notation == Notation::Svg { &model.diagram().drawable() } else { model.diagram() };
            diagram.omission().into_iter().for_each(|cut| report::note(&format!("{} is {cut}", path.display())));
            output::save(path, |out| diagram.write(notation, out))
        }
    }
}

/// The verdict is out already, and stands.
fn give_up(error: Error, thing: &str) -> Status {
    let Error::Unfinished(reason) = error else { return fail(error) };
    report::note(&format!("{thing} was not found: {reason}"));
    Status::Unknown
}

pub fn certify(Certify { model, query, goal, common }: &Certify) -> Outcome<Status> {
    [model].into_iter().chain(goal).try_for_each(|path| expect_file(path))?;
    let topic = goal.as_ref().map_or_else(|| query.topic(), |goal| Ok(Topic::goal(super::file(goal))))?;
    let mut reasoner = load(common)?;
    let certification = reasoner.certify(topic, super::file(model));
    report::warnings(&reasoner.take_warnings());
    match certification.map_err(fail)? {
        Certification::Valid => output::print(|out| writeln!(out, "valid")).map(|()| Status::Yes),
        Certification::Invalid(why) => {
            output::print(|out| writeln!(out, "invalid"))?;
            report::note(&why);
            Ok(Status::No)
        }
        Certification::Unknown(reason) => Ok(unknown(&reason)),
        other => Err(refuse(format!("unexpected outcome: {other:?}"))),
    }
}
