//! Transitions as lines of text, and as a graph on the states.

use arbory_automata::{Clause, Effect, Grade, Move, State, Step, TwoWay};
use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::legend::Legend;
use super::{Subject, counted};
use crate::diagram::{Diagram, Node, Shape, Tone};
use crate::write::path::operand;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Transition {
    Stay(Clause<State>),
    Move(Move),
    Grade(State, Grade),
    Edge(Clause<Step>),
    /// From a child to its parent.
    Report(arbory_automata::Rule),
}

/// All that an automaton has.
pub fn transitions(two_way: &TwoWay) -> IndexSet<Transition> {
    let grades = two_way.states().flat_map(|by| two_way.grades(by).iter().map(move |&it| Transition::Grade(by, it)));
    let stays = two_way.node_clauses().iter().cloned().map(Transition::Stay);
    // Each is followed by its mirror image.
    let edges = two_way.edge_clauses().iter().skip(1).step_by(2).cloned().map(Transition::Edge);
    stays.chain(grades).chain(two_way.moves().map(Transition::Move)).chain(edges).collect()
}

/// Where all of `body` holds, one of `heads` does, at the place that `way` tells. None stands for a clash.
struct Arrow {
    body: Vec<State>,
    way: String,
    heads: Vec<Option<State>>,
}

impl Legend<'_> {
    /// Whether a transition says more than that objects are no values, or than the name of a step says.
    pub fn is_telling(&self, transition: &Transition) -> bool {
        let is_sort = |state| [State::ALWAYS, self.symbols.thing, self.symbols.value].contains(&state);
        let is_plain = |step: Step| {
            self.glossary.step(step).is_some()
                && [step, step.inverse()].iter().all(|it| !self.glossary.witnesses.contains_key(it))
        };
        match *transition {
            Transition::Stay(Clause { ref body, ref heads }) => {
                !body.iter().chain(heads).all(|&state| is_sort(state)) || heads.is_empty() && body.len() < 2
            }
            Transition::Move(Move { by, along, effect: Effect::Send(state) }) => {
                is_plain(along) && !(by == State::ALWAYS && is_sort(state))
            }
            Transition::Move(Move { along, effect: Effect::Mark(step), .. }) => is_plain(along) && is_plain(step),
            Transition::Edge(Clause { ref body, ref heads }) => {
                body.iter().chain(heads).all(|&step| is_plain(step) && Some(step) != self.two_way.anchors().adjacent())
            }
            Transition::Grade(..) | Transition::Report(_) => true,
        }
    }

    pub fn transition(&self, transition: &Transition) -> String {
        let steps = |steps: &[Step], word| {
            steps.iter().map(|&step| operand(&self.step(step))).pad_using(1, |_| "⊥".into()).join(word)
        };
        match (transition, self.arrow(transition)) {
            (Transition::Stay(Clause { body, heads }), _) => self.clause(body, heads),
            (Transition::Edge(Clause { body, heads }), _) => {
                format!("on each edge: {} → {}", steps(body, " ∧ "), steps(heads, " ∨ "))
            }
            (_, None) => String::new(),
            (_, Some(Arrow { body, way, heads })) => {
                let heads = heads.iter().map(|head| head.map_or_else(|| "⊥".into(), |state| self.operand(state)));
                format!(
                    "{} → {}",
                    self.body(&body),
                    [way].into_iter().chain(heads).filter(|it| !it.is_empty()).join(": ")
                )
            }
        }
    }

    fn arrow(&self, transition: &Transition) -> Option<Arrow> {
        let along = |word: &str, step| format!("{word} along {}", self.step(step));
        let (body, way, heads) = match *transition {
            Transition::Edge(_) => return None,
            Transition::Stay(Clause { ref body, ref heads }) => {
                (body.clone(), String::new(), heads.iter().copied().map(Some).pad_using(1, |_| None).collect())
            }
            Transition::Move(Move { by, along: step, effect: Effect::Send(to) }) => {
                (vec![by], along("all", step), vec![Some(to)])
            }
            Transition::Move(Move { by, along: step, effect: Effect::Mark(mark) }) => {
                (vec![by], format!("{} are along {}", along("all", step), self.step(mark)), Vec::new())
            }
            Transition::Grade(by, Grade::AtMost(most, step)) => {
                (vec![by], along(&format!("at most {most}"), step), Vec::new())
            }
            Transition::Grade(by, Grade::AtLeast(least, step)) => {
                let (step, filler) = self.glossary.witnesses.get(&step).copied().unwrap_or((step, State::ALWAYS));
                let word = if least == 1 { "one".into() } else { format!("at least {least}") };
                (vec![by], along(&word, step), Vec::from_iter((filler != State::ALWAYS).then_some(Some(filler))))
            }
            Transition::Report(ref rule) => {
                let steps = rule.steps.iter().map(|&step| self.step(step)).unique().join(", ");
                let way = if rule.need.is_none() { String::new() } else { format!("the parent, by {steps}") };
                let body = rule.states.iter().copied().filter(|&state| state != State::ALWAYS).unique();
                (body.collect(), way.trim_end_matches(", by ").to_owned(), vec![rule.need])
            }
        };
        Some(Arrow { body, way, heads })
    }

    /// The states that the transitions connect, in the order met, and their number.
    pub fn graph(&self, subject: Subject<'_>, transitions: &[Transition]) -> (Diagram, usize) {
        let mut graph = Graph { legend: self, diagram: Diagram::default(), nodes: FxHashMap::default() };
        let (mut on_edges, mut seen, mut listed) = (Vec::new(), FxHashSet::default(), 0);
        for transition in transitions {
            let arrow = self.arrow(transition);
            seen.extend(arrow.iter().flat_map(|it| it.body.iter().chain(it.heads.iter().flatten())).copied());
            if seen.len() > subject.max_states || listed >= subject.max_states.saturating_mul(10) {
                continue;
            }
            listed += 1;
            graph.diagram.listing.push(self.transition(transition));
            match arrow {
                Some(arrow) => graph.add(arrow),
                None => on_edges.push(self.transition(transition).replacen("on each edge: ", "", 1)),
            }
        }
        let mut diagram = graph.diagram;
        if !on_edges.is_empty() {
            diagram.add(Node::new("on each edge", Shape::Square, Tone::Named).with(Tone::Plain, on_edges));
        }
        if listed < transitions.len() {
            let all = counted(transitions.len(), "transition");
            diagram.cut = Some(format!("cut to the first {listed} of {all}, on {}", counted(seen.len(), "state")));
        }
        (diagram, seen.len())
    }
}

struct Graph<'a> {
    legend: &'a Legend<'a>,
    diagram: Diagram,
    nodes: FxHashMap<Option<State>, usize>,
}

impl Graph<'_> {
    fn node(&mut self, state: Option<State>) -> usize {
        *self.nodes.entry(state).or_insert_with(|| {
            self.diagram.add(match state {
                None => Node::new("⊥", Shape::Round, Tone::Bad),
                Some(state) if self.legend.is_summary(state) => {
                    Node::new(self.legend.state(state), Shape::Round, Tone::Good)
                }
                Some(state) if self.legend.defers(state) => {
                    Node::new(self.legend.state(state), Shape::Round, Tone::Odd).with(Tone::Odd, ["not for ever"])
                }
                Some(state) => Node::new(self.legend.state(state), Shape::Round, Tone::Plain),
            })
        })
    }

    fn add(&mut self, Arrow { body, way, heads }: Arrow) {
        let body = body.into_iter().pad_using(1, |_| State::ALWAYS).map(|state| self.node(Some(state))).collect_vec();
        let heads = heads.into_iter().map(|head| self.node(head)).collect_vec();
        let source = match (&body[..], &heads[..]) {
            (&[only], []) => {
                return self.diagram.nodes[only].lines.extend(Node::point().with(Tone::Faint, [way]).lines);
            }
            (&[only], [_]) => only,
            _ => {
                let junction = self.diagram.add(Node::point());
                body.iter().for_each(|&from| _ = self.diagram.join(from, junction, ""));
                junction
            }
        };
        for &to in &heads {
            self.diagram.join(source, to, if heads.len() > 1 { "or" } else { &way }).is_dashed = heads.len() > 1;
        }
    }
}
