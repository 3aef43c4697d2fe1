//! Survival when a small allocation fails.
//!
//! Long buffers come from `numeric::memory`, whose failure is an error. But memory can also run out
//! at a short one, such as the warning of one window among millions, and there Rust would abort R.
//! So some memory is kept spare. It is given up to let that allocation succeed, and the work stops
//! with an error when it next asks whether to go on.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr::null_mut;
use std::sync::atomic::{AtomicBool, AtomicPtr, Ordering};

/// The most bytes for which the spare memory is given up.
pub const SMALL: usize = 2 << 20;

/// Never touched, so it takes only address space.
type Spare = [u8; 4 * SMALL];

static SPARE: AtomicPtr<u8> = AtomicPtr::new(null_mut());

/// Sets memory aside, if there is any and none is aside. Only R's thread calls this.
pub fn keep_spare() {
    if has_run_short() {
        // SAFETY: the layout's size is not 0.
        SPARE.store(unsafe { System.alloc(Layout::new::<Spare>()) }, Ordering::Release);
    }
}

pub fn has_run_short() -> bool {
    SPARE.load(Ordering::Relaxed).is_null()
}

#[inline(always)]
fn with_retry(bytes: usize, allocate: impl Fn() -> *mut u8) -> *mut u8 {
    let start = allocate();
    if !start.is_null() || bytes > SMALL {
        return start;
    }
    give_up_spare();
    allocate()
}

/// A thread that finds the spare gone waits here until the one that took it has freed it.
#[cold]
fn give_up_spare() {
    static BUSY: AtomicBool = AtomicBool::new(false);
    while BUSY.swap(true, Ordering::Acquire) {
        std::thread::yield_now();
    }
    let spare = SPARE.swap(null_mut(), Ordering::AcqRel);
    if !spare.is_null() {
        // SAFETY: `keep_spare()` allocated it with this layout, and the swap gave it to us alone.
        unsafe { System.dealloc(spare, Layout::new::<Spare>()) };
    }
    BUSY.store(false, Ordering::Release);
}

struct WithSpare;

#[global_allocator]
static ALLOCATOR: WithSpare = WithSpare;

// SAFETY: every call goes to the system's allocator with the caller's own arguments. One that fails
// changes nothing, so it may be made again.
unsafe impl GlobalAlloc for WithSpare {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        with_retry(layout.size(), || System.alloc(layout))
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        with_retry(layout.size(), || System.alloc_zeroed(layout))
    }

    unsafe fn realloc(&self, start: *mut u8, layout: Layout, bytes: usize) -> *mut u8 {
        with_retry(bytes, || System.realloc(start, layout, bytes))
    }

    unsafe fn dealloc(&self, start: *mut u8, layout: Layout) {
        System.dealloc(start, layout)
    }
}
