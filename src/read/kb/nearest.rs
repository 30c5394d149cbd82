//! Warnings about the names of a query that the knowledge base lacks, each with the nearest name that it has.

use indexmap::IndexMap;
use itertools::Itertools;

use super::lexicon::{kinds, text};
use super::spelling::local_name;
use super::syntax::Span;
use crate::diagnostic::Diagnostic;
use crate::logic::{Kind, KnowledgeBase, Name, Term};
use crate::read::Source;
use crate::write::kb::name as short;

/// Each search for a nearest name may compare with millions, so the names past this many share one warning.
const MAX_SEARCHES: usize = 16;

/// Each missing name, and where it is first used.
pub type Missing = IndexMap<(Name, Wanted), Span>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Wanted {
    Class,
    Property,
    Individual,
}

impl Wanted {
    pub fn of(kind: Kind) -> Option<Self> {
        match kind {
            Kind::Class => Some(Self::Class),
            Kind::ObjectProperty | Kind::DataProperty => Some(Self::Property),
            Kind::Individual => Some(Self::Individual),
            Kind::AnnotationProperty | Kind::Datatype | Kind::Value => None,
        }
    }

    fn noun(self) -> &'static str {
        match self {
            Self::Class => "class",
            Self::Property => "property",
            Self::Individual => "individual",
        }
    }
}

pub fn warnings(source: &Source, kb: &KnowledgeBase, missing: &Missing) -> Vec<Diagnostic> {
    if missing.is_empty() {
        return Vec::new();
    }
    let names = &kb.names;
    let searched = missing.keys().take(MAX_SEARCHES);
    let mut searches: Vec<_> =
        searched.map(|&(name, wanted)| (wanted, Nearest::to(local_name(text(names, name))))).collect();
    for name in names.iter() {
        for found in kinds(names, name).filter_map(Wanted::of) {
            for (_, search) in searches.iter_mut().filter(|(wanted, _)| *wanted == found) {
                if let Term::Iri(iri) = names.term(name) {
                    search.offer(local_name(iri), name);
                }
            }
        }
    }

    let warning = |((&(name, wanted), span), (_, search)): ((_, &Span), (_, Nearest<_>))| {
        let mut message = format!("the knowledge base has no {} `{}`", Wanted::noun(wanted), short(kb, name));
        if let Some(nearest) = search.found() {
            let iri = text(names, nearest);
            let is_namesake = local_name(iri) == local_name(text(names, name));
            let shown = if is_namesake { format!("<{iri}>") } else { short(kb, nearest) };
            message += &format!("; the nearest is `{shown}`");
        }
        let warning = source.fault(span.range(), message);
        match kinds(names, name).find_map(Wanted::of) {
            Some(other) => warning.note(format!("it has that name only for some {}", other.noun())),
            None => warning,
        }
    };
    let rest = missing.get_index(MAX_SEARCHES).map(|(_, span)| {
        let mut rest = missing.keys().skip(MAX_SEARCHES).map(|&(name, _)| short(kb, name));
        source.fault(span.range(), format!("the knowledge base also lacks `{}`", rest.join("`, `")))
    });
    missing.iter().zip(searches).map(warning).chain(rest).collect()
}

/// The search for the text that is fewest edits away, whatever its case.
pub struct Nearest<T> {
    target: String,
    outline: Outline,
    best: Option<(usize, T)>,
}

impl<T> Nearest<T> {
    pub fn to(target: &str) -> Self {
        let target = folded(target).collect::<String>();
        Self { outline: Outline::of(&target), target, best: None }
    }

    pub fn offer(&mut self, text: &str, item: T) {
        let to_beat = self.best.as_ref().map_or(usize::MAX, |&(distance, _)| distance);
        if self.outline.least_distance(Outline::of(text)) < to_beat {
            let distance = strsim::osa_distance(&self.target, &folded(text).collect::<String>());
            if distance < to_beat {
                self.best = Some((distance, item));
            }
        }
    }

    pub fn found(self) -> Option<T> {
        self.best.map(|(_, item)| item)
    }
}

/// The distance takes quadratic time, so it looks only at the start of a very long text.
fn folded(text: &str) -> impl Iterator<Item = char> {
    text.chars().take(100).map(|c| c.to_ascii_lowercase())
}

/// The length of a text and the set of its characters, which rule out most texts cheaply.
#[derive(Clone, Copy, Default)]
struct Outline {
    length: usize,
    characters: u128,
}

impl Outline {
    fn of(text: &str) -> Self {
        folded(text).fold(Self::default(), |outline, c| Self {
            length: outline.length + 1,
            characters: outline.characters | 1 << (c as u32 % u128::BITS),
        })
    }

    fn least_distance(self, other: Self) -> usize {
        let lacking = |from: Self, to: Self| (to.characters & !from.characters).count_ones() as usize;
        self.length.abs_diff(other.length).max(lacking(self, other)).max(lacking(other, self))
    }
}
