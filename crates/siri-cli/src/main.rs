//! The `siri` command.

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::Write;

/// The system's allocator, but running out of memory is an error with advice, and not an abort.
struct Advising;

#[global_allocator]
static ALLOCATOR: Advising = Advising;

fn or_exit(block: *mut u8) -> *mut u8 {
    const ADVICE: &str = "error: memory ran out. Allow more, lower --threads, or use fewer rows or \
        columns; `siri run --dry-run` estimates what a study needs. Any stored results are kept.\n";
    if block.is_null() {
        // Neither call allocates.
        let _ = std::io::stderr().write_all(ADVICE.as_bytes());
        std::process::exit(2);
    }
    block
}

// SAFETY: each call passes its arguments to the system's allocator, and returns what that does.
#[allow(unsafe_code)]
unsafe impl GlobalAlloc for Advising {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        or_exit(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        or_exit(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        or_exit(unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}

fn main() -> std::process::ExitCode {
    siri_cli::run().into()
}
