//! All of these items appear.

use crate::{Arguments, Constraint, Error};

pub fn build(arguments: &Arguments) -> Result<Constraint, Error> {
    Ok(Constraint { required: arguments.indices("items")?.to_vec(), ..Constraint::default() })
}
