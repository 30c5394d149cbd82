//! Nominals in a rewriting.
//!
//! A nominal is compiled as a class, so a tree may have *copies* of its individual. What a parent sends to a copy climbs
//! to the root as a *report*. What the individual would send back *floods* the trees from above.
//!
//! A bound of the individual can make the parent of a copy the only one of its kind: it is *pinned*, and may pin its own
//! parent. Where a label pins a child, that child is the same element below all nodes with the label. So it gets a
//! nominal of its own, and the search for pinned children starts again.

use arbory_automata::{Budget, Effect, Game, Grade, Move, State, Step, TwoWay};
use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::saturate::{Conclusion, Lemma, Saturation, child_steps, closed, implications};
use crate::compile::Symbols;
use crate::logic::{
    Argument, Concept, ConceptNode, Expressions, Extent, KnowledgeBase, Name, Part, Pattern, Query, Replacements, Role,
    RoleNode, Substitution, Term,
};
use crate::reason::{Settings, Stop};

const MOST_ROUNDS: usize = 8;
/// The most ways to put the terms of a query on nominals.
const MOST_CASES: usize = 4096;

pub struct Nominal {
    pub constant: Name,
    pub state: State,
    /// Whether it is an individual of the ontology, and so always exists.
    pub is_named: bool,
    /// From a parent to a child that is a copy.
    pub arrival: Step,
    /// For a state that a copy is sent, the state that reports it.
    pub reports: IndexMap<State, State>,
    /// For a state of the individual, the state that floods the trees with it.
    pub floods: IndexMap<State, State>,
}

pub struct Nominals {
    pub all: Vec<Nominal>,
    /// From a parent to a child.
    descent: Step,
    /// For a step, the same step where it leads to the parent.
    ascents: IndexMap<Step, Step>,
    pinned: State,
    /// For each step along which a bound allows one neighbour, the state that pins a parent along it.
    pins: IndexMap<Step, State>,
    /// The states made here, which are neither reported nor flooded.
    own: IndexSet<State>,
    witnesses: IndexSet<Step>,
}

/// The class that stands for the nominal of an individual. No data can mention it.
pub fn class_of(kb: &mut KnowledgeBase, individual: Name) -> Name {
    kb.names.intern(Term::Blank(&format!("nominal {}", individual.index())))
}

fn concept_of(kb: &mut KnowledgeBase, individual: Name) -> Concept {
    let class = class_of(kb, individual);
    kb.expressions.concept(ConceptNode::Class(class))
}

/// The part of a single step that leads to or from values, or else the rest.
fn part_of(expressions: &mut Expressions, role: Role, of_values: bool) -> Role {
    let node = match expressions[role].clone() {
        RoleNode::Inverse(inner) => RoleNode::Inverse(part_of(expressions, inner, of_values)),
        RoleNode::Union(parts) => {
            RoleNode::Union(parts.iter().map(|&it| part_of(expressions, it, of_values)).collect())
        }
        node if matches!(node, RoleNode::DataProperty(_)) == of_values => node,
        _ => RoleNode::Union(Vec::new()),
    };
    expressions.role(node)
}

/// The states that a node has for having these.
fn closure(automaton: &TwoWay, lemmas: &IndexSet<Lemma>, states: &[State]) -> FxHashSet<State> {
    let given = automaton.node_clauses().iter().filter_map(|clause| Some((&clause.body[..], *clause.heads.first()?)));
    closed(states.iter().copied(), given.chain(implications(lemmas)))
}

/// Replaces the nominals in the statements and in the queries by classes, and gives their individuals.
pub fn replace(kb: &mut KnowledgeBase, queries: &mut [Query]) -> IndexSet<Name> {
    let stated = kb.statements.iter().flat_map(|statement| statement.axiom.leaves()).flat_map(|leaf| leaf.operands());
    let parts = kb.expressions.within(stated.chain(queries.iter().flat_map(|query| query.body.parts())).collect_vec());
    let (mut individuals, mut classes) = (IndexSet::new(), Replacements::default());
    for concept in parts.filter_map(|part| if let Part::Concept(concept) = part { Some(concept) } else { None }) {
        if let ConceptNode::OneOf(members) = kb.expressions[concept].clone() {
            let parts = members.iter().map(|&member| concept_of(kb, member)).collect_vec();
            classes.insert(Extent::Members(concept), Extent::Members(kb.expressions.or(parts)));
            individuals.extend(members);
        }
    }
    if !classes.is_empty() {
        let mut substitution = Substitution::new(&mut kb.expressions, &classes, &[]);
        kb.statements.iter_mut().for_each(|statement| statement.axiom = substitution.axiom(&statement.axiom));
        for query in queries {
            query.body = query.body.with_atoms(&mut |atom| match *atom {
                Pattern::Member(concept, member) => Pattern::Member(substitution.concept(concept), member),
                Pattern::Path(role, from, to) => Pattern::Path(substitution.role(role), from, to),
                _ => atom.clone(),
            });
        }
    }
    individuals
}

impl Nominals {
    pub fn new(automaton: &mut TwoWay, individuals: impl IntoIterator<Item = (Name, State)>) -> Self {
        let (descent, pinned, (all, ascents, pins, witnesses)) =
            (automaton.add_step(), automaton.add_state(), Default::default());
        let mut nominals = Self { all, descent, ascents, pinned, pins, own: IndexSet::from([pinned]), witnesses };
        individuals.into_iter().for_each(|(individual, state)| nominals.add(automaton, individual, state, true));
        nominals
    }

    fn add(&mut self, automaton: &mut TwoWay, constant: Name, state: State, is_named: bool) {
        let arrival = self.arrival_at(automaton, state);
        for (bound, grade) in automaton
            .states()
            .flat_map(|bound| automaton.grades(bound).iter().map(move |&it| (bound, it)))
            .collect_vec()
        {
            if let Grade::AtLeast(2.., witness) = grade {
                let both = automaton.add_step();
                automaton.add_edge_clause(vec![witness, arrival], vec![both]);
                automaton.add_grade(bound, Grade::AtMost(1, both));
            }
        }
        self.all.push(Nominal {
            constant,
            state,
            is_named,
            arrival,
            reports: IndexMap::new(),
            floods: IndexMap::new(),
        });
    }

    fn arrival_at(&self, automaton: &mut TwoWay, state: State) -> Step {
        let arrival = automaton.add_step();
        automaton.add_move(state, self.descent.inverse(), Effect::Mark(arrival.inverse()));
        arrival
    }

    fn new_state(&mut self, automaton: &mut TwoWay) -> State {
        let state = automaton.add_state();
        self.own.insert(state);
        state
    }

    /// Gives each nominal the reports and floods that it still lacks.
    pub fn connect(&mut self, automaton: &mut TwoWay, symbols: &Symbols) {
        let grades = automaton
            .states()
            .flat_map(|state| automaton.grades(state).iter().map(move |&it| (state, it)))
            .collect_vec();
        for &(_, grade) in &grades {
            if let Grade::AtLeast(_, witness) = grade
                && self.witnesses.insert(witness)
            {
                automaton.add_edge_clause(vec![witness], vec![self.descent]);
            }
        }
        let downwards = child_steps(automaton, self.witnesses.iter().copied());
        let is_given = |state| [State::ALWAYS, symbols.thing, symbols.value].contains(&state);
        let is_upward = |step: Step| step != self.descent.inverse() && downwards.contains(&step.inverse());
        let moves = automaton.moves().filter(|sent| !self.own.contains(&sent.by)).collect_vec();
        let sent = automaton.moves().filter(|sent| downwards.contains(&sent.along));
        let sent = sent.filter_map(|sent| if let Effect::Send(state) = sent.effect { Some(state) } else { None });
        let sent = sent.filter(|&state| !is_given(state) && !self.own.contains(&state)).unique().collect_vec();
        let upward = moves.into_iter().filter(|sent| is_upward(sent.along) && !is_given(sent.by)).collect_vec();
        let bounds = grades.into_iter().filter_map(|(state, grade)| match grade {
            Grade::AtMost(most, step) if is_upward(step) && !self.own.contains(&state) => Some((state, most, step)),
            _ => None,
        });
        let bounds = bounds.collect_vec();

        for place in 0..self.all.len() {
            let copy = self.all[place].state;
            for &state in sent.iter().chain([&copy]) {
                if !self.all[place].reports.contains_key(&state) {
                    let report = self.new_state(automaton);
                    automaton.add_node_clause(vec![copy, state], vec![report]);
                    automaton.add_move(report, self.descent.inverse(), Effect::Send(report));
                    self.all[place].reports.insert(state, report);
                }
            }
            for &Move { by, along, effect } in upward.iter().filter(|sent| sent.by != copy) {
                let (echo, upwards) = (self.echo(automaton, place, by), self.upwards(automaton, along));
                automaton.add_move(echo, upwards, effect);
            }
            for &(bound, most, step) in &bounds {
                let echo = self.echo(automaton, place, bound);
                let none = Grade::AtMost(0, self.upwards(automaton, step));
                if most == 0 && !automaton.grades(echo).contains(&none) {
                    automaton.add_grade(echo, none);
                } else if most == 1 {
                    let pin = self.pin(automaton, step);
                    for body in [vec![echo], vec![copy, bound], vec![self.pinned, bound]] {
                        automaton.add_node_clause(body, vec![pin]);
                    }
                }
            }
        }
    }

    /// The state of a copy whose individual has `state`. It is made right after the flood that leads to it.
    fn echo(&mut self, automaton: &mut TwoWay, place: usize, state: State) -> State {
        let flood = self.all[place].floods.get(&state).copied().unwrap_or_else(|| {
            let (flood, echo) = (self.new_state(automaton), self.new_state(automaton));
            automaton.add_move(flood, self.descent, Effect::Send(flood));
            automaton.add_node_clause(vec![self.all[place].state, flood], vec![echo]);
            *self.all[place].floods.entry(state).or_insert(flood)
        });
        self.own[self.own.get_index_of(&flood).expect("a flood is made here") + 1]
    }

    /// A step to the parent alone. What lies below a copy needs nothing from it, since the individual has its own tree.
    fn upwards(&mut self, automaton: &mut TwoWay, step: Step) -> Step {
        *self.ascents.entry(step).or_insert_with(|| {
            let upwards = automaton.add_step();
            automaton.add_edge_clause(vec![step, self.descent.inverse()], vec![upwards]);
            upwards
        })
    }

    fn pin(&mut self, automaton: &mut TwoWay, step: Step) -> State {
        self.pins.get(&step).copied().unwrap_or_else(|| {
            let (pin, upwards) = (self.new_state(automaton), self.upwards(automaton, step));
            automaton.add_move(pin, upwards, Effect::Send(self.pinned));
            *self.pins.entry(step).or_insert(pin)
        })
    }

    /// Gives a nominal to each child that some label pins, until no more are pinned.
    pub fn name_the_pinned(
        &mut self,
        kb: &mut KnowledgeBase,
        automaton: &mut TwoWay,
        symbols: &mut Symbols,
        settings: &Settings,
        budget: &Budget,
    ) -> Result<(), Stop> {
        for _ in 0..MOST_ROUNDS {
            self.connect(automaton, symbols);
            if self.pins.is_empty() {
                return Ok(());
            }
            let mut trial = automaton.clone();
            let (arrival, count) = (self.arrival_at(&mut trial, self.pinned), self.all.len());
            let arrivals = self.all.iter().map(|nominal| nominal.arrival).chain([arrival]).collect_vec();
            let lemmas =
                Saturation::new(&mut trial, &arrivals).of_ontology(&mut Game::new(trial, settings.explorer), budget)?;
            let children = lemmas.iter().filter_map(|lemma| match lemma.conclusion {
                Conclusion::Counted { witness, counted } if arrivals.contains(&counted) => {
                    Some((counted == arrival, (witness, &lemma.body)))
                }
                _ => None,
            });
            let (pinned, mut named): (Vec<_>, Vec<_>) = children.partition(|&(is_pinned, _)| is_pinned);
            for child @ (_, (witness, body)) in pinned.into_iter().sorted_by_key(|(_, (_, body))| body.len()) {
                let label = closure(automaton, &lemmas, body);
                if named.iter().any(|(_, (step, known))| *step == witness && known.iter().all(|it| label.contains(it)))
                {
                    continue;
                }
                let constant = kb.names.intern(Term::Blank(&format!("pinned{}", self.all.len())));
                let (state, namer) = (symbols.class(class_of(kb, constant), automaton), self.new_state(automaton));
                automaton.add_node_clause(body.clone(), vec![namer]);
                automaton.add_move(namer, witness, Effect::Send(state));
                self.add(automaton, constant, state, false);
                named.push(child);
            }
            if self.all.len() == count {
                return Ok(());
            }
        }
        Err(Stop::Unknown(format!(
            "the bounds of the nominals still single out new elements after {MOST_ROUNDS} rounds"
        )))
    }

    /// Queries whose answers together are those of this one, and whose matches need not pass from one copy to another.
    /// In each, some terms are nominals, and an edge to such a term is a concept of the other end.
    pub fn cases(&self, kb: &mut KnowledgeBase, query: &Query) -> Result<Vec<Query>, Stop> {
        let roams = |term| matches!(term, Argument::Variable(variable) if !query.answer.contains(&variable));
        let mut ends = Vec::new();
        query.body.with_atoms(&mut |atom| {
            if let Pattern::Path(_, from, to) = *atom
                && (roams(from) || roams(to))
            {
                ends.extend([from, to]);
            }
            atom.clone()
        });
        let terms = ends
            .iter()
            .copied()
            .filter(|&term| !roams(term))
            .chain(ends.iter().copied().duplicates())
            .unique()
            .collect_vec();
        let choices =
            [None].into_iter().chain(self.all.iter().map(|it| Some(concept_of(kb, it.constant)))).collect_vec();
        if choices.len().checked_pow(terms.len() as u32).is_none_or(|count| count > MOST_CASES) {
            return Err(Stop::Unknown(format!(
                "the terms of the query can be nominals in more than {MOST_CASES} ways"
            )));
        }
        let case = |choice: Vec<&Option<Concept>>| {
            let nominal = |term| *choice[terms.iter().position(|&other| other == term)?];
            let expressions = &mut kb.expressions;
            let body = query.body.with_atoms(&mut |atom| {
                let Pattern::Path(role, from, to) = *atom else { return atom.clone() };
                let [objects, values] = [false, true].map(|of_values| part_of(expressions, role, of_values));
                let (way, end, start) = match (nominal(from), nominal(to)) {
                    (_, Some(end)) => (objects, end, from),
                    (Some(end), _) => (expressions.role(RoleNode::Inverse(objects)), end, to),
                    _ => return atom.clone(),
                };
                let member = Pattern::Member(expressions.concept(ConceptNode::Some(way, end)), start);
                // No value is a nominal, and the individual has all the values of its copies.
                if objects == role { member } else { Pattern::Or(vec![member, Pattern::Path(values, from, to)]) }
            });
            let placed = terms.iter().filter_map(|&term| Some(Pattern::Member(nominal(term)?, term)));
            Query { body: Pattern::And(placed.chain([body]).collect()), ..query.clone() }
        };
        Ok(terms.iter().map(|_| &choices).multi_cartesian_product().map(case).collect())
    }
}
