//! Concepts as states, and inclusions as clauses.
//!
//! Each inclusion is *absorbed*: it fires on something true. Two-way moves make that possible for every Horn axiom,
//! since `r some A ⊑ B` is `A ⊑ ^r only B`.

use arbory_automata::nfa::{END, Nfa, START};
use arbory_automata::walk::Letter;
use arbory_automata::{Effect, Grade, State, Step};
use itertools::Itertools;

use super::glossary::FOUND;
use super::normal::{Formula, Shape, TOP, Way};
use super::values::LARGEST_CELL;
use super::{Compiler, Fault, Polarity, Symbols};

/// A disjunction, sorted by what can be done with each part.
#[derive(Default)]
struct Disjunction {
    /// The states whose negations are parts.
    body: Vec<State>,
    /// Parts whose negations can be detected without a guess, and so can go to the body.
    absorbable: Vec<Formula>,
    heads: Vec<Formula>,
}

impl Compiler<'_> {
    /// A state that makes `formula` true.
    pub(super) fn require(&mut self, formula: Formula) -> Result<State, Fault> {
        match self.shape(formula) {
            Shape::Is(state) | Shape::Claim(state, _) => return Ok(state),
            _ if formula == TOP => return Ok(State::ALWAYS),
            _ => {}
        }
        if let Some(&known) = self.symbols.states.get(&(formula, Polarity::Require)) {
            return Ok(known);
        }
        let state = self.state(|it| it.formula(formula));
        self.symbols.states.insert((formula, Polarity::Require), state);
        match self.shape(formula) {
            Shape::Some(way, filler) if !self.is_single_step(way.role) => self.pursue(state, way, filler)?,
            Shape::Some(way, filler) => self.at_least(state, 1, way, filler)?,
            Shape::AtLeast(number, way, filler) => self.at_least(state, number, way, filler)?,
            Shape::AtMost(number, way, filler) => self.at_most(state, number, way, filler)?,
            Shape::Only(way, filler) => self.only(state, way, filler)?,
            _ => self.entail(state, formula)?,
        }
        Ok(state)
    }

    /// A state that `formula` makes true.
    pub(super) fn detect(&mut self, formula: Formula) -> Result<State, Fault> {
        match self.shape(formula) {
            Shape::Is(state) => return Ok(state),
            _ if formula == TOP => return Ok(self.symbols.thing),
            _ => {}
        }
        if let Some(&known) = self.symbols.states.get(&(formula, Polarity::Detect)) {
            return Ok(known);
        }
        let state = self.state(|it| format!("{FOUND}{}", it.formula(formula)));
        self.symbols.states.insert((formula, Polarity::Detect), state);
        let detected = self.make(Shape::Is(state));
        self.include(formula, detected)?;
        Ok(state)
    }

    /// Makes `sub ⊑ sup` hold at every object.
    pub(super) fn include(&mut self, sub: Formula, sup: Formula) -> Result<(), Fault> {
        for case in self.symbols.formulas.disjuncts(sub) {
            if let (Shape::Some(way, filler), Shape::Is(state)) = (self.shape(case), self.shape(sup)) {
                let filler = if filler == TOP { self.any_target(way.role) } else { filler };
                let (back, found) = (self.nfa(way.inverse(), Polarity::Detect)?, self.detect(filler)?);
                self.spread(found, &back, state);
                continue;
            }
            let otherwise = self.not(case);
            for goal in self.symbols.formulas.conjuncts(sup) {
                let either = self.make(Shape::Or(vec![otherwise, goal]));
                self.constrain(either)?;
            }
        }
        Ok(())
    }

    /// Makes `formula` hold at every object, or at every value if it is a data range.
    pub(super) fn constrain(&mut self, formula: Formula) -> Result<(), Fault> {
        match self.shape(formula) {
            Shape::And(parts) => return parts.into_iter().try_for_each(|part| self.constrain(part)),
            Shape::Only(..) => return self.entail(self.symbols.thing, formula),
            _ => {}
        }
        let mut clause = self.sort(formula);
        self.absorb(&mut clause)?;
        if clause.body.is_empty() || clause.heads.len() > 1 {
            // A head needs no guess where it holds for want of anything that could break it.
            for head in clause.heads.clone() {
                let broken = self.not(head);
                let trigger = self.symbols.formulas.trigger(broken);
                if trigger != TOP {
                    clause.body.push(self.detect(trigger)?);
                }
            }
        }
        if clause.body.is_empty() {
            clause.body.push(self.sort_of(formula));
        }
        match (&clause.body[..], &clause.heads[..]) {
            (&[state], &[head]) => self.entail(state, head),
            _ => self.add_clause(clause),
        }
    }

    fn sort_of(&self, formula: Formula) -> State {
        let Symbols { thing, value, .. } = self.symbols;
        match self.symbols.formulas.shape(formula) {
            Shape::Is(state) | Shape::IsNot(state) if self.symbols.value_states.contains(state) => value,
            Shape::And(parts) | Shape::Or(parts) if parts.iter().any(|&part| self.sort_of(part) == value) => value,
            _ => thing,
        }
    }

    /// Makes `state` entail `formula`, with as few new states as it takes.
    fn entail(&mut self, state: State, formula: Formula) -> Result<(), Fault> {
        for part in self.symbols.formulas.conjuncts(formula) {
            if let Shape::Only(way, filler) = self.shape(part)
                && self.is_simple_step(way.role)
            {
                self.only(state, way, filler)?;
                continue;
            }
            let mut clause = self.sort(part);
            clause.body.push(state);
            if clause.heads.len() <= 1 {
                self.absorb(&mut clause)?;
            }
            self.add_clause(clause)?;
        }
        Ok(())
    }

    fn sort(&mut self, formula: Formula) -> Disjunction {
        let mut clause = Disjunction::default();
        for part in self.symbols.formulas.disjuncts(formula) {
            let negation = self.not(part);
            match self.shape(part) {
                Shape::IsNot(state) => clause.body.push(state),
                _ if self.symbols.formulas.is_horn(negation) => clause.absorbable.push(part),
                _ => clause.heads.push(part),
            }
        }
        clause
    }

    fn absorb(&mut self, clause: &mut Disjunction) -> Result<(), Fault> {
        if clause.heads.is_empty() && !clause.body.is_empty() {
            clause.heads.extend(clause.absorbable.pop());
        }
        for part in std::mem::take(&mut clause.absorbable) {
            let negation = self.not(part);
            clause.body.push(self.detect(negation)?);
        }
        Ok(())
    }

    /// Heads that add no class and no element come first, so that the models found say little more than they must.
    fn add_clause(&mut self, Disjunction { body, absorbable, heads }: Disjunction) -> Result<(), Fault> {
        let cost = |&head: &Formula| match self.symbols.formulas.shape(head) {
            Shape::Only(..) | Shape::AtMost(..) => 0,
            Shape::Is(_) => 2,
            _ => 1,
        };
        let heads = absorbable.into_iter().chain(heads).sorted_by_key(cost).collect_vec();
        let heads = heads.into_iter().map(|head| self.require(head)).try_collect()?;
        self.automaton.add_node_clause(body, heads);
        Ok(())
    }

    fn only(&mut self, state: State, way: Way, filler: Formula) -> Result<(), Fault> {
        let (nfa, filler) = (self.nfa(way, Polarity::Detect)?, self.require(filler)?);
        self.spread(state, &nfa, filler);
        Ok(())
    }

    /// ```text
    /// from at x    a word of the automaton leads from x to y
    /// ──────────────────────────────────────────────────────
    ///                        to at y
    /// ```
    pub(super) fn spread(&mut self, from: State, nfa: &Nfa<Letter>, to: State) {
        let is_entered = nfa.transitions().iter().any(|transition| transition.to == START);
        let is_left = nfa.transitions().iter().any(|transition| transition.from == END);
        let state_of = |place| match place {
            START if !is_entered => from,
            END if !is_left => to,
            _ => self.state(|it| it.glossary.along(nfa, place, "only", to)),
        };
        let states = (0..nfa.states()).map(state_of).collect_vec();
        if is_entered {
            self.automaton.add_node_clause(vec![from], vec![states[START]]);
        }
        if is_left {
            self.automaton.add_node_clause(vec![states[END]], vec![to]);
        }
        for transition in nfa.transitions() {
            let (from, to) = (states[transition.from], states[transition.to]);
            match transition.letter {
                Some(Letter::Step(step)) => self.automaton.add_move(from, step, Effect::Send(to)),
                Some(Letter::Test(test)) => self.automaton.add_node_clause(vec![from, test], vec![to]),
                None => self.automaton.add_node_clause(vec![from], vec![to]),
            }
        }
    }

    fn at_least(&mut self, state: State, number: u64, way: Way, filler: Formula) -> Result<(), Fault> {
        if self.among_objects(way.role).is_err() {
            // The size of a cell is counted in a machine word, and no node may come near the end of that.
            let demanded = self.symbols.values_demanded.checked_add(number).filter(|&sum| sum < LARGEST_CELL);
            self.symbols.values_demanded =
                demanded.map_or_else(|| Fault::unsupported("asking for 2⁶⁴ values is"), Ok)?;
        }
        let key = (way, filler, Polarity::Require);
        if !self.symbols.qualified.contains_key(&key) {
            let (role, filler) = (self.step(way, Polarity::Require)?, self.require(filler)?);
            let witness = self.witness_step(role, filler);
            self.symbols.qualified.insert(key, witness);
        }
        self.automaton.add_grade(state, Grade::AtLeast(number, self.symbols.qualified[&key]));
        Ok(())
    }

    /// A new step that goes along `role` to a node in the state `filler`.
    pub(super) fn witness_step(&mut self, role: Step, filler: State) -> Step {
        let witness = self.automaton.add_step();
        self.automaton.add_edge_clause(vec![witness], vec![role]);
        self.automaton.add_move(State::ALWAYS, witness, Effect::Send(filler));
        self.symbols.glossary.iter_mut().for_each(|glossary| _ = glossary.witnesses.insert(witness, (role, filler)));
        self.gloss_step(witness, |it| it.towards(role, filler))
    }

    fn at_most(&mut self, state: State, number: u64, way: Way, filler: Formula) -> Result<(), Fault> {
        let role = self.step(way, Polarity::Detect)?;
        if filler == TOP || self.shape(filler) == Shape::Is(self.symbols.value) {
            self.automaton.add_grade(state, Grade::AtMost(number, role));
            return Ok(());
        }
        let counted = if self.symbols.formulas.is_horn(filler) {
            self.detect(filler)?
        } else {
            // Only the neighbours of a bounded node have to guess whether they count.
            let counted = *self.symbols.counted.entry(filler).or_insert_with(|| self.automaton.add_state());
            self.gloss(counted, |it| format!("counts as {}", it.formula(filler)));
            let either = Shape::Or(vec![self.not(filler), self.make(Shape::Is(counted))]);
            let either = self.make(either);
            let guess = self.require(either)?;
            self.automaton.add_move(state, role, Effect::Send(guess));
            counted
        };
        let key = (way, filler, Polarity::Detect);
        let step = *self.symbols.qualified.entry(key).or_insert_with(|| self.automaton.add_step());
        self.gloss_step(step, |it| it.towards(role, counted));
        self.automaton.add_move(counted, role.inverse(), Effect::Mark(step.inverse()));
        self.automaton.add_grade(state, Grade::AtMost(number, step));
        Ok(())
    }

    pub(super) fn shape(&self, formula: Formula) -> Shape {
        self.symbols.formulas.shape(formula).clone()
    }
}
