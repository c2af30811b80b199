//! How much work the arithmetic on large numbers is.

use crate::engine::work;

/// Counts the work of multiplying or dividing numbers of so many bits.
pub fn count_product(bits: u64, other_bits: u64) {
    /// Up to this many words, each is multiplied by each.
    const SCHOOLBOOK: u64 = 32;
    let (fewer, more) = (bits.min(other_bits) / 64 + 1, bits.max(other_bits) / 64 + 1);
    work::compute(2 * more * fewer.min((SCHOOLBOOK * fewer).isqrt()));
}

/// The same for a greatest common divisor, where the smaller number has so many bits.
pub fn count_divisor(bits: u64) {
    work::compute(bits * (bits / 64 + 16));
}
