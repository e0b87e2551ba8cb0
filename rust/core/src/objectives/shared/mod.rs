//! Parts that several objectives are built from.

mod folded;
mod largest;
mod relaxation;
mod sparse;
mod table;

pub(crate) use folded::{Fold, Folded};
pub(crate) use largest::{keep_largest, sum_of_largest, sums_of_largest_after};
pub(crate) use relaxation::{Relaxation, bound_by_tangents, bound_in_room, worths_by_tangent};
pub use sparse::Sparse;
pub(crate) use table::{Probabilities, Table};

/// Whether any sum of these numbers is a whole one, and exact.
pub(crate) fn are_whole(numbers: &[f64]) -> bool {
    let total: f64 = numbers.iter().map(|number| number.abs()).sum();
    total < 2f64.powi(53) && numbers.iter().all(|&number| number == (number as i64) as f64)
}
