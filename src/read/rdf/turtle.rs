//! Turtle, TriG, N-Triples and N-Quads, with the graphs merged.
//!
//! Big data has a statement on each line. Lines are read so until one is not such a statement; the parser of TriG,
//! which includes Turtle, then takes the rest.

use memchr::{memchr, memchr2};
use oxttl::trig::LowLevelTriGParser;
use oxttl::{NQuadsParser, TriGParser, TurtleSyntaxError};

use super::Document;
use crate::diagnostic::Diagnostic;
use crate::logic::vocabulary::{RDF_LANG_STRING, XSD_STRING};
use crate::logic::{Literal, Term};
use crate::read::Header;
use crate::read::decode::Text;

/// The parser reads an unfinished token anew whenever it is asked. Past this length, it is not asked at every line.
const LONG_TOKEN: usize = 1 << 16;

pub fn read(mut text: Text<'_>, base: &str, mut document: Document<'_>) -> Result<Header, Diagnostic> {
    let file = text.name().to_owned();
    let mut has_quads = false;
    while let Some((number, line)) = text.next_line()? {
        if let Some((terms, in_graph)) = simple_statement(line) {
            has_quads |= in_graph;
            document.add(terms, number);
            continue;
        }
        let quads = NQuadsParser::new().for_slice(line).collect::<Result<Vec<_>, _>>();
        // Generators of N-Triples often begin with a relative IRI, as in `<> a owl:Ontology`.
        let as_turtle = |error| terse_parser(base).for_slice(line).collect::<Result<_, _>>().map_err(|_| error);
        match quads.or_else(|error| if line.starts_with('<') { as_turtle(error) } else { Err(error) }) {
            Ok(quads) => {
                for quad in quads {
                    has_quads |= !quad.graph_name.is_default_graph();
                    document.add_parsed(quad.as_ref().into(), number);
                }
            }
            Err(error) if has_quads => return Err(fault("N-Quads", &error, &file, number, (number, line))),
            Err(_) => {
                let first = (number, line.to_owned());
                read_terse(first, &mut text, base, &mut document)?;
            }
        }
    }
    Ok(document.finish())
}

fn terse_parser(base: &str) -> TriGParser {
    TriGParser::new().with_base_iri(base).unwrap_or_default()
}

fn read_terse(
    (first, mut line): (u32, String),
    text: &mut Text<'_>,
    base: &str,
    document: &mut Document<'_>,
) -> Result<(), Diagnostic> {
    let file = text.name().to_owned();
    let mut parser = terse_parser(base).low_level();
    let mut drain = |parser: &mut LowLevelTriGParser, number, line: &str| {
        let mut found = false;
        while let Some(quad) = parser.parse_next() {
            let quad = quad.map_err(|error| fault("Turtle", &error, &file, first, (number, line)))?;
            document.add_parsed(quad.as_ref().into(), number);
            found = true;
        }
        Ok::<_, Diagnostic>(found)
    };
    // The bytes given since the last triple, and how many of them the parser has been asked about.
    let (mut number, mut pending, mut asked) = (first, 0, 0);
    loop {
        parser.extend_from_slice(line.as_bytes());
        pending += line.len();
        if pending < LONG_TOKEN || pending > asked + asked / 8 {
            pending = if drain(&mut parser, number, &line)? { 0 } else { pending };
            asked = pending;
        }
        let Some((next_number, next)) = text.next_line()? else { break };
        number = next_number;
        next.clone_into(&mut line);
    }
    parser.end();
    drain(&mut parser, number, &line)?;
    let mut prefixes: Vec<_> = parser.prefixes().collect();
    prefixes.sort_unstable();
    prefixes.into_iter().for_each(|(prefix, namespace)| document.add_prefix(prefix, namespace));
    Ok(())
}

/// The error of a parser that began on line `first`, and has been given the text up to `line`.
fn fault(syntax: &str, error: &TurtleSyntaxError, file: &str, first: u32, (number, line): (u32, &str)) -> Diagnostic {
    let problem = error.message().lines().next().unwrap_or_default();
    let diagnostic = Diagnostic::new(format!("invalid {syntax}: {}", &problem[..problem.floor_char_boundary(300)]));
    let (start, end) = (error.location().start, error.location().end);
    let line = line.trim_end();
    let offset = |column| line.char_indices().nth(column as usize).map_or(line.len(), |(offset, _)| offset);
    match u64::from(first) + start.line {
        earlier if earlier < u64::from(number) => diagnostic.on_line(file, earlier as u32),
        later if later > u64::from(number) => diagnostic.in_line(file, number, line, line.len()..line.len()),
        _ => {
            let end = if end.line == start.line { offset(end.column) } else { line.len() };
            diagnostic.in_line(file, number, line, offset(start.column)..end)
        }
    }
}

/// The terms of a line of N-Quads that needs no unescaping, and whether it names a graph. It borrows where the full
/// parser allocates, and gives up on anything unusual.
fn simple_statement(line: &str) -> Option<([Term<'_>; 3], bool)> {
    let (subject, rest) = node(line)?;
    let (predicate, rest) = iri(rest.trim_ascii_start())?;
    let rest = rest.trim_ascii_start();
    let (object, rest) = if rest.starts_with('"') { literal(rest)? } else { node(rest)? };
    let graph = node(rest.trim_ascii_start());
    let end = graph.map_or(rest, |(_, rest)| rest);
    (end.trim_ascii() == ".").then_some(([subject, Term::Iri(predicate), object], graph.is_some()))
}

fn node(text: &str) -> Option<(Term<'_>, &str)> {
    match text.strip_prefix("_:") {
        Some(rest) => {
            let (label, rest) = rest.split_at(rest.find(|c: char| !c.is_ascii_alphanumeric() && c != '_')?);
            (!label.is_empty()).then_some((Term::Blank(label), rest))
        }
        None => iri(text).map(|(iri, rest)| (Term::Iri(iri), rest)),
    }
}

fn iri(text: &str) -> Option<(&str, &str)> {
    let text = text.strip_prefix('<')?;
    let (iri, rest) = text.split_at(memchr(b'>', text.as_bytes())?);
    let is_absolute = iri.bytes().find(|byte| !byte.is_ascii_alphabetic()) == Some(b':') && !iri.starts_with(':');
    // With no early exit, the loop is vectorised.
    let is_unusual = iri.bytes().fold(false, |found, byte| {
        found | (byte <= b' ') | matches!(byte, b'<' | b'"' | b'\\' | b'^' | b'`') | (b'{'..=b'}').contains(&byte)
    });
    (is_absolute && !is_unusual).then_some((iri, &rest[1..]))
}

fn literal(text: &str) -> Option<(Term<'_>, &str)> {
    let text = text.strip_prefix('"')?;
    let (text, rest) = text.split_at(memchr2(b'"', b'\\', text.as_bytes())?);
    let rest = rest.strip_prefix('"')?;
    let (datatype, language, rest) = if let Some(rest) = rest.strip_prefix("^^") {
        let (datatype, rest) = iri(rest).filter(|&(datatype, _)| datatype != RDF_LANG_STRING)?;
        (datatype, None, rest)
    } else if let Some(rest) = rest.strip_prefix('@') {
        let (language, rest) = rest.split_at(rest.find(|c: char| !c.is_ascii_alphabetic()).filter(|&end| end > 1)?);
        (RDF_LANG_STRING, Some(language), rest)
    } else {
        (XSD_STRING, None, rest)
    };
    Some((Term::Literal(Literal { text, datatype, language }), rest))
}
