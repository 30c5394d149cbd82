//! The state of the mapping from triples to the logic: entities, the parts used so far, and what to warn of.

use std::collections::BTreeMap;

use arbory_automata::Budget;
use fixedbitset::FixedBitSet;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::Triples;
use super::document::Triple;
use super::expression::Nesting;
use super::graph::{Graph, Part};
use super::kinds::Kinds;
use super::word::{Constant, Word, is_built_in_datatype, is_for_data, is_reserved};
use crate::diagnostic::Diagnostic;
use crate::logic::vocabulary::STANDARD_PREFIXES;
use crate::logic::{Kind, KnowledgeBase, Name, Origin, Term};
use crate::read::Header;
use crate::read::source::poll;

/// Adds the meaning of `triples` to `kb`, under the declarations that both hold. The header has only messages.
pub fn map(triples: Triples, kb: &mut KnowledgeBase, budget: &Budget) -> Result<Header, Diagnostic> {
    let mut graph = Graph::new(triples.all, &kb.names);
    let kinds = Kinds::infer(&graph, &mut kb.names);
    let triples = graph.drain();
    let earlier = kb.statements.len();
    let mut mapper = Mapper {
        graph: &graph,
        kinds: &kinds,
        kb,
        nesting: Nesting::default(),
        used: FixedBitSet::with_capacity(triples.len()),
        lapses: BTreeMap::new(),
        skipped: Vec::new(),
    };
    for (place, triple) in triples.enumerate() {
        poll(budget)?;
        mapper.triple(Part { place, word: graph.words.of(triple), triple })?;
    }
    mapper.note_unused_parts();
    let header =
        Header { warnings: mapper.warning().into_iter().collect(), skipped: mapper.skipped, ..Header::default() };
    remove_repeats(kb, earlier);
    Ok(header)
}

/// A graph is a set, but a file may repeat a triple, and writers copy the expression of an annotated axiom.
fn remove_repeats(kb: &mut KnowledgeBase, start: usize) {
    let mut seen = FxHashSet::default();
    let is_new = kb.statements[start..].iter().map(|statement| seen.insert(&statement.axiom)).collect_vec();
    let mut keep = std::iter::repeat_n(true, start).chain(is_new);
    kb.statements.retain(|_| keep.next().unwrap_or(true));
}

/// The ways in which a graph may fall short of OWL 2 DL and still be read, the gravest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Lapse {
    Reserved,
    Punning,
    Expression,
    Undeclared,
}

pub struct Mapper<'a> {
    pub graph: &'a Graph,
    pub kinds: &'a Kinds,
    pub kb: &'a mut KnowledgeBase,
    pub nesting: Nesting,
    /// The places of the parts that went into an axiom.
    used: FixedBitSet,
    /// The first of each kind, and how many there are.
    lapses: BTreeMap<Lapse, (String, Origin, usize)>,
    skipped: Vec<Diagnostic>,
}

impl Mapper<'_> {
    #[inline]
    pub fn declare(&mut self, name: Name, kind: Kind, origin: Origin) {
        if !self.kb.names.is(name, kind) {
            self.declare_anew(name, kind, origin);
        }
    }

    fn declare_anew(&mut self, name: Name, kind: Kind, origin: Origin) {
        self.kb.names.declare(name, kind);
        let Term::Iri(iri) = self.kb.names.term(name) else { return };
        let what = match kind {
            Kind::Individual | Kind::Value => return,
            _ if is_for_data(iri) => return,
            Kind::Datatype if is_built_in_datatype(iri) => return,
            Kind::AnnotationProperty if self.graph.words.is_built_in_annotation(name) => return,
            Kind::Class => "a class",
            Kind::Datatype => "a datatype",
            Kind::ObjectProperty => "an object property",
            Kind::DataProperty => "a data property",
            Kind::AnnotationProperty => "an annotation property",
        };
        let property = self.kinds.property(name);
        let is_punned = match kind {
            Kind::ObjectProperty | Kind::DataProperty => property.is_declared || property.is_annotation,
            _ => false,
        };
        let (lapse, problem) = if is_punned {
            (Lapse::Punning, "is another kind of property, and is also read as")
        } else if is_reserved(iri) {
            (Lapse::Reserved, "has no built-in meaning here, and is read as")
        } else if self.graph.is_ontology(origin.file) && !(kind == Kind::ObjectProperty && property.is_characterised) {
            (Lapse::Undeclared, "is not declared, and is read as")
        } else {
            return;
        };
        self.lapse(lapse, origin, |mapper| format!("{} {problem} {what}", mapper.show(name)));
    }

    pub fn is_blank(&self, name: Name) -> bool {
        self.kb.names.is_blank(name)
    }

    pub fn is_literal(&self, name: Name) -> bool {
        self.kb.names.is_literal(name)
    }

    pub fn mark_used(&mut self, part: Part) {
        self.used.insert(part.place);
    }

    /// The parts of `node` that `wanted` accepts, without repeats. They count as used.
    pub fn take_all(&mut self, node: Name, wanted: impl Fn(Word) -> bool) -> Vec<Part> {
        let parts = self.graph.parts(node).filter(|part| wanted(part.word));
        parts.inspect(|part| self.used.insert(part.place)).unique_by(|part| part.triple.names()).collect()
    }

    /// A part that `node` may have once.
    pub fn take(&mut self, node: Name, word: Word) -> Result<Option<Triple>, Diagnostic> {
        match self.take_all(node, |other| other == word)[..] {
            [] => Ok(None),
            [part] => Ok(Some(part.triple)),
            [_, Part { triple, .. }, ..] => {
                Err(self
                    .fault(triple.origin, format!("a node has a second {}; expected one", self.show(triple.predicate))))
            }
        }
    }

    /// The part `word`, called `term`, that the subject of `triple` must have beside it.
    pub fn take_beside(&mut self, triple: Triple, word: Word, term: &str) -> Result<Triple, Diagnostic> {
        self.take(triple.subject, word)?.ok_or_else(|| self.missing(triple, term))
    }

    pub fn missing(&self, triple: Triple, term: &str) -> Diagnostic {
        self.fault(triple.origin, format!("expected {term} beside {}", self.show_end(triple)))
    }

    /// The items of the list that is the object of `triple`.
    pub fn list(&mut self, triple: Triple) -> Result<Vec<Name>, Diagnostic> {
        let problem = match self.graph.list(triple.object) {
            Ok((items, end)) if self.graph.words.constant(end) == Some(Constant::Nil) => return Ok(items),
            // Any other name might be a cell that is missing, but a reserved one can only be a slip for `rdf:nil`.
            Ok((items, end)) if matches!(self.kb.names.term(end), Term::Iri(iri) if is_reserved(iri)) => {
                let describe = |mapper: &Self| format!("{} ends a list, and is read as `rdf:nil`", mapper.show(end));
                self.lapse(Lapse::Expression, triple.origin, describe);
                return Ok(items);
            }
            Ok(_) => "it does not end in `rdf:nil`",
            Err(problem) => problem,
        };
        Err(self.fault(triple.origin, format!("expected a list after {}, but {problem}", self.show(triple.predicate))))
    }

    pub fn fault(&self, origin: Origin, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(message).at_origin(self.kb, origin)
    }

    pub fn expected(&self, what: &str, found: Name, origin: Origin) -> Diagnostic {
        self.fault(origin, format!("expected {what}, found {}", self.show(found)))
    }

    /// Passes over an axiom that the logic cannot hold.
    pub fn skip(&mut self, origin: Origin, message: String) {
        self.skipped.push(self.fault(origin, message));
    }

    pub fn lapse(&mut self, lapse: Lapse, origin: Origin, describe: impl FnOnce(&Self) -> String) {
        match self.lapses.get_mut(&lapse) {
            Some((.., count)) => *count += 1,
            None => drop(self.lapses.insert(lapse, (describe(self), origin, 1))),
        }
    }

    /// A name in backticks, for a message.
    pub fn show(&self, name: Name) -> String {
        format!("`{}`", self.spell(name))
    }

    /// The predicate and the object of `triple`.
    pub fn show_end(&self, triple: Triple) -> String {
        format!("`{} {}`", self.spell(triple.predicate), self.spell(triple.object))
    }

    pub fn show_triple(&self, triple: Triple) -> String {
        format!("`{}`", triple.names().map(|name| self.spell(name)).join(" "))
    }

    fn spell(&self, name: Name) -> String {
        match self.kb.names.term(name) {
            Term::Iri(iri) => {
                let declared = self.kb.prefixes.iter().map(|(prefix, namespace)| (&prefix[..], &namespace[..]));
                let short = STANDARD_PREFIXES.into_iter().chain(declared).find_map(|(prefix, namespace)| {
                    Some(format!(
                        "{prefix}:{}",
                        iri.strip_prefix(namespace).filter(|local| !local.contains(['/', '#']))?
                    ))
                });
                short.unwrap_or_else(|| format!("<{iri}>"))
            }
            Term::Blank(_) => "[]".to_owned(),
            Term::Literal(literal) => format!("{:?}", &literal.text[..literal.text.floor_char_boundary(80)]),
        }
    }

    fn note_unused_parts(&mut self) {
        let mut nodes = FxHashSet::default();
        for Part { place, word, triple } in self.graph.schema() {
            if word.is_part() && !self.used[place] && nodes.insert(triple.subject) {
                self.skip(triple.origin, format!("{} belongs to no axiom", self.show_triple(triple)));
            }
        }
    }

    /// One warning for all lapses, with a line for each kind.
    fn warning(&self) -> Option<Diagnostic> {
        let mut lines = self.lapses.values().map(|(example, origin, count)| match count - 1 {
            0 => (example.clone(), *origin),
            more => (format!("{example} (and {more} more like it)"), *origin),
        });
        let (first, origin) = lines.next()?;
        let warning = self.fault(origin, format!("not strictly OWL 2 DL: {first}"));
        Some(lines.fold(warning, |warning, (line, origin)| warning.note(self.fault(origin, line).to_string())))
    }
}
