//! Grows a sequence from its start, and looks ahead to see whether it can still become feasible.

use super::FeasibleSet;
use super::tracker::Tally;
use crate::{Item, Move};

/// Required items are *reserved*: they count against the length, budgets and quotas from the outset.
pub(crate) struct Builder<'a> {
    pub(super) set: &'a FeasibleSet,
    tally: Tally,
    /// The required items that are still to come.
    pub(super) missing: usize,
    /// By budget, in its units.
    pub(super) left: Vec<i64>,
    pub(super) quotas: Vec<QuotaUse>,
}

pub(super) struct QuotaUse {
    /// By group.
    pub counts: Vec<u32>,
    /// The items that its lower limits still ask for, and by budget the least that those cost.
    demand: u64,
    cost_of_demand: Vec<i64>,
}

impl<'a> Builder<'a> {
    /// Starts with the prefix.
    pub fn new(set: &'a FeasibleSet) -> Self {
        let mut builder = Self::empty(set);
        set.prefix.iter().for_each(|&item| builder.push(item));
        builder
    }

    fn empty(set: &'a FeasibleSet) -> Self {
        let quotas = set.facts.quotas.iter().zip(&set.cheapest_in_group).map(|(quota, least)| {
            let cost_of_demand = |least: &Vec<i64>| {
                least.iter().zip(&quota.at_least).map(|(cost, &n)| cost * i64::from(n)).sum()
            };
            QuotaUse {
                counts: vec![0; quota.at_most.len()],
                demand: quota.demand(),
                cost_of_demand: least.iter().map(cost_of_demand).collect(),
            }
        });
        let mut builder = Self {
            set,
            tally: Tally::new(set),
            missing: set.facts.required.len(),
            left: set.facts.budgets.iter().map(|budget| budget.capacity).collect(),
            quotas: quotas.collect(),
        };
        set.facts.required.iter().for_each(|&item| builder.charge(item, 1));
        builder
    }

    /// Why the required items and the prefix leave no way to be feasible, if that can be seen.
    pub(super) fn obstacle(set: &'a FeasibleSet) -> Option<&'static str> {
        let mut builder = Self::empty(set);
        let is_over_quota = |(used, quota): (&QuotaUse, &[u32])| {
            used.counts.iter().zip(quota).any(|(count, most)| count > most)
        };
        let caps = set.facts.quotas.iter().map(|quota| &quota.at_most[..]);
        if builder.left.iter().any(|&left| left < 0) {
            return Some("the items that must appear cost more than the budget");
        } else if builder.quotas.iter().zip(caps).any(is_over_quota) {
            return Some("the items that must appear pass a quota");
        }
        for &item in &set.prefix {
            if !builder.has_room_for(item) || !builder.rules_allow(item) {
                return Some("no sequence can begin so");
            }
            builder.push(item);
        }
        (!builder.can_meet_demands(None)).then_some("the items that they ask for do not fit")
    }

    #[inline]
    pub fn sequence(&self) -> &[Item] {
        &self.tally.sequence
    }

    /// Whether an item is required and still to come.
    #[inline]
    pub fn awaits(&self, item: Item) -> bool {
        self.set.requires(item) && self.tally.counts[item as usize] == 0
    }

    /// Counts an item against the budgets and quotas, or with a `step` of -1 takes that back.
    fn charge(&mut self, item: Item, step: i32) {
        let set = self.set;
        for (left, budget) in self.left.iter_mut().zip(&set.facts.budgets) {
            *left -= i64::from(step) * budget.units[item as usize];
        }
        for (index, (used, quota)) in self.quotas.iter_mut().zip(&set.facts.quotas).enumerate() {
            let Some(group) = quota.group(item) else { continue };
            let before = used.counts[group];
            used.counts[group] = before.wrapping_add_signed(step);
            if before.min(used.counts[group]) < quota.at_least[group] {
                used.demand = used.demand.wrapping_add_signed(-i64::from(step));
                for (cost, least) in
                    used.cost_of_demand.iter_mut().zip(&set.cheapest_in_group[index])
                {
                    *cost -= i64::from(step) * least[group];
                }
            }
        }
    }

    pub fn push(&mut self, item: Item) {
        if self.awaits(item) {
            self.missing -= 1
        } else {
            self.charge(item, 1)
        }
        self.tally.apply(Move::Insert { slot: self.sequence().len(), item });
    }

    pub fn pop(&mut self) {
        let position = self.sequence().len() - 1;
        let item = self.sequence()[position];
        self.tally.apply(Move::Remove { position });
        if self.awaits(item) { self.missing += 1 } else { self.charge(item, -1) }
    }

    /// Pops and pushes until it holds `sequence`.
    pub fn go_to(&mut self, sequence: &[Item]) {
        let shared = self.sequence().iter().zip(sequence).take_while(|(a, b)| a == b).count();
        (shared..self.sequence().len()).for_each(|_| self.pop());
        sequence[shared..].iter().for_each(|&item| self.push(item));
    }

    /// Whether an allowed item can come at some point from here on. Once false, it stays so.
    #[inline]
    pub fn has_room_for(&self, item: Item) -> bool {
        let facts = &self.set.facts;
        let mut budgets = self.left.iter().zip(&facts.budgets);
        let mut quotas = self.quotas.iter().zip(&facts.quotas);
        self.awaits(item)
            || (self.set.shape.repeats || self.tally.counts[item as usize] == 0)
                && self.sequence().len() + self.missing < self.set.k
                && budgets.all(|(&left, budget)| budget.units[item as usize] <= left)
                && quotas.all(|(used, quota)| {
                    quota.group(item).is_none_or(|at| used.counts[at] < quota.at_most[at])
                })
    }

    /// False only if no feasible sequence goes on with this allowed item.
    #[inline]
    pub fn may_append(&self, item: Item) -> bool {
        if !self.set.is_constrained() {
            return self.has_room_for(item);
        }
        self.has_room_for(item)
            && (self.awaits(item) || self.can_meet_demands(Some(item)))
            && self.rules_allow(item)
    }

    fn rules_allow(&self, item: Item) -> bool {
        let (view, is_required) = (self.tally.view(None), |item| self.set.requires(item));
        self.set.rules_for(item).all(|(_, rule)| rule.may_append(&view, item, &is_required))
    }

    /// Whether slots and budgets are left for the lower limits, with one more item if it is given.
    fn can_meet_demands(&self, item: Option<Item>) -> bool {
        let set = self.set;
        let length = self.sequence().len() + self.missing + usize::from(item.is_some());
        let left = |budget: usize| {
            self.left[budget] - item.map_or(0, |i| set.facts.budgets[budget].units[i as usize])
        };
        let lacking = set.min_length().saturating_sub(length);
        let can_be_long = |b: usize| set.cheapest[b].get(lacking).is_some_and(|&c| c <= left(b));
        let can_meet_quota = |(index, used): (usize, &QuotaUse)| {
            let quota = &set.facts.quotas[index];
            let helped = item.and_then(|item| quota.group(item));
            let helped = helped.filter(|&group| used.counts[group] < quota.at_least[group]);
            let saved = |b: usize| helped.map_or(0, |group| set.cheapest_in_group[index][b][group]);
            used.demand - u64::from(helped.is_some()) <= (set.k - length) as u64
                && (0..self.left.len()).all(|b| used.cost_of_demand[b] - saved(b) <= left(b))
        };
        (0..self.left.len()).all(can_be_long) && self.quotas.iter().enumerate().all(can_meet_quota)
    }

    /// The most items that can still be appended.
    pub fn open_slots(&self) -> usize {
        let affordable = self.left.iter().zip(&self.set.cheapest).map(|(&left, cheapest)| {
            self.missing + cheapest[1..].partition_point(|&sum| sum <= left)
        });
        affordable.fold(self.set.k - self.sequence().len(), usize::min)
    }

    /// Whether a sequence that grew by [`may_append`](Self::may_append) is feasible as it stands.
    pub fn is_feasible(&self) -> bool {
        let view = self.tally.view(None);
        self.missing == 0
            && self.sequence().len() >= self.set.min_length()
            && self.quotas.iter().all(|used| used.demand == 0)
            && self.set.facts.rules.iter().all(|rule| rule.violation(&view) == 0)
    }

    /// Whether the sequence is feasible with this one more item.
    pub fn completes(&mut self, item: Item) -> bool {
        self.may_append(item) && {
            self.push(item);
            let is_feasible = self.is_feasible();
            self.pop();
            is_feasible
        }
    }

    /// The work of [`may_append`](Self::may_append).
    pub fn check_cost(&self) -> u64 {
        let counted = (1 + self.left.len()) * (1 + self.quotas.len());
        let ruled = self.set.global_rules.len() + usize::from(!self.set.rules_of.is_empty());
        if self.set.is_constrained() { 8 * (counted + ruled) as u64 } else { 2 }
    }
}
