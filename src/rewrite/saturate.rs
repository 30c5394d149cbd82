//! All the lemmas that the game below a root can teach, whatever its label.
//!
//! A strategy that wins for a label wins for one that sends its children less. So it is enough to play the largest labels
//! that obey the lemmas so far and lack some state, for each state in turn. The SAT solver finds a label that no win
//! covers yet. A loss gives a lemma, and a win covers more.

use std::hash::Hash;

use arbory_automata::{Budget, Effect, Exhausted, Game, Grade, Move, Set, State, Step, Tally, TwoWay, Verdict};
use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashSet;

use crate::circuit::{Bit, Circuit};

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Lemma {
    pub body: Vec<State>,
    pub conclusion: Conclusion,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Conclusion {
    /// The root has this state, or cannot be.
    State(Option<State>),
    /// Some neighbour along `witness` lies along `counted`. If only one may, that may be a named one.
    Counted { witness: Step, counted: Step },
}

/// Lower bounds whose children may have to be one, since an upper bound counts them.
struct Cluster {
    /// The states of a root that bear on those children.
    inputs: Vec<State>,
    /// Those that the children may send it.
    outputs: IndexSet<State>,
    /// States that forbid what a conclusion claims.
    probes: Vec<(State, Conclusion)>,
}

pub struct Saturation {
    clusters: Vec<Cluster>,
}

impl Saturation {
    /// Adds probes to the automaton, for the steps that a bound counts and for those that are `watched`.
    pub fn new(automaton: &mut TwoWay, watched: &[Step]) -> Self {
        let grades =
            automaton.states().flat_map(|state| automaton.grades(state).iter().map(move |&grade| (state, grade)));
        let (lower, upper): (Vec<_>, Vec<_>) = grades.partition(|(_, grade)| matches!(grade, Grade::AtLeast(..)));
        let step = |&(_, grade): &(State, Grade)| {
            let (Grade::AtLeast(_, step) | Grade::AtMost(_, step)) = grade;
            step
        };
        let brings = consequences(automaton, lower.iter().map(step));
        let edges = lower.iter().map(|bound| edge(&brings, [step(bound)])).collect_vec();
        let mut groups = UnionFind::new(lower.len());
        for bound in &upper {
            let counted = edges.iter().positions(|edge| edge.contains(&step(bound)));
            counted.tuple_windows().for_each(|(one, other)| _ = groups.union(one, other));
        }
        let senders = automaton
            .moves()
            .map(|sent| (sent.along, sent.by))
            .chain(upper.iter().map(|it| (step(it), it.0)))
            .into_group_map();
        let sent = |sent: Move| if let Effect::Send(state) = sent.effect { Some((sent.along, state)) } else { None };
        let receivers = automaton.moves().filter_map(sent).into_group_map();
        let mut clusters = Vec::new();
        for members in (0..lower.len()).into_group_map_by(|&member| groups.find(member)).into_values().sorted() {
            let steps: IndexSet<Step> = members.iter().flat_map(|&member| &edges[member]).copied().collect();
            let inputs = members
                .iter()
                .map(|&member| lower[member].0)
                .chain(steps.iter().filter_map(|it| senders.get(it)).flatten().copied());
            let inputs = inputs.filter(|&state| state != State::ALWAYS).unique().collect();
            let functional = upper
                .iter()
                .filter(|bound| matches!(bound.1, Grade::AtMost(1, step) if steps.contains(&step)))
                .map(step);
            let functional = functional.chain(watched.iter().copied().filter(|step| steps.contains(step)));
            let outputs = steps.iter().filter_map(|step| receivers.get(&step.inverse())).flatten().copied().collect();
            let probe = |(witness, counted)| {
                let (state, both) = (automaton.add_state(), automaton.add_step());
                automaton.add_edge_clause(vec![witness, counted], vec![both]);
                automaton.add_grade(state, Grade::AtMost(0, both));
                (state, Conclusion::Counted { witness, counted })
            };
            let pairs = members.iter().map(|&member| step(&lower[member])).cartesian_product(functional).unique();
            clusters.push(Cluster { inputs, outputs, probes: pairs.map(probe).collect() });
        }
        Self { clusters }
    }

    pub fn of_ontology(&self, game: &mut Game, budget: &Budget) -> Result<IndexSet<Lemma>, Exhausted> {
        let mut lemmas = IndexSet::new();
        for cluster in &self.clusters {
            let mut search = Search::new(cluster, game, budget);
            search.cover_each_target(|_, _| true)?;
            for &(probe, conclusion) in &cluster.probes {
                search.cover(Aim::Probe(probe, conclusion))?;
            }
            lemmas.extend(search.lemmas);
        }
        Ok(lemmas)
    }

    /// Those about the summaries of a product, which are its states from `first` on.
    pub fn of_query(&self, game: &mut Game, first: usize, budget: &Budget) -> Result<IndexSet<Lemma>, Exhausted> {
        let mut lemmas = IndexSet::new();
        for cluster in &self.clusters {
            let mut search = Search::new(cluster, game, budget);
            search.cover_each_target(|game, state| state.index() >= first && !is_item(game, state))?;
            search.cover(Aim::Items)?;
            lemmas.extend(
                search
                    .lemmas
                    .into_iter()
                    .filter(|it| matches!(it.conclusion, Conclusion::State(Some(head)) if head.index() >= first)),
            );
        }
        Ok(lemmas)
    }
}

/// The lemmas that give a state, each as a body and a head.
pub fn implications(lemmas: &IndexSet<Lemma>) -> impl Iterator<Item = (&[State], State)> + Clone {
    lemmas.iter().filter_map(|lemma| match lemma.conclusion {
        Conclusion::State(head) => Some((&lemma.body[..], head?)),
        Conclusion::Counted { .. } => None,
    })
}

pub fn closed<'a>(
    states: impl Iterator<Item = State>,
    rules: impl Iterator<Item = (&'a [State], State)> + Clone,
) -> FxHashSet<State> {
    fixpoint(states.chain([State::ALWAYS]), rules)
}

fn fixpoint<T: Copy + Eq + Hash>(
    given: impl IntoIterator<Item = T>,
    rules: impl Iterator<Item = (impl AsRef<[T]>, T)> + Clone,
) -> FxHashSet<T> {
    let mut set = FxHashSet::from_iter(given);
    loop {
        let size = set.len();
        for (body, head) in rules.clone() {
            if body.as_ref().iter().all(|member| set.contains(member)) {
                set.insert(head);
            }
        }
        if set.len() == size {
            return set;
        }
    }
}

/// The ways for an edge to get a step, each as a body and a head.
fn edge_rules(automaton: &TwoWay) -> Vec<(Vec<Step>, Step)> {
    let implied = automaton.edge_clauses().iter().filter_map(|it| Some((it.body.to_vec(), *it.heads.first()?)));
    let marked = automaton
        .moves()
        .filter_map(|sent| if let Effect::Mark(step) = sent.effect { Some((sent.along, step)) } else { None });
    let marked = marked.flat_map(|(along, step)| [(vec![along], step), (vec![along.inverse()], step.inverse())]);
    implied.chain(marked).collect()
}

/// All the steps that an edge may get for having some of these.
pub fn child_steps(automaton: &TwoWay, witnesses: impl IntoIterator<Item = Step>) -> FxHashSet<Step> {
    fixpoint(witnesses, edge_rules(automaton).iter().map(|(body, head)| (body, *head)))
}

/// For each step, those that it may help to put on an edge to a child.
fn consequences(automaton: &TwoWay, witnesses: impl IntoIterator<Item = Step>) -> IndexMap<Step, Vec<Step>> {
    let (possible, mut brings) = (child_steps(automaton, witnesses), IndexMap::<_, Vec<_>>::new());
    for (body, head) in edge_rules(automaton) {
        if body.iter().all(|step| possible.contains(step)) {
            body.into_iter().for_each(|step| brings.entry(step).or_default().push(head));
        }
    }
    brings
}

fn edge(brings: &IndexMap<Step, Vec<Step>>, first: impl IntoIterator<Item = Step>) -> IndexSet<Step> {
    let (mut steps, mut next) = (IndexSet::from_iter(first), 0);
    while let Some(step) = steps.get_index(next) {
        steps.extend(brings.get(step).into_iter().flatten());
        next += 1;
    }
    steps
}

fn is_item(game: &Game, state: State) -> bool {
    game.product().complement().item(state).is_some()
}

/// The labels to cover.
#[derive(Clone, Copy)]
enum Aim {
    All,
    Without(State),
    /// Those with a probe. All the other lemmas must be known.
    Probe(State, Conclusion),
    /// All, each by a win that needs no other items. A root is told only its best items, so they cannot be taken singly.
    Items,
}

struct Search<'a> {
    cluster: &'a Cluster,
    game: &'a mut Game,
    budget: &'a Budget,
    circuit: Circuit,
    bits: IndexMap<State, Bit>,
    lemmas: IndexSet<Lemma>,
}

impl<'a> Search<'a> {
    fn new(cluster: &'a Cluster, game: &'a mut Game, budget: &'a Budget) -> Self {
        let bits = IndexMap::from([(State::ALWAYS, crate::circuit::TRUE)]);
        Self { cluster, game, budget, circuit: Circuit::new(budget), bits, lemmas: IndexSet::new() }
    }

    fn bit(&mut self, state: State) -> Bit {
        *self.bits.entry(state).or_insert_with(|| -self.circuit.input())
    }

    /// A state can be demanded only if some largest label has it, and a child can send it or report it.
    fn cover_each_target(&mut self, is_wanted: impl Fn(&Game, State) -> bool) -> Result<(), Exhausted> {
        let wins = self.cover(Aim::All)?;
        let is_output = |state| self.cluster.outputs.contains(&state) || !self.cluster.inputs.contains(&state);
        let targets = wins
            .iter()
            .flat_map(Set::members)
            .unique()
            .filter(|&it| it != State::ALWAYS && is_output(it) && is_wanted(self.game, it));
        targets.collect_vec().into_iter().try_for_each(|target| self.cover(Aim::Without(target)).map(drop))
    }

    /// Gives the labels that won.
    fn cover(&mut self, aim: Aim) -> Result<Vec<Set<State>>, Exhausted> {
        let (is_open, mut wins) = (self.circuit.input(), Vec::new());
        let inputs = self.cluster.inputs.iter().map(|&state| self.bit(state)).collect_vec();
        let (wish, probe) = match aim {
            Aim::Without(state) => (Some(-self.bit(state)), None),
            Aim::Probe(state, _) => (Some(self.bit(state)), Some(state)),
            Aim::All | Aim::Items => (None, None),
        };
        loop {
            let mut assumptions = [is_open].into_iter().chain(wish).collect_vec();
            if !self.circuit.solve(&assumptions)? {
                self.circuit.require(-is_open);
                return Ok(wins);
            }
            let is_watched = |game: &Game, state| matches!(aim, Aim::Items) && is_item(game, state);
            let (given, others): (Vec<_>, Vec<_>) = inputs.iter().partition(|&&bit| self.circuit.value(bit));
            let seed = self.label(&given, probe);
            assumptions.extend(
                self.bits.iter().filter(|&(&it, _)| is_watched(self.game, it) && !seed.has(it)).map(|(_, &bit)| -bit),
            );
            assumptions.extend(given);
            self.grow(&mut assumptions, &others)?;

            let label = self.label(&assumptions, probe);
            match self.game.play(&label, &Tally::default(), self.budget)? {
                Verdict::Lost(lemmas) => lemmas.iter().try_for_each(|lemma| self.learn(lemma, aim))?,
                Verdict::Won(_) => {
                    let more = self
                        .cluster
                        .inputs
                        .iter()
                        .zip(&inputs)
                        .filter(|&(&state, _)| !label.has(state))
                        .map(|(_, &bit)| bit);
                    let fewer =
                        label.members().filter(|&state| is_watched(self.game, state)).map(|state| -self.bits[&state]);
                    self.circuit.require_any(more.chain(fewer).chain([-is_open]).collect_vec());
                    wins.push(label);
                }
            }
        }
    }

    /// Adds as many of the bits as the lemmas allow.
    fn grow(&mut self, assumptions: &mut Vec<Bit>, bits: &[Bit]) -> Result<(), Exhausted> {
        assumptions.extend(bits);
        if bits.is_empty() || self.circuit.solve(assumptions)? {
            return Ok(());
        }
        assumptions.truncate(assumptions.len() - bits.len());
        let (left, right) = bits.split_at(bits.len() / 2);
        if left.is_empty() { Ok(()) } else { self.grow(assumptions, left).and_then(|()| self.grow(assumptions, right)) }
    }

    /// The inputs among the bits, with all that the lemmas add.
    fn label(&self, bits: &[Bit], probe: Option<State>) -> Set<State> {
        let given = self.cluster.inputs.iter().copied().filter(|state| bits.contains(&self.bits[state]));
        closed(given.chain(probe), implications(&self.lemmas)).into_iter().collect()
    }

    /// In a Horn theory, what entails a disjunction entails one of its parts.
    fn learn(&mut self, lemma: &arbory_automata::Lemma, aim: Aim) -> Result<(), Exhausted> {
        let mut clause = lemma.body.members().map(|state| -self.bit(state)).collect_vec();
        let mut body = lemma.body.members().collect_vec();
        let conclusion = match (aim, &lemma.heads[..]) {
            (Aim::Probe(probe, conclusion), _) if lemma.body.has(probe) => {
                body.retain(|&state| state != probe);
                conclusion
            }
            (_, [] | [_]) => Conclusion::State(lemma.heads.first().copied()),
            (_, heads) => {
                let mut forced = heads.iter().filter_map(|&head| {
                    self.can_avoid(&lemma.body, head).map(|can| (!can).then_some(head)).transpose()
                });
                Conclusion::State(Some(forced.next().ok_or(Exhausted::Unconfirmed)??))
            }
        };
        if let Conclusion::State(Some(head)) = conclusion {
            clause.push(self.bit(head));
        }
        self.circuit.require_any(clause);
        self.lemmas.insert(Lemma { body, conclusion });
        Ok(())
    }

    /// Whether some label that includes this one, and lacks a state, wins.
    fn can_avoid(&mut self, label: &Set<State>, avoided: State) -> Result<bool, Exhausted> {
        let label = label.with([State::ALWAYS]);
        let Verdict::Lost(lemmas) = self.game.play(&label, &Tally::default(), self.budget)? else { return Ok(true) };
        let mut heads = lemmas[0].heads.iter().filter(|&&head| head != avoided);
        heads.try_fold(false, |can, &head| Ok(can || self.can_avoid(&label.with([head]), avoided)?))
    }
}
