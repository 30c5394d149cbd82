//! The stages that the plain explorer lays out: the one-way automaton, the product and the game.
//!
//! The named individuals are the paper's root node. Even's moves there are the labellings that the search tried.

use arbory_automata::parity::{self, Player, Position, Solution};
use arbory_automata::{Exhausted, Scarcity, Set, Spot, State, Survey};
use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::legend::Legend;
use super::{DOUBLY_EXPONENTIAL, Subject, counted, size};
use crate::diagram::{self, Diagram, Node, Shape, Tone};
use crate::reason::Stop;
use crate::reason::trace::{self, Attempt, Ending, Group, Trace};

/// How many names stand for the roots that share a game.
const MOST_NAMES: usize = 3;

pub struct Board {
    pub survey: Survey,
    /// For each attempt that was lost below a root, the position of that root.
    lost: Vec<Option<Position>>,
    /// The roots as the search left them.
    last: Vec<(Group, Position)>,
}

pub fn survey(subject: Subject<'_>, trace: &mut Trace, with_last: bool) -> Result<Board, Stop> {
    let mut groups = if with_last { trace.groups() } else { Vec::new() };
    let has_all_groups = groups.len() <= subject.positions();
    groups.truncate(subject.positions());
    let standing = |Attempt { labels, ending }: &Attempt| match ending {
        Ending::Lost(tally, _) => Some((labels[0].1.clone(), tally.clone())),
        _ => None,
    };
    let lost = trace.attempts.iter().map(standing).collect_vec();
    let roots = groups.iter().map(|group| &group.standing).chain(lost.iter().flatten()).cloned().collect_vec();
    let mut survey = trace.game_mut().survey(&roots, subject.positions(), subject.budget)?;
    survey.is_whole &= has_all_groups;
    let mut positions = survey.roots.clone().into_iter();
    let last = groups.into_iter().zip(positions.by_ref()).collect();
    Ok(Board { lost: lost.iter().map(|it| it.as_ref().and_then(|_| positions.next())).collect(), last, survey })
}

pub fn automaton(subject: Subject<'_>, mut trace: Trace) -> Result<Diagram, Stop> {
    let board = survey(subject, &mut trace, true)?;
    let painter = Painter::new(subject, &trace, &board, None);
    let starts = board.lost.iter().flatten().chain(board.last.iter().map(|(_, root)| root));
    let (mut diagram, states) = painter.paint(starts.copied().collect(), false);
    let n = trace.game().product().two_way().state_count();
    let worst = match subject.query {
        None => format!("2^O(n) states, for the n = {n} of the two-way automaton"),
        Some(_) => DOUBLY_EXPONENTIAL.to_owned(),
    };
    diagram
        .notes
        .push("It starts at each label that the search gave a named individual. A dot is a transition.".into());
    Ok(Diagram { size: size(board.amount(states, "state"), worst), ..diagram })
}

/// With `is_strategy`, the winner has only the moves that win.
pub fn game(subject: Subject<'_>, mut trace: Trace, is_strategy: bool) -> Result<Diagram, Stop> {
    let has_model = trace.has_model;
    let mut board = survey(subject, &mut trace, has_model)?;
    let below = parity::solve(&board.survey.arena, subject.budget)?;
    let (arena, mut tops) = (&mut board.survey.arena, FxHashMap::default());
    let start = arena.add(Player::Even, 0);
    for (index, lost) in board.lost.iter().enumerate() {
        if trace.was_amended() && lost.is_some_and(|root| below.winner(root) == Player::Even) {
            continue;
        }
        let attempt = arena.add(Player::Odd, 0);
        let fault = lost.unwrap_or_else(|| arena.add(Player::Even, 0));
        tops.extend(
            [(attempt, Top::Attempt(index))].into_iter().chain(lost.is_none().then_some((fault, Top::Fault(index)))),
        );
        arena.add_move(start, attempt);
        arena.add_move(attempt, fault);
    }
    if has_model {
        let model = arena.add(Player::Odd, 0);
        arena.add_move(start, model);
        board.last.iter().for_each(|&(_, root)| arena.add_move(model, root));
        tops.insert(model, Top::Model);
    }
    tops.insert(start, Top::Start);
    let solution = parity::solve(arena, subject.budget)?;
    parity::verify(arena, &solution).map_err(|_| Exhausted::Unconfirmed)?;
    let is_won = solution.winner(start) == Player::Even;
    if is_won != has_model && (is_won || board.survey.is_whole) {
        return Err(Exhausted::Unconfirmed.into());
    }

    let painter = Painter { tops, ..Painter::new(subject, &trace, &board, Some(&solution)) };
    let (mut diagram, _) = painter.paint(vec![start], is_strategy);
    diagram.notes.push(verdict(subject, has_model).to_owned());
    if trace.failures > trace.attempts.len() {
        diagram.cut = Some(format!("cut to the first {} of {} labellings", trace.attempts.len(), trace.failures));
    }
    let actual = board.amount(painter.reach(vec![start], is_strategy).len(), "position");
    Ok(Diagram { size: size(actual, subject.worst_game()), ..diagram })
}

pub fn verdict(subject: Subject<'_>, has_model: bool) -> &'static str {
    match (subject.query.is_some(), has_model) {
        (true, true) => "Even wins: some model has no match, so the query is false.",
        (true, false) => "Odd wins: every model has a match, so the query is true.",
        (false, true) => "Even wins: the knowledge base is consistent.",
        (false, false) => "Odd wins: the knowledge base is inconsistent.",
    }
}

pub fn names(subject: Subject<'_>, trace: &Trace, roots: &[trace::Node]) -> String {
    let names = roots.iter().take(MOST_NAMES).map(|&root| trace.name(subject.kb, root)).join(", ");
    if roots.len() > MOST_NAMES { format!("{names} and {} more", roots.len() - MOST_NAMES) } else { names }
}

impl Board {
    fn amount(&self, count: usize, unit: &str) -> String {
        format!("{}{}", if self.survey.is_whole { "" } else { "more than " }, counted(count, unit))
    }
}

/// A position above the roots.
#[derive(Clone, Copy)]
enum Top {
    Start,
    Attempt(usize),
    /// The conflict or the match that ends an attempt.
    Fault(usize),
    Model,
}

struct Painter<'a> {
    subject: Subject<'a>,
    trace: &'a Trace,
    legend: Legend<'a>,
    board: &'a Board,
    /// None for an automaton, which has no players.
    solution: Option<&'a Solution>,
    tops: FxHashMap<Position, Top>,
    roots: FxHashMap<Position, String>,
}

impl<'a> Painter<'a> {
    fn new(subject: Subject<'a>, trace: &'a Trace, board: &'a Board, solution: Option<&'a Solution>) -> Self {
        let lost = board.lost.iter().zip(&trace.attempts);
        let lost = lost.filter_map(|(root, attempt)| Some(((*root)?, trace.name(subject.kb, attempt.labels[0].0))));
        let roots =
            lost.chain(board.last.iter().map(|(group, root)| (*root, names(subject, trace, &group.roots)))).collect();
        let legend = Legend::of(trace, subject.kb, subject.query);
        Self { subject, trace, legend, board, solution, tops: FxHashMap::default(), roots }
    }

    fn spot(&self, position: Position) -> Option<&Spot> {
        self.board.survey.spots.get(position.index())
    }

    /// Where Even has one child to pick, the move goes straight to it.
    fn moves(&self, from: Position, is_strategy: bool) -> Vec<Position> {
        let arena = &self.board.survey.arena;
        let choice = self.solution.filter(|_| is_strategy).and_then(|solution| solution.choice(from));
        let onward = |&to: &Position| match (self.spot(to), arena.moves(to)) {
            (Some(Spot::Profile(_)), &[only]) => Some(only),
            (Some(Spot::Children(counts)), _) if counts.is_empty() && self.solution.is_none() => None,
            _ => Some(to),
        };
        arena.moves(from).iter().filter(|&&to| choice.is_none_or(|choice| choice == to)).filter_map(onward).collect()
    }

    fn reach(&self, starts: Vec<Position>, is_strategy: bool) -> IndexSet<Position> {
        let (mut reached, mut next) = (IndexSet::from_iter(starts), 0);
        while let Some(&position) = reached.get_index(next) {
            reached.extend(self.moves(position, is_strategy));
            next += 1;
        }
        reached
    }

    /// Also gives the number of states.
    fn paint(&self, starts: Vec<Position>, is_strategy: bool) -> (Diagram, usize) {
        let (reached, mut diagram, mut states) = (self.reach(starts, is_strategy), Diagram::default(), 0);
        for (from, &position) in reached.iter().enumerate() {
            states += usize::from(matches!(self.spot(position), Some(Spot::State { .. }) | None));
            if states > self.subject.max_states + 1 {
                diagram.add(Node::default());
                continue;
            }
            let moves = self.moves(position, is_strategy);
            let index = |to| reached.get_index_of(&to).expect("every move was followed");
            let choice = self.choice(position);
            let node = self.node(position);
            let part = self.solution.map(|_| diagram::Position {
                owner: self.board.survey.arena.owner(position) as u8,
                priority: self.board.survey.arena.priority(position),
                winner: self.winner(position).map(|winner| winner as u8),
                choice: choice.map(index),
                is_cut: choice.is_none()
                    && [None, Some(self.board.survey.arena.owner(position))].contains(&self.winner(position)),
            });
            diagram.add(Node { position: part, ..node });
            for to in moves {
                let tone = if choice == Some(to) { self.tone(position) } else { Tone::Plain };
                diagram.join(from, index(to), self.label(position, to)).tone = tone;
            }
        }
        self.subject.cut(&mut diagram, states);
        if !self.board.survey.is_whole {
            let shown = states.min(self.subject.max_states);
            diagram.cut = Some(format!(
                "cut to the first {}; the stage is too large to lay out in full",
                counted(shown, "state")
            ));
        }
        (diagram, states)
    }

    /// Where moves are missing, Even's wins still stand, and the search has settled the top.
    fn winner(&self, position: Position) -> Option<Player> {
        let winner = self.solution?.winner(position);
        match self.tops.get(&position) {
            Some(Top::Start | Top::Model) if self.trace.has_model => Some(Player::Even),
            Some(_) => Some(Player::Odd),
            None if self.board.last.iter().any(|&(_, root)| root == position) => Some(Player::Even),
            None => (self.board.survey.is_whole || winner == Player::Even || self.roots.contains_key(&position))
                .then_some(winner),
        }
    }

    fn choice(&self, position: Position) -> Option<Position> {
        if self.trace.has_model && matches!(self.tops.get(&position), Some(Top::Start)) {
            return self.moves(position, false).pop();
        }
        let is_known = self.winner(position) == Some(self.solution?.winner(position));
        self.solution?.choice(position).filter(|_| is_known).and(self.moves(position, true).pop())
    }

    fn tone(&self, position: Position) -> Tone {
        match self.winner(position) {
            Some(Player::Even) => Tone::Even,
            Some(Player::Odd) => Tone::Odd,
            None if self.roots.contains_key(&position) => Tone::Named,
            None => Tone::Plain,
        }
    }

    fn node(&self, position: Position) -> Node {
        let (legend, tone, arena) = (&self.legend, self.tone(position), &self.board.survey.arena);
        match self.spot(position) {
            None => self.top(self.tops[&position], tone),
            Some(Spot::Children(_)) if self.solution.is_none() => Node::point(),
            Some(Spot::Children(_)) => Node::new("", Shape::Square, tone),
            Some(Spot::Profile(_)) => Node::new("", Shape::Round, tone).with(Tone::Faint, ["one of"]),
            Some(Spot::State { node, owed, lacks }) => {
                let mut state = legend.node(self.roots.get(&position).cloned(), &node.label, tone);
                let is_stuck = arena.moves(position).is_empty() && self.board.survey.is_whole;
                let needs = lacks.members().map(|it| format!("a child would need: {}", legend.state(it)));
                state = state.with(Tone::Faint, legend.two_way.anchors().proxy(node).map(proxy));
                state = state.with(Tone::Odd, owed.members().map(|it| format!("owes: {}", legend.state(it))));
                state =
                    state.with(Tone::Bad, ["no children fit".to_owned()].into_iter().chain(needs).filter(|_| is_stuck));
                let is_breakpoint = owed.is_empty() && !legend.two_way.threads().is_empty();
                Node { shape: if is_breakpoint { Shape::Double } else { Shape::Round }, ..state }
            }
        }
    }

    fn top(&self, top: Top, tone: Tone) -> Node {
        let (legend, name) = (&self.legend, |root| self.trace.name(self.subject.kb, root));
        let line = |names: String, label: &Set<State>| format!("{names}: {}", legend.label(label).0);
        match top {
            Top::Start => {
                let note = (!self.trace.has_model).then_some("what these teach rules out all others");
                Node::new("label the named individuals", Shape::Round, tone).with(Tone::Faint, note)
            }
            Top::Model => {
                let lines =
                    self.board.last.iter().map(|(group, root)| line(self.roots[root].clone(), &group.standing.0));
                Node::new(format!("labelling {}", self.trace.failures + 1), Shape::Square, tone)
                    .with(Tone::Plain, lines)
            }
            Top::Attempt(index) => {
                let Attempt { labels, ending } = &self.trace.attempts[index];
                let lines = labels.iter().sorted_by_key(|it| it.0).map(|(root, label)| line(name(*root), label));
                let lemmas = if let Ending::Lost(_, lemmas) = ending { &lemmas[..] } else { &[] };
                let lessons = lemmas.iter().map(|lemma| format!("teaches: {}", legend.lemma(lemma)));
                Node::new(format!("labelling {}", index + 1), Shape::Square, tone)
                    .with(Tone::Plain, lines)
                    .with(Tone::Faint, lessons)
            }
            Top::Fault(index) => match &self.trace.attempts[index].ending {
                Ending::Conflict(conflict)
                    if let Some((root, state)) =
                        legend.glossary.matches.iter().find_map(|body| Trace::bearer(conflict, body)) =>
                {
                    Node::new("a match", Shape::Round, tone)
                        .with(Tone::Bad, [format!("{}: {}", name(root), legend.glossary.concept(state))])
                }
                Ending::Conflict(conflict) => {
                    let step = |step| crate::write::path::operand(&legend.step(step));
                    let [body, heads] = self.trace.assertions(self.subject.kb, conflict, |it| legend.operand(it), step);
                    let lacking = heads.into_iter().map(|head| format!("not {head}"));
                    Node::new("a clash", Shape::Round, tone).with(Tone::Bad, body.into_iter().chain(lacking))
                }
                Ending::Match(seats) => {
                    let seats =
                        seats.iter().map(|&(variable, root, is_below)| (legend.term(variable), is_below, name(root)));
                    let seats = seats.filter(|(term, _, name)| term != name);
                    let lines = seats.map(|(term, is_below, name)| {
                        format!("{term} {} {name}", if is_below { "below" } else { "=" })
                    });
                    Node::new("a match", Shape::Round, tone).with(Tone::Bad, lines)
                }
                Ending::Lost(..) => unreachable!("such an attempt ends at a root"),
            },
        }
    }

    /// The edge to a child, and how many there are.
    fn label(&self, from: Position, to: Position) -> String {
        let arena = &self.board.survey.arena;
        let edge = match self.spot(to) {
            Some(Spot::State { node, .. }) => self.legend.edge(&node.edge),
            _ => String::new(),
        };
        let Some(Spot::Children(counts)) = self.spot(from) else { return edge };
        let slot = arena.moves(from).iter().position(|&next| next == to || arena.moves(next) == [to]);
        copies(slot.map_or(1, |slot| counts[slot]), &edge)
    }
}

pub fn copies(count: u64, edge: &str) -> String {
    if count == 1 { edge.to_owned() } else { format!("{count} × {edge}") }
}

pub fn proxy(scarcity: Scarcity) -> &'static str {
    if scarcity == Scarcity::Identity { "stands for its parent" } else { "stands for the named individual" }
}
