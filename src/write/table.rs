//! From rows of names to a sorted [`Table`] of terms.

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{kb, order};
use crate::logic::{self, Kind, KnowledgeBase, Name, Rows};
use crate::read::kb::lexicon::is_standard;
use crate::read::kb::spelling::{is_bare_name, local_name};
use crate::table::{Table, Term};

/// The answers of one part of a query, after the names of their columns.
pub type Part<'a> = (Vec<&'a str>, Rows);

/// A cell by the place of its text among all in the table, counted from 1. An empty cell is 0.
type Rank = u32;

/// How the rows of a table stand.
pub enum Order {
    Given,
    Sorted,
    /// Sorted, and each once.
    Set,
}

/// The rows may repeat and come in any order.
pub fn table(kb: &KnowledgeBase, columns: Vec<String>, parts: Vec<Part<'_>>) -> Table {
    let (names, ranks) = ranking(kb, parts.iter().flat_map(|(_, rows)| rows.iter()).flatten());
    let mut ranked = Rows::new(columns.len());
    for (own, rows) in parts {
        let places = columns.iter().map(|column| own.iter().position(|own| own == column)).collect_vec();
        for row in rows.iter() {
            ranked.push(places.iter().map(|place| place.map_or(0, |place| ranks[row[place].index()])));
        }
    }
    ranked.sort_and_dedup();
    spelt(kb, columns, &names, ranked.iter())
}

pub fn listing(kb: &KnowledgeBase, columns: Vec<String>, rows: &Rows<Option<Name>>, order: Order) -> Table {
    let (names, ranks) = ranking(kb, rows.iter().flatten().flatten());
    let mut ranked = Rows::new(columns.len());
    rows.iter().for_each(|row| ranked.push(row.iter().map(|cell| cell.map_or(0, |name| ranks[name.index()]))));
    match order {
        Order::Given => {}
        Order::Sorted => return spelt(kb, columns, &names, ranked.iter().sorted_unstable()),
        Order::Set => ranked.sort_and_dedup(),
    }
    spelt(kb, columns, &names, ranked.iter())
}

/// The names in order, and the rank of each. Texts are compared once, and rows then sort by rank.
fn ranking<'a>(kb: &KnowledgeBase, cells: impl Iterator<Item = &'a Name>) -> (Vec<Name>, Vec<Rank>) {
    let mut used = FixedBitSet::with_capacity(kb.names.len());
    cells.for_each(|name| used.insert(name.index()));
    let names = order::sorted(&kb.names, kb.names.iter().filter(|name| used[name.index()]));
    let mut ranks = vec![0; kb.names.len()];
    names.iter().zip(1..).for_each(|(name, rank)| ranks[name.index()] = rank);
    (names, ranks)
}

fn spelt<'a>(
    kb: &KnowledgeBase,
    columns: Vec<String>,
    names: &[Name],
    rows: impl ExactSizeIterator<Item = &'a [Rank]>,
) -> Table {
    let terms = std::iter::once(None).chain(terms(kb, names, Kind::Individual).into_iter().map(Some)).collect_vec();
    let len = rows.len();
    let mut cells = Vec::with_capacity(len * columns.len());
    cells.extend(rows.flatten().map(|&rank| terms[rank as usize].clone()));
    Table::new(columns, cells, len)
}

/// A name goes by its local name if no other of its kind has the same. `names` has no repeats.
pub fn terms(kb: &KnowledgeBase, names: &[Name], kind: Kind) -> Vec<Term> {
    let shared = share_local_name(kb, names, kind);
    let is_bare = |name: Name| match kb.names.term(name) {
        // No bare name reaches a word of RDF or OWL.
        logic::Term::Iri(iri) if kind == Kind::Individual && is_standard(iri) => false,
        logic::Term::Iri(iri) if !shared[name.index()] => is_bare_name(local_name(iri)),
        // Alone in a message, a class would go by the local name that it shares here.
        _ => kind != Kind::Class && kb::bare_name(kb, name).is_some(),
    };
    Term::pooled(names.iter().map(|&name| (kb.names.term(name), is_bare(name))), &kb.prefixes)
}

/// Those of `names` whose local name another of them has too, or another name of this kind.
fn share_local_name(kb: &KnowledgeBase, names: &[Name], kind: Kind) -> FixedBitSet {
    let with_local = |name| match kb.names.term(name) {
        logic::Term::Iri(iri) => Some((name, local_name(iri))),
        _ => None,
    };
    let mut given = FixedBitSet::with_capacity(kb.names.len());
    let mut shared = given.clone();
    given.extend(names.iter().map(|name| name.index()));
    let mut bearers = FxHashMap::<&str, Name>::default();
    for (name, local) in names.iter().copied().filter_map(with_local) {
        if let Some(other) = bearers.insert(local, name) {
            shared.extend([name.index(), other.index()]);
        }
    }
    bearers.retain(|_, name| !shared[name.index()]);
    for (_, local) in kb.names.of_kind(kind).filter(|name| !given[name.index()]).filter_map(with_local) {
        if bearers.is_empty() {
            break;
        }
        shared.extend(bearers.remove(local).map(Name::index));
    }
    shared
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(iris: &[&str], rows: &[&[Option<usize>]]) -> Vec<String> {
        let mut kb = KnowledgeBase::default();
        let names = iris.iter().map(|iri| kb.names.entity(logic::Term::Iri(iri), Kind::Individual)).collect_vec();
        let columns = ["x", "y"];
        let part = |row: &&[Option<usize>]| {
            let mut rows = Rows::new(row.iter().flatten().count());
            rows.push(row.iter().flatten().map(|&index| names[index]));
            (row.iter().zip(columns).filter_map(|(cell, column)| cell.and(Some(column))).collect(), rows)
        };
        let (columns, parts) = (columns.map(String::from)[..rows[0].len()].to_vec(), rows.iter().map(part).collect());
        let cell = |cell: &Option<Term>| cell.as_ref().map_or("-".to_owned(), Term::to_string);
        table(&kb, columns, parts).rows().map(|row| row.iter().map(cell).join(" ")).collect()
    }

    #[test]
    fn rows_are_sorted_by_text_and_stand_once() {
        let (zeus, hera) = (Some(0), Some(1));
        let rows = shown(&["zeus", "hera"], &[&[zeus, hera], &[hera, zeus], &[zeus, None], &[zeus, hera]]);
        assert_eq!(rows, ["hera zeus", "zeus -", "zeus hera"]);
    }

    #[test]
    fn a_local_name_is_used_only_where_it_is_unambiguous() {
        let iris = ["http://a.example/ann", "http://a.example/bob", "http://b.example/bob"];
        assert_eq!(shown(&iris, &[&[Some(0)], &[Some(1)]]), ["ann", "<http://a.example/bob>"]);
    }

    #[test]
    fn a_table_without_columns_keeps_its_one_row() {
        assert_eq!(shown(&[], &[&[], &[]]), [""]);
    }
}
