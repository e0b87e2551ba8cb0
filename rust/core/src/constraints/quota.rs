use std::sync::Arc;

use super::{Constraint, Facts, NO_GROUP};
use crate::Item;

/// Each group of items appears between two numbers of times.
pub struct Quota {
    /// By item; [`NO_GROUP`] for one that is in none.
    pub groups: Vec<u32>,
    /// By group.
    pub at_least: Vec<u32>,
    pub at_most: Vec<u32>,
}

impl Quota {
    #[inline]
    pub(crate) fn group(&self, item: Item) -> Option<usize> {
        let group = self.groups[item as usize];
        (group != NO_GROUP).then_some(group as usize)
    }

    /// How far a group's count is from its limits.
    #[inline]
    pub(crate) fn violation(&self, group: usize, count: u32) -> u64 {
        u64::from(self.at_least[group].saturating_sub(count))
            + u64::from(count.saturating_sub(self.at_most[group]))
    }

    /// The items that its lower limits ask for in all.
    pub(crate) fn demand(&self) -> u64 {
        self.at_least.iter().map(|&count| u64::from(count)).sum()
    }
}

impl Constraint for Quota {
    fn declare(self: Arc<Self>, facts: &mut Facts) {
        facts.quotas.push(self);
    }
}
