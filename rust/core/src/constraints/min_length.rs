//! The sequence has at least this many items.

use crate::{Arguments, Constraint, Error};

pub fn build(arguments: &Arguments) -> Result<Constraint, Error> {
    Ok(Constraint { min_length: arguments.integer("length")?, ..Constraint::default() })
}
