//! Lifelong multipliers, each with a gamma distribution of mean 1.

use crate::micro::sampling::Stream;
use crate::rates::FamilyRules;

/// A girl's multiplier of fertility. A beta share of her mother's and a fresh rest are gamma again,
/// and have that share's mean as their correlation with the mother's (Lewis, McKenzie and Hugus, 1989).
#[inline]
pub fn fertility_multiplier(rules: &FamilyRules, mothers: Option<f32>, stream: &mut Stream) -> f32 {
    let (variance, share) = (rules.fertility_variance, mothers.map_or(0.0, |_| rules.inheritance));
    let (inherited, fresh) = (share / variance, (1.0 - share) / variance);
    let kept = mothers
        .filter(|_| share > 0.0)
        .map_or(0.0, |mothers| f64::from(mothers) * stream.beta(inherited, fresh));
    (kept + variance * stream.gamma(fresh)) as f32
}

/// The frailty of someone among the share `surviving` of a cohort. The frail die first, which leaves
/// the same shape with the mean S^variance (Vaupel, Manton and Stallard, 1979).
pub fn frailty(variance: f64, surviving: f32, stream: &mut Stream) -> f32 {
    (variance * stream.gamma(1.0 / variance) * libm::pow(f64::from(surviving).max(1e-9), variance))
        as f32
}
