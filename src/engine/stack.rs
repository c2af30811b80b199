//! Recursion over what users supply (source, data, terms) goes through here, so that depth costs heap
//! and never overflows the thread's stack.

/// Runs one level of a recursion, moving to a fresh stack segment first if this one is nearly full.
#[cfg(not(target_family = "wasm"))]
#[inline]
pub fn deeper<T>(level: impl FnOnce() -> T) -> T {
    const RED_ZONE: usize = 128 * 1024;
    const SEGMENT: usize = 4 * 1024 * 1024;
    stacker::maybe_grow(RED_ZONE, SEGMENT, level)
}

/// WebAssembly's stack belongs to its host and cannot be moved, so there the host's limit applies.
#[cfg(target_family = "wasm")]
#[inline]
pub fn deeper<T>(level: impl FnOnce() -> T) -> T {
    level()
}
