//! The built-in constraints. Each is a module that builds a [`Constraint`] from its arguments.

mod at;
mod before;
mod budget;
mod include;
mod min_length;
mod quota;
mod requires;
mod spacing;
#[cfg(test)]
pub(crate) mod tests;
mod travel;

use crate::base::arguments::look_up;
use crate::{Arguments, Constraint, Error, memory};

type Builder = fn(&Arguments) -> Result<Constraint, Error>;

const CONSTRAINTS: &[(&str, Builder)] = &[
    ("at", at::build),
    ("before", before::build),
    ("budget", budget::build),
    ("include", include::build),
    ("min_length", min_length::build),
    ("quota", quota::build),
    ("requires", requires::build),
    ("spacing", spacing::build),
    ("travel", travel::build),
];

/// Builds the constraint that has this name.
pub fn build(name: &str, arguments: &Arguments) -> Result<Constraint, Error> {
    // Each is small, but there may be a million.
    memory::ensure(0, "a constraint")?;
    look_up(CONSTRAINTS, name)?(arguments)
}
