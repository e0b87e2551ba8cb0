//! Grows a sequence from its start, and looks ahead to see whether it can still become feasible.

use super::constraint::{IndexedSequence, Travel};
use super::feasible::FeasibleSet;
use super::usage::Usage;
use crate::{Item, Move};

/// Required items are *reserved*: they count against the length, budgets and quotas from the outset.
pub(crate) struct Builder<'a> {
    pub(super) set: &'a FeasibleSet,
    sequence: IndexedSequence,
    /// The required items that are still to come.
    pub(super) missing: usize,
    pub(super) usage: Usage<'a>,
    /// By travel, the units so far, without the way back.
    travelled: Vec<i64>,
    /// By quota.
    demands: Vec<Demand>,
}

/// The items that a quota's lower limits still ask for, and by budget the least that those cost.
struct Demand {
    items: u64,
    costs: Vec<i64>,
}

impl<'a> Builder<'a> {
    /// Starts with the prefix.
    pub fn new(set: &'a FeasibleSet) -> Self {
        let mut builder = Self::empty(set);
        set.prefix.iter().for_each(|&item| builder.push(item));
        builder
    }

    fn empty(set: &'a FeasibleSet) -> Self {
        let demands =
            set.constraint.quotas.iter().zip(&set.cheapest_in_group).map(|(quota, least)| {
                let cost = |least: &Vec<i64>| {
                    least.iter().zip(&quota.at_least).map(|(cost, &n)| cost * i64::from(n)).sum()
                };
                Demand { items: quota.demand(), costs: least.iter().map(cost).collect() }
            });
        let mut builder = Self {
            set,
            sequence: set.empty_sequence(),
            missing: set.constraint.required.len(),
            usage: Usage::new(&set.constraint),
            travelled: vec![0; set.constraint.travels.len()],
            demands: demands.collect(),
        };
        set.constraint.required.iter().for_each(|&item| builder.charge(item, 1));
        builder
    }

    /// Why the required items and the prefix leave no way to be feasible, if that can be seen.
    pub(super) fn obstacle(set: &'a FeasibleSet) -> Option<&'static str> {
        let mut builder = Self::empty(set);
        let mut quotas = builder.usage.counts.iter().zip(&set.constraint.quotas);
        if builder.usage.is_over_budget() {
            return Some("the items that must appear cost more than the budget");
        } else if quotas
            .any(|(counts, quota)| counts.iter().zip(&quota.at_most).any(|(n, most)| n > most))
        {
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

    pub fn sequence(&self) -> &[Item] {
        self.sequence.items()
    }

    /// Whether an item is required and still to come.
    pub fn awaits(&self, item: Item) -> bool {
        self.set.requires(item) && self.sequence.count(item) == 0
    }

    /// Counts an item against the budgets and quotas, or with a `step` of -1 takes that back.
    fn charge(&mut self, item: Item, step: i32) {
        let set = self.set;
        for (index, (demand, quota)) in
            self.demands.iter_mut().zip(&set.constraint.quotas).enumerate()
        {
            let Some(group) = quota.groups.of(item) else { continue };
            let count = self.usage.counts[index][group];
            if count.min(count.wrapping_add_signed(step)) < quota.at_least[group] {
                demand.items = demand.items.wrapping_add_signed(-i64::from(step));
                for (cost, least) in demand.costs.iter_mut().zip(&set.cheapest_in_group[index]) {
                    *cost -= i64::from(step) * least[group];
                }
            }
        }
        self.usage.charge(item, step);
    }

    /// Counts the way from the end of the sequence to an item, or with a `step` of -1 takes that back.
    fn travel(&mut self, item: Item, step: i64) {
        for (units, travel) in self.travelled.iter_mut().zip(&self.set.constraint.travels) {
            *units += step * travel.onward(self.sequence.items(), item);
        }
    }

    /// Whether each travel keeps its limit with these many more units.
    #[inline(always)]
    fn can_travel(&self, more: impl Fn(&Travel) -> i64) -> bool {
        let mut travels = self.travelled.iter().zip(&self.set.constraint.travels);
        travels.all(|(units, travel)| units + more(travel) <= Travel::CAPACITY)
    }

    pub fn push(&mut self, item: Item) {
        if self.awaits(item) {
            self.missing -= 1
        } else {
            self.charge(item, 1)
        }
        self.travel(item, 1);
        self.sequence.apply(Move::Insert { slot: self.sequence().len(), item });
    }

    pub fn pop(&mut self) {
        let position = self.sequence().len() - 1;
        let item = self.sequence()[position];
        self.sequence.apply(Move::Remove { position });
        self.travel(item, -1);
        if self.awaits(item) { self.missing += 1 } else { self.charge(item, -1) }
    }

    /// Pops and pushes until it holds `sequence`.
    pub fn go_to(&mut self, sequence: &[Item]) {
        let shared = self.sequence().iter().zip(sequence).take_while(|(a, b)| a == b).count();
        (shared..self.sequence().len()).for_each(|_| self.pop());
        sequence[shared..].iter().for_each(|&item| self.push(item));
    }

    /// Whether an allowed item can come at some point from here on. Once false, it stays so.
    #[inline(always)]
    pub fn has_room_for(&self, item: Item) -> bool {
        self.awaits(item)
            || (self.set.shape.repeats || self.sequence.count(item) == 0)
                && self.sequence().len() + self.missing < self.set.k
                && self.usage.has_room_for(item)
    }

    /// False only if no feasible sequence goes on with this allowed item.
    #[inline(always)]
    pub fn may_append(&self, item: Item) -> bool {
        if !self.set.is_constrained() {
            return self.has_room_for(item);
        }
        self.has_room_for(item)
            && (self.awaits(item) || self.can_meet_demands(Some(item)))
            && self.rules_allow(item)
    }

    fn rules_allow(&self, item: Item) -> bool {
        let (view, is_required) = (self.sequence.view(), |item| self.set.requires(item));
        let (start, repeats) = (self.sequence(), self.set.shape.repeats);
        self.can_travel(|travel| travel.onward(start, item) + travel.least_back(start, repeats))
            && self.set.rules_for(item).all(|(_, rule)| rule.may_append(&view, item, &is_required))
    }

    /// As [`may_append`](Self::may_append), for a solver that may stop at any item: a closed route must
    /// get back from there.
    #[inline(always)]
    pub fn may_end_with(&self, item: Item) -> bool {
        let start = self.sequence();
        self.may_append(item)
            && self.can_travel(|travel| travel.onward(start, item) + travel.back(start, item))
    }

    /// Whether slots and budgets are left for the lower limits, with one more item if it is given.
    fn can_meet_demands(&self, item: Option<Item>) -> bool {
        let set = self.set;
        let length = self.sequence().len() + self.missing + usize::from(item.is_some());
        let left = |budget: usize| {
            self.usage.left[budget] - set.constraint.budgets[budget].units_of(item.as_slice())
        };
        let lacking = set.min_length().saturating_sub(length);
        let can_be_long = |b: usize| set.cheapest[b].can_fit(lacking, left(b));
        let can_meet_quota = |(index, demand): (usize, &Demand)| {
            let quota = &set.constraint.quotas[index];
            let helped = item.and_then(|item| quota.groups.of(item));
            let helped =
                helped.filter(|&group| self.usage.counts[index][group] < quota.at_least[group]);
            let saved = |b: usize| helped.map_or(0, |group| set.cheapest_in_group[index][b][group]);
            demand.items - u64::from(helped.is_some()) <= (set.k - length) as u64
                && (0..set.budgets()).all(|b| demand.costs[b] - saved(b) <= left(b))
        };
        (0..set.budgets()).all(can_be_long) && self.demands.iter().enumerate().all(can_meet_quota)
    }

    /// The most items that can still be appended.
    pub fn open_slots(&self) -> usize {
        let budgets = self.usage.left.iter().zip(&self.set.cheapest);
        let affordable =
            budgets.map(|(&left, cheapest)| self.missing + cheapest.count_within(left));
        affordable.fold(self.set.k - self.sequence().len(), usize::min)
    }

    /// Whether a sequence that grew by [`may_append`](Self::may_append) is feasible as it stands.
    pub fn is_feasible(&self) -> bool {
        let view = self.sequence.view();
        let ends = self.sequence().split_last();
        self.missing == 0
            && self.can_travel(|travel| ends.map_or(0, |(&last, start)| travel.back(start, last)))
            && self.sequence().len() >= self.set.min_length()
            && self.demands.iter().all(|demand| demand.items == 0)
            && self.set.constraint.rules.iter().all(|rule| rule.violation(&view) == 0)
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
        let counted = (1 + self.set.budgets()) * (1 + self.demands.len());
        let ruled = self.set.global_rules.len()
            + 2 * self.travelled.len()
            + usize::from(!self.set.rules_of.is_empty());
        if self.set.is_constrained() { 8 * (counted + ruled) as u64 } else { 2 }
    }
}

impl FeasibleSet {
    /// The prefix, and then each of these allowed items that may come next.
    pub(crate) fn extended(&self, items: &[Item]) -> Vec<Item> {
        let mut builder = Builder::new(self);
        for &item in items {
            if builder.may_append(item) {
                builder.push(item);
            }
        }
        builder.sequence().to_vec()
    }
}
