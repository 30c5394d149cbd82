//! A concrete domain from outside the library, through the public API alone.

use arbory::{
    Answer, Comparator, ConcreteDomain, Constraint, Error, Input, Loader, Problem, Reasoner, Solution, Summand, Value,
    Verdict,
};
use itertools::Itertools;

/// The hours of a clock: sums wrap round at 12. Nothing else is compared.
struct Clock;

fn hour(value: &Value) -> Option<i64> {
    value.as_i64().filter(|hour| (0..12).contains(hour))
}

fn is_true(Constraint { left, comparator, right, .. }: &Constraint, values: &[Value]) -> bool {
    if let ([left], Comparator::Equal | Comparator::Different, [right]) = (&left[..], comparator, &right[..])
        && !left.is_negated
        && !right.is_negated
    {
        return (values[left.variable] == values[right.variable]) == (*comparator == Comparator::Equal);
    }
    let term = |it: &Summand| hour(&values[it.variable]).map(|hour| if it.is_negated { -hour } else { hour });
    let sum = |side: &[Summand]| side.iter().map(term).sum::<Option<i64>>().map(|sum| sum.rem_euclid(12));
    *comparator == Comparator::Equal && sum(left).is_some() && sum(left) == sum(right)
}

impl ConcreteDomain for Clock {
    fn solve(&self, problem: &Problem<'_>) -> Solution {
        let hours = (0..12).flat_map(|hour| Value::parse(&hour.to_string(), "http://www.w3.org/2001/XMLSchema#int"));
        // All other values are alike, so one for each variable is enough.
        let candidates = |variable| {
            let others = problem.values(variable, 12 + problem.variables()).into_iter().filter(|it| hour(it).is_none());
            let hours = hours.clone().filter(|hour| problem.allows(variable, hour));
            hours.chain(others.take(problem.variables())).collect_vec()
        };
        let constraints = problem.constraints().collect_vec();
        let mut all = (0..problem.variables()).map(candidates).multi_cartesian_product();
        let is_solution = |values: &Vec<Value>| constraints.iter().all(|it| is_true(it, values) == it.holds);
        all.find(is_solution).map_or(Solution::None, Solution::Values)
    }
}

/// Gives the same reply to every problem.
struct Stubborn(Solution);

impl ConcreteDomain for Stubborn {
    fn solve(&self, _: &Problem<'_>) -> Solution {
        self.0.clone()
    }
}

const SHIFTS: &str = "
    Functional start
    Functional end
    Shift SubClassOf holds(end = start + 8)
    (works some (Shift and start value 10))(ann)
    Shift(late), end(late, 6)
";

fn load(loader: Loader, kb: &str) -> Reasoner {
    loader.input(Input::text("kb", kb)).load().unwrap()
}

#[test]
fn a_supplied_domain_gives_comparisons_their_meaning() {
    let query = || Input::text("query", "q() :- works/end(ann, 6), start(late, 10)");
    assert_eq!(load(Loader::new().concrete_domain(Clock), SHIFTS).query(query()).unwrap(), Answer::Yes);
    assert_eq!(load(Loader::new(), SHIFTS).query(query()).unwrap(), Answer::No);
}

#[test]
fn keys_see_the_values_of_a_supplied_domain() {
    let kb = format!("{SHIFTS}\nkey (end) for Shift\n(works only (not {{late}}))(ann)");
    assert_eq!(load(Loader::new().concrete_domain(Clock), &kb).check().unwrap(), Verdict::No);
    assert_eq!(load(Loader::new(), &kb).check().unwrap(), Verdict::Yes);
}

#[test]
fn a_domain_that_gives_no_valid_solution_leaves_the_question_open() {
    for reply in [Solution::Unknown, Solution::Values(Vec::new())] {
        let verdict = load(Loader::new().concrete_domain(Stubborn(reply)), SHIFTS).check().unwrap();
        assert!(
            matches!(&verdict, Verdict::Unknown(why) if why.to_string().contains("concrete domain")),
            "{verdict:?}"
        );
    }
}

#[test]
fn a_path_must_be_declared_functional() {
    for statement in ["holds(f/g < 1)(a)", "key (f/g) for A"] {
        let Err(Error::Input(fault)) = load(Loader::new(), &format!("Functional g\n{statement}")).check() else {
            panic!("`{statement}` was not refused");
        };
        assert!(fault.message().starts_with("`f` is not declared functional") && fault.line() == Some(2), "{fault}");
    }
}

#[test]
fn a_conflict_cites_the_declarations_that_its_comparisons_need() {
    let kb = "holds(h > 1)(b)\nholds(g > 1)(a)\nA(a)\nFunctional h\nFunctional g\ng(a, 0)";
    let Err(Error::Inconsistent(conflict)) = load(Loader::new(), kb).query(Input::text("query", "q(?x) :- A(?x)"))
    else {
        panic!("no conflict");
    };
    assert_eq!(conflict.citations().iter().flat_map(|citation| citation.line()).collect_vec(), [2, 5, 6]);
    assert!(conflict.is_minimal());
}

#[test]
fn keys_and_comparisons_are_entailed() {
    let kb = "Functional f\nFunctional g\nFunctional h\nkey (f/g) for A\nB SubClassOf A and holds(f/g = h + 1)";
    let goals = [
        ("key (h) for B", true),
        ("key (h) for A", false),
        ("key (f/g, g) for A", true),
        ("B SubClassOf holds(h < f/g)", true),
        ("B SubClassOf holds(h < g)", false),
    ];
    for (goal, expected) in goals {
        let entailment = load(Loader::new(), kb).entails(Input::text("goal", goal)).unwrap();
        assert_eq!(entailment == arbory::Entailment::Yes, expected, "{goal}");
        assert!(!matches!(entailment, arbory::Entailment::Unknown(_)), "{goal}");
    }
}
