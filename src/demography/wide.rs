//! Wider instructions, chosen at run time, so that the binary stays portable.

/// Does `work` with the wider instructions of AVX2, where the processor has them. Sums are in
/// lanes of a fixed order and nothing is fused, so the results are the same bits without them.
/// Only what is inlined into `work` gains.
#[inline(always)]
pub fn wide<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
        fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        use std::is_x86_feature_detected as has;
        if has!("avx2") && has!("bmi1") && has!("bmi2") && has!("popcnt") {
            // SAFETY: the processor has just been seen to have the features that are asked for.
            return unsafe { with_avx2(work) };
        }
    }
    work()
}
