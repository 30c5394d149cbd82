//! A database in `.kb` text. Its comments and its order stay, and new facts go at the end.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::Edit;
use crate::logic::{FileId, KnowledgeBase};
use crate::read::kb::{Conjunct, Layout};
use crate::write::Speller;

pub fn write(kb: &KnowledgeBase, file: FileId, old: &str, layout: &Layout, edit: &Edit) -> String {
    let removed: FxHashSet<_> = edit.removed.iter().collect();
    let stays = |conjunct: &&Conjunct| !conjunct.fact.is_some_and(|fact| removed.contains(&fact));
    let (mut new, mut copied) = (String::with_capacity(old.len()), 0);
    for conjuncts in layout.conjuncts.chunk_by(|one, other| one.statement == other.statement) {
        if conjuncts.iter().all(|conjunct| stays(&conjunct)) {
            continue;
        }
        let kept = conjuncts.iter().filter(stays).map(|conjunct| &old[conjunct.span.range()]).join(", ");
        let mut cut = conjuncts[0].statement.range();
        let line_end = old[cut.end..].find('\n').map_or(old.len(), |length| cut.end + length + 1);
        if kept.is_empty() && old[cut.end..line_end].trim().is_empty() {
            cut = old[..cut.start].trim_end_matches([' ', '\t']).len()..line_end;
        }
        new.extend([&old[copied..cut.start], &kept]);
        copied = cut.end;
    }
    new += &old[copied..];

    let newline = if old.contains("\r\n") { "\r\n" } else { "\n" };
    if !new.is_empty() && !new.ends_with('\n') {
        new += newline;
    }
    let speller = Speller::new(kb, Some(file)).within(&layout.prefixes);
    let facts = edit.added.iter().map(|&fact| speller.fact(fact));
    facts.chain(edit.isolated.iter().map(|&name| speller.element(name))).for_each(|line| new.extend([&line, newline]));
    new
}
