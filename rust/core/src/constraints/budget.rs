//! The costs of the items add up to at most a limit.

use std::sync::Arc;

use crate::problem::constraint::Budget;
use crate::{Arguments, Constraint, Error};

pub fn build(arguments: &Arguments) -> Result<Constraint, Error> {
    let (costs, limit) = (arguments.floats("costs")?, arguments.number("limit")?);
    if limit.is_infinite() {
        return Ok(Constraint::default());
    }
    Ok(Constraint { budgets: vec![Arc::new(Budget::new(costs, limit)?)], ..Constraint::default() })
}
