use super::by_item::ByItem;
use crate::{Error, Item};

/// The group of an item that is in none.
pub const NO_GROUP: u32 = u32::MAX;

/// Each item's group, if it has one. Groups are numbered from zero.
pub struct Groups {
    by_item: ByItem<u32>,
    pub count: usize,
}

impl Groups {
    pub fn new(by_item: &[u32]) -> Result<Self, Error> {
        let highest = by_item.iter().filter(|&&group| group != NO_GROUP).max();
        let count = highest.map_or(0, |&group| group as usize + 1);
        Ok(Self { by_item: ByItem::new(by_item.iter().copied(), NO_GROUP)?, count })
    }

    #[inline(always)]
    pub fn of(&self, item: Item) -> Option<usize> {
        let group = self.by_item.get(item);
        (group != NO_GROUP).then_some(group as usize)
    }
}

/// Each group of items appears between two numbers of times.
pub struct Quota {
    pub groups: Groups,
    /// By group.
    pub at_least: Vec<u32>,
    pub at_most: Vec<u32>,
}

impl Quota {
    /// How far a group's count is from its limits.
    pub(crate) fn violation(&self, group: usize, count: u32) -> u64 {
        u64::from(self.at_least[group].saturating_sub(count))
            + u64::from(count.saturating_sub(self.at_most[group]))
    }

    /// The items that its lower limits ask for in all.
    pub(crate) fn demand(&self) -> u64 {
        self.at_least.iter().map(|&count| u64::from(count)).sum()
    }
}
