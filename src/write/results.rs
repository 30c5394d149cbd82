//! The four result formats of SPARQL 1.1, and the syntaxes of a constructed graph.

use std::io::{self, BufWriter, IntoInnerError, Write};

use itertools::Itertools;
use oxjsonld::JsonLdSerializer;
use oxrdf::{BlankNodeRef, GraphNameRef, LiteralRef, NamedNodeRef, TermRef, TripleRef, Variable};
use oxrdfxml::RdfXmlSerializer;
use sparesults::{QueryResultsFormat, QueryResultsSerializer};

use crate::logic::vocabulary::{XSD, XSD_STRING};
use crate::logic::{self, Literal};
use crate::read::kb::spelling::is_plain_iri;
use crate::table::{Table, Term, TermKind};

const BUFFER_BYTES: usize = 1 << 16;

type Buffer<'a> = BufWriter<&'a mut dyn Write>;

/// A format for the results of a query, as SPARQL 1.1 defines it.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[non_exhaustive]
pub enum Format {
    /// Tab-separated terms in Turtle syntax.
    Tsv,
    /// Comma-separated text, without datatypes and languages. Text that a spreadsheet would run as a formula gets a
    /// leading `'`.
    Csv,
    /// `application/sparql-results+json`
    Json,
    /// `application/sparql-results+xml`
    Xml,
}

impl Format {
    /// Writes a table. The output is buffered.
    ///
    /// # Errors
    ///
    /// Those of `out`, and [`io::ErrorKind::InvalidData`], before any output, if XML cannot hold a character.
    pub fn write_table(self, table: &Table, mut out: impl Write) -> io::Result<()> {
        let mut out = Buffer::with_capacity(BUFFER_BYTES, &mut out);
        match self {
            Self::Tsv => tsv(table, &mut out)?,
            Self::Csv => csv(table, &mut out)?,
            Self::Json => serialize(QueryResultsFormat::Json, table, &mut out)?,
            Self::Xml => {
                table.rows().flatten().flatten().try_for_each(fits_xml)?;
                serialize(QueryResultsFormat::Xml, table, KeepReturns(&mut out))?;
            }
        }
        out.into_inner().map(drop).map_err(IntoInnerError::into_error)
    }

    /// Writes an [`Answer::Graph`](crate::Answer::Graph). TSV gives N-Triples, JSON gives JSON-LD, XML gives RDF/XML, and
    /// CSV the table.
    ///
    /// # Errors
    ///
    /// Those of [`Self::write_table`], also if the rows are no triples, or if the syntax cannot hold a name.
    pub fn write_graph(self, graph: &Table, mut out: impl Write) -> io::Result<()> {
        let no_triple = || io::Error::new(io::ErrorKind::InvalidData, "a row of this table is no triple");
        let triples: Vec<_> = graph.rows().map(|row| triple(row).ok_or_else(no_triple)).try_collect()?;
        let mut out = Buffer::with_capacity(BUFFER_BYTES, &mut out);
        match self {
            Self::Tsv => separated(graph, [" ", " .\n"], &mut out, |term, out| match term.kind() {
                TermKind::Literal => write!(out, "{}", rdf_term(term.get())),
                _ => tsv_term(term, out),
            })?,
            Self::Csv => csv(graph, &mut out)?,
            Self::Json | Self::Xml
                if let Some(bare) = triples.iter().find(|it| !it.predicate.as_str().contains(':')) =>
            {
                let problem = format!(
                    "JSON-LD and RDF/XML need an IRI for the property {}, as N-Triples does not",
                    bare.predicate
                );
                return Err(io::Error::new(io::ErrorKind::InvalidData, problem));
            }
            Self::Json => {
                let mut serializer = JsonLdSerializer::new().for_writer(&mut out);
                triples.iter().try_for_each(|it| serializer.serialize_quad(it.in_graph(GraphNameRef::DefaultGraph)))?;
                writeln!(serializer.finish()?)?;
            }
            Self::Xml => {
                graph.rows().flatten().flatten().try_for_each(fits_xml)?;
                triples.iter().copied().try_for_each(super::database::expect_fit_for_xml)?;
                let mut serializer = RdfXmlSerializer::new().for_writer(KeepReturns(&mut out));
                triples.iter().try_for_each(|&triple| serializer.serialize_triple(triple))?;
                writeln!(serializer.finish()?)?;
            }
        }
        out.into_inner().map(drop).map_err(IntoInnerError::into_error)
    }

    /// Writes the result of a yes-or-no query. In TSV and CSV it is the line `true` or `false`.
    ///
    /// # Errors
    ///
    /// Those of `out`.
    pub fn write_boolean(self, value: bool, mut out: impl Write) -> io::Result<()> {
        let format = match self {
            Self::Tsv | Self::Csv => return writeln!(out, "{value}"),
            Self::Json => QueryResultsFormat::Json,
            Self::Xml => QueryResultsFormat::Xml,
        };
        writeln!(QueryResultsSerializer::from_format(format).serialize_boolean_to_writer(&mut out, value)?)
    }
}

/// JSON or XML, on one line.
fn serialize(format: QueryResultsFormat, table: &Table, out: impl Write) -> io::Result<()> {
    let variables = table.columns().iter().map(Variable::new_unchecked).collect_vec();
    let serializer = QueryResultsSerializer::from_format(format);
    let mut serializer = serializer.serialize_solutions_to_writer(out, variables.clone())?;
    for row in table.rows() {
        let cells = variables.iter().zip(row);
        serializer.serialize(cells.filter_map(|(variable, cell)| Some((variable, rdf_term(cell.as_ref()?.get())))))?;
    }
    writeln!(serializer.finish()?)
}

fn triple(row: &[Option<Term>]) -> Option<TripleRef<'_>> {
    let [Some(subject), Some(predicate), Some(object)] = row else { return None };
    match [subject, predicate, object].map(|term| rdf_term(term.get())) {
        [TermRef::NamedNode(subject), TermRef::NamedNode(predicate), object] => {
            Some(TripleRef::new(subject, predicate, object))
        }
        [TermRef::BlankNode(subject), TermRef::NamedNode(predicate), object] => {
            Some(TripleRef::new(subject, predicate, object))
        }
        _ => None,
    }
}

pub fn rdf_term(term: logic::Term<'_>) -> TermRef<'_> {
    match term {
        logic::Term::Iri(iri) => NamedNodeRef::new_unchecked(iri).into(),
        logic::Term::Blank(label) => BlankNodeRef::new_unchecked(label).into(),
        logic::Term::Literal(Literal { text, language: Some(language), .. }) => {
            LiteralRef::new_language_tagged_literal_unchecked(text, language).into()
        }
        logic::Term::Literal(Literal { text, datatype, .. }) => {
            LiteralRef::new_typed_literal(text, NamedNodeRef::new_unchecked(datatype)).into()
        }
    }
}

/// The serializer puts an IRI into TSV as it is, where a stray tab or `>` would break the row.
fn tsv(table: &Table, out: &mut Buffer<'_>) -> io::Result<()> {
    writeln!(out, "{}", table.columns().iter().map(|column| format!("?{column}")).format("\t"))?;
    separated(table, ["\t", "\n"], out, tsv_term)
}

#[inline]
fn tsv_term(term: &Term, out: &mut Buffer<'_>) -> io::Result<()> {
    match term.get() {
        logic::Term::Iri(iri) if is_plain_iri(iri.as_bytes()) => put(["<", iri, ">"], out),
        logic::Term::Iri(iri) => {
            let spelt = |byte| if is_plain_iri(&[byte]) { vec![byte] } else { format!("%{byte:02X}").into_bytes() };
            out.write_all(&[vec![b'<'], iri.bytes().flat_map(spelt).collect(), vec![b'>']].concat())
        }
        logic::Term::Blank(label) => put(["_:", label], out),
        logic::Term::Literal(Literal { text, datatype: XSD_STRING, .. }) if !has_any(text, b"\t\n\r\"\\") => {
            put(["\"", text, "\""], out)
        }
        logic::Term::Literal(_) => tsv_literal(term, out),
    }
}

/// The serializer knows Turtle's escapes and short forms, but writes only tables. This is the cell of a table of one.
fn tsv_literal(literal: &Term, out: &mut Buffer<'_>) -> io::Result<()> {
    let variable = Variable::new_unchecked("");
    let serializer = QueryResultsSerializer::from_format(QueryResultsFormat::Tsv);
    let mut serializer = serializer.serialize_solutions_to_writer(Vec::with_capacity(128), vec![variable.clone()])?;
    serializer.serialize([(&variable, rdf_term(literal.get()))])?;
    out.write_all(serializer.finish()?.split(|&byte| byte == b'\n').nth(1).unwrap_or_default())
}

/// The serializer's own CSV leaves a comma in an IRI unquoted.
fn csv(table: &Table, out: &mut Buffer<'_>) -> io::Result<()> {
    write!(out, "{}\r\n", table.columns().join(","))?;
    separated(table, [",", "\r\n"], out, |term, out| {
        let text = term.text();
        let mark = match term.kind() {
            TermKind::Blank => "_:",
            _ if looks_like_formula(text) && !is_number(term) => "'",
            _ => "",
        };
        // A semicolon is the separator of spreadsheets in much of the world.
        if text.is_empty() || has_any(text, b"\",;\t\n\r") {
            put(["\"", mark, &text.replace('"', "\"\""), "\""], out)
        } else {
            put([mark, text], out)
        }
    })
}

fn separated(
    table: &Table,
    [separator, line_end]: [&str; 2],
    out: &mut Buffer<'_>,
    field: impl Fn(&Term, &mut Buffer<'_>) -> io::Result<()>,
) -> io::Result<()> {
    for row in table.rows() {
        for (column, cell) in row.iter().enumerate() {
            if column > 0 {
                put([separator], out)?;
            }
            cell.iter().try_for_each(|term| field(term, out))?;
        }
        put([line_end], out)?;
    }
    Ok(())
}

#[inline]
fn put<const N: usize>(pieces: [&str; N], out: &mut Buffer<'_>) -> io::Result<()> {
    pieces.iter().try_for_each(|piece| out.write_all(piece.as_bytes()))
}

/// With no early exit, the loop is vectorised.
#[inline]
fn has_any<const N: usize>(text: &str, wanted: &[u8; N]) -> bool {
    text.bytes().fold(false, |found, byte| wanted.iter().fold(found, |found, &wanted| found | (byte == wanted)))
}

fn looks_like_formula(text: &str) -> bool {
    text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@'])
}

fn is_number(term: &Term) -> bool {
    let is_typed = term.datatype().is_some_and(|datatype| datatype.starts_with(XSD) && datatype != XSD_STRING);
    is_typed && term.text().parse::<f64>().is_ok()
}

/// XML 1.0 has no way to write most control characters, not even as references.
fn fits_xml(term: &Term) -> io::Result<()> {
    let is_barred = |&c: &char| (c < ' ' && !matches!(c, '\t' | '\n' | '\r')) || matches!(c, '\u{FFFE}' | '\u{FFFF}');
    match term.text().chars().find(is_barred) {
        None => Ok(()),
        Some(barred) => {
            let problem = format!("XML cannot hold the character U+{:04X} in {term}, as JSON can", barred as u32);
            Err(io::Error::new(io::ErrorKind::InvalidData, problem))
        }
    }
}

/// Writes a carriage return as a reference, since XML parsers read a bare one as a line feed.
struct KeepReturns<W>(W);

impl<W: Write> Write for KeepReturns<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match memchr::memchr(b'\r', bytes) {
            Some(0) => self.0.write_all(b"&#13;").map(|()| 1),
            Some(end) => self.0.write(&bytes[..end]),
            None => self.0.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

#[cfg(test)]
mod tests {
    use sparesults::{QueryResultsParser, SliceQueryResultsParserOutput as Parsed};

    use super::*;
    use crate::logic::vocabulary::RDF_LANG_STRING;

    const INTEGER: &str = "http://www.w3.org/2001/XMLSchema#integer";

    fn literal<'a>(text: &'a str, datatype: &'a str) -> logic::Term<'a> {
        logic::Term::Literal(Literal { text, datatype, language: None })
    }

    fn column(terms: &[logic::Term<'_>]) -> Table {
        let cells = terms.iter().map(|&term| Some(Term::bare(term))).collect();
        Table::new(vec!["x".into()], cells, terms.len())
    }

    fn written(format: Format, table: &Table) -> String {
        let mut out = Vec::new();
        format.write_table(table, &mut out).unwrap();
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn a_parser_reads_back_what_was_written() {
        let table = column(&[
            logic::Term::Iri("http://example.org/a,b?c=1&d=é"),
            logic::Term::Blank("f0_b"),
            literal("-7", INTEGER),
            literal(" <a>\t\"b\" & \\ \r\n c ", XSD_STRING),
            logic::Term::Literal(Literal { text: "=chat", datatype: RDF_LANG_STRING, language: Some("fr") }),
        ]);
        let expected = table.rows().flatten().flatten().map(|term| rdf_term(term.get())).collect_vec();
        for (format, media_type) in [(Format::Tsv, "tsv"), (Format::Json, "json"), (Format::Xml, "xml")] {
            let text = written(format, &table);
            assert!(!text.contains('\r'), "{text}");
            let parser = QueryResultsParser::from_format(QueryResultsFormat::from_extension(media_type).unwrap());
            let Parsed::Solutions(rows) = parser.for_slice(&text).unwrap() else { panic!("no table in {text}") };
            let found = rows.map(|row| row.unwrap()["x"].clone()).collect_vec();
            assert_eq!(found.iter().map(oxrdf::Term::as_ref).collect_vec(), expected);
        }
    }

    #[test]
    fn csv_keeps_text_as_text() {
        for (term, field) in [
            (literal("=1+1", XSD_STRING), "'=1+1"),
            (literal(" @SUM(A1)", XSD_STRING), "' @SUM(A1)"),
            (literal("+4930", XSD_STRING), "'+4930"),
            (literal("-7", INTEGER), "-7"),
            (literal("-7+A1", INTEGER), "'-7+A1"),
            (literal("a;=1", XSD_STRING), "\"a;=1\""),
            (literal("say \"hi\"\n", XSD_STRING), "\"say \"\"hi\"\"\n\""),
            (literal("", XSD_STRING), "\"\""),
            (logic::Term::Iri("http://example.org/Paris,_Texas"), "\"http://example.org/Paris,_Texas\""),
            (logic::Term::Blank("b"), "_:b"),
        ] {
            assert_eq!(written(Format::Csv, &column(&[term])), format!("x\r\n{field}\r\n"));
        }
    }

    #[test]
    fn a_name_cannot_break_a_row_of_tsv() {
        assert_eq!(written(Format::Tsv, &column(&[logic::Term::Iri("a\tb>")])), "?x\n<a%09b%3E>\n");
    }

    #[test]
    fn an_unbound_cell_is_empty() {
        let cells = vec![None, Some(Term::bare(logic::Term::Iri("a")))];
        let table = Table::new(vec!["x".into(), "y".into()], cells, 1);
        assert_eq!(written(Format::Tsv, &table), "?x\t?y\n\t<a>\n");
        assert_eq!(written(Format::Csv, &table), "x,y\r\n,a\r\n");
    }

    #[test]
    fn xml_refuses_what_it_cannot_hold() {
        let mut out = Vec::new();
        let error = Format::Xml.write_table(&column(&[literal("\u{1b}", XSD_STRING)]), &mut out).unwrap_err();
        assert!(error.to_string().contains("U+001B") && out.is_empty());
    }
}
