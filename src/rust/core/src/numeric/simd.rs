//! Loops compiled twice, for AVX2 and for the baseline processor, and chosen at run time.
//!
//! Neither version fuses a multiplication with an addition, so both give the same bits. Setting the
//! environment variable `TAILINDEX_PORTABLE` forces the baseline.

use crate::control::for_chunks;

/// Runs an expression under the best instruction set. What it calls must be `#[inline(always)]`.
macro_rules! vectorized {
    ($body:expr) => {
        $crate::numeric::simd::dispatch(
            #[inline(always)]
            || $body,
        )
    };
}

/// `out[i] = f(out[i], a[i], b[i])` for a closure over none, one or two input slices.
macro_rules! update {
    ($out:expr, |$old:pat_param| $body:expr) => {
        $crate::numeric::simd::update_alone(
            $out,
            #[inline(always)]
            move |$old| $body,
        )
    };
    ($out:expr, $a:expr, |$old:pat_param, $x:pat_param| $body:expr) => {{
        let input: &[f64] = $a;
        update!($out, input, input, |$old, $x, _| $body)
    }};
    ($out:expr, $a:expr, $b:expr, |$old:pat_param, $x:pat_param, $y:pat_param| $body:expr) => {
        $crate::numeric::simd::update_from(
            $out,
            $a,
            $b,
            #[inline(always)]
            move |$old, $x, $y| $body,
        )
    };
}

/// The sum of `f(a[i], b[i])` over the length of `a`.
macro_rules! sum {
    ($a:expr, $b:expr, |$x:pat_param, $y:pat_param| $body:expr) => {
        $crate::numeric::simd::sum_over(
            $a,
            $b,
            #[inline(always)]
            move |$x, $y| $body,
        )
    };
}

/// Elements in one thread's share of a loop.
pub const CHUNK: usize = 1 << 15;

#[cfg(target_arch = "x86_64")]
pub fn uses_avx2() -> bool {
    static CHOICE: std::sync::OnceLock<bool> = std::sync::OnceLock::new();
    *CHOICE.get_or_init(|| {
        is_x86_feature_detected!("avx2") && std::env::var_os("TAILINDEX_PORTABLE").is_none()
    })
}

#[cfg(not(target_arch = "x86_64"))]
pub fn uses_avx2() -> bool {
    false
}

#[inline]
pub fn dispatch<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    if uses_avx2() {
        #[target_feature(enable = "avx2")]
        unsafe fn with_avx2<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        // SAFETY: the processor has just been found to support AVX2.
        return unsafe { with_avx2(work) };
    }
    work()
}

pub fn update_alone(out: &mut [f64], f: impl Fn(f64) -> f64 + Sync + Copy) {
    for_chunks(out, CHUNK, |_, chunk| {
        vectorized!({
            // A local copy, which the compiler can see that no store changes.
            let local = f;
            for value in chunk {
                *value = local(*value);
            }
        })
    });
}

pub fn update_from(
    out: &mut [f64],
    a: &[f64],
    b: &[f64],
    f: impl Fn(f64, f64, f64) -> f64 + Sync + Copy,
) {
    for_chunks(out, CHUNK, |start, chunk| {
        let span = start..start + chunk.len();
        let (a, b) = (&a[span.clone()], &b[span]);
        vectorized!({
            let local = f;
            for ((value, &a), &b) in chunk.iter_mut().zip(a).zip(b) {
                *value = local(*value, a, b);
            }
        })
    });
}

/// A compiler may not reorder one running sum, so this keeps many side by side.
pub fn sum_over(a: &[f64], b: &[f64], f: impl Fn(f64, f64) -> f64 + Copy) -> f64 {
    const LANES: usize = 128;
    let b = &b[..a.len()];
    vectorized!({
        let mut lanes = [0.0; LANES];
        for (a, b) in a.chunks(LANES).zip(b.chunks(LANES)) {
            for ((lane, &a), &b) in lanes.iter_mut().zip(a).zip(b) {
                *lane += f(a, b);
            }
        }
        lanes.iter().sum()
    })
}
