//! The two smallest sizes of each family that the benchmark measures.

#[path = "../benches/families.rs"]
mod families;
#[path = "../benches/solve.rs"]
mod solve;

use itertools::iproduct;

#[test]
fn small_cases_have_their_known_answers() {
    for (family, step, yes) in iproduct!(&families::FAMILIES, 0..2, [true, false]) {
        let size = family.least + step;
        let case = (family.case)(size, yes);
        assert_eq!(solve::solve(&case), case.answer, "{} of size {size}, yes: {yes}", family.name);
    }
}
