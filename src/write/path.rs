//! The words of a small automaton as a regular role, by the elimination of states.

use std::hash::Hash;

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;

/// Past this many states or letters, the expression would say less than a name for it.
const MOST_STATES: usize = 12;
const MOST_LETTERS: usize = 24;

#[derive(Clone, PartialEq, Eq)]
enum Path {
    Letter(String),
    /// Of nothing, the empty word.
    Sequence(Vec<Path>),
    Union(Vec<Path>),
    Star(Box<Path>),
}

/// The role of the empty word.
pub const STAY: &str = "[Thing]";
const EMPTY: Path = Path::Sequence(Vec::new());

/// The words from `start` to `end`. None if there is no word, or no short expression.
pub fn expression<S: Copy + Eq + Hash>(
    start: S,
    end: S,
    moves: impl Fn(S) -> Vec<(Option<String>, S)>,
) -> Option<String> {
    let (mut states, mut arcs, mut next) = (IndexSet::from([start]), IndexMap::new(), 0);
    while let Some(&state) = states.get_index(next) {
        for (letter, to) in moves(state) {
            add(&mut arcs, (next, states.insert_full(to).0), letter.map_or(EMPTY, Path::Letter));
        }
        (states.len() <= MOST_STATES).then_some(())?;
        next += 1;
    }
    let (source, sink) = (states.len(), states.len() + 1);
    arcs.extend([((source, 0), EMPTY), ((states.get_index_of(&end)?, sink), EMPTY)]);
    for state in (0..states.len()).rev() {
        let again = arcs.shift_remove(&(state, state)).map_or(EMPTY, Path::star);
        let (into, out): (Vec<_>, Vec<_>) =
            arcs.extract_if(.., |&(from, to), _| from == state || to == state).partition(|((_, to), _)| *to == state);
        for (((from, _), before), ((_, to), after)) in into.iter().cartesian_product(&out) {
            let through = [before, &again, after].into_iter().flat_map(Path::factors).cloned().collect_vec();
            let through = if through.len() == 1 { through[0].clone() } else { Path::Sequence(through) };
            (through.letters() <= MOST_LETTERS).then_some(())?;
            add(&mut arcs, (*from, *to), through);
        }
    }
    Some(arcs.get(&(source, sink))?.text(0))
}

fn add(arcs: &mut IndexMap<(usize, usize), Path>, ends: (usize, usize), path: Path) {
    let mut options = arcs.get(&ends).map_or(Vec::new(), |known| known.options().to_vec());
    path.options().iter().for_each(|option| options.extend((!options.contains(option)).then(|| option.clone())));
    arcs.insert(ends, if options.len() == 1 { options.remove(0) } else { Path::Union(options) });
}

impl Path {
    fn factors(&self) -> &[Self] {
        if let Self::Sequence(parts) = self { parts } else { std::slice::from_ref(self) }
    }

    fn options(&self) -> &[Self] {
        if let Self::Union(parts) = self { parts } else { std::slice::from_ref(self) }
    }

    fn star(self) -> Self {
        if self == EMPTY || matches!(self, Self::Star(_)) { self } else { Self::Star(Box::new(self)) }
    }

    fn letters(&self) -> usize {
        match self {
            Self::Letter(_) => 1,
            Self::Sequence(parts) | Self::Union(parts) => parts.iter().map(Self::letters).sum(),
            Self::Star(inner) => inner.letters(),
        }
    }

    /// For a place that takes a union (0), a sequence (1), an inverse (2) or only an atom (3).
    fn text(&self, needed: u8) -> String {
        let (level, text) = match self {
            Self::Letter(letter) if letter.starts_with('^') => (2, letter.clone()),
            Self::Letter(letter) => (if is_atom(letter) { 3 } else { 0 }, letter.clone()),
            Self::Star(inner) => (2, inner.text(3) + "*"),
            Self::Union(parts) if parts.contains(&EMPTY) => {
                let others = parts.iter().filter(|&part| *part != EMPTY).cloned().collect_vec();
                let once = if others.len() == 1 { others[0].text(2) } else { Self::Union(others).text(3) };
                (2, once.strip_suffix('+').map_or_else(|| once.clone() + "?", |stem| format!("{stem}*")))
            }
            Self::Union(parts) => (0, parts.iter().map(|part| part.text(1)).join(" | ")),
            Self::Sequence(parts) if parts.is_empty() => (3, STAY.into()),
            Self::Sequence(parts) => {
                let (mut texts, mut rest) = (Vec::new(), &parts[..]);
                while let [before @ .., last] = rest {
                    let plus = if let Self::Star(inner) = last {
                        before.strip_suffix(inner.factors()).zip(Some(inner))
                    } else {
                        None
                    };
                    texts.push(plus.map_or_else(|| last.text(2), |(_, inner)| inner.text(3) + "+"));
                    rest = plus.map_or(before, |(earlier, _)| earlier);
                }
                (if texts.len() == 1 { 2 } else { 1 }, texts.iter().rev().join("/"))
            }
        };
        if level < needed { format!("({text})") } else { text }
    }
}

/// Whether a text has no space and no `/` outside brackets.
fn is_atom(text: &str) -> bool {
    outside_brackets(text).all(|c| c != ' ' && c != '/')
}

fn outside_brackets(text: &str) -> impl Iterator<Item = char> {
    let mut depth = 0;
    text.chars().filter(move |&c| {
        depth += i32::from("([{<".contains(c)) - i32::from(")]}>".contains(c));
        depth <= 0
    })
}

/// A concept or a role in brackets, if it has a space outside any.
pub fn operand(text: &str) -> String {
    if outside_brackets(text).contains(&' ') { format!("({text})") } else { text.to_owned() }
}

pub fn inverse(role: &str) -> String {
    match role.strip_prefix('^') {
        Some(plain) if is_atom(plain) => plain.to_owned(),
        _ if is_atom(role) => format!("^{role}"),
        _ => format!("^({role})"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(arcs: &[(u8, &str, u8)]) -> Option<String> {
        let letter = |text: &str| (!text.is_empty()).then(|| text.to_owned());
        expression(0, 1, |state| arcs.iter().filter(|it| it.0 == state).map(|it| (letter(it.1), it.2)).collect())
    }

    #[test]
    fn an_automaton_reads_as_its_role() {
        for (arcs, role) in [
            (&[(0, "r", 1), (1, "r", 1)][..], "r+"),
            (&[(0, "r", 0), (0, "", 1)], "r*"),
            (&[(0, "r", 1), (1, "r", 1), (0, "", 1)], "r?/r*"),
            (&[(0, "r", 0), (0, "s", 0), (0, "^t", 1)], "(r | s)*/^t"),
            (&[(0, "r", 2), (2, "[A or B]", 1), (1, "r", 2)], "r/([A or B]/r)*/[A or B]"),
            (&[(0, "", 1)], "[Thing]"),
        ] {
            assert_eq!(of(arcs).unwrap(), role);
        }
        assert_eq!(of(&[(0, "r", 2)]), None);
    }
}
