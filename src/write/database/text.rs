//! A database in `.kb` text. Its comments and its order stay, and new facts go at the end.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::Edit;
use crate::logic::{Atom, FileId, KnowledgeBase, Name, Term};
use crate::read::kb::spelling::local_name;
use crate::read::kb::{Conjunct, Layout};
use crate::write::Speller;

pub fn write(kb: &KnowledgeBase, file: FileId, old: &str, layout: &Layout, edit: &Edit) -> String {
    let removed: FxHashSet<_> = edit.removed.iter().collect();
    let goes = |conjunct: &Conjunct| conjunct.fact.is_some_and(|fact| removed.contains(&fact));
    let (written, speller) =
        (|it: &Conjunct| &old[it.span.range()], Speller::new(kb, Some(file)).within(&layout.prefixes));

    // A fact that goes may be the only one to spell out an IRI, which others call by its local name.
    let names = |fact: Atom| [fact.predicate.name(), fact.subject, fact.object];
    let spelt_out = layout
        .conjuncts
        .iter()
        .filter(|it| goes(it) && written(it).contains(':'))
        .flat_map(|it| it.fact)
        .flat_map(names);
    let at_risk: FxHashSet<Name> = spelt_out.filter(|&name| has_bare_twin(kb, name)).collect();
    let is_bare_in = |text: &str, name| {
        let local = local_name(kb.names.term(name).text());
        at_risk.contains(&name) && text.split(['(', ',', ')']).any(|word| word.trim() == local)
    };
    let respelt = |it: &Conjunct| {
        it.fact.filter(|&fact| !at_risk.is_empty() && names(fact).into_iter().any(|name| is_bare_in(written(it), name)))
    };
    let in_full = (!at_risk.is_empty()).then(|| Speller::new(kb, Some(file)).within(&[]));

    let (mut new, mut copied) = (String::with_capacity(old.len()), 0);
    for conjuncts in layout.conjuncts.chunk_by(|one, other| one.statement == other.statement) {
        if !conjuncts.iter().any(|conjunct| goes(conjunct) || respelt(conjunct).is_some()) {
            continue;
        }
        let text = |it| {
            respelt(it).zip(in_full.as_ref()).map_or_else(|| written(it).to_owned(), |(fact, full)| full.fact(fact))
        };
        let kept = conjuncts.iter().filter(|conjunct| !goes(conjunct)).map(text).join(", ");
        let mut cut = conjuncts[0].statement.range();
        let line_end = old[cut.end..].find('\n').map_or(old.len(), |length| cut.end + length + 1);
        if kept.is_empty() && old[cut.end..line_end].trim().is_empty() {
            cut = old[..cut.start].trim_end_matches([' ', '\t']).len()..line_end;
        }
        new.extend([&old[copied..cut.start], &kept]);
        copied = cut.end;
    }
    new += &old[copied..];

    if !new.is_empty() && !new.ends_with('\n') {
        new.push('\n');
    }
    let facts = edit.added.iter().map(|&fact| speller.fact(fact));
    facts.chain(edit.isolated.iter().map(|&name| speller.element(name))).for_each(|line| new.extend([&line, "\n"]));
    new
}

/// Whether some text has used the local name of an IRI as a bare name.
fn has_bare_twin(kb: &KnowledgeBase, name: Name) -> bool {
    matches!(kb.names.term(name), Term::Iri(iri) if kb.names.find(Term::Iri(local_name(iri))).is_some_and(|twin| twin != name))
}
