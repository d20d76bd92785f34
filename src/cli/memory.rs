//! Makes a failed allocation a resource limit like any other: the answer is unknown, where Rust would abort.
#![allow(unsafe_code)]

use super::status::Status;
use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// The system's allocator. A thread that it fails waits for the watchdog to end the run.
pub struct Allocator;

const HUGE_PAGE: usize = 2 << 20;
/// From this size on, an allocation gets huge pages of its own.
const LARGE: usize = HUGE_PAGE / 2;
/// Room for what the system's allocator puts in front of an allocation.
const HEADER: usize = 64;

static EXHAUSTED: AtomicBool = AtomicBool::new(false);

/// Never touched, and given back when memory runs out, so that the watchdog has some.
static RESERVE: Mutex<Vec<u8>> = Mutex::new(Vec::new());

/// More than any stack that is asked for, and more than the system's allocator serves from memory that it already has.
const PROBE: usize = 40 << 20;

pub(super) fn prepare() {
    keep_freed_memory();
    // A stack comes from the system directly, and where it cannot be had, a new thread or a deep
    // recursion panics. The probe then fails too, which ends the run as any failed allocation does.
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        drop(std::hint::black_box(Vec::<u8>::with_capacity(PROBE)));
        report(panic);
    }));
    let reserve = Vec::with_capacity(4 << 20);
    if let Ok(mut slot) = RESERVE.lock() {
        *slot = reserve;
    }
}

/// Each phase frees what the next allocates again. Handing that back to the system costs a page fault for each page.
fn keep_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: these only set thresholds of the system's allocator.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, (HUGE_PAGE - HEADER) as libc::c_int);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 256 << 20);
    }
}

pub(super) fn is_exhausted() -> bool {
    EXHAUSTED.load(Ordering::SeqCst)
}

#[cold]
fn exhausted() -> ! {
    drop(RESERVE.try_lock().map(|mut reserve| std::mem::take(&mut *reserve)));
    EXHAUSTED.store(true, Ordering::SeqCst);
    // The watchdog may need a lock that this thread holds, or may itself be the thread that failed.
    std::thread::sleep(Duration::from_secs(3));
    std::process::exit(Status::Unknown as i32)
}

/// What to ask the system for. Linux aligns a mapping to huge pages only if it is a whole number of them.
#[inline]
fn padded(layout: Layout) -> Layout {
    if layout.size() < LARGE || !cfg!(target_os = "linux") {
        return layout;
    }
    let size = (layout.size() + HEADER).next_multiple_of(HUGE_PAGE) - HEADER;
    Layout::from_size_align(size, layout.align()).unwrap_or(layout)
}

#[inline]
fn checked(memory: *mut u8, size: usize) -> *mut u8 {
    if memory.is_null() {
        exhausted()
    }
    if size >= LARGE {
        prefer_huge_pages(memory, size);
    }
    memory
}

/// Large tables are read at random, and with small pages much of the time goes into page faults and misses.
#[cfg(target_os = "linux")]
fn prefer_huge_pages(memory: *mut u8, size: usize) {
    // SAFETY: the advice changes no contents, and the range is the pages that the allocation lies in.
    unsafe {
        let offset = memory.addr() % libc::sysconf(libc::_SC_PAGESIZE) as usize;
        libc::madvise(memory.wrapping_sub(offset).cast(), size + offset, libc::MADV_HUGEPAGE);
    }
}

#[cfg(not(target_os = "linux"))]
fn prefer_huge_pages(_: *mut u8, _: usize) {}

// SAFETY: each call goes to `System` with the padded form of the caller's layout, which is at least as large, and the
// same whenever the caller's is. None unwinds.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let layout = padded(layout);
        checked(unsafe { System.alloc(layout) }, layout.size())
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        let layout = padded(layout);
        checked(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    #[inline]
    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        let new_layout = unsafe { Layout::from_size_align_unchecked(size, layout.align()) };
        if layout.size() < LARGE && size >= LARGE {
            // The system would copy first, and so fill the new memory with small pages.
            let moved = unsafe { self.alloc(new_layout) };
            unsafe { moved.copy_from_nonoverlapping(memory, layout.size()) };
            unsafe { self.dealloc(memory, layout) };
            return moved;
        }
        let size = padded(new_layout).size();
        checked(unsafe { System.realloc(memory, padded(layout), size) }, size)
    }

    #[inline]
    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        unsafe { System.dealloc(memory, padded(layout)) }
    }
}
