//! Whittaker-Henderson graduation of the full 87 by 87 grid: building, factoring and solving.
#![allow(missing_docs, reason = "criterion's macros write public functions")]

use criterion::{Criterion, criterion_group, criterion_main};
use std::hint::black_box;

const AGES: usize = 87;

fn full_grid(criterion: &mut Criterion) {
    let cells = || (0..AGES * AGES).map(|cell| ((cell / AGES) as f64, (cell % AGES) as f64));
    let weights: Vec<f64> = cells().map(|(his, hers)| 1.0 / (1.0 + (his + hers) / 20.0)).collect();
    let rates: Vec<f64> = cells().map(|(his, hers)| 1.0 / (1.0 + (his - hers).abs())).collect();
    criterion.bench_function("whittaker_henderson_87_by_87", |bencher| {
        bencher.iter(|| kinsim::bench::graduate(black_box(&rates), black_box(&weights), AGES))
    });
}

criterion_group!(name = benches; config = Criterion::default().sample_size(20); targets = full_grid);
criterion_main!(benches);
