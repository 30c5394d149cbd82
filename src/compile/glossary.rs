//! What each state and step stands for, in `.kb` syntax. It is written down only for whoever shows the automata.

use arbory_automata::nfa::{END, Nfa};
use arbory_automata::walk::Letter;
use arbory_automata::{State, Step};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::normal::{Formula, Shape, Way};
use super::{Compiler, Fault, Individual, Symbols};
use crate::logic::{Axiom, KnowledgeBase};
use crate::write;
use crate::write::path::{expression, inverse, operand};

/// Marks a state that its concept makes true.
pub(super) const FOUND: &str = "found: ";
/// A longer meaning is cut, since each one quotes others.
const MOST_CHARACTERS: usize = 240;

#[derive(Clone, Default)]
pub struct Glossary {
    states: FxHashMap<State, String>,
    steps: FxHashMap<Step, String>,
    /// The steps that mean no more than a role and a state at its end.
    pub witnesses: FxHashMap<Step, (Step, State)>,
    /// The bodies of the clauses that forbid a match.
    pub matches: Vec<Vec<State>>,
}

impl Glossary {
    /// The search adds a few states of its own, for nominals and values.
    pub fn state(&self, state: State) -> String {
        self.states.get(&state).cloned().unwrap_or_else(|| format!("helper {}", state.index()))
    }

    /// The concept of a state, whether that requires or detects it.
    pub fn concept(&self, state: State) -> String {
        self.state(state).trim_start_matches(FOUND).to_owned()
    }

    /// None for a step that only ties a tree to the roots.
    pub fn step(&self, step: Step) -> Option<String> {
        self.steps.get(&step).cloned().or_else(|| Some(inverse(self.steps.get(&step.inverse())?)))
    }

    /// None for a letter that reads nothing.
    pub fn letter(&self, letter: Letter) -> Option<String> {
        match letter {
            Letter::Step(step) => Some(self.step(step).unwrap_or_else(|| "helper".into())),
            Letter::Test(state) => (state != State::ALWAYS).then(|| format!("[{}]", self.concept(state))),
        }
    }

    /// `R quantifier C`, where `R` is what is left of an automaton's words at one of its places.
    pub(super) fn along(&self, nfa: &Nfa<Letter>, place: usize, quantifier: &str, filler: State) -> String {
        let moves = |from| {
            let leaving = nfa.transitions().iter().filter(|transition| transition.from == from);
            leaving.map(|transition| (transition.letter.and_then(|it| self.letter(it)), transition.to)).collect()
        };
        let rest = expression(place, END, moves).unwrap_or_else(|| format!("(the rest of a long path, at {place})"));
        let filler = if filler == State::ALWAYS { "Thing".into() } else { operand(&self.concept(filler)) };
        format!("{} {quantifier} {filler}", operand(&rest))
    }

    pub(super) fn joined(&self, states: &[State], word: &str) -> String {
        states.iter().map(|&state| operand(&self.concept(state))).join(word)
    }
}

/// Words for what the compiler has made so far.
pub(super) struct Namer<'a> {
    pub kb: &'a KnowledgeBase,
    pub glossary: &'a Glossary,
    symbols: &'a Symbols,
}

impl Namer<'_> {
    pub fn formula(&self, formula: Formula) -> String {
        self.formula_within(formula, 8)
    }

    fn formula_within(&self, formula: Formula, depth: usize) -> String {
        let inner = |part| if depth == 0 { "…".into() } else { operand(&self.formula_within(part, depth - 1)) };
        match *self.symbols.formulas.shape(formula) {
            Shape::Is(state) | Shape::Claim(state, _) => self.glossary.state(state),
            Shape::IsNot(state) => format!("not {}", operand(&self.glossary.state(state))),
            Shape::And(ref parts) if parts.is_empty() => "Thing".into(),
            Shape::Or(ref parts) if parts.is_empty() => "Nothing".into(),
            Shape::And(ref parts) => parts.iter().copied().map(inner).join(" and "),
            Shape::Or(ref parts) => parts.iter().copied().map(inner).join(" or "),
            Shape::Some(way, filler) => format!("{} some {}", operand(&self.way(way)), inner(filler)),
            Shape::Only(way, filler) => format!("{} only {}", operand(&self.way(way)), inner(filler)),
            Shape::AtLeast(number, way, filler) => {
                format!("{} min {number} {}", operand(&self.way(way)), inner(filler))
            }
            Shape::AtMost(number, way, filler) => format!("{} max {number} {}", operand(&self.way(way)), inner(filler)),
        }
    }

    pub fn way(&self, Way { role, inverted }: Way) -> String {
        let text = write::kb::role(self.kb, role);
        if inverted { inverse(&text) } else { text }
    }

    /// A step that ends at a state, as `r/[C]`.
    pub fn towards(&self, step: Step, end: State) -> String {
        let steps = [Letter::Step(step), Letter::Test(end)].map(|letter| self.glossary.letter(letter));
        steps.iter().flatten().map(|text| operand(text)).join("/")
    }

    pub fn individual(&self, individual: Individual) -> String {
        match individual {
            Individual::Named(name) => write::kb::name(self.kb, name),
            Individual::HUB => "the hub".into(),
            _ => "a witness".into(),
        }
    }
}

impl<'a> Compiler<'a> {
    pub fn with_glossary(kb: &'a KnowledgeBase) -> Self {
        let mut compiler = Self::new(kb);
        let sorts =
            [(State::ALWAYS, "anything"), (compiler.symbols.thing, "Thing"), (compiler.symbols.value, "rdfs:Literal")];
        let states = sorts.into_iter().map(|(state, text)| (state, text.to_owned())).collect();
        compiler.symbols.glossary = Some(Glossary { states, ..Glossary::default() });
        compiler
    }

    pub(super) fn state(&mut self, meaning: impl FnOnce(&Namer<'_>) -> String) -> State {
        let state = self.automaton.add_state();
        self.gloss(state, meaning);
        state
    }

    pub(super) fn gloss(&mut self, state: State, meaning: impl FnOnce(&Namer<'_>) -> String) {
        if let Some((text, glossary)) = self.worded(meaning).zip(self.symbols.glossary.as_mut()) {
            glossary.states.insert(state, text);
        }
    }

    pub(super) fn gloss_step(&mut self, step: Step, meaning: impl FnOnce(&Namer<'_>) -> String) -> Step {
        if let Some((text, glossary)) = self.worded(meaning).zip(self.symbols.glossary.as_mut()) {
            glossary.steps.insert(step, text);
        }
        step
    }

    fn worded(&self, meaning: impl FnOnce(&Namer<'_>) -> String) -> Option<String> {
        let mut text =
            meaning(&Namer { kb: self.kb, glossary: self.symbols.glossary.as_ref()?, symbols: &self.symbols });
        if let Some((cut, _)) = text.char_indices().nth(MOST_CHARACTERS) {
            text.replace_range(cut.., "…");
        }
        Some(text)
    }

    /// What an axiom says of concepts, in negation normal form. It must have been compiled.
    pub fn normal_form(&mut self, axiom: &Axiom) -> Result<Vec<String>, Fault> {
        let mut texts = Vec::new();
        match *axiom {
            Axiom::Member(concept, member) => {
                let formula = self.normal(concept)?;
                texts.extend(
                    self.worded(|it| format!("{}({})", operand(&it.formula(formula)), write::kb::name(it.kb, member))),
                );
            }
            Axiom::DatatypeDefinition(..) | Axiom::HasKey(..) => {}
            _ => {
                for (sub, sup) in self.concept_inclusions(axiom)?.unwrap_or_default() {
                    let otherwise = self.not(sub);
                    let either = self.make(Shape::Or(vec![otherwise, sup]));
                    texts.extend(self.worded(|it| format!("Thing SubClassOf {}", it.formula(either))));
                }
            }
        }
        Ok(texts)
    }
}
