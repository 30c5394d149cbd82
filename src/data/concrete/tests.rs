use fastrand::Rng;

use super::*;
use crate::data::tests::{between, datatype, int, minus, restricted, string, typed};
use crate::logic::{Comparator, Facet};
use crate::read::kb::spelling::COMPARATORS;

/// Reads constraints such as `not a + a <= b - 3`, where `a` has the first range.
fn conjunction(ranges: &[&ValueSet], constraints: &[&str]) -> Conjunction {
    let mut ranges = ranges.iter().copied().cloned().collect_vec();
    let mut constraint = |text: &str| {
        let (mut sides, mut arguments, mut sign, mut comparator) = ([vec![], vec![]], Vec::new(), Sign::Plus, None);
        for word in text.split(' ').filter(|&word| word != "not" && word != "+") {
            match COMPARATORS.iter().find(|(symbol, _)| *symbol == word) {
                Some(&(_, found)) => comparator = Some(found),
                None if word == "-" => sign = Sign::Minus,
                None => {
                    sides[usize::from(comparator.is_some())].push(std::mem::replace(&mut sign, Sign::Plus));
                    arguments.push(word.as_bytes()[0].checked_sub(b'a').map(usize::from).unwrap_or_else(|| {
                        ranges.push(only(typed(word, "decimal")));
                        ranges.len() - 1
                    }));
                }
            }
        }
        let [left, right] = sides;
        let predicate = Relation { left, comparator: comparator.unwrap(), right };
        Constraint { predicate, arguments, holds: !text.starts_with("not") }
    };
    let constraints = constraints.iter().map(|text| constraint(text)).collect();
    Conjunction { ranges, constraints }
}

fn only(value: Value) -> ValueSet {
    ValueSet::of_values([value])
}

fn meets(constraint: &Constraint, values: &[Value]) -> bool {
    constraint.predicate.holds_of(&constraint.arguments.iter().map(|&it| &values[it]).collect_vec()) == constraint.holds
}

/// Checks any solution that is found.
fn has_solution(conjunction: &Conjunction) -> bool {
    let Some(values) = Comparisons.solve(conjunction, &Budget::default()).unwrap() else { return false };
    assert!(conjunction.ranges.iter().zip_eq(&values).all(|(range, value)| range.contains(value)), "{values:?}");
    assert!(conjunction.constraints.iter().all(|constraint| meets(constraint, &values)), "{values:?}");
    true
}

fn is_solvable(ranges: &[&ValueSet], constraints: &[&str]) -> bool {
    has_solution(&conjunction(ranges, constraints))
}

#[test]
fn each_kind_of_number_has_its_own_solutions() {
    let [integer, decimal, rational, real] = &["integer", "decimal", "rational", "real"].map(datatype);
    let (fraction, recurring, irrational) =
        (&minus(decimal, integer), &minus(rational, decimal), &minus(real, rational));
    assert!(!is_solvable(&[integer], &["1 < a", "a < 2"]));
    assert!([decimal, recurring, irrational].iter().all(|range| is_solvable(&[range], &["1 < a", "a < 1.0001"])));
    assert!(!is_solvable(&[decimal], &["a + a + a = 1"]) && is_solvable(&[rational], &["a + a + a = 1"]));
    assert!(!is_solvable(&[decimal], &["a + a + a <= 1", "a + a + a >= 1"]));
    assert!(!is_solvable(&[integer, integer], &["a + a = b + b + 1"]));
    assert!(!is_solvable(&[fraction, integer], &["a <= b + 1", "a >= b + 1"]));
    assert!(
        is_solvable(&[fraction, integer], &["a + a = b"]) && !is_solvable(&[fraction, integer], &["a + a + a = b"])
    );
    assert!(
        is_solvable(&[recurring, decimal], &["a + a + a = b"]) && !is_solvable(&[recurring, decimal], &["a + a = b"])
    );
    let thirds = ["a + a + a = d", "b + b + b = d + d", "c = a + b"];
    assert!(is_solvable(&[recurring, recurring, decimal, decimal], &thirds));
    assert!(!is_solvable(&[recurring, recurring, recurring, decimal], &thirds));
    assert!(is_solvable(&[irrational, irrational, integer], &["a + b = c", "a > b"]));
    assert!(!is_solvable(&[irrational, rational, integer], &["a + b <= c", "a + b >= c"]));
}

#[test]
fn wide_ranges_are_not_searched_value_by_value() {
    let (long, decimal) = (&datatype("long"), &datatype("decimal"));
    assert!(!is_solvable(&[long, decimal, long, decimal], &["a < b", "b < c", "c < d", "d < a + 1"]));
    assert!(!is_solvable(&[long, long], &["a + a + a > b + b + b + 1", "a + a + a < b + b + b + 3"]));
}

#[test]
fn a_polygon_can_miss_every_integer_point() {
    let times = |factor: usize, name: &str| vec![name; factor].join(" + ");
    let (sum, integer) = (format!("{} + {}", times(11, "a"), times(13, "b")), &datatype("integer"));
    let (a, b) = (times(7, "a"), times(9, "b"));
    let polygon = |most: u8| {
        [format!("27 <= {sum}"), format!("{sum} <= {most}"), format!("{b} - 10 <= {a}"), format!("{a} <= {b} + 4")]
    };
    assert!(!is_solvable(&[integer, integer], &polygon(45).each_ref().map(String::as_str)));
    assert!(is_solvable(&[integer, integer], &polygon(48).each_ref().map(String::as_str)));
}

#[test]
fn order_is_partial() {
    let (all, double) = (&ValueSet::all(), &datatype("double"));
    assert!(!is_solvable(&[all, all, all], &["a < b", "b <= c", "c <= a"]));
    assert!(is_solvable(&[double, double], &["not a <= b", "not b <= a"]));
    assert!(is_solvable(&[double, double], &["a <= b", "b <= a", "a != b"]));
    assert!(!is_solvable(&[double, double, double], &["a <= b", "b <= c", "c <= a", "a != b", "b != c", "a != c"]));
    assert!(!is_solvable(&[double], &["a < 1"]) && !is_solvable(&[&datatype("string"), all], &["a <= b"]));
    let (noon, zoned) = (&only(typed("2000-01-01T12:00:00", "dateTime")), &datatype("dateTimeStamp"));
    let until = |time: &str| restricted("dateTimeStamp", &[(Facet::MaxInclusive, typed(time, "dateTime"))]);
    assert!(!is_solvable(&[noon, &until("2000-01-02T02:00:00Z")], &["a <= b"]));
    assert!(is_solvable(&[noon, &until("2000-01-02T02:00:01Z")], &["a < b"]));
    assert!(is_solvable(&[zoned, zoned], &["a <= b", "b <= a", "a != b"]));
}

#[test]
fn many_variables_stay_cheap() {
    let constraint = |comparator, (left, right)| Constraint {
        predicate: Relation::binary(comparator),
        arguments: vec![left, right],
        holds: true,
    };
    let chain = |most: &str| Conjunction {
        ranges: vec![between("integer", "1", most); 200],
        constraints: (0..200).tuple_windows().map(|pair| constraint(Comparator::Less, pair)).collect(),
    };
    assert!(has_solution(&chain("200")) && !has_solution(&chain("199")));
    let pairs = (0..200).flat_map(|left| (0..left).map(move |right| (left, right)));
    let constraints = pairs.map(|pair| constraint(Comparator::Different, pair)).collect();
    assert!(has_solution(&Conjunction { ranges: vec![datatype("byte"); 200], constraints }));
}

#[test]
fn a_core_holds_only_what_is_at_fault() {
    let (integer, boolean) = (&datatype("integer"), &datatype("boolean"));
    let conjunction = conjunction(&[boolean, integer, integer, integer], &["a != b", "c < d", "b < c", "d < c + 1"]);
    let core = Comparisons.core(&conjunction, &Budget::default());
    assert_eq!(core, Ok(Core { ranges: vec![2, 3, 4], constraints: vec![1, 3] }));
}

#[test]
fn possible_values_are_listed_up_to_a_limit() {
    let (integer, real) = (&datatype("integer"), &datatype("real"));
    let halves = conjunction(&[real, integer, real], &["a + a = b", "0 < a", "b < 4", "c > a"]);
    let values = |variable, limit| Comparisons.possible_values(&halves, variable, limit, &Budget::default()).unwrap();
    assert_eq!(values(0, 9).into_iter().sorted().collect_vec(), ["0.5", "1", "1.5"].map(|it| typed(it, "decimal")));
    assert_eq!([values(0, 2).len(), values(2, 20).len()], [2, 20]);
}

#[test]
fn endless_variables_are_told_from_those_with_finitely_many_values() {
    let [integer, decimal, string, double, time] =
        &["integer", "decimal", "string", "double", "dateTime"].map(datatype);
    let cases: [(&[&ValueSet], &[&str], &[bool]); 11] = [
        (&[integer, integer], &["0 < a", "a < b", "b < 5000000"], &[false, false]),
        (&[integer, integer], &["0 < a", "a < b", "a < 9"], &[false, true]),
        (&[integer, integer], &["a + b = 0"], &[true, true]),
        (&[integer, integer], &["a + b = 7", "not a < 0", "not b < 0"], &[false, false]),
        (&[decimal, decimal], &["a + b = 7", "not a < 0", "not b < 0"], &[true, true]),
        (&[decimal, integer], &["0 < a", "a < 1", "a < b"], &[true, true]),
        (&[decimal, integer], &["a + a = b", "0 < b", "b < 99"], &[false, false]),
        (&[decimal, decimal], &["a <= b", "b <= 3", "3 <= a"], &[false, false]),
        (&[string, string, double], &["a = b", "not a < c"], &[true, true, false]),
        (&[time, time], &["a < b"], &[true, true]),
        (&[double, double], &["a < b"], &[false, false]),
    ];
    for (ranges, constraints, expected) in cases {
        let (conjunction, budget) = (conjunction(ranges, constraints), &Budget::default());
        let solution = Comparisons.solve(&conjunction, budget).unwrap().unwrap();
        let endless = Comparisons.endless(&conjunction, &solution, budget).unwrap();
        assert_eq!(&endless[..expected.len()], expected, "{constraints:?}");
    }
}

#[test]
fn a_spent_budget_stops_the_search() {
    let budget = Budget::default();
    budget.exhaust(Exhausted::Time);
    assert_eq!(Comparisons.solve(&conjunction(&[&datatype("integer")], &["a < 1"]), &budget), Err(Exhausted::Time));
}

fn random_constraint(rng: &mut Rng, variables: usize, longest: usize) -> Constraint {
    let longest = if rng.bool() { 1 } else { longest };
    let mut side = || {
        let sign = |rng: &mut Rng| if longest > 1 && rng.u8(..4) == 0 { Sign::Minus } else { Sign::Plus };
        (0..rng.usize(1..=longest)).map(|_| sign(rng)).collect_vec()
    };
    let (left, right) = (side(), side());
    let arguments = (0..left.len() + right.len()).map(|_| rng.usize(..variables)).collect();
    let predicate = Relation { left, comparator: rng.choice(COMPARATORS).unwrap().1, right };
    Constraint { predicate, arguments, holds: rng.bool() }
}

fn pool() -> Vec<Value> {
    let mut pool = (-2..4).map(int).collect_vec();
    pool.extend(["1/2", "3/2", "1/4", "1/3", "2/3", "-1/6"].map(|it| typed(it, "rational")));
    pool.extend(minus(&datatype("real"), &datatype("rational")).values(3));
    pool.extend(["0", "-0", "-1e-45", "1e-45", "INF", "NaN"].map(|it| typed(it, "float")));
    let times = ["12:00:00", "12:00:00Z", "13:00:00+01:00", "12:00:00-14:00", "12:00:01-14:00", "12:00:01"];
    pool.extend(times.map(|time| typed(&format!("2000-01-01T{time}"), "dateTime")));
    pool.extend([typed("0", "double"), string("a"), typed("true", "boolean"), Value::Other(0)]);
    pool
}

#[test]
fn finite_ranges_agree_with_trying_everything() {
    let (mut rng, pool) = (Rng::with_seed(3), pool());
    let tenths =
        restricted("decimal", &[(Facet::FractionDigits, int(1))]).intersection(&between("decimal", "0.7", "1.5"));
    let charted = [between("integer", "-3", "5"), between("float", "-3e-45", "1e-45"), datatype("boolean"), tenths];
    let mut solvable = 0;
    for round in 0..2000 {
        let mut range = || {
            let start = rng.usize(..pool.len());
            let listed = ValueSet::of_values(rng.choose_multiple(pool[start..].iter().take(9).cloned(), 4));
            match rng.u8(..3) {
                0 => listed,
                1 => minus(rng.choice(&charted).unwrap(), &listed),
                _ => charted[0].union(&listed),
            }
        };
        let ranges = (0..3).map(|_| range()).collect_vec();
        let constraints = (0..rng.usize(1..6)).map(|_| random_constraint(&mut rng, 3, 6)).collect_vec();
        let mut choices = ranges.iter().map(|range| range.values(99)).multi_cartesian_product();
        let expected = choices.any(|values| constraints.iter().all(|constraint| meets(constraint, &values)));
        assert_eq!(has_solution(&Conjunction { ranges, constraints }), expected, "round {round}");
        solvable += usize::from(expected);
    }
    assert!((500..1500).contains(&solvable), "{solvable}");
}

/// Thin slabs with large factors are where rounding fails.
#[test]
fn slabs_of_integers_agree_with_trying_everything() {
    let mut rng = Rng::with_seed(5);
    let mut solvable = 0;
    for round in 0..400 {
        let mut slab = || ([(); 3].map(|()| rng.i64(-9..=9)), rng.i64(-20..20), rng.i64(1..7));
        let slabs = [slab(), slab(), slab()];
        let is_inside = |point: Vec<i64>| {
            slabs.iter().all(|(factors, least, width)| {
                (*least..=least + width).contains(&factors.iter().zip(&point).map(|(factor, it)| factor * it).sum())
            })
        };
        let expected = std::iter::repeat_n(-6..=6, 3).multi_cartesian_product().any(is_inside);
        let mut problem = Conjunction { ranges: vec![between("integer", "-6", "6"); 3], constraints: Vec::new() };
        for (factors, least, width) in slabs {
            let copies = |variable: usize| vec![variable; factors[variable].unsigned_abs() as usize];
            let arguments = (0..3).flat_map(copies).collect_vec();
            let left = arguments.iter().map(|&it| if factors[it] > 0 { Sign::Plus } else { Sign::Minus }).collect();
            let predicate = Relation { left, comparator: Comparator::Equal, right: vec![Sign::Plus] };
            let arguments = [arguments, vec![problem.ranges.len()]].concat();
            problem.ranges.push(between("integer", &least.to_string(), &(least + width).to_string()));
            problem.constraints.push(Constraint { predicate, arguments, holds: true });
        }
        assert_eq!(has_solution(&problem), expected, "round {round}");
        solvable += usize::from(expected);
    }
    assert!((50..350).contains(&solvable), "{solvable}");
}

#[test]
fn a_planted_solution_is_never_missed() {
    let (mut rng, pool) = (Rng::with_seed(4), pool());
    let names = ["integer", "decimal", "rational", "real", "float", "dateTime", "dateTimeStamp", "Literal"];
    let mut sets = names.map(datatype).to_vec();
    sets.push(restricted("decimal", &[(Facet::FractionDigits, int(1))]));
    sets.extend(sets.iter().cartesian_product(&sets).map(|(left, right)| minus(left, right)).collect_vec());
    for round in 0..2000 {
        let pool = if round % 3 == 0 { &pool[..] } else { &pool[..15] };
        let planted = (0..rng.usize(2..6)).map(|_| rng.choice(pool).unwrap().clone()).collect_vec();
        let mut range = |value: &Value| {
            let set = rng.choice(sets.iter().filter(|set| set.contains(value)).collect_vec()).unwrap();
            let holes = ValueSet::of_values(rng.choose_multiple(pool.iter().filter(|&it| it != value).cloned(), 2));
            if rng.u8(..5) == 0 { only(value.clone()) } else { minus(set, &holes) }
        };
        let ranges = planted.iter().map(&mut range).collect_vec();
        let mut constraints =
            (0..rng.usize(1..10)).map(|_| random_constraint(&mut rng, planted.len(), 3)).collect_vec();
        constraints.iter_mut().for_each(|constraint| constraint.holds ^= !meets(constraint, &planted));
        assert!(has_solution(&Conjunction { ranges, constraints }), "round {round}");
    }
}
