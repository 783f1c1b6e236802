//! Chooses at run time between the baseline instruction set and a newer one.

/// Runs `work`, compiled with AVX2, BMI and the bit-counting instructions if the processor has them.
///
/// On 64-bit Arm there is nothing to choose: NEON and bit counting are in the baseline.
///
/// Only what is inlined into `work` gains, so mark the closure `#[inline(always)]`.
#[inline(always)]
pub(crate) fn accelerated<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    {
        use std::sync::LazyLock;

        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        fn modern<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        static IS_MODERN: LazyLock<bool> = LazyLock::new(|| {
            is_x86_feature_detected!("avx2")
                && is_x86_feature_detected!("bmi1")
                && is_x86_feature_detected!("bmi2")
                && is_x86_feature_detected!("lzcnt")
                && is_x86_feature_detected!("popcnt")
        });
        #[cold]
        #[inline(never)]
        fn baseline<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: the processor has each feature that `modern` enables, as just checked.
        if *IS_MODERN { unsafe { modern(work) } } else { baseline(work) }
    }
    #[cfg(not(target_arch = "x86_64"))]
    work()
}
