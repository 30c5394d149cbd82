//! Parity games in the format of PGSolver: `parity N;`, and then `id priority owner successor,… "name";` for each node.

use std::ops::Range;

use arbory_automata::Budget;
use arbory_automata::parity::{Arena, Player};
use indexmap::IndexMap;
use itertools::Itertools;

use super::Source;
use super::source::poll;
use crate::diagnostic::Diagnostic;

pub struct Game {
    pub arena: Arena,
    /// For each position. They ascend.
    pub ids: Vec<u64>,
}

/// A number and where it stands.
type Number = (u64, Range<usize>);

struct Scanner<'a> {
    source: &'a Source,
    at: usize,
}

pub fn read(source: &Source, budget: &Budget) -> Result<Game, Diagnostic> {
    let mut scanner = Scanner { source, at: 0 };
    let mut header =
        |word| scanner.eat(word).then(|| scanner.number("a number").and_then(|it| scanner.end().map(|()| it)));
    let (size, start) = (header("parity").transpose()?, header("start").transpose()?);
    let mut nodes = IndexMap::new();
    while !scanner.rest().is_empty() || nodes.is_empty() {
        poll(budget)?;
        let (id, span) = scanner.number("a node, such as `0 2 1 0,1;`")?;
        let (priority, _) = scanner.number("a priority")?;
        let owner = match scanner.number("an owner")? {
            (0, _) => Player::Even,
            (1, _) => Player::Odd,
            (_, span) => return Err(source.fault(span, "the owner is 0 or 1")),
        };
        let mut moves = vec![scanner.number("a successor")?];
        while scanner.eat(",") {
            moves.push(scanner.number("a successor")?);
        }
        if scanner.eat("\"") {
            let open = scanner.at - 1..scanner.at;
            scanner.at +=
                1 + source.text[open.end..].find('"').ok_or_else(|| source.fault(open, "this name has no end"))?;
        }
        scanner.end()?;
        if nodes.insert(id, (priority, owner, moves)).is_some() {
            return Err(source.fault(span, format!("node {id} is described twice")));
        }
    }
    nodes.sort_unstable_keys();
    // Writers differ on whether the header gives the number of nodes or the highest id.
    let (count, highest) = (nodes.len() as u64, nodes.last().map_or(0, |(&id, _)| id));
    if let Some((size, span)) = size.filter(|&(size, _)| size > count.max(highest)) {
        let message =
            format!("the header says {size}, but the number of nodes is {count} and the highest is {highest}");
        return Err(source.fault(span, message).note("the file may be cut short; if it is whole, take the header out"));
    }
    let index = |(id, span): &Number| {
        nodes.get_index_of(id).ok_or_else(|| source.fault(span.clone(), format!("there is no node {id}")))
    };
    start.iter().try_for_each(|start| index(start).map(drop))?;

    // Only the order and the parity of priorities matter.
    let priorities = nodes.values().map(|node| node.0).sorted_unstable().dedup().collect_vec();
    let rank = |priority: u64| 2 * priorities.partition_point(|&lower| lower < priority) as u32 + (priority % 2) as u32;
    let mut arena = Arena::default();
    let positions = nodes.values().map(|&(priority, owner, _)| arena.add(owner, rank(priority))).collect_vec();
    for (&from, (_, _, moves)) in positions.iter().zip(nodes.values()) {
        moves.iter().try_for_each(|to| index(to).map(|to| arena.add_move(from, positions[to])))?;
    }
    Ok(Game { arena, ids: nodes.into_keys().collect() })
}

impl<'a> Scanner<'a> {
    fn rest(&mut self) -> &'a str {
        let rest = self.source.text[self.at..].trim_start();
        self.at = self.source.text.len() - rest.len();
        rest
    }

    fn eat(&mut self, word: &str) -> bool {
        let is_there = self.rest().starts_with(word);
        self.at += if is_there { word.len() } else { 0 };
        is_there
    }

    fn number(&mut self, what: &str) -> Result<Number, Diagnostic> {
        let rest = self.rest();
        let digits = &rest[..rest.bytes().take_while(u8::is_ascii_digit).count()];
        let span = self.at..self.at + digits.len();
        let number = match digits.parse() {
            Ok(number) => number,
            Err(_) if digits.is_empty() => return Err(self.expected(what)),
            Err(_) => return Err(self.source.fault(span, format!("a number is at most {}", u64::MAX))),
        };
        self.at = span.end;
        Ok((number, span))
    }

    fn end(&mut self) -> Result<(), Diagnostic> {
        if self.eat(";") { Ok(()) } else { Err(self.expected("`;`")) }
    }

    fn expected(&mut self, what: &str) -> Diagnostic {
        match self.rest().chars().next() {
            Some(found) => self.source.fault(self.at..self.at + 1, format!("expected {what}, found `{found}`")),
            None => {
                let end = self.source.text.trim_end().len();
                self.source.fault(end..end, format!("expected {what}, found the end of the file"))
            }
        }
    }
}
