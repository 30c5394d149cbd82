//! From rows of names to a sorted [`Table`] of terms.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::kb;
use crate::logic::{self, Kind, KnowledgeBase, Name};
use crate::read::kb::spelling::{is_bare_name, local_name};
use crate::table::{Table, Term};

/// The rows may repeat and come in any order.
pub fn table(kb: &KnowledgeBase, columns: Vec<String>, mut rows: Vec<Vec<Option<Name>>>) -> Table {
    // Texts are compared once, to rank the names. Rows then sort by rank.
    let mut names: Vec<Name> = rows.iter().flatten().flatten().copied().sorted_unstable().dedup().collect();
    names.sort_unstable_by_key(|&name| kb.names.term(name));
    let mut ranks = vec![0; kb.names.len()];
    for (rank, name) in names.iter().enumerate() {
        ranks[name.index()] = rank;
    }
    let rank = |cell: &Option<Name>| cell.map(|name| ranks[name.index()]);
    rows.sort_unstable_by(|left, right| left.iter().map(rank).cmp(right.iter().map(rank)));
    rows.dedup();

    let terms = terms(kb, &names, Kind::Individual);
    let cells = rows.iter().flatten().map(|cell| rank(cell).map(|rank| terms[rank].clone())).collect();
    Table::new(columns, cells, rows.len())
}

/// A name goes by its local name if no other of its kind has the same.
pub fn terms(kb: &KnowledgeBase, names: &[Name], kind: Kind) -> Vec<Term> {
    let local = |name| match kb.names.term(name) {
        logic::Term::Iri(iri) => Some(local_name(iri)),
        _ => None,
    };
    let mut bearers: FxHashMap<&str, usize> = names.iter().filter_map(|&name| Some((local(name)?, 0))).collect();
    let of_the_query = names.iter().copied().filter(|&name| !kb.names.is(name, kind));
    for local in kb.names.of_kind(kind).chain(of_the_query).filter_map(local) {
        bearers.entry(local).and_modify(|count| *count += 1);
    }
    let short = |name| match local(name) {
        Some(local) if bearers[local] == 1 && is_bare_name(local) => local.to_owned(),
        // Alone in a message, a class would go by the local name that it shares here.
        Some(local) if bearers[local] > 1 && kind == Kind::Class => kb::qualified_name(kb, name),
        _ => kb::name(kb, name),
    };
    names.iter().map(|&name| Term::new(kb.names.term(name), short(name))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(iris: &[&str], rows: &[&[Option<usize>]]) -> Vec<String> {
        let mut kb = KnowledgeBase::default();
        let names = iris.iter().map(|iri| kb.names.entity(logic::Term::Iri(iri), Kind::Individual)).collect_vec();
        let columns = vec![String::new(); rows[0].len()];
        let rows = rows.iter().map(|row| row.iter().map(|cell| cell.map(|index| names[index])).collect()).collect();
        let cell = |cell: &Option<Term>| cell.as_ref().map_or("-".to_owned(), Term::to_string);
        table(&kb, columns, rows).rows().map(|row| row.iter().map(cell).join(" ")).collect()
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
