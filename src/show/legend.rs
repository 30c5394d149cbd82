//! Words for states and steps: those of the compiler, and those that the product makes as it goes.

use arbory_automata::complement::{Complement, Item, Progress};
use arbory_automata::matching::{Atom, Variable};
use arbory_automata::walk::{Direction, Letter, Place};
use arbory_automata::{Lemma, Set, State, Step, TwoWay};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::compile::{CompiledQuery, Glossary, Symbols};
use crate::diagram::{Node, Shape, Tone};
use crate::logic::{self, Argument, KnowledgeBase, Query};
use crate::reason::trace::Trace;
use crate::write;
use crate::write::path::{STAY, expression, operand};

pub struct Legend<'a> {
    pub symbols: &'a Symbols,
    pub glossary: &'a Glossary,
    pub two_way: &'a TwoWay,
    pub complement: &'a Complement,
    /// The variables, and then the constants.
    terms: Vec<String>,
    classes: FxHashSet<State>,
    properties: FxHashSet<Step>,
    loops: FxHashMap<State, (Place, Place)>,
    thread_loops: FxHashMap<State, (Place, Place)>,
}

impl<'a> Legend<'a> {
    pub fn of(trace: &'a Trace, kb: &KnowledgeBase, query: Option<&Query>) -> Self {
        let product = trace.game().product();
        Self::new(kb, trace.symbols(), product.two_way(), product.complement(), query.zip(trace.query.as_ref()))
    }

    pub fn new(
        kb: &KnowledgeBase,
        symbols: &'a Symbols,
        two_way: &'a TwoWay,
        complement: &'a Complement,
        query: Option<(&Query, &CompiledQuery)>,
    ) -> Self {
        let terms = query.into_iter().flat_map(|(query, compiled)| {
            let variables = (0..query.variables.len() as u32).map(|index| Argument::Variable(logic::Variable(index)));
            let constants = compiled.constants.iter().map(|&(_, name)| Argument::Constant(name));
            variables.chain(constants).map(|term| write::kb::argument(kb, &query.variables, term))
        });
        let [loops, thread_loops] = [complement.matcher().walks(), two_way.threads()]
            .map(|walks| walks.loops().map(|(state, from, to)| (state, (from, to))).collect());
        Self {
            symbols,
            glossary: symbols.glossary.as_ref().expect("what is shown is compiled with a glossary"),
            two_way,
            complement,
            terms: terms.collect(),
            classes: symbols.classes().map(|(_, state)| state).collect(),
            properties: symbols.properties().flat_map(|(_, step)| [step, step.inverse()]).collect(),
            loops,
            thread_loops,
        }
    }

    pub fn term(&self, variable: Variable) -> &str {
        &self.terms[variable.index()]
    }

    /// Whether the state is a loop or an item of the query.
    pub fn is_summary(&self, state: State) -> bool {
        self.loops.contains_key(&state) || self.complement.item(state).is_some()
    }

    /// Whether the state puts off an eventuality.
    pub fn defers(&self, state: State) -> bool {
        !self.two_way.threads().moves(Place::of(state), Direction::Forward).is_empty()
    }

    pub fn state(&self, state: State) -> String {
        if let Some(item) = self.complement.item(state) {
            self.item(item)
        } else if let Some(&(from, to)) = self.loops.get(&state) {
            let ends = if [from, to].iter().any(|&place| self.unparked(place) != place) {
                format!("({}, {})", self.spot(from), self.spot(to))
            } else {
                String::new()
            };
            format!("a loop below reads {}{ends}{}", self.between(from, to), self.rest(to))
        } else if let Some(&ends) = self.thread_loops.get(&state) {
            let [from, to] = <[Place; 2]>::from(ends).map(|place| match self.two_way.threads().unpark(place) {
                Some((nominal, place)) => format!("{} at {}", self.operand(place.state()), self.operand(nominal)),
                None => self.operand(place.state()),
            });
            format!("a loop below puts off {from} to {to}")
        } else if let Some((nominal, reported)) = self.two_way.anchors().reported(state) {
            format!("report: {} SubClassOf {}", self.operand(nominal), self.state(reported))
        } else {
            self.glossary.state(state)
        }
    }

    pub fn operand(&self, state: State) -> String {
        operand(&self.state(state))
    }

    pub fn step(&self, step: Step) -> String {
        self.glossary.step(step).unwrap_or_else(|| "a helper step".into())
    }

    /// The properties on an edge.
    pub fn edge(&self, edge: &Set<Step>) -> String {
        edge.members().filter(|step| self.properties.contains(step)).map(|step| self.step(step)).join(", ")
    }

    /// The classes of a label in one text, and then each other state.
    pub fn label(&self, label: &Set<State>) -> (String, Vec<State>) {
        let telling = label.members().filter(|&state| state != State::ALWAYS && state != self.symbols.thing);
        let (classes, others): (Vec<_>, Vec<_>) = telling.partition(|state| self.classes.contains(state));
        let sort = if label.has(self.symbols.value) { "a value" } else { "Thing" };
        (if classes.is_empty() { sort.into() } else { classes.into_iter().map(|it| self.state(it)).join(", ") }, others)
    }

    /// A state of the one-way automaton. What the query adds to it has a tone of its own.
    pub fn node(&self, root: Option<String>, label: &Set<State>, tone: Tone) -> Node {
        let (classes, others) = self.label(label);
        let (summary, concepts): (Vec<_>, Vec<_>) = others.into_iter().partition(|&state| self.is_summary(state));
        let title = root.map_or(classes.clone(), |name| format!("{name}: {classes}"));
        let texts = |states: Vec<State>| states.into_iter().map(|state| self.state(state)).unique();
        Node::new(title, Shape::Round, tone).with(Tone::Plain, texts(concepts)).with(Tone::Good, texts(summary))
    }

    /// `A ∧ B → C ∨ D`
    pub fn clause(&self, body: &[State], heads: &[State]) -> String {
        let heads = heads.iter().map(|&state| self.operand(state)).pad_using(1, |_| "⊥".into()).join(" ∨ ");
        format!("{} → {heads}", self.body(body))
    }

    pub fn body(&self, body: &[State]) -> String {
        body.iter().map(|&state| self.operand(state)).pad_using(1, |_| "anything".into()).join(" ∧ ")
    }

    pub fn lemma(&self, Lemma { body, heads, crowded, .. }: &Lemma) -> String {
        let crowds = crowded.members().map(|(step, count)| format!(", given {count} along {}", self.step(step)));
        self.clause(body, heads) + &crowds.collect::<String>()
    }

    /// The letters that a walk may read at a place, but for the loops.
    pub fn moves(&self, place: Place) -> impl Iterator<Item = (Option<String>, Place)> {
        let moves = self.complement.matcher().walks().moves(place, Direction::Forward).iter();
        let given =
            moves.filter(|(letter, _)| !matches!(letter, Letter::Test(state) if self.loops.contains_key(state)));
        given.map(|&(letter, to)| (self.glossary.letter(letter), to))
    }

    /// What a walk must read between two places.
    pub fn between(&self, from: Place, to: Place) -> String {
        let [from, to] = [from, to].map(|place| self.unparked(place));
        let path = expression(from, to, |place| self.moves(place).collect());
        operand(&path.unwrap_or_else(|| format!("a long path, from place {} to {}", from.index(), to.index())))
    }

    pub fn atom(&self, atom: Atom) -> String {
        match atom {
            Atom::State(state, on) => format!("{}({})", operand(&self.glossary.concept(state)), self.term(on)),
            Atom::Walk { source, start, target, end } => {
                format!("{}({}, {})", self.between(start, end), self.term(source), self.term(target))
            }
        }
    }

    /// What is left of a walk at a place. The places of an atom follow its start.
    fn rest(&self, place: Place) -> String {
        let own = self.complement.matcher().atoms().iter().rev().find_map(|&atom| match atom {
            Atom::Walk { start, target, end, .. } if start <= self.unparked(place) => Some((target, end)),
            _ => None,
        });
        let rest = |(target, end)| match self.between(place, end) {
            path if path == STAY => format!(", up to {}", self.term(target)),
            path => format!(", before {path} to {}", self.term(target)),
        };
        own.map_or_else(String::new, rest)
    }

    fn unparked(&self, place: Place) -> Place {
        self.complement.matcher().walks().unpark(place).map_or(place, |(_, place)| place)
    }

    /// Where a walk in this place stands.
    fn spot(&self, place: Place) -> String {
        self.complement
            .matcher()
            .walks()
            .unpark(place)
            .map_or_else(|| "here".into(), |(nominal, _)| self.state(nominal))
    }

    fn item(&self, Item { placed, progress }: &Item) -> String {
        let (mut done, mut lacking) = (Vec::new(), Vec::new());
        for (&atom, &progress) in self.complement.matcher().atoms().iter().zip(progress) {
            match (atom, progress) {
                (Atom::State(..), Progress::Done) => done.push(self.atom(atom)),
                (Atom::Walk { source, start, target, end }, Progress::Open { from, to }) if from.or(to).is_some() => {
                    let ends = [(from, source), (to, target)];
                    let [first, last] =
                        ends.map(|(half, term)| half.map_or_else(|| self.term(term).into(), |it| self.spot(it)));
                    lacking.push(match self.between(from.unwrap_or(start), to.unwrap_or(end)) {
                        path if path == STAY => format!("{first} = {last}"),
                        path => format!("{path}({first}, {last})"),
                    });
                }
                _ => {}
            }
        }
        let part = |word, texts: Vec<String>| {
            if texts.is_empty() { String::new() } else { format!("{word} {}", texts.join(", ")) }
        };
        let placed = placed.members().map(|variable| self.term(variable)).join(", ");
        format!("{placed} placed below{}{}", part(" with", done), part("; needs", lacking))
    }
}
