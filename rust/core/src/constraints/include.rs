use std::sync::Arc;

use super::{Constraint, Facts};
use crate::Item;

/// All of these items appear.
pub struct Include(pub Vec<Item>);

impl Constraint for Include {
    fn declare(self: Arc<Self>, facts: &mut Facts) {
        facts.required.extend(&self.0);
    }
}
