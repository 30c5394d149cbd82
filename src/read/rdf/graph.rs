//! The triples of all files, indexed where several together make one thing.

use std::cell::RefCell;

use fixedbitset::FixedBitSet;
use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::document::Triple;
use super::word::{Constant, Type, Word, Words};
use crate::logic::{FileId, Name, Names};

/// The fewest triples that are freed at a time.
const FREED: usize = 1 << 16;

pub struct Graph {
    triples: Vec<Triple>,
    /// The triples that are not [data](Word::is_data), in order.
    schema: Vec<Part>,
    pub words: Words,
    /// For each subject, where in `schema` its [parts](Word::is_part) are.
    parts: FxHashMap<Name, SmallVec<[u32; 4]>>,
    /// The cells of the lists that belong to OWL's or SWRL's syntax.
    syntax_cells: FixedBitSet,
    ontology_files: FxHashSet<FileId>,
    /// For a Boolean combination, a blank node far down its chain of first operands. It saves walking a chain again.
    pub inner_operands: RefCell<FxHashMap<Name, Name>>,
}

/// A triple that describes its subject together with others.
#[derive(Clone, Copy)]
pub struct Part {
    /// Among all triples.
    pub place: usize,
    pub word: Word,
    pub triple: Triple,
}

impl Graph {
    pub fn new(triples: Vec<Triple>, names: &Names) -> Self {
        let syntax_cells = FixedBitSet::with_capacity(names.len());
        let words = Words::find(names);
        let (schema, parts, ontology_files, inner_operands) = Default::default();
        let mut graph = Self { triples, schema, words, parts, syntax_cells, ontology_files, inner_operands };
        graph.index_from(0);
        let ontologies = graph.schema().filter(|part| part.word == Word::Is(Type::Ontology));
        graph.ontology_files = ontologies.map(|part| part.triple.origin.file).collect();
        let stated = graph.triples.len();
        graph.triples.extend(graph.only_reified());
        graph.index_from(stated);
        graph.mark_syntax_cells();
        graph
    }

    /// Each triple with what it says.
    pub fn iter(&self) -> impl Iterator<Item = (Word, Triple)> {
        self.triples.iter().map(|&triple| (self.words.of(triple), triple))
    }

    /// Takes out all triples, in order, and frees their memory as they go: the facts that they become need as much.
    /// The schema stays.
    pub fn drain(&mut self) -> impl ExactSizeIterator<Item = Triple> + use<> {
        let mut stack = std::mem::take(&mut self.triples);
        stack.reverse();
        (0..stack.len()).rev().map(move |top| {
            let triple = stack.swap_remove(top);
            if stack.capacity() - top > FREED.max(top / 16) {
                stack.shrink_to_fit();
            }
            triple
        })
    }

    pub fn schema(&self) -> impl Iterator<Item = Part> {
        self.schema.iter().copied()
    }

    pub fn parts(&self, node: Name) -> impl Iterator<Item = Part> {
        self.parts.get(&node).into_iter().flatten().map(|&index| self.schema[index as usize])
    }

    /// The object of a part.
    pub fn object(&self, node: Name, word: Word) -> Option<Name> {
        self.parts(node).find(|part| part.word == word).map(|part| part.triple.object)
    }

    /// Whether the file calls itself an ontology, and so is expected to declare its names.
    pub fn is_ontology(&self, file: FileId) -> bool {
        self.ontology_files.contains(&file)
    }

    pub fn is_syntax_cell(&self, node: Name) -> bool {
        self.syntax_cells[node.index()]
    }

    /// The items of a list and the node in which it ends, or what is wrong with it.
    pub fn list(&self, head: Name) -> Result<(Vec<Name>, Name), &'static str> {
        let (mut items, mut seen, mut cell) = (Vec::new(), FxHashSet::default(), head);
        while self.words.constant(cell) != Some(Constant::Nil) {
            if !seen.insert(cell) {
                return Err("it runs in a circle");
            }
            let only = |word| {
                let objects = self.parts(cell).filter(|part| part.word == word).map(|part| part.triple.object);
                objects.dedup().at_most_one().map_err(|_| "a cell has more than one `rdf:first` or `rdf:rest`")
            };
            match (only(Word::First)?, only(Word::Rest)?) {
                (Some(first), Some(rest)) => {
                    items.push(first);
                    cell = rest;
                }
                (None, None) if cell == head => return Err("it is no list"),
                (None, None) => break,
                (None, _) => return Err("a cell has no `rdf:first`"),
                (_, None) => return Err("a cell has no `rdf:rest`"),
            }
        }
        Ok((items, cell))
    }

    /// The triple that `node` annotates.
    pub fn reified(&self, node: Name) -> Option<[Name; 3]> {
        let words = [Word::AnnotatedSource, Word::AnnotatedProperty, Word::AnnotatedTarget];
        let [subject, predicate, object] = words.map(|word| self.object(node, word));
        Some([subject?, predicate?, object?])
    }

    fn index_from(&mut self, start: usize) {
        for (place, &triple) in self.triples.iter().enumerate().skip(start) {
            let word = self.words.of(triple);
            if !word.is_data() {
                if word.is_part() {
                    self.parts.entry(triple.subject).or_default().push(self.schema.len() as u32);
                }
                self.schema.push(Part { place, word, triple });
            }
        }
    }

    /// An annotated axiom holds even where its main triple is left out.
    fn only_reified(&self) -> Vec<Triple> {
        let mut missing: IndexMap<[Name; 3], _, FxBuildHasher> = self
            .schema()
            .filter(|part| part.word == Word::AnnotatedSource)
            .filter_map(|Part { triple, .. }| Some((self.reified(triple.subject)?, triple.origin)))
            .collect();
        for triple in &self.triples {
            if missing.is_empty() {
                break;
            }
            missing.swap_remove(&triple.names());
        }
        let triple =
            |([subject, predicate, object], origin): ([Name; 3], _)| Triple { subject, predicate, object, origin };
        missing.into_iter().map(triple).collect()
    }

    fn mark_syntax_cells(&mut self) {
        let mut cells =
            self.schema().filter(|part| part.word.takes_list()).map(|part| part.triple.object).collect_vec();
        while let Some(cell) = cells.pop() {
            if !self.syntax_cells.put(cell.index()) {
                cells.extend(self.object(cell, Word::Rest));
            }
        }
    }
}
