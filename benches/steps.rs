//! Criterion's statistics on every case, for comparing two versions: `cargo bench --bench steps`.

mod cases;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};

fn steps(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("steps");
    group.sample_size(10);
    for (name, make) in cases::CASES {
        let mut case = make().expect("the case is valid");
        group.throughput(Throughput::Elements(case.items as u64));
        group
            .bench_function(*name, |bencher| bencher.iter(|| (case.run)().expect("the case runs")));
    }
    group.finish();
}

criterion_group!(benches, steps);
criterion_main!(benches);
