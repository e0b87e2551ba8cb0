//! Each group of items appears between two numbers of times.

use std::sync::Arc;

use crate::problem::constraint::{Groups, Quota};
use crate::{Arguments, Constraint, Error};

pub fn build(arguments: &Arguments) -> Result<Constraint, Error> {
    let quota = Quota {
        groups: Groups::new(arguments.indices("groups")?)?,
        at_least: arguments.indices("at_least")?.to_vec(),
        at_most: arguments.indices("at_most")?.to_vec(),
    };
    Ok(Constraint { quotas: vec![Arc::new(quota)], ..Constraint::default() })
}
