//! Interned names. One table holds them all, since RDF tells what a name stands for only after it is used.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::vocabulary::{RDF_LANG_STRING, XSD_STRING};

/// An IRI, a blank node or a literal, by its place in [`Names`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Name(u32);

impl Name {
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

/// All names, end to end in one string: a tag, then the text. A literal has its datatype or language, a NUL and its text.
#[derive(Clone, Default)]
pub struct Names {
    text: String,
    ends: Vec<usize>,
    kinds: Vec<u8>,
    table: HashTable<Name>,
}

impl Names {
    pub fn intern(&mut self, term: Term<'_>) -> Name {
        let start = self.text.len();
        encode(term, &mut self.text);
        let Self { text, ends, kinds, table } = self;
        let hash = FxBuildHasher.hash_one(&text[start..]);
        if let Some(&known) = table.find(hash, |&name| encoded(text, ends, name) == &text[start..]) {
            text.truncate(start);
            return known;
        }
        let name = Name(ends.len() as u32);
        ends.push(text.len());
        kinds.push(0);
        table.insert_unique(hash, name, |&name| FxBuildHasher.hash_one(encoded(text, ends, name)));
        name
    }

    /// Interns `term`, and records that it stands for an entity of this kind.
    #[cfg(test)]
    pub fn entity(&mut self, term: Term<'_>, kind: Kind) -> Name {
        let name = self.intern(term);
        self.declare(name, kind);
        name
    }

    pub fn find(&self, term: Term<'_>) -> Option<Name> {
        let mut key = String::new();
        encode(term, &mut key);
        let hash = FxBuildHasher.hash_one(key.as_str());
        self.table.find(hash, |&name| encoded(&self.text, &self.ends, name) == key).copied()
    }

    pub fn term(&self, name: Name) -> Term<'_> {
        let (tag, rest) = encoded(&self.text, &self.ends, name).split_at(1);
        let parts = || rest.split_once('\0').unwrap_or_default();
        match tag {
            "<" => Term::Iri(rest),
            "_" => Term::Blank(rest),
            "\"" => Term::Literal(Literal { text: rest, datatype: XSD_STRING, language: None }),
            "@" => Term::Literal(Literal { text: parts().1, datatype: RDF_LANG_STRING, language: Some(parts().0) }),
            _ => Term::Literal(Literal { text: parts().1, datatype: parts().0, language: None }),
        }
    }

    pub fn declare(&mut self, name: Name, kind: Kind) {
        self.kinds[name.index()] |= 1 << kind as u8;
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
        self.ends.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = Name> + use<> {
        (0..self.len() as u32).map(Name)
    }

    pub fn of_kind(&self, kind: Kind) -> impl Iterator<Item = Name> {
        self.iter().filter(move |&name| self.is(name, kind))
    }
}

fn encode(term: Term<'_>, out: &mut String) {
    match term {
        Term::Iri(iri) => out.extend(["<", iri]),
        Term::Blank(label) => out.extend(["_", label]),
        Term::Literal(Literal { text, language: Some(language), .. }) => out.extend(["@", language, "\0", text]),
        Term::Literal(Literal { text, datatype: XSD_STRING, .. }) => out.extend(["\"", text]),
        Term::Literal(Literal { text, datatype, .. }) => out.extend(["^", datatype, "\0", text]),
    }
}

fn encoded<'a>(text: &'a str, ends: &[usize], name: Name) -> &'a str {
    let start = name.index().checked_sub(1).map_or(0, |before| ends[before]);
    &text[start..ends[name.index()]]
}
