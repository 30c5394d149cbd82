//! JSON-LD whose contexts stand in the file, with the graphs merged.

use itertools::Itertools;
use oxjsonld::{JsonLdErrorCode, JsonLdParser, JsonLdSyntaxError};
use oxrdf::{NamedNodeRef, TermRef};

use super::Document;
use crate::diagnostic::Diagnostic;
use crate::read::{Header, Source};

/// The parser may copy each object once for every level above it.
const MAX_DEPTH: usize = 256;

/// Stands for the vocabulary that a document lacks.
const UNMAPPED: &str = "x-arbory-unmapped:";

pub fn read(source: &Source, base: &str, mut document: Document<'_>) -> Result<Header, Diagnostic> {
    check_depth(source)?;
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
    prefixes.iter().sorted().for_each(|(prefix, namespace)| document.add_prefix(prefix, namespace));
    let mut header = document.finish();

    // JSON-LD drops a key with no IRI, and an IRI that is malformed. A reading that keeps both tells which.
    let wrapped = format!(r#"{{"@context": {{"@vocab": "{UNMAPPED}"}}, "@graph": {}}}"#, source.text);
    let lost = |term: TermRef<'_>, is_key| match term {
        TermRef::NamedNode(it)
            if NamedNodeRef::new(it.as_str()).is_err() || is_key && it.as_str().starts_with(UNMAPPED) =>
        {
            Some(format!("`{}`", it.as_str().trim_start_matches(UNMAPPED)))
        }
        _ => None,
    };
    let all = parser().lenient().for_slice(&wrapped).map_while(Result::ok);
    let all = all.flat_map(|it| {
        [
            lost(it.subject.as_ref().into(), false),
            lost(it.predicate.as_ref().into(), true),
            lost(it.object.as_ref(), false),
        ]
    });
    let lost = all.flatten().unique().take(5).join(", ");
    if !lost.is_empty() {
        let problem = Diagnostic::new(format!("JSON-LD leaves out what has no valid IRI, such as {lost}"));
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

fn check_depth(source: &Source) -> Result<(), Diagnostic> {
    let (mut depth, mut in_string, mut is_escaped) = (0_usize, false, false);
    for (at, byte) in source.text.bytes().enumerate() {
        match byte {
            _ if std::mem::take(&mut is_escaped) => {}
            b'\\' => is_escaped = in_string,
            b'"' => in_string = !in_string,
            _ if in_string => {}
            b'{' | b'[' if depth == MAX_DEPTH => {
                return Err(source.fault(at..at + 1, format!("JSON-LD may nest at most {MAX_DEPTH} deep")));
            }
            b'{' | b'[' => depth += 1,
            b'}' | b']' => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    Ok(())
}
