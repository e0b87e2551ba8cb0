//! Parts that several objectives are built from.

mod largest;
mod relaxation;
mod set_changes;
mod shifted;
mod sparse;
mod table;

pub(crate) use largest::{keep_largest, sum_of_largest, sums_of_largest_after};
pub(crate) use relaxation::{Relaxation, bound_by_tangents};
pub(crate) use set_changes::SetChanges;
pub(crate) use shifted::ShiftedSums;
pub(crate) use sparse::Marks;
pub use sparse::Sparse;
pub(crate) use table::{Probabilities, Table};
