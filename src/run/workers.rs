//! Sharing out shards among threads.

use super::study::{Replication, Study, Unit};
use super::tally::{Bench, Tally};
use crate::error::{Error, ErrorKind, Result};
use crate::output::File;
use rayon::prelude::*;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

/// A thread saves its shards this long after it begins, and then at twice the interval each time
/// up to the longest: saving each would cost a tenth of the run and gigabytes of disk.
const FIRST_SAVE: Duration = Duration::from_millis(300);
const LONGEST_UNSAVED: Duration = Duration::from_secs(5);

/// How a caller follows a run and stops it.
pub struct Watch<'a> {
    /// Called with the shards done, and their number in all.
    pub progress: &'a (dyn Fn(u64, u64) + Sync),
    pub warn: &'a (dyn Fn(&str) + Sync),
    pub stop: &'a AtomicBool,
}

/// Does `work` on so many threads, or on all cores.
pub fn with_threads<T: Send>(
    threads: Option<usize>,
    work: impl FnOnce() -> Result<T> + Send,
) -> Result<T> {
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads.unwrap_or(0))
        .stack_size(8 << 20)
        .build();
    pool.map_err(|cause| Error::new(ErrorKind::Failure, format!("cannot start threads: {cause}")))?
        .install(work)
}

type Shared<'a, T> = &'a (dyn Fn(&T) -> Result<()> + Sync);

/// Simulates `units` and returns their tally. Histories go to `store`. `save` is given the work
/// since it was last called: now and then, and when `stop` is set.
pub fn simulate(
    study: &Study,
    units: &[Unit],
    store: Shared<File>,
    save: Option<Shared<Tally>>,
    progress: &(dyn Fn(u64) + Sync),
    stop: &AtomicBool,
) -> Result<Tally> {
    let (layout, shards) = (study.layout(), u64::from(study.design.shards));
    let threads = rayon::current_num_threads().min(units.len());
    // A replication with rates of its own stays on one thread, so that it is projected once.
    let whole = study.design.uncertain_rates && units.len() as u64 >= 4 * threads as u64 * shards;
    let batches: Vec<_> = units.chunk_by(|a, b| whole && a / shards == b / shards).collect();
    let (next, done, failed) = (AtomicUsize::new(0), AtomicU64::new(0), AtomicBool::new(false));
    // The first tally becomes the total, which spares megabytes of zeros and a merge.
    let total = Mutex::new(None::<Tally>);
    let hand_in = |tally: Tally| match &mut *total.lock().expect("merging does not panic") {
        Some(total) => total.merge(&tally),
        none => *none = Some(tally),
    };

    let work = || {
        let (mut bench, mut tally, mut timer) =
            (Bench::new(layout), Tally::new(layout), Timer::new());
        let mut current: Option<(u64, Arc<Replication>)> = None;
        let batches = std::iter::from_fn(|| batches.get(next.fetch_add(1, Relaxed)));
        for &unit in batches
            .flat_map(|batch| batch.iter())
            .take_while(|_| !stop.load(Relaxed) && !failed.load(Relaxed))
        {
            let number = unit / shards + 1;
            let replication = match current.take() {
                Some((known, replication)) if known == number => replication,
                _ => study.replication(number as u32)?,
            };
            bench.add(study, &replication, unit, &mut tally, store)?;
            current = Some((number, replication));
            progress(done.fetch_add(1, Relaxed) + 1);
            if let Some(save) = save.filter(|_| timer.is_due()) {
                save(&tally)?;
                hand_in(std::mem::replace(&mut tally, Tally::new(layout)));
            }
        }
        if let Some(save) = save.filter(|_| {
            done.load(Relaxed) < units.len() as u64 && stop.load(Relaxed) && !tally.units.is_empty()
        }) {
            save(&tally)?;
        }
        hand_in(tally);
        Ok(())
    };
    let outcomes: Vec<Result<()>> = (0..threads)
        .into_par_iter()
        .map(|_| work().inspect_err(|_| failed.store(true, Relaxed)))
        .collect();
    outcomes.into_iter().collect::<Result<()>>()?;
    if done.into_inner() < units.len() as u64 {
        return Err(Error::new(ErrorKind::Interrupted, "interrupted"));
    }
    Ok(total.into_inner().expect("merging does not panic").unwrap_or_else(|| Tally::new(layout)))
}

struct Timer {
    began: Instant,
    due: Duration,
}

impl Timer {
    #[expect(
        clippy::disallowed_methods,
        reason = "the clock decides when work is saved, not what it is"
    )]
    fn new() -> Self {
        Self { began: Instant::now(), due: FIRST_SAVE }
    }

    fn is_due(&mut self) -> bool {
        let elapsed = self.began.elapsed();
        let is_due = elapsed >= self.due;
        if is_due {
            self.due = elapsed + (2 * elapsed).min(LONGEST_UNSAVED);
        }
        is_due
    }
}
