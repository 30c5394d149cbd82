//! The names, literals and variables of a query.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use spargebra::term::{Literal, NamedNode, TermPattern};

use super::namespaces::Namespaces;
use super::outline::Outline;
use super::words::word;
use crate::algebra::Block;
use crate::diagnostic::Diagnostic;
use crate::logic::vocabulary::{OWL, RDF, RDFS};
use crate::logic::{self, Argument, Kind, Name, Term, Variable};
use crate::read::kb::entities::Lowerer;
use crate::read::kb::lexicon::Mentions;
use crate::read::kb::nearest;
use crate::read::kb::parser::Parsed;
use crate::read::kb::sorts::is_built_in_datatype;
use crate::read::kb::syntax::{Expr, Node, Reference, Span};
use crate::read::question::Reading;

const ENTITIES: &[Kind] = &[
    Kind::Individual,
    Kind::Class,
    Kind::ObjectProperty,
    Kind::DataProperty,
    Kind::AnnotationProperty,
    Kind::Datatype,
];

pub struct Translator<'a> {
    pub outline: &'a Outline<'a>,
    namespaces: &'a Namespaces<'a>,
    pub lowerer: Lowerer<'a>,
    mentions: Mentions,
    pub named_only: bool,
    /// Whether an object or a data property matches the annotations that have its name too, and whether one has.
    pub reads_puns: bool,
    pub has_pun: bool,
    /// The variables that range over names, in the block at hand.
    pub named: BTreeSet<String>,
    /// Whether the goal at hand is for counting matches.
    pub counts: bool,
    pub blocks: Vec<Block>,
    pub warnings: Vec<Diagnostic>,
    /// The place of whatever has none of its own.
    pub whole: Span,
    variables: IndexSet<String>,
    /// spargebra labels anonymous nodes at random. Numbering them makes each reading of a query the same.
    blank_nodes: FxHashMap<String, usize>,
    /// Whether some triple pattern has a variable for its property.
    pub has_wildcard: bool,
    /// A mention of the schema that no such variable will match.
    pub beyond_wildcards: Option<Span>,
    /// Whether some triple pattern has a variable for the class of an element.
    pub has_type_variable: bool,
    /// A mention of a type of the schema, such as `owl:Class`.
    beyond_types: Option<Span>,
}

impl<'a> Translator<'a> {
    pub fn new(
        outline: &'a Outline,
        namespaces: &'a Namespaces,
        lowerer: Lowerer<'a>,
        mentions: Mentions,
        reading: Reading,
    ) -> Self {
        Self {
            outline,
            namespaces,
            lowerer,
            mentions,
            reads_puns: reading != Reading::Plain,
            has_pun: false,
            named_only: reading == Reading::NamedOnly,
            named: BTreeSet::new(),
            counts: false,
            blocks: Vec::new(),
            warnings: Vec::new(),
            whole: outline.form(),
            variables: IndexSet::new(),
            blank_nodes: FxHashMap::default(),
            has_wildcard: false,
            beyond_wildcards: None,
            has_type_variable: false,
            beyond_types: None,
        }
    }

    pub fn into_warnings(self) -> Vec<Diagnostic> {
        let Lowerer { source, kb, missing, .. } = self.lowerer;
        let schema = self.beyond_wildcards.filter(|_| self.has_wildcard).map(|span| {
            let fault = self
                .outline
                .fault(span, "a variable for a property matches facts, types and annotations, and no axiom");
            fault.note("name the property to ask about the schema, as in `?c rdfs:subClassOf ?d`")
        });
        let types = self.beyond_types.filter(|_| self.has_type_variable).map(|span| {
            let fault = self.outline.fault(span, "a variable after `a` matches classes, and no type of the schema");
            fault.note("write the type in its place, as in `?c a owl:Class`")
        });
        let schema = schema.into_iter().chain(types).collect();
        [nearest::warnings(source, kb, &missing.unwrap_or_default()), self.warnings, schema].concat()
    }

    pub fn variable_names(&self) -> Vec<String> {
        self.variables.iter().cloned().collect()
    }

    pub fn variable(&mut self, name: &str) -> Variable {
        Variable(self.variables.insert_full(name.to_owned()).0 as u32)
    }

    pub fn name_of(&self, variable: Variable) -> &str {
        &self.variables[variable.0 as usize]
    }

    /// For a place within a path.
    pub fn fresh(&mut self) -> (Variable, TermPattern) {
        let name = format!("_:p{}", self.variables.len());
        (self.variable(&name), spargebra::term::Variable::new_unchecked(name).into())
    }

    /// A term that may stand for anything.
    pub fn term(&mut self, term: &TermPattern) -> Parsed<Argument> {
        Ok(match term {
            TermPattern::NamedNode(node) => Argument::Constant(self.name(node, ENTITIES)?),
            TermPattern::Literal(literal) => Argument::Constant(self.literal(literal)),
            TermPattern::Variable(variable) => Argument::Variable(self.variable(variable.as_str())),
            TermPattern::BlankNode(node) => {
                let next = self.blank_nodes.len();
                let number = *self.blank_nodes.entry(node.as_str().to_owned()).or_insert(next);
                Argument::Variable(self.variable(&format!("_:b{number}")))
            }
        })
    }

    /// An individual or a value.
    pub fn element(&mut self, term: &TermPattern) -> Parsed<Argument> {
        let TermPattern::NamedNode(node) = term else { return self.term(term) };
        let expr = self.expr(node);
        self.lowerer.individual(&expr).map(Argument::Constant)
    }

    /// As [`Self::term`], with a warning for a name that the knowledge base does not have.
    pub fn known_term(&mut self, term: &TermPattern) -> Parsed<Argument> {
        let argument = self.term(term)?;
        let is_known = |name| self.lowerer.kb.names.is_entity(name) || self.is_annotated(name);
        match (term, argument) {
            (TermPattern::NamedNode(node), Argument::Constant(name))
                if !is_known(name) && !crate::read::kb::lexicon::is_standard(node.as_str()) =>
            {
                self.element(term)
            }
            _ => Ok(argument),
        }
    }

    /// The name of a predicate that may match annotations. It may be an object or a data property too.
    pub fn annotation_property(&mut self, predicate: &NamedNode) -> Parsed<Option<Name>> {
        let name = self.name(predicate, &[Kind::ObjectProperty, Kind::DataProperty]);
        let name = name.or_else(|fault| self.name(predicate, &[Kind::AnnotationProperty]).map_err(|_| fault))?;
        let is_pun = self.reads_puns && !self.lowerer.is_annotation(name) && self.annotates(name);
        self.has_pun |= is_pun;
        Ok((is_pun || self.lowerer.is_annotation(name)).then_some(name))
    }

    /// The name of a word of the schema, if RDF has stated it of annotation properties.
    pub fn stated_as(&self, word: &NamedNode) -> Option<Name> {
        self.lowerer.kb.names.find(Term::Iri(word.as_str())).filter(|&name| self.annotates(name))
    }

    fn annotates(&self, name: Name) -> bool {
        let kb = &self.lowerer.kb;
        kb.names.is(name, Kind::AnnotationProperty) && kb.annotations.iter().any(|fact| fact.predicate == name)
    }

    /// Whether an annotation has the name at either end.
    pub fn is_annotated(&self, name: Name) -> bool {
        self.lowerer.kb.annotations.iter().any(|fact| fact.arguments.contains(&name))
    }

    pub fn name(&mut self, node: &NamedNode, kinds: &[Kind]) -> Parsed<Name> {
        let reference = self.reference(node);
        self.lowerer.resolve(reference, self.place(node), kinds)
    }

    pub fn reference(&mut self, node: &NamedNode) -> Reference {
        match self.expr(node).node {
            Node::Name(reference) => reference,
            _ => Reference::Exact(self.lowerer.kb.names.intern(Term::Iri(node.as_str()))),
        }
    }

    /// A constant of an expression or of VALUES, with the IRI that it has in the knowledge base.
    pub fn resolved(&mut self, node: &NamedNode) -> Parsed<NamedNode> {
        let Argument::Constant(name) = self.known_term(&node.clone().into())? else {
            unreachable!("a name is a constant")
        };
        let (names, is_annotation) = (&self.lowerer.kb.names, self.lowerer.is_annotation(name));
        if let Some(local) = [RDF, RDFS, OWL].into_iter().find_map(|it| node.as_str().strip_prefix(it))
            && !matches!(local, "type" | "Thing" | "Nothing")
            && !is_built_in_datatype(node.as_str())
            && (word(node).is_some() || !is_annotation && !names.is_entity(name))
        {
            self.beyond_wildcards = Some(self.place(node));
            if local.starts_with(char::is_uppercase) {
                self.beyond_types = self.beyond_wildcards;
            }
        }
        Ok(NamedNode::new_unchecked(names.term(name).text()))
    }

    pub fn resolved_literal(&self, literal: &Literal) -> Literal {
        let (Ok(datatype) | Err(datatype)) =
            self.namespaces.iri_or_bare(literal.datatype().as_str(), &self.lowerer.kb.names);
        if literal.language().is_some() {
            return literal.clone();
        }
        Literal::new_typed_literal(literal.value(), NamedNode::new_unchecked(datatype))
    }

    pub fn expr(&mut self, node: &NamedNode) -> Expr {
        self.namespaces.node(node.as_str(), &mut self.lowerer.kb.names, &mut self.mentions).at(self.place(node))
    }

    pub fn literal(&mut self, literal: &Literal) -> Name {
        let names = &mut self.lowerer.kb.names;
        let (Ok(datatype) | Err(datatype)) = &self.namespaces.iri_or_bare(literal.datatype().as_str(), names);
        names.intern(Term::Literal(logic::Literal { text: literal.value(), datatype, language: literal.language() }))
    }

    pub fn place(&self, node: &NamedNode) -> Span {
        self.namespaces.place(node.as_str()).unwrap_or(self.whole)
    }
}
