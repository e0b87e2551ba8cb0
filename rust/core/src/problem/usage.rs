//! The arithmetic of budgets and quotas.

use super::constraint::{Budget, Constraint};
use crate::Item;

/// What some items use of each budget and quota.
pub(super) struct Usage<'a> {
    constraint: &'a Constraint,
    /// By budget, the units that are left. Negative where it is passed.
    pub left: Vec<i64>,
    /// By quota and group.
    pub counts: Vec<Vec<u32>>,
}

impl<'a> Usage<'a> {
    pub fn new(constraint: &'a Constraint) -> Self {
        let counts = constraint.quotas.iter().map(|quota| vec![0; quota.at_most.len()]).collect();
        Self { constraint, left: vec![Budget::CAPACITY; constraint.budgets.len()], counts }
    }

    /// Counts an item, or with a `step` of -1 takes that back.
    #[inline(always)]
    pub fn charge(&mut self, item: Item, step: i32) {
        for (left, budget) in self.left.iter_mut().zip(&self.constraint.budgets) {
            *left -= i64::from(step) * budget.units(item);
        }
        for (counts, quota) in self.counts.iter_mut().zip(&self.constraint.quotas) {
            quota.groups.of(item).inspect(|&at| counts[at] = counts[at].wrapping_add_signed(step));
        }
    }

    /// Whether one more item would pass no budget and no quota's upper limit.
    #[inline(always)]
    pub fn has_room_for(&self, item: Item) -> bool {
        let mut budgets = self.left.iter().zip(&self.constraint.budgets);
        budgets.all(|(&left, budget)| budget.units(item) <= left)
            && (self.counts.is_empty() || self.full_quota(item).is_none())
    }

    /// The first quota in which this item's group has reached its upper limit.
    pub fn full_quota(&self, item: Item) -> Option<usize> {
        self.counts.iter().zip(&self.constraint.quotas).position(|(counts, quota)| {
            quota.groups.of(item).is_some_and(|group| counts[group] >= quota.at_most[group])
        })
    }

    pub fn is_over_budget(&self) -> bool {
        self.left.iter().any(|&left| left < 0)
    }

    /// How far the budgets would be passed after an exchange of items, as shares of their limits.
    #[inline(always)]
    pub fn overrun_after(&self, added: &[Item], removed: &[Item]) -> f64 {
        let mut overrun = 0.0;
        for (left, budget) in self.left.iter().zip(&self.constraint.budgets) {
            let over = budget.units_of(added) - budget.units_of(removed) - left;
            if over > 0 {
                overrun += over as f64 / Budget::CAPACITY as f64;
            }
        }
        overrun
    }

    /// What an exchange of items adds to the violation of the quotas.
    #[inline(always)]
    pub fn quota_delta(&self, added: &[Item], removed: &[Item]) -> i64 {
        let mut delta = 0;
        for (counts, quota) in self.counts.iter().zip(&self.constraint.quotas) {
            let violation = |group: usize, more| {
                quota.violation(group, counts[group].wrapping_add_signed(more)) as i64
            };
            delta += counting_delta(added, removed, |item| quota.groups.of(item), violation);
        }
        delta
    }
}

/// What an exchange of items adds to a violation that depends on how many items each group has.
/// `violation` gets a group, and how many more items it has than now.
#[inline(always)]
pub(super) fn counting_delta(
    added: &[Item],
    removed: &[Item],
    group: impl Fn(Item) -> Option<usize>,
    violation: impl Fn(usize, i32) -> i64,
) -> i64 {
    let count = |items: &[Item], of| items.iter().filter(|&&i| group(i) == Some(of)).count() as i32;
    let mut delta = 0;
    for (at, &item) in added.iter().enumerate() {
        let Some(group) = group(item) else { continue };
        let more = count(&added[..at], group);
        delta += violation(group, more + 1) - violation(group, more);
    }
    for (at, &item) in removed.iter().enumerate() {
        let Some(group) = group(item) else { continue };
        let more = count(added, group) - count(&removed[..at], group);
        delta += violation(group, more - 1) - violation(group, more);
    }
    delta
}

/// The least that any number of allowed items use of one budget.
pub(super) struct Cheapest {
    /// The items that use none of it.
    free: usize,
    /// By m, the least that m of the others use.
    sums: Vec<i64>,
}

impl Cheapest {
    /// For up to `most` items, of the `count` that are allowed.
    pub fn new(
        budget: &Budget,
        (is_allowed, count): (&[bool], usize),
        repeats: bool,
        most: usize,
    ) -> Self {
        let mut units = Vec::new();
        budget
            .units
            .each(|item, own| units.extend((own > 0 && is_allowed[item as usize]).then_some(own)));
        let mut free = count - units.len();
        if repeats && count > 0 {
            let least = units.iter().min().filter(|_| free == 0);
            (free, units) = least.map_or((most, Vec::new()), |&least| (0, vec![least; most]));
        }
        units.sort_unstable();
        let sums = units.iter().take(most).scan(0i64, |sum, &units| {
            *sum = sum.saturating_add(units);
            Some(*sum)
        });
        Self { free, sums: [0].into_iter().chain(sums).collect() }
    }

    /// The most items that fit in so many units.
    pub fn count_within(&self, left: i64) -> usize {
        self.free + self.sums[1..].partition_point(|&sum| sum <= left)
    }

    /// Whether this many items fit in so many units.
    pub fn can_fit(&self, count: usize, left: i64) -> bool {
        self.sums.get(count.saturating_sub(self.free)).is_some_and(|&sum| sum <= left)
    }
}
