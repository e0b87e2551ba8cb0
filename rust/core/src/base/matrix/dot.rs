//! The dot product of two embeddings, with its additions in one fixed order.

use super::dense::{Cell, widened};
use crate::simd::Doubles;

/// The coordinates that `dot_lanes` takes at a time: four sums side by side, so that an addition need
/// not wait for the one before.
const STRIDE: usize = 4 * Doubles::LANES;

#[inline(always)]
pub fn dot(left: &[impl Cell], right: &[impl Cell]) -> f64 {
    with_rest(dot_lanes(left, right).sum_after_loop(), left, right)
}

/// The products of all whole strides, still in their lanes.
#[inline(always)]
pub fn dot_lanes(left: &[impl Cell], right: &[impl Cell]) -> Doubles {
    let mut sums = [Doubles::default(); 4];
    for (left, right) in left.as_chunks::<STRIDE>().0.iter().zip(right.as_chunks::<STRIDE>().0) {
        for (part, sum) in sums.iter_mut().enumerate() {
            let mut products = Doubles::default();
            for (at, product) in (part * Doubles::LANES..).zip(&mut products.0) {
                *product = widened(left[at]) * widened(right[at]);
            }
            *sum = *sum + products;
        }
    }
    (sums[0] + sums[1]) + (sums[2] + sums[3])
}

/// Adds the products of the coordinates after the last whole stride.
#[inline(always)]
pub fn with_rest(total: f64, left: &[impl Cell], right: &[impl Cell]) -> f64 {
    let rest = left.as_chunks::<STRIDE>().1.iter().zip(right.as_chunks::<STRIDE>().1);
    rest.fold(total, |sum, (&a, &b)| sum + widened(a) * widened(b))
}
