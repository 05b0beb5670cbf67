//! Each process, the founders and the life-course tallies, on one shard of the default scenario.

use criterion::{Criterion, criterion_group, criterion_main};
use kinsim::bench::{ShardBench, Stage};
use std::time::Duration;

fn stages(criterion: &mut Criterion) {
    let mut bench = ShardBench::new("ssa-1997", 250_000).expect("the built-in scenario loads");
    let mut group = criterion.benchmark_group("a shard of 250,000 over 86 years");
    group
        .sample_size(10)
        .warm_up_time(Duration::from_millis(50))
        .measurement_time(Duration::from_millis(300));
    for stage in Stage::ALL {
        // A whole shard is run each time, so that a stage meets the cache as it does in a run.
        group.bench_function(format!("{stage:?}"), |b| {
            b.iter_custom(|runs| (0..runs).map(|_| bench.time(stage)).sum())
        });
    }
    group.finish();
}

criterion_group!(benches, stages);
criterion_main!(benches);
