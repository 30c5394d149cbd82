//! Interned names. One table holds them all, since RDF tells what a name stands for only after it is used.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::terms::{Key, Shape, Terms};

/// An IRI, a blank node or a literal, by its place in [`Names`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Name(u32);

impl Name {
    /// A filler for a slot that is set before it is read.
    pub const FIRST: Self = Self(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The text of a name.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Term<'a> {
    /// A bare name of `.kb` text is an IRI with no scheme.
    Iri(&'a str),
    /// Readers keep the labels of different files apart.
    Blank(&'a str),
    Literal(Literal<'a>),
}

impl<'a> Term<'a> {
    /// An IRI, the label of a blank node, or the text of a literal.
    pub fn text(self) -> &'a str {
        let (Self::Iri(text) | Self::Blank(text) | Self::Literal(Literal { text, .. })) = self;
        text
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Literal<'a> {
    pub text: &'a str,
    pub datatype: &'a str,
    /// In lower case. With a language, the datatype is `rdf:langString`.
    pub language: Option<&'a str>,
}

/// What a name stands for. A name may have several kinds (punning), and each is a separate entity.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Kind {
    Class,
    ObjectProperty,
    DataProperty,
    AnnotationProperty,
    Datatype,
    Individual,
    /// A literal that a fact or an axiom uses as a value, and not only an annotation.
    Value,
}

/// All names, numbered in the order met.
#[derive(Clone, Default)]
pub struct Names {
    terms: Terms,
    kinds: Vec<u8>,
    table: HashTable<Name>,
}

impl Names {
    pub fn intern(&mut self, term: Term<'_>) -> Name {
        let key = Key::from(term);
        let hash = FxBuildHasher.hash_one(key);
        if let Some(&known) = self.table.find(hash, |name| self.terms.has_at(name.index(), key)) {
            return known;
        }
        if self.table.len() == self.table.capacity() {
            self.grow();
        }
        let name = Name(self.len() as u32);
        self.terms.push(key);
        self.kinds.push(0);
        self.table.insert_unique(hash, name, |&name| hash_of(&self.terms, name));
        name
    }

    /// The variable `?name` of an action. It is a blank node of no file, and has no kind.
    pub fn variable(&mut self, name: &str) -> Name {
        self.intern(Term::Blank(&format!("?{name}")))
    }

    pub fn is_variable(&self, name: Name) -> bool {
        self.is_blank(name) && self.term(name).text().starts_with('?')
    }

    /// A variable that nothing has used.
    pub fn fresh_variable(&mut self) -> Name {
        self.variable(&format!("#{}", self.len()))
    }

    /// A bare name that nothing has used: `stem`, `_` and a number.
    pub fn fresh(&mut self, stem: &str) -> Name {
        let mut texts = (1..).map(|number| format!("{stem}_{number}"));
        let text = texts.find(|text| self.find(Term::Iri(text)).is_none()).unwrap_or_default();
        self.intern(Term::Iri(&text))
    }

    /// Left to itself, the table would read the texts in random order, and hold its old and new memory at once.
    #[cold]
    fn grow(&mut self) {
        self.table = HashTable::new();
        self.table = HashTable::with_capacity(2 * self.len().max(7));
        let hash = |&name: &Name| hash_of(&self.terms, name);
        for name in self.iter() {
            self.table.insert_unique(hash(&name), name, hash);
        }
    }

    /// Interns `term`, and records that it stands for an entity of this kind.
    #[cfg(test)]
    pub fn entity(&mut self, term: Term<'_>, kind: Kind) -> Name {
        let name = self.intern(term);
        self.declare(name, kind);
        name
    }

    pub fn find(&self, term: Term<'_>) -> Option<Name> {
        let key = Key::from(term);
        self.table.find(FxBuildHasher.hash_one(key), |name| self.terms.has_at(name.index(), key)).copied()
    }

    #[inline]
    pub fn term(&self, name: Name) -> Term<'_> {
        self.terms.get(name.index())
    }

    /// Unlike a look at the [`Self::term`], this touches no text.
    #[inline]
    pub fn is_literal(&self, name: Name) -> bool {
        !matches!(self.terms.shape(name.index()), Shape::Iri | Shape::Blank)
    }

    #[inline]
    pub fn is_blank(&self, name: Name) -> bool {
        self.terms.shape(name.index()) == Shape::Blank
    }

    pub fn declare(&mut self, name: Name, kind: Kind) {
        self.kinds[name.index()] |= 1 << kind as u8;
    }

    /// Declares an individual or a value, whichever `name` can be.
    pub fn declare_element(&mut self, name: Name) {
        self.declare(name, if self.is_literal(name) { Kind::Value } else { Kind::Individual });
    }

    /// Takes a kind away from all names.
    pub fn forget(&mut self, kind: Kind) {
        self.kinds.iter_mut().for_each(|kinds| *kinds &= !(1 << kind as u8));
    }

    pub fn is(&self, name: Name, kind: Kind) -> bool {
        self.kinds[name.index()] & (1 << kind as u8) != 0
    }

    /// Whether `name` has any kind but that of a value.
    pub fn is_entity(&self, name: Name) -> bool {
        self.kinds[name.index()] & !(1 << Kind::Value as u8) != 0
    }

    pub fn len(&self) -> usize {
        self.terms.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = Name> + use<> {
        (0..self.len() as u32).map(Name)
    }

    /// The name with this [index](Name::index).
    pub fn at(&self, index: usize) -> Option<Name> {
        (index < self.len()).then_some(Name(index as u32))
    }

    pub fn of_kind(&self, kind: Kind) -> impl Iterator<Item = Name> {
        self.iter().filter(move |&name| self.is(name, kind))
    }
}

fn hash_of(terms: &Terms, name: Name) -> u64 {
    FxBuildHasher.hash_one(Key::from(terms.get(name.index())))
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;
    use crate::logic::vocabulary::{RDF_LANG_STRING, XSD_STRING};

    #[test]
    fn terms_with_the_same_text_stay_apart_as_the_table_grows() {
        let texts = (0..500).map(|number| number.to_string()).chain(["", "en\0", "en"].map(String::from)).collect_vec();
        let literal = |text, datatype, language| Term::Literal(Literal { text, datatype, language });
        let terms = texts.iter().map(String::as_str).flat_map(|text| {
            let (plain, tagged) = (literal(text, XSD_STRING, None), literal(text, RDF_LANG_STRING, Some("en")));
            [Term::Iri(text), Term::Blank(text), plain, tagged, literal(text, "en", None)]
        });
        let mut names = Names::default();
        let interned = terms.clone().map(|term| names.intern(term)).collect_vec();
        assert!(names.iter().eq(interned));
        for (term, name) in terms.zip(names.iter()) {
            assert_eq!((names.find(term), names.intern(term), names.term(name)), (Some(name), name, term));
        }
    }
}
