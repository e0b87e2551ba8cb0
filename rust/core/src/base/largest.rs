//! Selections of the largest numbers, which most bounds come down to.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Leaves the `count` largest positive values, largest first.
pub fn keep_largest(values: &mut Vec<f64>, count: usize) {
    values.retain(|&value| value > 0.0);
    if count < values.len() {
        values.select_nth_unstable_by(count, |a, b| b.total_cmp(a));
        values.truncate(count);
    }
    values.sort_unstable_by(|a, b| b.total_cmp(a));
}

/// The most that up to `count` picks from `values` add up to.
pub fn sum_of_largest(values: &[f64], count: usize, repeats: bool) -> f64 {
    let mut largest = values.to_vec();
    keep_largest(&mut largest, if repeats { count.min(1) } else { count });
    largest.iter().sum::<f64>() * if repeats { count as f64 } else { 1.0 }
}

/// For each index, the most that up to `count` later values add up to. With `repeats`, the
/// value at the index itself may be picked too.
pub fn sums_of_largest_after(values: &[f64], count: usize, repeats: bool) -> Vec<f64> {
    let mut sums = vec![0.0; values.len()];
    // Positive floats are ordered as their bits are.
    let mut picked = BinaryHeap::with_capacity(count + 1);
    let mut total = 0.0f64;
    for (sum, &value) in sums.iter_mut().zip(values).rev() {
        if repeats {
            total = total.max(value * count as f64);
        }
        *sum = total;
        if !repeats && value > 0.0 {
            picked.push(Reverse(value.to_bits()));
            let dropped = if picked.len() > count { picked.pop() } else { None };
            total += value - dropped.map_or(0.0, |bits| f64::from_bits(bits.0));
        }
    }
    sums
}
