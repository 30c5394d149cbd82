//! The triples of all files, indexed where several together make one thing.

use fixedbitset::FixedBitSet;
use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::document::Triple;
use super::word::{Constant, Type, Word, Words};
use crate::logic::{FileId, Name, Names};

pub struct Graph {
    pub triples: Vec<Triple>,
    pub words: Words,
    /// For each subject, the places of its triples that are [parts](Word::is_part).
    parts: FxHashMap<Name, SmallVec<[u32; 4]>>,
    /// The cells of the lists that belong to OWL's or SWRL's syntax.
    syntax_cells: FixedBitSet,
    ontology_files: FxHashSet<FileId>,
}

/// A triple that describes its subject together with others.
#[derive(Clone, Copy)]
pub struct Part {
    /// In [`Graph::triples`].
    pub place: usize,
    pub word: Word,
    pub triple: Triple,
}

impl Graph {
    pub fn new(triples: Vec<Triple>, names: &Names) -> Self {
        let syntax_cells = FixedBitSet::with_capacity(names.len());
        let words = Words::find(names);
        let ontologies = triples.iter().filter(|&&triple| words.of(triple) == Word::Is(Type::Ontology));
        let ontology_files = ontologies.map(|triple| triple.origin.file).collect();
        let mut graph = Self { triples, words, parts: FxHashMap::default(), syntax_cells, ontology_files };
        graph.index_from(0);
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

    pub fn parts(&self, node: Name) -> impl Iterator<Item = Part> {
        self.parts.get(&node).into_iter().flatten().map(|&place| {
            let triple = self.triples[place as usize];
            Part { place: place as usize, word: self.words.of(triple), triple }
        })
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
            if self.words.of(triple).is_part() {
                self.parts.entry(triple.subject).or_default().push(place as u32);
            }
        }
    }

    /// An annotated axiom holds even where its main triple is left out.
    fn only_reified(&self) -> Vec<Triple> {
        let mut missing: IndexMap<[Name; 3], _, FxBuildHasher> = self
            .iter()
            .filter(|&(word, _)| word == Word::AnnotatedSource)
            .filter_map(|(_, triple)| Some((self.reified(triple.subject)?, triple.origin)))
            .collect();
        for triple in &self.triples {
            missing.swap_remove(&triple.names());
        }
        let triple =
            |([subject, predicate, object], origin): ([Name; 3], _)| Triple { subject, predicate, object, origin };
        missing.into_iter().map(triple).collect()
    }

    fn mark_syntax_cells(&mut self) {
        let mut cells =
            self.iter().filter(|(word, _)| word.takes_list()).map(|(_, triple)| triple.object).collect_vec();
        while let Some(cell) = cells.pop() {
            if !self.syntax_cells.put(cell.index()) {
                cells.extend(self.object(cell, Word::Rest));
            }
        }
    }
}
