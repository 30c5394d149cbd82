//! Turtle, TriG, N-Triples and N-Quads, with the graphs merged.
//!
//! Big data has a statement on each line. Lines are read so until one is not such a statement; the parser of TriG,
//! which includes Turtle, then takes the rest.

use std::num::NonZeroUsize;

use itertools::Itertools;
use oxttl::trig::LowLevelTriGParser;
use oxttl::{NQuadsParser, TriGParser, TurtleSyntaxError};

use super::Document;
use super::scan::{self, Line, Statement, Token};
use super::turtle_bounds::Bounds;
use crate::diagnostic::Diagnostic;
use crate::logic::Name;
use crate::read::ahead::run_ahead;
use crate::read::decode::Text;
use crate::read::{Header, LoadOptions};
use crate::shortcut::Shortcut;

/// About how many bytes are decoded and scanned at a time. A block stays in the cache until it is interned.
const BLOCK: usize = 1 << 17;

/// The parser reads an unfinished token anew whenever it is asked. Past this length, it is not asked at every line.
const LONG_TOKEN: usize = 1 << 16;

type Done = Result<(), Diagnostic>;

/// Blocks are decoded and scanned ahead. They are interned in order, so names get the same numbers on any run.
pub fn read(
    mut text: Text<'_>,
    base: &str,
    options: &LoadOptions,
    document: Document<'_>,
) -> Result<Header, Diagnostic> {
    let file = text.name().to_owned();
    let threads = if text.look_ahead(BLOCK)? { options.threads } else { NonZeroUsize::MIN };
    let find_terms = options.shortcuts.has(Shortcut::LineScanner);
    let blocks = std::iter::from_fn(|| text.next_lines(BLOCK).transpose())
        .map_ok(|(first, text)| Block { first, lines: scan::lines(&text, find_terms), text })
        .take_while_inclusive(Result::is_ok);
    let mut reader = Reader { file: &file, base, document, has_quads: false, above: None, terse: None };
    run_ahead(blocks, threads, |blocks| {
        for block in blocks {
            reader.block(&block?)?;
        }
        Ok::<_, Diagnostic>(())
    })?;
    if let Some(terse) = reader.terse {
        terse.finish(&mut reader.document)?;
    }
    if reader.has_quads {
        reader.document.note_named_graph();
    }
    Ok(reader.document.finish())
}

struct Block {
    /// The number of the first line.
    first: u32,
    text: String,
    lines: Vec<Line>,
}

struct Reader<'a> {
    file: &'a str,
    base: &'a str,
    document: Document<'a>,
    has_quads: bool,
    /// The names of the latest statement that the scanner found.
    above: Option<[Name; 3]>,
    /// Once there is one, it takes all lines.
    terse: Option<Terse<'a>>,
}

impl Reader<'_> {
    fn block(&mut self, Block { first, text, lines }: &Block) -> Done {
        for (offset, Line { span, statement }) in lines.iter().enumerate() {
            let number = first.saturating_add(offset as u32);
            match (&mut self.terse, statement) {
                (Some(terse), _) => terse.line(number, &text[span.clone()], &mut self.document)?,
                (None, Some(statement)) => self.scanned(number, statement, text),
                (None, None) => self.parse(number, &text[span.clone()])?,
            }
        }
        Ok(())
    }

    fn scanned(&mut self, number: u32, statement: &Statement, text: &str) {
        let names = std::array::from_fn(|place| match (&statement.terms[place], self.above) {
            (Token::Ditto(_), Some(above)) => above[place],
            (token, _) => self.document.name(token.term(text)),
        });
        self.above = Some(names);
        self.has_quads |= statement.has_graph;
        self.document.add_names(names, number);
    }

    fn parse(&mut self, number: u32, line: &str) -> Done {
        let quads = NQuadsParser::new().for_slice(line).collect::<Result<Vec<_>, _>>();
        // The scanner is less strict about the parts of an IRI, and switching it off must change no result.
        if let Some(statement) = quads.is_err().then(|| scan::statement(line)).flatten() {
            self.scanned(number, &statement, line);
            return Ok(());
        }
        if quads.is_err() {
            check(&mut Bounds::default(), self.file, number, line)?;
        }
        // Generators of N-Triples often begin with a relative IRI, as in `<> a owl:Ontology`.
        let as_turtle = |error| terse_parser(self.base).for_slice(line).collect::<Result<_, _>>().map_err(|_| error);
        match quads.or_else(|error| if line.starts_with('<') { as_turtle(error) } else { Err(error) }) {
            Ok(quads) => {
                for quad in quads {
                    self.has_quads |= !quad.graph_name.is_default_graph();
                    self.document.add_parsed(quad.as_ref().into(), number);
                }
                Ok(())
            }
            Err(error) if self.has_quads => Err(fault("N-Quads", &error, self.file, number, (number, line))),
            Err(_) => {
                self.terse.insert(Terse::new(self.file, self.base, number)).line(number, line, &mut self.document)
            }
        }
    }
}

fn check(bounds: &mut Bounds, file: &str, number: u32, line: &str) -> Done {
    bounds.check(line).map_err(|(message, span)| Diagnostic::new(message).in_line(file, number, line, span))
}

fn terse_parser(base: &str) -> TriGParser {
    TriGParser::new().with_base_iri(base).unwrap_or_default()
}

/// The parser of TriG, fed by lines so that each triple has one.
struct Terse<'a> {
    file: &'a str,
    parser: LowLevelTriGParser,
    bounds: Bounds,
    /// The line on which it began, and the latest with its number.
    first: u32,
    number: u32,
    line: String,
    /// The bytes given since the last triple, and how many of them the parser has been asked about.
    pending: usize,
    asked: usize,
}

impl<'a> Terse<'a> {
    fn new(file: &'a str, base: &str, first: u32) -> Self {
        let parser = terse_parser(base).low_level();
        Self {
            file,
            parser,
            bounds: Bounds::default(),
            first,
            number: first,
            line: String::new(),
            pending: 0,
            asked: 0,
        }
    }

    fn line(&mut self, number: u32, line: &str, document: &mut Document<'_>) -> Done {
        check(&mut self.bounds, self.file, number, line)?;
        self.number = number;
        line.clone_into(&mut self.line);
        self.parser.extend_from_slice(line.as_bytes());
        self.pending += line.len();
        if self.pending < LONG_TOKEN || self.pending > self.asked + self.asked / 8 {
            self.drain(document)?;
            self.asked = self.pending;
        }
        Ok(())
    }

    fn finish(mut self, document: &mut Document<'_>) -> Done {
        self.parser.end();
        self.drain(document)?;
        for (prefix, namespace) in self.parser.prefixes().sorted_unstable() {
            document.add_prefix(prefix, namespace);
        }
        Ok(())
    }

    fn drain(&mut self, document: &mut Document<'_>) -> Done {
        while let Some(quad) = self.parser.parse_next() {
            let quad =
                quad.map_err(|error| fault("Turtle", &error, self.file, self.first, (self.number, &self.line)))?;
            if !quad.graph_name.is_default_graph() {
                document.note_named_graph();
            }
            document.add_parsed(quad.as_ref().into(), self.number);
            self.pending = 0;
        }
        Ok(())
    }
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
