//! Plans from a given database by SAT, for when there are too many states to list. A plan of some length is a model of
//! the regressed goal. That there is none of any length is shown by an invariant, after Flanagan and Leino's "Houdini".

use arbory_automata::Budget;
use itertools::{Itertools, iproduct};

use super::breadth::Reach;
use super::{Plan, Task, conjunction};
use crate::change::Schema;
use crate::change::regress::{Progress, Regression, regressed};
use crate::circuit::Bit;
use crate::database::{Contents, Universe};
use crate::finite::Problem;
use crate::finite::search::{Encoder, Frame, Palette};
use crate::logic::{Atom, Axiom, Call, ConceptNode, Extent, Name, Predicate, RoleNode, Signature, Update};
use crate::reason::Stop;

/// The most facts that may change, for an invariant to be sought among them.
const MOST_CANDIDATES: usize = 20_000;
const MOST_ELEMENTS: usize = 256;

pub struct Symbolic<'a> {
    schema: &'a Schema,
    task: &'a Task,
    contents: &'a Contents,
    universe: &'a Universe,
    has_sought_invariant: bool,
}

impl<'a> Symbolic<'a> {
    pub fn new(schema: &'a Schema, task: &'a Task, contents: &'a Contents, universe: &'a Universe) -> Self {
        Self { schema, task, contents, universe, has_sought_invariant: false }
    }

    /// There must be no shorter plan. It stops with `unknown` on what it cannot encode in full.
    pub fn reach(&mut self, length: usize, conflicts: u32, budget: &Budget) -> Result<Reach, Stop> {
        if self.universe.size() > MOST_ELEMENTS {
            return Err(Stop::Unknown(String::new()));
        }
        if !std::mem::replace(&mut self.has_sought_invariant, true) && self.has_invariant(conflicts, budget)? {
            return Ok(Reach::Never);
        }
        let (mut schema, signature) = (self.schema.clone(), self.schema.task_signature(self.task));
        let mut problem = self.problem(&mut schema, &signature, |_| true);
        let choices = schema.add_choices(&mut problem, self.task, &signature, length);
        self.encoded(schema, &problem, budget, |encoder, goals| {
            let model = match encoder.solve(goals, Some(conflicts))? {
                Some(true) => encoder.model(0),
                outcome => return Ok(if outcome.is_some() { Reach::NotYet } else { Reach::Unsettled }),
            };
            let value = |variable: &Name| problem.distinct[model.naming[variable]];
            let ground = |call: Call| Call { arguments: call.arguments.iter().map(value).collect(), ..call };
            let steps = choices.iter().map(|choice| ground(choice.call(&self.schema.kb, &model.chosen))).collect();
            let values = signature.variables.iter().map(|variable| (*variable, value(variable))).collect();
            Ok(Reach::Plan(Plan { steps, values, ..Plan::default() }))
        })
    }

    /// Takes all that is true at the start, of facts, constraints and the goal's denial, and drops what a step can
    /// falsify while the rest holds. Tells whether what remains excludes the goal.
    fn has_invariant(&self, conflicts: u32, budget: &Budget) -> Result<bool, Stop> {
        let (mut schema, signature) = (self.schema.clone(), self.schema.task_signature(self.task));
        let updates = self.schema.kb.actions.iter().flat_map(|action| action.updates());
        let changing = updates.filter_map(|it| if let Update::Assign(it) = it { Some(it.predicate) } else { None });
        let changing = changing.unique().collect_vec();
        let mut problem = self.problem(&mut schema, &signature, |predicate| !changing.contains(&predicate));
        let start = Axiom::all(self.problem(&mut schema, &signature, |_| true).premises);
        let facts =
            iproduct!(&changing, &problem.distinct, &problem.distinct).filter(
                |&(predicate, one, other)| match predicate {
                    Predicate::Class(_) => one == other,
                    Predicate::Property(_) => true,
                    Predicate::DataProperty(_) => false,
                },
            );
        let facts = facts.map(|(&predicate, &subject, &object)| {
            Atom { predicate, subject, object }.axiom(&mut schema.kb.expressions)
        });
        let mut formulas = facts.take(MOST_CANDIDATES).collect_vec();
        let ground = self.task.goal.iter().filter(|it| Signature::of(&schema.kb, [&it.axiom]).variables.is_empty());
        let ground = ground.map(|statement| statement.axiom.clone()).collect_vec();
        formulas.extend(
            schema.constraints.iter().map(|it| it.axiom.clone()).chain(ground.clone()).chain([Axiom::all(ground)]),
        );

        let (mut regression, mut progress) = (Regression::new(&signature), Progress::default());
        problem.terms.extend(regression.choose(&mut schema.kb, &mut progress).arguments);
        let valid = conjunction(self.task.invariants(&schema));
        let stays_valid = regressed(&mut schema.kb, &progress, &valid);
        let twice = formulas.into_iter().flat_map(|formula| [regressed(&mut schema.kb, &progress, &formula), formula]);
        problem.goals =
            [start, conjunction(&self.task.goal), valid, stays_valid].into_iter().chain(twice).map_into().collect();
        problem.definitions = regression.definitions;

        self.encoded(schema, &problem, budget, |encoder, bits| {
            let (&[start, goal, valid, stays_valid], twice) = bits.split_first_chunk().expect("these goals come first");
            if encoder.solve(&[start], Some(conflicts))? != Some(true) {
                return Ok(false);
            }
            let as_at_start = |(&after, &before): (&Bit, &Bit)| {
                if encoder.circuit.value(before) { (before, after) } else { (-before, -after) }
            };
            let mut candidates = twice.iter().tuples().map(as_at_start).collect_vec();
            encoder.circuit.require(valid);
            loop {
                let before = encoder.circuit.and(candidates.iter().map(|&(before, _)| before));
                let after = encoder.circuit.and(candidates.iter().map(|&(_, after)| after));
                if encoder.solve(&[before, goal], Some(conflicts))? != Some(false) {
                    return Ok(false);
                }
                match encoder.solve(&[before, stays_valid, -after], Some(conflicts))? {
                    Some(true) => candidates.retain(|&(_, after)| encoder.circuit.value(after)),
                    outcome => return Ok(outcome.is_some()),
                }
            }
        })
    }

    /// A problem whose models have the elements of the database, and its facts for the predicates that are `fixed`.
    fn problem(&self, schema: &mut Schema, signature: &Signature, fixed: impl Fn(Predicate) -> bool) -> Problem {
        let expressions = &mut schema.kb.expressions;
        let facts = self.contents.facts.iter().into_group_map_by(|fact| fact.predicate);
        let closed = signature.predicates.iter().filter(|&&predicate| fixed(predicate)).map(|predicate| {
            let pairs = facts.get(predicate).into_iter().flatten().map(|fact| (fact.subject, fact.object));
            match predicate.extent(expressions) {
                Extent::Members(class) => Axiom::Equivalent(vec![
                    class,
                    expressions.concept(ConceptNode::OneOf(pairs.map(|(it, _)| it).collect())),
                ]),
                Extent::Pairs(property) => {
                    Axiom::EquivalentRoles(vec![property, expressions.role(RoleNode::Pairs(pairs.collect()))])
                }
            }
        });
        let aliases = self.contents.aliases.iter().map(|&(one, other)| Axiom::Same(vec![one, other]));
        Problem {
            premises: closed.chain(aliases).collect(),
            terms: signature.terms().collect(),
            distinct: self.universe.elements().map(|element| self.universe.name(element)).collect(),
            ..Problem::default()
        }
    }

    /// Gives `job` a circuit in which the premises hold, and the bit of each goal.
    fn encoded<T>(
        &self,
        mut schema: Schema,
        problem: &Problem,
        budget: &Budget,
        job: impl FnOnce(&mut Encoder<'_>, &[Bit]) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        let frame = Frame::new(&schema.kb, problem, &schema.settings.domain, budget);
        let palette = Palette::new(&mut schema.kb, &frame, self.universe.size())?;
        let mut encoder = Encoder::new(&schema.kb, &frame, &palette, self.universe.size())?;
        let mut bits: Vec<_> = problem.formulas().map(|formula| encoder.formula(formula)).try_collect()?;
        bits.drain(..problem.premises.len()).for_each(|premise| encoder.circuit.require(premise));
        if encoder.is_exhaustive() { job(&mut encoder, &bits) } else { Err(Stop::Unknown(String::new())) }
    }
}
