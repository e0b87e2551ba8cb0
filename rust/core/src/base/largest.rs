//! Selections of the largest numbers, which most bounds come down to.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Positive floats are ordered as their bits are, which are quicker to compare.
fn falling(value: &f64) -> Reverse<u64> {
    Reverse(value.to_bits())
}

/// Leaves the `count` largest positive values, largest first.
pub fn keep_largest(values: &mut Vec<f64>, count: usize) {
    values.retain(|&value| value > 0.0);
    if count < values.len() {
        values.select_nth_unstable_by_key(count, falling);
        values.truncate(count);
    }
    values.sort_unstable_by_key(falling);
}

/// The most that up to `count` picks from `values` add up to.
pub fn sum_of_largest(values: &[f64], count: usize, repeats: bool) -> f64 {
    if count == 0 {
        return 0.0;
    } else if repeats || count == 1 {
        return count as f64 * values.iter().copied().fold(0.0, f64::max);
    }
    let mut largest = values.to_vec();
    keep_largest(&mut largest, count);
    largest.iter().sum()
}

/// For each index, the most that up to `count` later values add up to. With `repeats`, the
/// value at the index itself may be picked too.
pub fn sums_of_largest_after(values: &[f64], count: usize, repeats: bool) -> Vec<f64> {
    let mut sums = vec![0.0; values.len()];
    let mut picked = BinaryHeap::with_capacity(count + 1);
    let mut total = 0.0f64;
    for (sum, &value) in sums.iter_mut().zip(values).rev() {
        if repeats {
            total = total.max(value * count as f64);
        }
        *sum = total;
        if !repeats && value > 0.0 {
            picked.push(falling(&value));
            let dropped = if picked.len() > count { picked.pop() } else { None };
            total += value - dropped.map_or(0.0, |bits| f64::from_bits(bits.0));
        }
    }
    sums
}
