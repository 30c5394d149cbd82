//! "RDF 1.1 XML Syntax". Elements stand for nodes and for properties by turns.
//!
//! The open elements are kept on a stack of our own, since a list of a thousand items may be written a thousand deep.

use super::Document;
use crate::logic::vocabulary::{RDF, RDF_LANG_STRING, XSD_STRING};
use crate::logic::{Literal, Name, Term};
use crate::read::Header;
use crate::read::decode::Text;
use crate::read::structure::{Result, excerpt};
use crate::read::xml::{Piece, Tag, Xml};

/// The names that belong to the syntax, and so are neither classes nor properties.
const SYNTAX: [&str; 10] =
    ["RDF", "ID", "about", "parseType", "resource", "nodeID", "datatype", "aboutEach", "aboutEachPrefix", "bagID"];

pub fn read(text: Text<'_>, base: &str, document: Document<'_>) -> Result<Header> {
    let mut parser = Parser { xml: Xml::new(text, base), document };
    let Piece::Start(root) = parser.xml.next()? else {
        return Err(parser.xml.fault(1, "expected `<rdf:RDF>`, but the file has no element"));
    };
    parser.xml.expect_no_text()?;
    for (prefix, namespace) in parser.xml.bindings() {
        parser.document.add_prefix(prefix, namespace);
    }
    let is_wrapper = parser.xml.split(&root.name)? == (RDF, "RDF");
    let mut open = vec![if is_wrapper { Open::Graph } else { Open::node(parser.node(&root)?) }];
    while let Some(element) = open.last_mut() {
        match parser.xml.next()? {
            Piece::Start(tag) => {
                let child = parser.child(element, &tag)?;
                open.extend(child);
            }
            Piece::End | Piece::EndOfFile => {
                parser.close(element)?;
                open.pop();
            }
        }
    }
    if let Piece::Start(extra) = parser.xml.next()? {
        return Err(parser.xml.fault(extra.line, format!("expected nothing after `</{}>`", excerpt(&root.name))));
    }
    parser.xml.expect_no_text()?;
    Ok(parser.document.finish())
}

/// An element whose end is still to come.
enum Open {
    /// `rdf:RDF`
    Graph,
    /// It has had so many `rdf:li`.
    Node { subject: Name, items: u64 },
    /// A property that waits for a node or for text.
    Property { edge: Edge, datatype: Option<String>, language: String },
    /// A property that has its object.
    Filled,
    /// The edge is the one that will lead to the next cell.
    Collection(Edge),
}

impl Open {
    fn node(subject: Name) -> Self {
        Self::Node { subject, items: 0 }
    }
}

/// A triple that lacks its object.
#[derive(Clone, Copy)]
struct Edge {
    subject: Name,
    predicate: Name,
    /// What `rdf:ID` calls the triple.
    statement: Option<Name>,
    line: u32,
}

#[derive(Default)]
struct Attributes<'t> {
    /// Those that belong to the syntax, by their local names.
    syntax: Vec<(&'t str, &'t str)>,
    /// The predicate and object of each of the others.
    properties: Vec<(Name, Name)>,
}

impl<'t> Attributes<'t> {
    fn take(&mut self, name: &str) -> Option<&'t str> {
        let place = self.syntax.iter().position(|&(known, _)| known == name)?;
        Some(self.syntax.remove(place).1)
    }
}

struct Parser<'a> {
    xml: Xml<'a>,
    document: Document<'a>,
}

impl Parser<'_> {
    /// Opens `tag` within `parent`. Nothing stays open if the element is read to its end.
    fn child(&mut self, parent: &mut Open, tag: &Tag) -> Result<Option<Open>> {
        self.xml.expect_no_text()?;
        let node = match parent {
            Open::Node { subject, items } => return self.property(*subject, items, tag),
            Open::Graph => self.node(tag)?,
            &mut Open::Property { edge, datatype: None, .. } => {
                let node = self.node(tag)?;
                self.complete(edge, node);
                *parent = Open::Filled;
                node
            }
            Open::Collection(edge) => {
                let (cell, node) = (self.document.fresh_blank(), self.node(tag)?);
                let [first, rest] = ["first", "rest"].map(|local| self.rdf(local));
                self.complete(*edge, cell);
                self.document.add_names([cell, first, node], tag.line);
                *edge = Edge { subject: cell, predicate: rest, statement: None, line: tag.line };
                node
            }
            Open::Property { .. } | Open::Filled => {
                let message = format!("expected the end of the property, found `<{}>`", excerpt(&tag.name));
                return Err(self.xml.fault(tag.line, message).note("a property element holds one node, or text"));
            }
        };
        Ok(Some(Open::node(node)))
    }

    fn close(&mut self, element: &Open) -> Result<()> {
        match element {
            Open::Property { edge, datatype, language } => {
                let value = self.document.name(literal(self.xml.text(), datatype.as_deref(), language));
                self.complete(*edge, value);
                return Ok(());
            }
            &Open::Collection(edge) => {
                let nil = self.rdf("nil");
                self.complete(edge, nil);
            }
            Open::Graph | Open::Node { .. } | Open::Filled => {}
        }
        self.xml.expect_no_text()
    }

    fn node(&mut self, tag: &Tag) -> Result<Name> {
        let mut attributes = self.attributes(tag)?;
        let node = match attributes.take("ID") {
            Some(id) => self.iri(&format!("#{id}")),
            None => self.identified(&mut attributes, "about").unwrap_or_else(|| self.document.fresh_blank()),
        };
        if self.xml.split(&tag.name)? != (RDF, "Description") {
            let triple = [node, self.rdf("type"), self.element_name(tag, "li")?];
            self.document.add_names(triple, tag.line);
        }
        self.describe(node, &attributes.properties, tag.line);
        self.refuse_others(&attributes, tag)?;
        Ok(node)
    }

    fn property(&mut self, subject: Name, items: &mut u64, tag: &Tag) -> Result<Option<Open>> {
        let predicate = if self.xml.split(&tag.name)? == (RDF, "li") {
            *items += 1;
            self.rdf(&format!("_{items}"))
        } else {
            self.element_name(tag, "Description")?
        };
        let mut attributes = self.attributes(tag)?;
        let statement = attributes.take("ID").map(|id| self.iri(&format!("#{id}")));
        let edge = Edge { subject, predicate, statement, line: tag.line };
        let is_bare = attributes.properties.is_empty();
        let open = if is_bare && let Some(parse_type) = attributes.take("parseType") {
            self.parsed(edge, parse_type)?
        } else if let Some(object) =
            self.identified(&mut attributes, "resource").or_else(|| (!is_bare).then(|| self.document.fresh_blank()))
        {
            self.complete(edge, object);
            self.describe(object, &attributes.properties, tag.line);
            Some(Open::Filled)
        } else {
            let datatype = attributes.take("datatype").map(|datatype| self.xml.resolve(datatype).into_owned());
            Some(Open::Property { edge, datatype, language: self.xml.language().to_owned() })
        };
        self.refuse_others(&attributes, tag)?;
        Ok(open)
    }

    fn parsed(&mut self, edge: Edge, parse_type: &str) -> Result<Option<Open>> {
        let (object, open) = match parse_type {
            "Collection" => return Ok(Some(Open::Collection(edge))),
            "Resource" => {
                let node = self.document.fresh_blank();
                (node, Some(Open::node(node)))
            }
            _ => (self.document.name(literal(&self.xml.literal()?, Some(&format!("{RDF}XMLLiteral")), "")), None),
        };
        self.complete(edge, object);
        Ok(open)
    }

    fn attributes<'t>(&mut self, tag: &'t Tag) -> Result<Attributes<'t>> {
        let mut attributes = Attributes::default();
        for (name, value) in tag.attributes.iter().filter(|(name, _)| !name.starts_with("xml")) {
            // Early RDF left out the prefix of its own attributes.
            let (namespace, local) = if name.contains(':') { self.xml.split(name)? } else { (RDF, name.as_str()) };
            let is_type = (namespace, local) == (RDF, "type");
            if !is_type && (!name.contains(':') || namespace == RDF && (SYNTAX.contains(&local) || local == "li")) {
                attributes.syntax.push((local, value));
                continue;
            }
            let predicate = self.document.joined(namespace, local);
            let object =
                if is_type { self.iri(value) } else { self.document.name(literal(value, None, self.xml.language())) };
            attributes.properties.push((predicate, object));
        }
        Ok(attributes)
    }

    fn refuse_others(&self, attributes: &Attributes<'_>, tag: &Tag) -> Result<()> {
        let Some((name, _)) = attributes.syntax.first() else { return Ok(()) };
        let message = format!("the attribute `{}` is out of place in `<{}>`", excerpt(name), excerpt(&tag.name));
        Err(self.xml.fault(tag.line, message).note(
            "a node takes one of `rdf:about`, `rdf:ID` and `rdf:nodeID`; \
             a property takes one of `rdf:resource`, `rdf:nodeID`, `rdf:datatype` and `rdf:parseType`",
        ))
    }

    /// The node that `rdf:nodeID` or the attribute `by_iri` names.
    fn identified(&mut self, attributes: &mut Attributes<'_>, by_iri: &str) -> Option<Name> {
        match attributes.take(by_iri) {
            Some(reference) => Some(self.iri(reference)),
            None => attributes.take("nodeID").map(|label| self.document.name(Term::Blank(label))),
        }
    }

    /// The class or property that `tag` names, which may not be RDF's term `forbidden`.
    fn element_name(&mut self, tag: &Tag, forbidden: &str) -> Result<Name> {
        let problem = match self.xml.split(&tag.name)? {
            ("", _) => "is in no namespace; expected a prefix or `xmlns`",
            (RDF, local) if local == forbidden || SYNTAX.contains(&local) => {
                "is out of place; nodes and properties must alternate"
            }
            (namespace, local) => return Ok(self.document.joined(&self.xml.resolve(namespace), local)),
        };
        Err(self.xml.fault(tag.line, format!("`<{}>` {problem}", excerpt(&tag.name))))
    }

    fn complete(&mut self, Edge { subject, predicate, statement, line }: Edge, object: Name) {
        self.document.add_names([subject, predicate, object], line);
        if let Some(statement) = statement {
            let class = self.rdf("Statement");
            let parts = [("type", class), ("subject", subject), ("predicate", predicate), ("object", object)];
            let parts = parts.map(|(local, part)| (self.rdf(local), part));
            self.describe(statement, &parts, line);
        }
    }

    fn describe(&mut self, node: Name, properties: &[(Name, Name)], line: u32) {
        for &(predicate, object) in properties {
            self.document.add_names([node, predicate, object], line);
        }
    }

    fn iri(&mut self, reference: &str) -> Name {
        self.document.name(Term::Iri(&self.xml.resolve(reference)))
    }

    fn rdf(&mut self, local: &str) -> Name {
        self.document.joined(RDF, local)
    }
}

fn literal<'t>(text: &'t str, datatype: Option<&'t str>, language: &'t str) -> Term<'t> {
    Term::Literal(match (datatype, language) {
        (None | Some(RDF_LANG_STRING), language) if !language.is_empty() => {
            Literal { text, datatype: RDF_LANG_STRING, language: Some(language) }
        }
        _ => Literal { text, datatype: datatype.unwrap_or(XSD_STRING), language: None },
    })
}
