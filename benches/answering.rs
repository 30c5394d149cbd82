//! The time from text to answer on each family. Every answer is checked.
//!
//! `cargo bench --bench answering -- ring/yes` runs a part.

mod families;
mod solve;

use std::time::Duration;

use criterion::{BenchmarkId, Criterion, SamplingMode, criterion_group, criterion_main};
use itertools::iproduct;

use families::{FAMILIES, Family};
use solve::solve;

fn sizes(family: &Family) -> &[usize] {
    match family.name {
        "counter" => &[4, 8, 12],
        "tiling" => &[1, 2],
        "ring" => &[4, 8, 12],
        "colouring" => &[30, 300, 3000],
        "ladder" => &[10, 100, 1000],
        "counting" => &[10, 1000, 1_000_000],
        "eventualities" => &[4, 8, 12],
        _ => std::slice::from_ref(&family.least),
    }
}

fn answering(criterion: &mut Criterion) {
    for family in &FAMILIES {
        let mut group = criterion.benchmark_group(family.name);
        group.sampling_mode(SamplingMode::Flat);
        for ((form, yes), &size) in iproduct!([("yes", true), ("no", false)], sizes(family)) {
            let case = (family.case)(size, yes);
            group.bench_function(BenchmarkId::new(form, size), |bencher| {
                bencher.iter(|| assert_eq!(solve(&case), case.answer));
            });
        }
        group.finish();
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(500))
        .measurement_time(Duration::from_secs(2));
    targets = answering
}
criterion_main!(benches);
