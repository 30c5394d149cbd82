//! The rules at unnamed nodes that speak only of the node's own values.
//!
//! What fails there fails at every node, so it becomes a clause of the automaton. A key whose values are all nominals
//! has one bearer at most, which gets a nominal of its own.

use arbory_automata::{Budget, Choice, Clause, Effect, Exhausted, Grade, Scarcity, Set, State, Step, TwoWay, Win};
use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Values;
use crate::compile::{Argument, Cell, Rule};
use crate::data::{Conjunction, Constraint, Value, ValueSet};
use crate::reason::world::World;
use crate::reason::world::census::Census;

/// What a clause may say of a node.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Claim {
    State(State),
    /// The feature has a value, and that has one of these states.
    Within(Step, Set<State>),
    /// Two features have the same value.
    Shared(Step, Step),
}

#[derive(PartialEq, Eq, Hash)]
pub enum Mend {
    Clause(Clause<Claim>),
    /// At most one element is like this.
    Unique(Vec<Claim>),
}

/// The state of each claim that has been made.
#[derive(Clone, Default)]
pub struct Detectors(FxHashMap<Claim, State>);

impl Detectors {
    fn states(&mut self, claims: Vec<Claim>, two_way: &mut TwoWay) -> Vec<State> {
        claims.into_iter().map(|claim| *self.0.entry(claim).or_insert_with_key(|it| it.compile(two_way))).collect()
    }
}

impl Claim {
    fn compile(&self, two_way: &mut TwoWay) -> State {
        if let Self::State(state) = *self {
            return state;
        }
        let state = two_way.add_state();
        match *self {
            Self::State(_) => {}
            Self::Within(feature, ref cells) => {
                cells.members().for_each(|cell| two_way.add_move(cell, feature.inverse(), Effect::Send(state)));
            }
            Self::Shared(first, second) => {
                let both = two_way.add_step();
                two_way.add_edge_clause(vec![first, second], vec![both]);
                [first, second].into_iter().for_each(|feature| two_way.add_edge_clause(vec![both], vec![feature]));
                two_way.add_move(State::ALWAYS, both.inverse(), Effect::Send(state));
                two_way.add_grade(state, Grade::AtLeast(1, both));
            }
        }
        state
    }
}

/// The comparisons and keys of one node. Its children go by their place in the strategy's list.
#[derive(Default)]
pub struct Element {
    pub conjunction: Conjunction,
    pub solution: Vec<Value>,
    /// The variable of each child that is compared.
    pub variables: FxHashMap<usize, usize>,
    /// For each key, its values that are no nominals.
    pub keys: Vec<Vec<usize>>,
}

#[derive(Default)]
pub struct Inspection {
    pub elements: FxHashMap<Win, Element>,
    pub mends: IndexSet<Mend, FxBuildHasher>,
    /// The nodes whose rules can be checked only at a root.
    pub far_reaching: Vec<Win>,
}

/// A feature of a node, the child that it leads to, and the cell of that.
#[derive(Clone, Copy)]
struct Feature<'v> {
    step: Step,
    child: usize,
    cell: &'v Cell,
}

/// The comparisons of a node as a conjunction.
#[derive(Default)]
struct Problem<'v> {
    conjunction: Conjunction,
    /// For each variable that is no constant.
    features: Vec<(usize, Feature<'v>)>,
    /// For each constraint, the clause that is true if it is false.
    causes: Vec<Clause<Claim>>,
}

impl World {
    pub(super) fn inspect_unnamed(&self, census: &Census, budget: &Budget) -> Result<Inspection, Exhausted> {
        let (strategy, anchors) = (self.game.strategy(), self.game.product().two_way().anchors());
        let mut inspection = Inspection::default();
        for (win, _, is_root) in census.iter() {
            budget.check()?;
            if !is_root && anchors.proxy(&strategy[win].node).is_none() {
                self.inspect(win, &mut inspection, budget)?;
            }
        }
        Ok(inspection)
    }

    fn inspect(&self, win: Win, inspection: &mut Inspection, budget: &Budget) -> Result<(), Exhausted> {
        let (strategy, values) = (self.game.strategy(), &*self.ties.concrete.values);
        let Choice { node, children } = &strategy[win];
        let child = |index: usize| &strategy[children[index].0].node;
        let nominal = |index| match self.game.product().two_way().anchors().proxy(child(index)) {
            Some(Scarcity::Root(nominal)) => Some(nominal),
            _ => None,
        };
        // An opaque literal has no cell to itself.
        let cell = |index| nominal(index).map_or_else(|| values.cell_in(&child(index).label), |it| values.cell(it));

        let (mut problem, mut keys, mut is_far_reaching) = (Problem::default(), Vec::new(), false);
        for rule in self.ties.concrete.rules_at(&node.label) {
            let Ok(steps) =
                rule.paths().into_iter().map(|it| it.iter().copied().exactly_one()).collect::<Result<Vec<_>, _>>()
            else {
                is_far_reaching = true;
                continue;
            };
            let along = |&step: &Step| Some((step, (0..children.len()).find(|&index| child(index).edge.has(step))?));
            let Some(ends) = steps.iter().map(along).collect::<Option<Vec<_>>>() else { continue };
            if let Rule::Key { state, .. } = *rule {
                let within = |&(step, index): &(_, _)| Some(Claim::Within(step, Set::from_iter([nominal(index)?])));
                match ends.iter().map(within).chain([Some(Claim::State(state))]).collect() {
                    Some(claims) => drop(inspection.mends.insert(Mend::Unique(claims))),
                    None => keys.push(ends.iter().map(|end| end.1).filter(|&it| nominal(it).is_none()).collect()),
                }
                continue;
            }
            match ends.into_iter().map(|(step, child)| Some(Feature { step, child, cell: cell(child)? })).collect() {
                Some(features) => problem.compare(rule, features),
                None => is_far_reaching = true,
            }
        }
        inspection.far_reaching.extend(is_far_reaching.then_some(win));
        if problem.causes.is_empty() && keys.is_empty() {
            return Ok(());
        }
        match values.domain.solve(&problem.conjunction, budget)? {
            Some(solution) => {
                let variables = problem.features.iter().map(|&(variable, feature)| (feature.child, variable)).collect();
                inspection
                    .elements
                    .insert(win, Element { conjunction: problem.conjunction, solution, variables, keys });
            }
            None => drop(inspection.mends.insert(Mend::Clause(problem.refutation(values, budget)?))),
        }
        Ok(())
    }

    pub(super) fn mend_unnamed(&mut self, mends: impl IntoIterator<Item = Mend>) {
        self.retract();
        let (detectors, mut nominals) = (&mut self.ties.concrete.detectors, Vec::new());
        self.game.amend(|two_way| {
            for mend in mends {
                let (body, heads) = match mend {
                    Mend::Clause(Clause { body, heads }) => (body, detectors.states(heads, two_way)),
                    Mend::Unique(body) => {
                        let adjacent = two_way.anchors().adjacent().expect("the values of the key are nominals");
                        (body, vec![*nominals.push_mut(two_way.add_nominal(adjacent))])
                    }
                };
                let body = detectors.states(body, two_way);
                two_way.add_node_clause(body, heads);
            }
        });
        let roots = nominals.into_iter().map(|nominal| (self.add_root(self.thing), nominal)).collect_vec();
        self.restart();
        roots.into_iter().for_each(|(root, nominal)| self.assert_nominal(root, nominal));
    }
}

impl<'v> Problem<'v> {
    fn compare(&mut self, rule: &Rule, features: Vec<Feature<'v>>) {
        let Rule::Comparison { state, relation, arguments, holds } = rule else { return };
        let mut features = features.into_iter();
        let variable = |argument: &Argument| match argument {
            Argument::Path(_) => self.variable(features.next().expect("each path has a feature")),
            Argument::Constant(value) => self.conjunction.add_variable(ValueSet::of_values([value.clone()])),
        };
        let arguments = arguments.iter().map(variable).collect();
        self.conjunction.constraints.push(Constraint { predicate: relation.clone(), arguments, holds: *holds });
        self.causes.push(Clause { body: vec![Claim::State(*state)], heads: Vec::new() });
    }

    /// Two features have the same value just if they lead to the same child.
    fn variable(&mut self, feature: Feature<'v>) -> usize {
        if let Some(&(known, _)) = self.features.iter().find(|(_, known)| known.step == feature.step) {
            return known;
        }
        let variable = self.conjunction.add_variable(feature.cell.values.clone());
        for &(earlier, other) in self.features.iter().filter(|(_, other)| other.cell.state == feature.cell.state) {
            let shared = vec![Claim::Shared(other.step.min(feature.step), other.step.max(feature.step))];
            let is_shared = other.child == feature.child;
            self.conjunction.constraints.push(Constraint::identity([earlier, variable], is_shared));
            let (body, heads) = if is_shared { (shared, Vec::new()) } else { (Vec::new(), shared) };
            self.causes.push(Clause { body, heads });
        }
        self.features.push((variable, feature));
        variable
    }

    /// A clause that the node breaks. It names as many cells for each feature as it can.
    fn refutation(&self, values: &Values, budget: &Budget) -> Result<Clause<Claim>, Exhausted> {
        let core = values.domain.core(&self.conjunction, budget)?;
        let mut refuted = self.conjunction.part(&core.ranges, &core.constraints);
        let causes = core.constraints.iter().map(|&index| &self.causes[index]);
        let mut body = causes.clone().flat_map(|cause| cause.body.clone()).collect_vec();
        for &(variable, Feature { step, cell, .. }) in &self.features {
            if core.ranges.contains(&variable) {
                let (mut states, mut runs) = (vec![cell.state], vec![&values.cells.cells[..]]);
                while let Some(run) = runs.pop() {
                    let mut wider = refuted.clone();
                    let more = run.iter().map(|cell| cell.values.clone()).tree_reduce(|a, b| a.union(&b));
                    wider.ranges[variable] = more.unwrap_or_else(ValueSet::empty);
                    if values.domain.refutes(&wider, budget)? {
                        refuted.ranges[variable] = refuted.ranges[variable].union(&wider.ranges[variable]);
                        states.extend(run.iter().map(|cell| cell.state));
                    } else if run.len() > 1 {
                        runs.extend(<[_; 2]>::from(run.split_at(run.len() / 2)));
                    }
                }
                body.push(Claim::Within(step, Set::from_iter(states)));
            } else if refuted.constraints.iter().any(|constraint| constraint.arguments.contains(&variable)) {
                body.push(Claim::Within(step, Set::from_iter([values.any])));
            }
        }
        Ok(Clause { body, heads: causes.flat_map(|cause| cause.heads.clone()).collect() })
    }
}
