//! The two-way automaton on the roots, as rules.

use arbory_automata::{Effect, Grade, Move, State, Step, TwoWay};
use itertools::Itertools;

use super::data::Input;
use super::nominals::Nominal;
use super::saturate::{Conclusion, Lemma};
use crate::compile::{Assertion, Individual, Symbols};
use crate::datalog::{Atom, Literal, Program, Term};
use crate::logic::{KnowledgeBase, Name, Predicate};

pub const X: Term = Term::Variable(0);
pub const Y: Term = Term::Variable(1);
pub const Z: Term = Term::Variable(2);

pub struct Writer<'a> {
    pub kb: &'a KnowledgeBase,
    pub program: Program,
    /// The states past its last are the summaries of one query.
    pub automaton: &'a TwoWay,
    pub symbols: &'a Symbols,
    pub nominals: &'a [Nominal],
    /// The number of that query.
    pub query: usize,
    pub constant: &'a dyn Fn(Name) -> Term,
}

impl Writer<'_> {
    /// All but the lemmas.
    pub fn ontology(&mut self, anyone: Name, assertions: &[Assertion], unique_names: bool) {
        self.sorts(anyone);
        self.transitions();
        assertions.iter().for_each(|assertion| self.assertion(assertion));
        self.nominals.iter().for_each(|nominal| self.nominal(nominal));
        self.equality(unique_names);
    }

    pub fn state(&mut self, state: State, node: Term) -> Atom {
        let label = match state.index() {
            _ if state == State::ALWAYS => "node".to_owned(),
            _ if state == self.symbols.thing => "thing".to_owned(),
            index if index < self.automaton.state_count() => format!("state{index}"),
            index => format!("summary{}_{index}", self.query),
        };
        Atom::new(self.program.relation(label, 1), [node])
    }

    pub fn step(&mut self, step: Step, from: Term, to: Term) -> Atom {
        let relation = self.program.relation(format!("step{}", step.index() / 2), 2);
        Atom::new(relation, if step < step.inverse() { [from, to] } else { [to, from] })
    }

    fn input(&mut self, input: Input, terms: &[Term]) -> Atom {
        Atom::new(input.relation(&mut self.program), terms.iter().copied())
    }

    pub fn inconsistent(&mut self) -> Atom {
        Atom::new(self.program.relation("inconsistent", 0), [])
    }

    fn equal(&mut self, one: Term, other: Term) -> Atom {
        Atom::new(self.program.relation("equal", 2), [one, other])
    }

    pub fn rule(&mut self, head: Atom, body: impl IntoIterator<Item = Atom>) {
        self.program.add(head, body.into_iter().map(Literal::Holds));
    }

    /// The states as a body, which says at least that `X` is a node.
    fn states(&mut self, states: &[State]) -> Vec<Atom> {
        let states = states.iter().copied().filter(|&state| state != State::ALWAYS).pad_using(1, |_| State::ALWAYS);
        states.map(|state| self.state(state, X)).collect()
    }

    /// The data alone tells what sort a node is.
    fn is_sort(&self, state: State) -> bool {
        [State::ALWAYS, self.symbols.thing, self.symbols.value].contains(&state)
    }

    /// A model is never empty, so one node has no name.
    fn sorts(&mut self, anyone: Name) {
        let Symbols { thing, value, .. } = *self.symbols;
        for (input, sort) in [(Input::Individual, thing), (Input::Blank, thing), (Input::Literal, value)] {
            let (input, named) = (self.input(input, &[X]), Atom::new(self.program.relation("named", 1), [X]));
            let [sort, node] = [sort, State::ALWAYS].map(|state| self.state(state, X));
            self.rule(named, [input.clone()]);
            self.rule(node, [sort.clone()]);
            self.rule(sort, [input]);
        }
        let someone = self.state(self.symbols.thing, Term::Constant(anyone));
        self.rule(someone, []);
        for (name, state) in self.symbols.classes().filter(|&(name, _)| !self.kb.names.is_blank(name)).sorted() {
            let (head, fact) = (self.state(state, X), Atom::new(self.program.data(Predicate::Class(name)), [X]));
            self.rule(head, [fact]);
        }
        for (property, step) in self.symbols.properties().sorted() {
            let (head, fact) = (self.step(step, X, Y), Atom::new(self.program.data(property), [X, Y]));
            self.rule(head, [fact]);
        }
    }

    fn transitions(&mut self) {
        let automaton = self.automaton;
        for clause in automaton.node_clauses() {
            self.conclude(&clause.body, clause.heads.first().copied());
        }
        for clause in automaton.edge_clauses() {
            let body = clause.body.iter().map(|&step| self.step(step, X, Y)).collect_vec();
            let head = clause.heads.first().map(|&step| self.step(step, X, Y)).unwrap_or_else(|| self.inconsistent());
            // The automaton has each clause in both directions, which are the same rule.
            if clause.body[0] < clause.body[0].inverse() {
                self.rule(head, body);
            }
        }
        for Move { by, along, effect } in automaton.moves() {
            let head = match effect {
                Effect::Send(state) if self.is_sort(state) && (by == State::ALWAYS || state == State::ALWAYS) => {
                    continue;
                }
                Effect::Send(state) => self.state(state, Y),
                Effect::Mark(step) => self.step(step, X, Y),
            };
            let body = [Some(self.step(along, X, Y)), (by != State::ALWAYS).then(|| self.state(by, X))];
            self.rule(head, body.into_iter().flatten());
        }
    }

    fn conclude(&mut self, body: &[State], head: Option<State>) {
        if !head.is_some_and(|head| self.is_sort(head)) {
            let head = head.map(|head| self.state(head, X)).unwrap_or_else(|| self.inconsistent());
            let body = self.states(body);
            self.rule(head, body);
        }
    }

    pub fn lemma(&mut self, Lemma { body, conclusion }: &Lemma) {
        let automaton = self.automaton;
        match *conclusion {
            Conclusion::State(head) => self.conclude(body, head),
            Conclusion::Counted { witness, counted }
                if let Some(it) = self.nominals.iter().find(|it| it.arrival == counted) =>
            {
                let (head, body) = (self.step(witness, X, Term::Constant(it.constant)), self.states(body));
                self.rule(head, body);
            }
            Conclusion::Counted { witness, counted } => {
                for bound in
                    automaton.states().filter(|&state| automaton.grades(state).contains(&Grade::AtMost(1, counted)))
                {
                    let (head, neighbour) = (self.step(witness, X, Y), self.step(counted, X, Y));
                    let body = self.states(&[body, &[bound][..]].concat());
                    self.rule(head, body.into_iter().chain([neighbour]));
                }
            }
        }
    }

    fn assertion(&mut self, assertion: &Assertion) {
        let mut term = |individual| match individual {
            Individual::Named(name) => self.name(name),
            _ => unreachable!("only named individuals are admitted"),
        };
        let terms = assertion.individuals().into_iter().map(&mut term).collect_vec();
        let facts = match *assertion {
            Assertion::State(_, state) => vec![self.state(state, terms[0])],
            Assertion::Step(_, step, _) => vec![self.step(step, terms[0], terms[1])],
            Assertion::Same(..) => vec![self.input(Input::Same, &terms)],
            Assertion::Distinct(_) => {
                terms.into_iter().array_combinations::<2>().map(|it| self.input(Input::Different, &it)).collect()
            }
            Assertion::All(ref parts) => return parts.iter().for_each(|part| self.assertion(part)),
            // A disjunction of one part at most.
            Assertion::Any(ref parts) if let Some(only) = parts.first() => return self.assertion(only),
            _ => vec![self.inconsistent()],
        };
        facts.into_iter().for_each(|fact| self.rule(fact, []));
    }

    fn nominal(&mut self, &Nominal { constant, state, is_named, ref reports, ref floods, .. }: &Nominal) {
        let individual = if is_named { self.name(constant) } else { Term::Constant(constant) };
        let [itself, copy] = [individual, X].map(|node| self.state(state, node));
        let [exists, thing] = [individual, X].map(|node| self.state(self.symbols.thing, node));
        let equal = self.equal(X, individual);
        self.rule(itself.clone(), (!is_named).then(|| copy.clone()));
        self.rule(exists, (!is_named).then_some(itself));
        self.program.add(equal, [Literal::Holds(copy), Literal::Same([X, individual], false)]);
        for (&state, &report) in reports {
            let (head, body) = (self.state(state, individual), self.state(report, X));
            self.rule(head, [body]);
        }
        for (&state, &flood) in floods {
            let (head, body) = (self.state(flood, X), self.state(state, individual));
            self.rule(head, [body, thing.clone()]);
        }
    }

    /// A constant, which denotes even if the data lacks it.
    pub fn name(&mut self, name: Name) -> Term {
        let term = (self.constant)(name);
        for &input in Input::of_name(self.kb, name) {
            let fact = self.input(input, &[term]);
            self.rule(fact, []);
        }
        term
    }

    fn equality(&mut self, unique_names: bool) {
        let automaton = self.automaton;
        let (inconsistent, equal, differ) = (self.inconsistent(), self.equal(X, Y), Literal::Same([X, Y], false));
        for (state, &grade) in
            automaton.states().flat_map(|state| automaton.grades(state).iter().map(move |grade| (state, grade)))
        {
            let Grade::AtMost(most, step) = grade else { continue };
            let body = [self.state(state, Z), self.step(step, Z, X), self.step(step, Z, Y)].map(Literal::Holds);
            match most {
                0 => self.program.add(inconsistent.clone(), body.into_iter().take(2)),
                _ => self.program.add(equal.clone(), body.into_iter().chain([differ.clone()])),
            }
        }
        let [same, different, itself] =
            [(Input::Same, Y), (Input::Different, Y), (Input::Different, X)].map(|(it, to)| self.input(it, &[X, to]));
        self.rule(equal.clone(), [same]);
        self.rule(inconsistent.clone(), [itself]);
        self.rule(inconsistent.clone(), [different, equal.clone()]);
        let names = unique_names.then_some([Input::Individual; 2]);
        for [one, other] in names.into_iter().chain([[Input::Exact, Input::Literal]]) {
            let body = [equal.clone(), self.input(one, &[X]), self.input(other, &[Y])];
            self.program.add(inconsistent.clone(), body.map(Literal::Holds).into_iter().chain([differ.clone()]));
        }

        let congruent = Atom::new(self.program.relation("congruent", 2), [X, Y]);
        if unique_names && self.nominals.iter().all(|nominal| nominal.is_named) {
            // Any other equality is a contradiction, so most data needs no congruence.
            for (input, end) in [(Input::Literal, X), (Input::Blank, X), (Input::Blank, Y)] {
                let sort = self.input(input, &[end]);
                self.rule(congruent.clone(), [equal.clone(), sort]);
            }
        } else {
            self.rule(congruent.clone(), [equal.clone()]);
        }
        let (back, onward, across) = (self.equal(Y, X), self.equal(Y, Z), self.equal(X, Z));
        self.rule(back, [equal.clone()]);
        self.rule(across, [equal, onward]);
        for state in automaton.states().filter(|&state| !self.is_sort(state)).collect_vec() {
            let [here, there] = [X, Y].map(|node| self.state(state, node));
            self.rule(there, [here, congruent.clone()]);
        }
        for step in automaton.steps() {
            let [here, there] = [X, Y].map(|node| self.step(step, Z, node));
            self.rule(there, [here, congruent.clone()]);
        }
    }
}
