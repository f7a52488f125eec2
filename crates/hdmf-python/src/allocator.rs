//! Memory for chunks and for arrays.
//!
//! mimalloc keeps the buffer of one chunk for the next, where faulting it in again would take as
//! long as decompressing it. Large arrays come from the system, which takes them back as soon as Python drops them.

#![allow(unsafe_code, reason = "it binds two allocators written in C")]

use std::alloc::{GlobalAlloc, Layout, System};

use mimalloc::MiMalloc;

const LARGE_BYTES: usize = 32 << 20;

struct BySize;

#[global_allocator]
static ALLOCATOR: BySize = BySize;

fn allocator_for(size: usize) -> &'static dyn GlobalAlloc {
    if size < LARGE_BYTES { &MiMalloc } else { &System }
}

// SAFETY: each block is given back to the allocator that its size names, which is the one that made it.
unsafe impl GlobalAlloc for BySize {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        unsafe { allocator_for(layout.size()).alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        unsafe { allocator_for(layout.size()).alloc_zeroed(layout) }
    }

    unsafe fn dealloc(&self, start: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise.
        unsafe { allocator_for(layout.size()).dealloc(start, layout) }
    }

    unsafe fn realloc(&self, start: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        if (layout.size() < LARGE_BYTES) == (size < LARGE_BYTES) {
            // SAFETY: the caller's promise.
            return unsafe { allocator_for(size).realloc(start, layout, size) };
        }
        // SAFETY: the caller promises that the new size suits the alignment, and the two blocks
        // are distinct and hold what is copied.
        unsafe {
            let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
            if !moved.is_null() {
                moved.copy_from_nonoverlapping(start, size.min(layout.size()));
                self.dealloc(start, layout);
            }
            moved
        }
    }
}
