//! The iteration of Zeng, Stallard and Wang: multiply each schedule by its target over its result,
//! and measure again.

/// The largest relative miss that counts as met: a tenth of the paper's criterion.
pub const TOLERANCE: f64 = 1e-4;
const MOST_ITERATIONS: usize = 5000;
/// Rates that would have to be multiplied by more than this put their target out of reach.
pub const HIGHEST_FACTOR: f64 = 200.0;

/// Measures that are on their targets.
#[derive(Clone, Debug)]
pub struct Met {
    pub results: Vec<f64>,
    pub iterations: usize,
}

/// A target that cannot be reached.
#[derive(Clone, Debug)]
pub struct Missed {
    /// Its place among the targets.
    pub index: usize,
    /// What follows its name in a message.
    pub cause: String,
}

impl Missed {
    pub fn new(index: usize, targets: &[f64], results: &[f64]) -> Self {
        let (target, result) = (targets[index], results[index]);
        let cause = match result {
            0.0 => "there are no such events to scale, or nobody is at risk of them".into(),
            _ => format!("scaling its rates gave {result:.4} at the last try"),
        };
        Self { index, cause: format!("cannot reach {target:.4}: {cause}") }
    }
}

/// The place of the result that is furthest from its target, if any is beyond `tolerance`.
pub fn worst_miss(targets: &[f64], results: &[f64], tolerance: f64) -> Option<usize> {
    let miss = |i: usize| {
        if results[i] == targets[i] { 0.0 } else { (results[i] / targets[i] - 1.0).abs() }
    };
    let worst = (0..targets.len()).max_by(|&a, &b| miss(a).total_cmp(&miss(b)));
    worst.filter(|&i| miss(i) > tolerance || miss(i).is_nan())
}

/// Moves `factors`, one for each target, until `measure` returns the targets.
pub fn adjust(
    targets: &[f64],
    factors: &mut [f64],
    tolerance: f64,
    mut measure: impl FnMut(&[f64]) -> Vec<f64>,
) -> Result<Met, Missed> {
    let mut iterations = 0;
    loop {
        let results = measure(factors);
        let Some(worst) = worst_miss(targets, &results, tolerance) else {
            return Ok(Met { results, iterations });
        };
        for (i, factor) in factors.iter_mut().enumerate().filter(|&(i, _)| results[i] != targets[i])
        {
            *factor *= targets[i] / results[i];
            if !(0.0..=HIGHEST_FACTOR).contains(factor) {
                return Err(Missed::new(i, targets, &results));
            }
        }
        iterations += 1;
        if iterations == MOST_ITERATIONS {
            return Err(Missed::new(worst, targets, &results));
        }
    }
}

/// Last year's factors as this year's first guess. A zero could never be scaled up again.
pub fn revive(factors: &mut [f64]) {
    factors.iter_mut().filter(|factor| **factor == 0.0).for_each(|factor| *factor = 1.0);
}
