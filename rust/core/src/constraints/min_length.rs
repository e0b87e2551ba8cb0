use std::sync::Arc;

use super::{Constraint, Facts};

/// The sequence has at least this many items.
pub struct MinLength(pub usize);

impl Constraint for MinLength {
    fn declare(self: Arc<Self>, facts: &mut Facts) {
        facts.min_length = facts.min_length.max(self.0);
    }
}
