//! Parts that several objectives are built from.

mod dense;
mod discount;
mod dot;
mod folded;
mod gain_limits;
mod lagrangian;
mod largest;
mod lineup;
mod matrix;
mod presentation;
mod relaxation;
mod signed;
mod sparse;
mod table;
mod vectors;

pub use dense::{Cell, Cells, Dense};
pub use discount::Discount;
pub(crate) use discount::falls;
pub(crate) use folded::{Fold, Folded};
pub(crate) use gain_limits::GainLimits;
pub(crate) use lagrangian::{Columns, Lagrangian, apply_prices};
pub(crate) use largest::{keep_largest, sum_of_largest, sums_of_largest_after};
pub(crate) use lineup::Lineup;
pub use matrix::Matrix;
pub(crate) use matrix::{band, widened};
pub(crate) use presentation::{largest_gain_first, present_by_gain};
pub(crate) use relaxation::{Relaxation, bound_by_tangents, bound_in_room, worths_by_tangent};
pub(crate) use signed::{Compensated, Spread, has_cancelled, signed_dot};
pub use sparse::Sparse;
pub(crate) use table::{Probabilities, Table};
pub(crate) use vectors::Cosines;
pub use vectors::Vectors;

/// Whether any sum of these numbers is a whole one, and exact.
pub(crate) fn are_whole(numbers: &[f64]) -> bool {
    let total: f64 = numbers.iter().map(|number| number.abs()).sum();
    total < 2f64.powi(53) && numbers.iter().all(|&number| number == (number as i64) as f64)
}
