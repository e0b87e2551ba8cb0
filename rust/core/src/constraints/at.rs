//! An item is at a position. Negative positions count from the end.

use crate::{Arguments, Constraint, Error};

pub fn build(arguments: &Arguments) -> Result<Constraint, Error> {
    let (item, position): (_, isize) = (arguments.integer("item")?, arguments.integer("position")?);
    Ok(Constraint {
        required: vec![item],
        min_length: position.unsigned_abs() + usize::from(position >= 0),
        pins: vec![(item, position)],
        ..Constraint::default()
    })
}
