//! JSON-LD whose contexts stand in the file, with the graphs merged.

use itertools::Itertools;
use oxjsonld::{JsonLdErrorCode, JsonLdParser, JsonLdSyntaxError};
use oxrdf::{GraphName, Literal, NamedNodeRef, TermRef};

use super::Document;
use super::json_survey::survey;
use crate::diagnostic::Diagnostic;
use crate::read::{Header, Source};

/// Stands for the vocabulary that a document lacks.
const UNMAPPED: &str = "x-arbory-unmapped:";

/// `packed` is the size of the file, if it is gzipped.
pub fn read(
    source: &Source,
    packed: Option<u64>,
    base: &str,
    mut document: Document<'_>,
) -> Result<Header, Diagnostic> {
    let misspelt = survey(source, packed)?;
    let parser = || JsonLdParser::new().with_base_iri(base).unwrap_or_default();
    let (mut quads, mut is_empty) = (parser().for_slice(&source.text), true);
    let mut prefixes = Vec::new();
    while let Some(quad) = quads.next() {
        let quad = quad.map_err(|error| fault(source, &error))?;
        if std::mem::take(&mut is_empty) {
            prefixes = quads.prefixes().map(|(prefix, namespace)| (prefix.to_owned(), namespace.to_owned())).collect();
        }
        if !quad.graph_name.is_default_graph() {
            document.note_named_graph();
        }
        document.add_parsed(quad.as_ref().into(), 0);
    }
    drop(quads);
    prefixes.iter().sorted().for_each(|(prefix, namespace)| document.add_prefix(prefix, namespace));
    let mut header = document.finish();

    // JSON-LD drops a key with no IRI, and a malformed IRI or language. A reading that keeps both tells which.
    let wrapped = format!(r#"{{"@context": {{"@vocab": "{UNMAPPED}"}}, "@graph": {}}}"#, source.text);
    let lost = |term: TermRef<'_>, is_key| match term {
        TermRef::NamedNode(it)
            if NamedNodeRef::new(it.as_str()).is_err() || is_key && it.as_str().starts_with(UNMAPPED) =>
        {
            Some(format!("`{}`", it.as_str().trim_start_matches(UNMAPPED)))
        }
        TermRef::Literal(it) if let Some(tag) = it.language() => {
            Literal::new_language_tagged_literal("", tag).err().map(|_| format!("the language `{tag}`"))
        }
        TermRef::Literal(it) if NamedNodeRef::new(it.datatype().as_str()).is_err() => {
            Some(format!("`{}`", it.datatype().as_str()))
        }
        _ => None,
    };
    let all = parser().lenient().for_slice(&wrapped).map_while(Result::ok);
    let all = all.flat_map(|it| {
        let graph = if let GraphName::NamedNode(graph) = &it.graph_name { lost(graph.into(), false) } else { None };
        [
            lost(it.subject.as_ref().into(), false),
            lost(it.predicate.as_ref().into(), true),
            lost(it.object.as_ref(), false),
            graph,
        ]
    });
    let lost = misspelt.into_iter().chain(all.flatten()).unique().take(5).join(", ");
    if !lost.is_empty() {
        let problem = Diagnostic::new(format!("JSON-LD leaves out what is malformed or has no IRI, such as {lost}"));
        let problem = problem.on_line(&source.name, 0).note("an `@context` gives each key an IRI");
        if is_empty {
            return Err(problem.note("nothing is left, so this may be JSON of another kind"));
        }
        header.skipped.push(problem);
    }
    Ok(header)
}

fn fault(source: &Source, error: &JsonLdSyntaxError) -> Diagnostic {
    if matches!(error.code(), Some(JsonLdErrorCode::LoadingRemoteContextFailed)) {
        let at = source.text.find("\"@context\"").map_or(0..0, |at| at..at + 10);
        return source.fault(at, "a remote `@context` is not fetched").note("copy the context into the file");
    }
    let text = error.to_string();
    let message = format!(
        "malformed JSON-LD: {}",
        text.split_once(": ").filter(|_| error.location().is_some()).map_or(&text[..], |it| it.1)
    );
    match error.location() {
        Some(place) => {
            let at = source.text.floor_char_boundary(place.start.offset as usize);
            source.fault(at..at, message)
        }
        None => Diagnostic::new(message).on_line(&source.name, 0),
    }
}
