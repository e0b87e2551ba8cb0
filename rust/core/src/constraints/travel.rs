use std::sync::Arc;

use crate::problem::constraint::Travel;
use crate::{Arguments, Constraint, Error};

pub fn build(arguments: &Arguments) -> Result<Constraint, Error> {
    let distances = arguments.matrix("distances", arguments.integer("items")?)?;
    let (limit, is_closed) = (arguments.number("limit")?, arguments.flag("closed")?);
    let travel = Travel::new(distances, arguments.floats("stays")?, limit, is_closed)?;
    Ok(Constraint { travels: vec![Arc::new(travel)], ..Constraint::default() })
}
