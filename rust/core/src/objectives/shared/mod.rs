//! Parts that several objectives are built from.

mod concave;
mod folded;
mod lagrangian;
mod presentation;
mod signed;
mod table;

pub(crate) use concave::{Concave, bound_by_tangents, bound_in_knapsack, gain_bounds_by_tangent};
pub(crate) use folded::{Fold, Folded, Gap};
pub(crate) use lagrangian::{Columns, Lagrangian, apply_multipliers};
pub(crate) use presentation::{largest_gain_first, present_by_gain};
pub(crate) use signed::{Compensated, Spread, are_whole, has_cancelled, signed_dot};
pub(crate) use table::{Probabilities, Table};
