//! Comparisons and keys against the finite oracles and the checker of models.

use std::collections::BTreeSet;

use arbory_automata::{Budget, Scarcity, Set, State, Step, Win};
use fastrand::Rng;
use itertools::Itertools;

use super::{SIZES, Trial, certified, on_cases_of};
use crate::compile::{Argument, Comparing, Rule};
use crate::data::{Conjunction, Constraint, Domain, Value, ValueSet};
use crate::logic::vocabulary::XSD;
use crate::logic::{Axiom, Characteristic, Kind, KnowledgeBase, Name, Query, Role, RoleNode};
use crate::oracle::random::{Case, Features};
use crate::oracle::{Answers, Datum, Interpretation, find_model};
use crate::reason::{Engine, Stop};

/// A model with more elements is not built.
const MOST_ELEMENTS: usize = 60;

/// A case that is all about values: most of its elements are unnamed, and most concepts compare.
fn dense_case(seed: u64) -> Case {
    fn pick<'a>(rng: &mut Rng, words: &[&'a str]) -> &'a str {
        words[rng.usize(..words.len())]
    }
    fn path(rng: &mut Rng, has_steps: bool) -> &'static str {
        pick(rng, &["g", "g", "h", "f/g", "f/h"][..if has_steps { 5 } else { 3 }])
    }
    fn concept(rng: &mut Rng, depth: u32, has_steps: bool) -> String {
        let inner = |rng: &mut Rng| concept(rng, depth - 1, has_steps);
        match rng.u32(if depth == 0 { 0..8 } else { 2..20 }) {
            0 | 1 => pick(rng, &["A", "B", "A", "B", "(not A)", "{b}"]).into(),
            2..5 => {
                let (left, comparator) = (path(rng, has_steps), pick(rng, &["<", "<=", "=", "=", "!=", ">"]));
                let right = if rng.bool() { path(rng, has_steps) } else { pick(rng, &["0", "1", "2"]) };
                let sign = pick(rng, &["", "", "", "not "]);
                format!("({sign}holds({left} {comparator} {right}{}))", pick(rng, &["", "", "", " + 1", " + h"]))
            }
            5..8 => {
                let ranges =
                    ["xsd:integer", "xsd:integer[>= 0, <= 1]", "xsd:integer[>= 0, <= 5]", "xsd:integer[> 1]", "{1}"];
                format!(
                    "({} {} {})",
                    pick(rng, &["g", "g", "h"]),
                    pick(rng, &["some", "some", "only"]),
                    pick(rng, &ranges)
                )
            }
            8..13 => format!("({} and {})", inner(rng), inner(rng)),
            13 => format!("({} or {})", inner(rng), inner(rng)),
            _ => format!(
                "({} {})",
                pick(rng, &["r some", "r some", "f some", "r min 2", "r only", "^f some"]),
                inner(rng)
            ),
        }
    }
    let rng = &mut Rng::with_seed(seed);
    let has_steps = rng.bool();
    let mut lines =
        vec!["Functional f\nFunctional g\nFunctional h\nh Range rdfs:Literal\nA(a), B(b), r(b, c), f(c, b)".to_owned()];
    lines
        .extend((0..rng.u32(1..4)).map(|_| format!("{}({})", concept(rng, 3, has_steps), pick(rng, &["a", "a", "b"]))));
    for _ in 0..rng.u32(..3) {
        let sub = if rng.u32(..4) == 0 { concept(rng, 0, has_steps) } else { pick(rng, &["A", "B", "Thing"]).into() };
        lines.push(format!("{sub} SubClassOf {}", concept(rng, 1, has_steps)));
    }
    for _ in 0..rng.u32(..3) {
        let paths = (0..rng.u32(1..3)).map(|_| path(rng, has_steps)).unique().join(", ");
        lines.push(format!("key ({paths}) for {}", pick(rng, &["Thing", "Thing", "A", "not B"])));
    }
    lines.push(format!("g({}, {})", pick(rng, &["a", "b", "c", "c"]), rng.u32(..3)));
    let query = match rng.u32(..6) {
        0 => format!("q(?x) :- {}(?x)", concept(rng, 1, has_steps)),
        1 => "q(?x, ?v) :- (r|f)*/(g|h)(?x, ?v)".into(),
        2 => "q(?x, ?y) :- r*/g(?x, ?v), r*/h(?y, ?v)".into(),
        3 => "q() :- r+/g(a, ?v), (r|f)*/g(b, ?v)".into(),
        4 => "q(?x) :- (r|f)+(a, ?x)".into(),
        _ => "q(?x) :- r*(?x, ?y), A(?y), B(?y)".into(),
    };
    Case { kb: lines.join("\n"), query }
}

/// The unravelling of a world.
#[derive(Default)]
struct Unravelling {
    labels: Vec<Set<State>>,
    edges: BTreeSet<(usize, Step, usize)>,
    named: Vec<(Name, usize)>,
    known: Vec<(Value, usize)>,
}

impl Unravelling {
    /// None if it is large.
    fn of(engine: &mut Engine) -> Option<Self> {
        let world = &mut engine.world;
        let roots = world.nodes().filter(|&node| world.is_leader(node)).collect_vec();
        let mut wins: Vec<Win> = roots.iter().map(|&root| world.win(root, &Budget::default()).unwrap()).collect();
        let place = |node| roots.iter().position(|&root| root == world.leader(node)).unwrap();
        let (strategy, anchors, mut this) =
            (world.game.strategy(), world.game.product().two_way().anchors(), Self::default());
        this.known.extend(world.identities.values().map(|(value, node)| (value.clone(), place(node))));
        for node in world.nodes() {
            this.named.extend(world.identities.names(node).map(|name| (name, place(node))));
            for &(other, edge) in world.graph.row(node) {
                this.edges.extend(world.graph.edges[edge].members().map(|step| (place(node), step, place(other))));
            }
        }
        while let Some(&win) = wins.get(this.labels.len()) {
            let parent = this.labels.len();
            this.labels.push(strategy[win].node.label.clone());
            for &(child, count) in &strategy[win].children {
                for _ in 0..count {
                    let to = match anchors.proxy(&strategy[child].node) {
                        Some(Scarcity::Root(nominal)) => place(world.root_of(nominal)),
                        Some(_) => parent,
                        None if wins.len() >= MOST_ELEMENTS => return None,
                        None => (wins.len(), wins.push(child)).0,
                    };
                    let steps = strategy[child].node.edge.members();
                    this.edges.extend(steps.flat_map(|step| [(parent, step, to), (to, step.inverse(), parent)]));
                }
            }
        }
        Some(this)
    }

    /// That all the `values` differ and meet the comparisons. They are the first variables.
    fn conjunction(&self, engine: &Engine, values: &[usize]) -> Conjunction {
        let range = |&element: &usize| match self.known.iter().find(|known| known.1 == element) {
            Some((value, _)) => ValueSet::of_values([value.clone()]),
            None => {
                engine.symbols.cells.cells.iter().find(|it| self.labels[element].has(it.state)).unwrap().values.clone()
            }
        };
        let differences = (0..values.len()).array_combinations().map(|pair| Constraint::identity(pair, false));
        let mut all = Conjunction { ranges: values.iter().map(range).collect(), constraints: differences.collect() };
        let follow =
            |from, &step: &Step| self.edges.range((from, step, 0)..=(from, step, usize::MAX)).next().map(|it| it.2);
        for (rule, element) in engine.world.ties.concrete.rules.iter().cartesian_product(0..self.labels.len()) {
            let Rule::Comparison { state, relation, arguments, holds } = rule else { continue };
            let variable = |argument: &Argument| match argument {
                Argument::Path(path) => values.binary_search(&path.iter().try_fold(element, follow)?).ok(),
                Argument::Constant(value) => Some(all.add_variable(ValueSet::of_values([value.clone()]))),
            };
            if self.labels[element].has(*state)
                && let Some(arguments) = arguments.iter().map(variable).collect()
            {
                all.constraints.push(Constraint { predicate: relation.clone(), arguments, holds: *holds });
            }
        }
        all
    }

    /// None if it needs values that the oracle does not interpret.
    fn interpretation(
        &self,
        engine: &Engine,
        kb: &KnowledgeBase,
        budget: &Budget,
    ) -> Result<Option<Interpretation>, Stop> {
        let (values, objects): (Vec<_>, Vec<_>) =
            (0..self.labels.len()).partition(|&element| self.labels[element].has(engine.symbols.value));
        let mut conjunction = self.conjunction(engine, &values);
        assert!(Domain::default().solve(&conjunction, budget)?.is_some(), "no values fit the model");
        let others = ValueSet::of_values((0..MOST_ELEMENTS as u64).map(Value::Other));
        let datatypes = ["integer", "boolean", "string"].map(|name| ValueSet::of_datatype(&format!("{XSD}{name}")));
        let interpreted = datatypes.into_iter().flatten().fold(others, |all, more| all.union(&more));
        conjunction.ranges.iter_mut().for_each(|range| *range = range.intersection(&interpreted));
        let Some(solution) = Domain::default().solve(&conjunction, budget)? else { return Ok(None) };

        let number = |element| objects.iter().chain(&values).position(|&it| it == element).unwrap();
        let datum = |value| Datum::from_value(&value);
        let members = |state| objects.iter().filter(|&&it| self.labels[it].has(state)).map(|&it| number(it)).collect();
        let pairs = |step| self.edges.iter().filter(|it| it.1 == step).map(|it| (number(it.0), number(it.2))).collect();
        let mut model = Interpretation {
            objects: objects.len(),
            values: solution.into_iter().take(values.len()).map(datum).collect(),
            named: self.named.iter().map(|&(name, element)| (name, number(element))).collect(),
            classes: engine.symbols.classes().map(|(name, state)| (name, members(state))).collect(),
            properties: engine.symbols.properties().map(|(it, step)| (it.name(), pairs(step))).collect(),
        };
        // The constants of a query's comparisons have no roots.
        for (literal, datum) in kb.names.iter().filter_map(|name| Some((name, Datum::of(kb, name).ok()?))) {
            if !model.values.contains(&datum) {
                model.values.push(datum.clone());
            }
            let element = model.objects + model.values.iter().position(|known| *known == datum).unwrap();
            model.named.entry(literal).or_insert(element);
        }
        while kb.statements.iter().any(|statement| add_implied_edges(&mut model, kb, &statement.axiom)) {}
        Ok(Some(model))
    }
}

/// A tree lacks the edges that chains imply. Gives whether there were any.
fn add_implied_edges(model: &mut Interpretation, kb: &KnowledgeBase, axiom: &Axiom) -> bool {
    fn add(model: &mut Interpretation, kb: &KnowledgeBase, role: Role, (from, to): (usize, usize)) -> bool {
        match kb.expressions[role] {
            RoleNode::Property(name) => model.properties.entry(name).or_default().insert((from, to)),
            RoleNode::Inverse(role) => add(model, kb, role, (to, from)),
            RoleNode::Sequence(ref parts) => parts.iter().any(|&part| add(model, kb, part, (from, to))),
            _ => false,
        }
    }
    let of = |role| model.evaluator(kb).role(role).unwrap();
    let implied = match *axiom {
        Axiom::SubRole(sub, sup) => vec![(of(sub), sup)],
        Axiom::EquivalentRoles(ref all) => all.iter().circular_tuple_windows().map(|(&a, &b)| (of(a), b)).collect(),
        Axiom::Characteristic(Characteristic::Transitive, role) => vec![(of(role).then(&of(role)), role)],
        Axiom::Characteristic(Characteristic::Symmetric, role) => vec![(of(role).inverse(), role)],
        _ => Vec::new(),
    };
    let pairs = implied.iter().flat_map(|(relation, sup)| relation.pairs().map(|pair| (*sup, pair)));
    pairs.filter(|&(sup, pair)| add(model, kb, sup, pair)).count() > 0
}

/// Asks again with all values kept apart, which must leave a model in which `query` has no match. Gives whether that
/// was small enough to be built and evaluated.
fn confirm_model(Trial { kb, settings, budget, .. }: &Trial, query: Option<&Query>) -> Result<bool, Stop> {
    let mut found = Engine::new(kb, settings, budget)?.beyond_doubt(kb, budget, |engine| {
        let (mut product, compiled) = match query {
            Some(query) => {
                let (compiler, matcher, compiled) = engine.compile(kb, query)?;
                (engine.product_with(compiler, matcher, &compiled), Some(compiled))
            }
            None => (engine.extended(engine.resume(kb), [], Default::default()), None),
        };
        product.world.comparing = Comparing::AllValues;
        match compiled {
            Some(compiled) => assert!(product.certain_answers(&compiled, budget)?.is_empty()),
            None => assert!(product.saturate(budget)?.unwrap().find_model(&mut product.world, &[], budget)?.is_ok()),
        }
        let doubt = product.world.doubt.take();
        Ok((product, doubt))
    })?;
    let Some(unravelling) = Unravelling::of(&mut found) else { return Ok(false) };
    let Some(model) = unravelling.interpretation(&found, kb, budget)? else { return Ok(false) };
    assert_eq!(model.check(kb, settings.unique_names), Ok(()), "{model:?}");
    query.into_iter().for_each(|query| assert_eq!(model.answers(kb, query), Ok(Answers::new()), "{model:?}"));
    Ok(true)
}

#[derive(Default, Debug)]
struct Tally {
    inconsistent: usize,
    entailed: usize,
    models: usize,
    unbuilt: usize,
    unknown: usize,
    uncertified: usize,
}

fn judge(trial @ Trial { kb, query, settings, budget }: &Trial, tally: &mut Tally) -> Result<(), Stop> {
    let has_none =
        |refuted| SIZES.into_iter().all(|size| find_model(kb, size, settings.unique_names, refuted).is_none());
    let mut engine = Engine::new(kb, settings, budget)?;
    if !engine.is_consistent(kb, budget)? {
        assert!(has_none(None), "it has a model");
        tally.inconsistent += 1;
        return Ok(());
    }
    tally.uncertified += usize::from(certified(trial, None)?.is_err());
    *if confirm_model(trial, None)? { &mut tally.models } else { &mut tally.unbuilt } += 1;
    let answers = engine.answer(kb, query, budget)?.to_vecs();
    let names = kb.names.of_kind(Kind::Individual).chain(kb.names.of_kind(Kind::Value)).collect_vec();
    let tuples = query.answer.iter().map(|_| names.iter().copied()).multi_cartesian_product().collect_vec();
    for tuple in &tuples {
        let instance = query.instance(tuple);
        let holds = !engine.answer(kb, &instance, budget)?.is_empty();
        assert_eq!(answers.contains(tuple), holds, "the table and the question differ on {tuple:?}");
        if holds {
            assert!(has_none(Some((query, tuple))), "{tuple:?} has a countermodel");
            tally.entailed += 1;
        } else {
            tally.uncertified += usize::from(certified(trial, Some(&instance))?.is_err());
            *if confirm_model(trial, Some(&instance))? { &mut tally.models } else { &mut tally.unbuilt } += 1;
        }
    }
    Ok(())
}

#[test]
fn verdicts_on_comparisons_and_keys_are_confirmed_by_finite_models() {
    let compares = |case: &Case| case.to_string().contains("holds(") || case.kb.contains("key (");
    let general = |seed: u64| (0..).map(|try_| Case::random(seed << 8 | try_, Features::ALL)).find(compares).unwrap();
    let mut tally = Tally::default();
    let (checked, _) = on_cases_of(
        0..200,
        |seed| if seed % 2 == 0 { dense_case(seed) } else { general(seed) },
        |trial| match judge(trial, &mut tally) {
            Err(Stop::Unknown(why)) if why.contains("endlessly many") => {
                tally.unknown += 1;
                Ok(())
            }
            other => other,
        },
    );
    eprintln!("{checked} cases: {tally:?}");
    assert!(tally.inconsistent > 0 && tally.entailed > 0 && tally.models > tally.unbuilt, "{tally:?}");
    assert!(tally.unknown * 10 < checked && tally.uncertified * 10 < tally.models, "{tally:?}");
}
