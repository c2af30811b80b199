//! A running total of the bytes that this thread's values occupy, which the memory limit is held against.

use std::cell::Cell;
use std::ops::Deref;

thread_local! {
    static ADDED: Cell<u64> = const { Cell::new(0) };
    static REMOVED: Cell<u64> = const { Cell::new(0) };
}

pub fn bytes() -> usize {
    (ADDED.get() - REMOVED.get()) as usize
}

#[inline]
pub fn bytes_ever_added() -> u64 {
    ADDED.get()
}

#[inline]
pub fn add(bytes: usize) {
    ADDED.set(ADDED.get() + bytes as u64);
}

#[inline]
pub fn remove(bytes: usize) {
    REMOVED.set(REMOVED.get() + bytes as u64);
}

/// Heap data that counts towards the total for as long as it lives.
#[derive(Debug)]
pub struct Metered<T> {
    data: T,
    bytes: usize,
}

impl<T> Metered<T> {
    pub fn new(data: T, heap_bytes: usize) -> Self {
        let bytes = heap_bytes + size_of::<Self>();
        add(bytes);
        Metered { data, bytes }
    }

    /// For changes that leave the size as it is.
    pub fn get_mut(&mut self) -> &mut T {
        &mut self.data
    }
}

impl<T: Clone> Clone for Metered<T> {
    fn clone(&self) -> Self {
        add(self.bytes);
        Metered { data: self.data.clone(), bytes: self.bytes }
    }
}

impl<T> Deref for Metered<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.data
    }
}

impl<T> Drop for Metered<T> {
    fn drop(&mut self) {
        remove(self.bytes);
    }
}
