//! Large buffers, whose first use costs more in page faults than in arithmetic.

/// Gives `buffer` the length `len`, with no promise about its contents. Fresh zeroed memory is not
/// touched until the threads write to it.
pub fn resize(buffer: &mut Vec<f64>, len: usize) {
    if buffer.capacity() < len {
        *buffer = vec![0.0; len];
        prefer_huge_pages(buffer);
    } else {
        buffer.resize(len, 0.0);
    }
}

/// Asks Linux to map `buffer` 2 MiB at a time. It is only advice, and may be ignored.
#[cfg(target_os = "linux")]
pub fn prefer_huge_pages(buffer: &mut [f64]) {
    use std::ffi::{c_int, c_void};
    const HUGE: usize = 2 << 20;
    const MADV_HUGEPAGE: c_int = 14;
    extern "C" {
        fn madvise(address: *mut c_void, length: usize, advice: c_int) -> c_int;
    }
    let ends = buffer.as_mut_ptr_range();
    let (start, end) = ((ends.start as usize).next_multiple_of(HUGE), ends.end as usize);
    if end >= start + HUGE {
        // SAFETY: the range lies within `buffer`, and this advice leaves its contents alone.
        unsafe { madvise(start as *mut c_void, (end - start) / HUGE * HUGE, MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
pub fn prefer_huge_pages(_buffer: &mut [f64]) {}
