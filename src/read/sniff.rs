//! Tells the syntax of an input from its first lines.

use std::path::Path;

use oxttl::TriGParser;
use quick_xml::Reader;
use quick_xml::events::Event;

use super::decode::Text;
use super::manchester;
use crate::diagnostic::Diagnostic;

/// How much text is judged, after the comments at the start.
const SAMPLE: usize = 1 << 14;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Syntax {
    RdfXml,
    /// Also TriG, N-Triples and N-Quads.
    Turtle,
    JsonLd,
    OwlXml,
    Functional,
    Manchester,
    Obo,
    Kb,
}

impl Syntax {
    /// What the ending of a file's name suggests, before any `.gz`.
    pub fn of_ending(name: &str) -> Option<Self> {
        let name = name.to_lowercase();
        match Path::new(name.trim_end_matches(".gz")).extension()?.to_str()? {
            "rdf" | "rdfs" | "owl" | "xml" => Some(Self::RdfXml),
            "ttl" | "n3" | "trig" | "nt" | "nq" => Some(Self::Turtle),
            "jsonld" => Some(Self::JsonLd),
            "owx" => Some(Self::OwlXml),
            "ofn" | "fss" => Some(Self::Functional),
            "omn" => Some(Self::Manchester),
            "obo" => Some(Self::Obo),
            "kb" => Some(Self::Kb),
            _ => None,
        }
    }
}

pub fn sniff(text: &mut Text<'_>) -> Result<Syntax, Diagnostic> {
    let mut length = 4 * SAMPLE;
    while text.look_ahead(length)? && is_too_short(skip_comments(text.ahead())) {
        length *= 2;
    }
    let ending = Syntax::of_ending(text.name());
    judge(skip_comments(text.ahead()), ending).map_err(|format| {
        Diagnostic::new(format!("the file is {format}, which cannot be read"))
            .on_line(text.name(), 0)
            .note("expected RDF/XML, Turtle, N-Triples, N-Quads, TriG, JSON-LD, OWL/XML, functional, Manchester, OBO or `.kb`")
    })
}

fn is_too_short(content: &str) -> bool {
    content.len() < SAMPLE || content.len() < 64 * SAMPLE && is_xml(content) && xml_syntax(content).is_none()
}

fn skip_comments(mut text: &str) -> &str {
    while let Some(comment) = text.trim_start().strip_prefix('#') {
        text = comment.split_once('\n').map_or("", |(_, rest)| rest);
    }
    text.trim_start()
}

/// The syntax of `content`, or the name of a format that has no reader.
fn judge(content: &str, ending: Option<Syntax>) -> Result<Syntax, &'static str> {
    use Token::{Mark, Term, Word};
    if content.is_empty() {
        return Ok(ending.unwrap_or(Syntax::Kb));
    }
    if is_xml(content) {
        let meant = ending.filter(|&syntax| syntax == Syntax::OwlXml).unwrap_or(Syntax::RdfXml);
        return xml_syntax(content).unwrap_or(Ok(meant));
    }
    if is_obo(content) {
        return Ok(Syntax::Obo);
    }
    let sample = &content[..content.floor_char_boundary(SAMPLE)];
    let tokens = tokens(sample);
    let opening: Vec<Token> = tokens.iter().copied().filter(|&token| token != Mark('\n')).take(5).collect();
    match opening[..] {
        [Mark('{'), Token::Text, Term(colon), ..] | [Mark('['), Mark('{'), Token::Text, Term(colon), ..]
            if colon.starts_with(':') =>
        {
            Ok(Syntax::JsonLd)
        }
        [Mark('{' | '['), ..] if ending == Some(Syntax::JsonLd) && tokens.len() < 5 => Ok(Syntax::JsonLd),
        // In `.kb` text, `Ontology(x)` is an assertion.
        [Word("Ontology"), Mark('('), Word(_), Mark(')'), ..] => Ok(Syntax::Kb),
        [Word("Ontology"), Mark('('), Term(_), Mark(')'), _] => Ok(Syntax::Kb),
        [Word("Ontology"), Mark('('), Term(_), Mark(')')] if ending == Some(Syntax::Kb) => Ok(Syntax::Kb),
        [Word("Ontology"), Mark('('), ..] | [Word("Prefix"), Mark('('), _, Mark('='), ..] => Ok(Syntax::Functional),
        [Term("Prefix:" | "Ontology:"), ..] => Ok(Syntax::Manchester),
        [Term(keyword), ..] if manchester::is_frame(keyword) => Ok(Syntax::Manchester),
        [Mark('@'), Word("prefix" | "base"), ..] => Ok(Syntax::Turtle),
        _ => Ok(elect(sample, &tokens, ending)),
    }
}

/// Whether `content` opens with markup, and not with an IRI in angle brackets.
fn is_xml(content: &str) -> bool {
    let Some(inside) = content.strip_prefix('<') else { return false };
    let tag = inside.split('>').next().unwrap_or_default();
    let has_attribute = tag.split_once(char::is_whitespace).is_some_and(|(name, rest)| {
        !name.contains('/') && rest.split_once('=').is_some_and(|(_, value)| value.trim().starts_with(['"', '\'']))
    });
    has_attribute || tag.starts_with(['?', '!']) || matches!(tag.trim_end(), "rdf:RDF" | "Ontology" | "html")
}

/// Whether `content` opens with a frame of OBO, or with a clause of its header.
fn is_obo(content: &str) -> bool {
    let mut lines = content.lines().filter(|line| !line.trim().is_empty() && !line.starts_with('!'));
    let Some(first) = lines.next() else { return false };
    match first.split_once(':') {
        Some(("format-version" | "data-version" | "ontology", _)) => true,
        Some((tag, _)) => tag.chars().all(|c| c.is_ascii_lowercase() || "-_".contains(c)) && lines.any(is_obo_frame),
        None => is_obo_frame(first),
    }
}

/// What the root element tells, if one is reached.
fn xml_syntax(content: &str) -> Option<Result<Syntax, &'static str>> {
    let mut reader = Reader::from_str(content);
    let root = loop {
        match reader.read_event() {
            Ok(Event::Start(root) | Event::Empty(root)) => break root,
            Ok(Event::Eof) | Err(_) => return None,
            Ok(_) => {}
        }
    };
    // RDF/XML may leave out `rdf:RDF` around a single node, even around an `owl:Ontology`.
    let is_node = root.attributes().flatten().any(|attribute| attribute.key.local_name().into_inner() == "about");
    Some(match root.local_name().into_inner() {
        "Ontology" if !is_node => Ok(Syntax::OwlXml),
        "html" | "HTML" => Err("an HTML page"),
        "RDF" => Ok(Syntax::RdfXml),
        _ if is_node || root.attributes_raw().contains("22-rdf-syntax-ns#") => Ok(Syntax::RdfXml),
        _ => Err("XML of another kind than RDF/XML and OWL/XML"),
    })
}

/// Lets each line vote. Some lines are alike in Turtle and `.kb` text, so the parser of Turtle settles a split vote. In
/// a broken file the ending prevails if it has support, so that the error is about the syntax that the author meant.
fn elect(sample: &str, tokens: &[Token<'_>], ending: Option<Syntax>) -> Syntax {
    let votes: Vec<Syntax> = tokens.split(|&token| token == Token::Mark('\n')).filter_map(vote).collect();
    let count = |syntax| votes.iter().filter(|&&vote| vote == syntax).count();
    match ending {
        _ if count(Syntax::Turtle) < votes.len() && is_sound_turtle(sample) => Syntax::Turtle,
        Some(Syntax::Turtle) if count(Syntax::Kb) > count(Syntax::Turtle) => Syntax::Kb,
        Some(Syntax::OwlXml) if count(Syntax::RdfXml) > 0 => Syntax::OwlXml,
        Some(ending) if count(ending) > 0 => ending,
        Some(Syntax::Obo) if votes.is_empty() || sample.lines().any(is_obo_line) => Syntax::Obo,
        Some(Syntax::Turtle) if votes.is_empty() => Syntax::Turtle,
        _ => votes.iter().copied().max_by_key(|&syntax| count(syntax)).unwrap_or(Syntax::Kb),
    }
}

/// Whether `sample` has a triple and no fault, wherever it is cut off.
fn is_sound_turtle(sample: &str) -> bool {
    let mut parser = TriGParser::new().with_base_iri("file:///").unwrap_or_default().low_level();
    parser.extend_from_slice(sample.as_bytes());
    parser.extend_from_slice(if sample.len() + 4 < SAMPLE { b"\n" } else { b"" });
    std::iter::from_fn(|| parser.parse_next()).try_fold(false, |_, quad| quad.map(|_| true)).unwrap_or(false)
}

/// Whether `line` is the head of a frame, or `tag: value`.
fn is_obo_line(line: &str) -> bool {
    let is_tag = |tag: &str| !tag.is_empty() && tag.chars().all(|c| c.is_ascii_lowercase() || "-_".contains(c));
    is_obo_frame(line) || line.split_once(": ").is_some_and(|(tag, _)| is_tag(tag))
}

fn is_obo_frame(line: &str) -> bool {
    matches!(line.trim_end(), "[Term]" | "[Typedef]" | "[Instance]")
}

fn vote(line: &[Token<'_>]) -> Option<Syntax> {
    use Token::{Mark, Term, Word};
    let is_turtle_word = |word: &str| {
        word.starts_with(|first: char| first.is_ascii_digit())
            || ["a", "true", "false", "prefix", "base", "graph"].iter().any(|known| word.eq_ignore_ascii_case(known))
    };
    let is_foreign_to_turtle = |place: usize| match line[place] {
        Word(word) => !is_turtle_word(word) && !line[..place].ends_with(&[Mark('@')]),
        Mark(symbol) => !symbol.is_ascii(),
        _ => false,
    };
    match line {
        [Term(tag), ..] if tag.starts_with("</") && !tag.contains(' ') && line.len() == 1 => Some(Syntax::RdfXml),
        [Term("Prefix:" | "Class:" | "ObjectProperty:" | "Individual:" | "SubClassOf:" | "Annotations:"), ..] => {
            Some(Syntax::Manchester)
        }
        [Word("Prefix"), Mark('('), _, Mark('='), ..]
        | [Word("Declaration"), Mark('('), Word(_), Mark('('), ..]
        | [Word("SubClassOf" | "ClassAssertion" | "ObjectPropertyAssertion"), Mark('('), ..] => {
            Some(Syntax::Functional)
        }
        [Word("prefix"), Term(_), Term(_), Mark('.')] => None,
        [Mark('@'), ..] | [Term(_), Term(_) | Word("a"), ..] => Some(Syntax::Turtle),
        _ if (0..line.len()).any(is_foreign_to_turtle) => Some(Syntax::Kb),
        [.., Mark('.' | ';')] => Some(Syntax::Turtle),
        [Term(_), Mark('(' | '=' | '!'), ..] => Some(Syntax::Kb),
        _ => None,
    }
}

/// The tokens that the text syntaxes roughly share.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Token<'a> {
    /// `<an IRI>` or a name with a colon.
    Term(&'a str),
    Word(&'a str),
    /// Something in quotes.
    Text,
    Mark(char),
}

fn tokens(mut text: &str) -> Vec<Token<'_>> {
    let in_name = |c: char| c.is_alphanumeric() || "_-:.%".contains(c);
    let mut tokens = Vec::new();
    while let Some(first) = text.chars().next() {
        let line = text.split('\n').next().unwrap_or_default();
        let (token, length) = match first {
            ' ' | '\t' => (None, 1),
            '#' => (None, line.len()),
            '"' | '\'' => (Some(Token::Text), quoted_length(text)),
            '<' if let Some(end) = line.find('>') => (Some(Token::Term(&line[..=end])), end + 1),
            _ if in_name(first) && first != '.' && first != '-' => {
                let name = line.split(|c| !in_name(c)).next().unwrap_or_default().trim_end_matches('.');
                (Some(if name.contains(':') { Token::Term(name) } else { Token::Word(name) }), name.len())
            }
            _ => (Some(Token::Mark(first)), first.len_utf8()),
        };
        tokens.extend(token);
        text = &text[length..];
    }
    tokens
}

/// The length of the string that `text` opens with. Only one in triple quotes goes past the end of the line.
fn quoted_length(text: &str) -> usize {
    let quote = ["\"\"\"", "'''"].into_iter().find(|quote| text.starts_with(quote)).unwrap_or(&text[..1]);
    let mut characters = text.char_indices().skip(quote.len());
    while let Some((place, character)) = characters.next() {
        match character {
            '\\' => drop(characters.next()),
            '\n' if quote.len() == 1 => return place,
            _ if text[place..].starts_with(quote) => return place + quote.len(),
            _ => {}
        }
    }
    text.len()
}

#[cfg(test)]
mod tests {
    use super::Syntax::*;
    use super::*;
    use crate::read::Input;

    fn sniffed(name: &str, text: &str) -> Result<Syntax, Diagnostic> {
        sniff(&mut Text::open(&Input::Text { name: name.to_owned(), text: text.to_owned() })?)
    }

    #[test]
    fn content_decides_whatever_the_ending() {
        let samples = [
            (Kb, "Person(ann)"),
            (Kb, "prefix ex: <http://e/#>\nex:A SubClassOf ex:B"),
            (Kb, "prefix ex: <http://e/#>\nex:A ⊑ ∃ex:r.ex:B"),
            (Kb, "<http://e/A>(<http://e/a>)"),
            (Kb, "<http://e/a> != <http://e/b>"),
            (Kb, "'red wine' SubClassOf Wine # like Bordeaux."),
            (Kb, "Ontology(pizza)\nPrefix(un)"),
            (Turtle, "# data\n@prefix ex: <http://e/#> ."),
            (Turtle, "PREFIX ex: <http://e/#>\nex:a a ex:A ;\n ex:p \"\"\"some\nA SubClassOf B\n\"\"\"@en,\n 'x'@de ."),
            (Turtle, "<http://e/a?b='c'> <http://e/p> \"x\" <http://e/graph>."),
            (Turtle, "@prefix : <urn:> .\n:a :p :b ;\n :q ( :c :d )\n."),
            (Turtle, "PREFIX : <urn:>\n:a\n :p (:b) ;\n :q (\n:c\n)\n."),
            (Kb, "prefix a: <urn:a> .\nprefix b: <urn:b> .\na:A(b:c)"),
            (Manchester, "ObjectProperty: r\n Domain: A"),
            (Turtle, "[] a <http://e/A> ."),
            (Turtle, "GRAPH <http://e/g> {\n<a> <b> <c>\n}"),
            (RdfXml, "<rdf:RDF\n xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#'/>"),
            (RdfXml, "<?xml version='1.0'?><!-- <Ontology> --><owl:Ontology rdf:about=''/>"),
            (OwlXml, "<!DOCTYPE Ontology [<!ENTITY e 'x'>]><Ontology xmlns='http://www.w3.org/2002/07/owl#'/>"),
            (Functional, "Prefix(:=<http://e/>)\nOntology()"),
            (Functional, "Ontology(<http://e/>\nDeclaration(Class(<http://e/A>)))"),
            (Manchester, "Prefix: : <http://e/>\nClass: A"),
            (Manchester, "Ontology: <http://e/>"),
            (Obo, "format-version: 1.2"),
            (Obo, "! made by a script\nremark: none\n\n[Term]\nid: X:1"),
            (Obo, "[Typedef]\nid: part_of"),
        ];
        for (syntax, text) in samples {
            for name in ["a", "a.owl", "a.kb", "a.ttl", "a.ofn", "a.omn.gz", "a.obo", "a.jsonld", "a.owx"] {
                assert_eq!(sniffed(name, text), Ok(syntax), "{name}: {text}");
            }
        }
    }

    #[test]
    fn long_comments_are_passed() {
        assert_eq!(sniffed("a", &("# licence\n".repeat(SAMPLE) + "<a> <b> <c> .")), Ok(Turtle));
        assert_eq!(sniffed("a", &format!("<!-- {} --><Ontology/>", "licence ".repeat(SAMPLE))), Ok(OwlXml));
    }

    #[test]
    fn the_ending_breaks_a_tie() {
        assert_eq!(sniffed("a", ""), Ok(Kb));
        assert_eq!(sniffed("a.rdf", ""), Ok(RdfXml));
        assert_eq!(sniffed("a.kb", "Ontology(<http://e/a>)"), Ok(Kb));
        assert_eq!(sniffed("a.owl", "Ontology(<http://e/a>)"), Ok(Functional));
    }

    #[test]
    fn a_broken_file_keeps_its_syntax() {
        assert_eq!(sniffed("a.ttl", "prefx ex: <http://e/>\nex:a ex:p ex:b ."), Ok(Turtle));
        assert_eq!(sniffed("a", "<http://e/a> <http://e/p> oops"), Ok(Turtle));
        assert_eq!(sniffed("a.kb", "A SubClassOf B.\nA(a)"), Ok(Kb));
        assert_eq!(sniffed("a.kb", "A SubClassOf B."), Ok(Kb));
        assert_eq!(sniffed("a.ofn", "Prefx(:=<http://e/>)\nOntology(\nSubClassOf(:A :B))"), Ok(Functional));
        assert_eq!(sniffed("a.owl", "<?xml version='1.0'?>\n<rdf:RD"), Ok(RdfXml));
    }

    #[test]
    fn other_formats_are_named() {
        for (format, text) in [("XML of another", "<?xml version='1.0'?><a/>"), ("HTML", "<html></html>")] {
            assert!(sniffed("a.owl", text).unwrap_err().message().contains(format));
        }
    }
}
