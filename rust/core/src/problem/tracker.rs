//! Follows a sequence through any moves, and knows how far it is from feasible.

use std::sync::Arc;

use super::FeasibleSet;
use crate::constraints::{Quota, View};
use crate::moves::Positions;
use crate::{Item, Move};

/// A sequence with the counts that every constraint looks at.
pub(super) struct Tally {
    pub sequence: Vec<Item>,
    /// By item, how often it appears.
    pub counts: Vec<u16>,
    /// Kept only for the rules.
    positions: Option<Positions>,
}

impl Tally {
    pub fn new(set: &FeasibleSet) -> Self {
        let is_indexed = !set.shape.repeats && !set.facts.rules.is_empty();
        let positions = is_indexed.then(|| Positions::new(set.shape.items));
        Self { sequence: Vec::new(), counts: vec![0; set.shape.items], positions }
    }

    pub fn view(&self, change: Option<Move>) -> View<'_> {
        View { base: &self.sequence, positions: self.positions.as_ref(), change }
    }

    #[inline]
    pub fn apply(&mut self, change: Move) {
        change.removed(&self.sequence).inspect(|&item| self.counts[item as usize] -= 1);
        change.added().inspect(|&item| self.counts[item as usize] += 1);
        match &mut self.positions {
            Some(positions) => drop(positions.apply(change, &mut self.sequence)),
            None => change.apply(&mut self.sequence),
        }
    }
}

/// The *violation* of a sequence is zero if it is feasible, and otherwise roughly the number of
/// moves that would make it so. The caller keeps the prefix in place and uses only allowed items.
pub struct Tracker<'a> {
    pub(super) set: &'a FeasibleSet,
    pub(super) tally: Tally,
    /// By budget, in its units.
    pub(super) spent: Vec<i64>,
    /// By quota and group.
    pub(super) group_counts: Vec<Vec<u32>>,
    /// By rule, its violation.
    pub(super) broken: Vec<u32>,
    /// The violation of the quotas, the required items and the rules together.
    faults: u64,
}

impl<'a> Tracker<'a> {
    /// Follows the empty sequence.
    pub fn new(set: &'a FeasibleSet) -> Self {
        let quotas = &set.facts.quotas;
        let mut tracker = Self {
            set,
            tally: Tally::new(set),
            spent: vec![0; set.budgets()],
            group_counts: quotas.iter().map(|quota| vec![0; quota.at_most.len()]).collect(),
            broken: vec![0; set.facts.rules.len()],
            faults: quotas.iter().map(|quota| quota.demand()).sum::<u64>()
                + set.facts.required.len() as u64,
        };
        tracker.reset(&[]);
        tracker
    }

    #[inline]
    pub(crate) fn sequence(&self) -> &[Item] {
        &self.tally.sequence
    }

    /// Whether an item cannot be added because it is there already.
    #[inline]
    pub(crate) fn is_used_up(&self, item: Item) -> bool {
        !self.set.shape.repeats && self.tally.counts[item as usize] > 0
    }

    pub(crate) fn reset(&mut self, sequence: &[Item]) {
        let shared = self.sequence().iter().zip(sequence).take_while(|(a, b)| a == b).count();
        for position in (shared..self.sequence().len()).rev() {
            self.count(Move::Remove { position });
        }
        for (slot, &item) in sequence.iter().enumerate().skip(shared) {
            self.count(Move::Insert { slot, item });
        }
        (0..self.broken.len()).for_each(|rule| self.recheck(rule));
    }

    /// Whether a sequence that is well formed is feasible. The tracker follows it afterwards.
    pub fn accepts(&mut self, sequence: &[Item]) -> bool {
        self.reset(sequence);
        self.is_feasible()
    }

    /// Whether a bound may ask a callback about the sequence: it keeps the budgets, and it is a full
    /// one if only those are feasible.
    pub(crate) fn may_be_probed(&self) -> bool {
        let is_partial = self.set.min_length() == self.set.k && self.sequence().len() < self.set.k;
        !is_partial && self.excess(None, None) == 0.0
    }

    #[inline]
    pub(crate) fn apply(&mut self, change: Move) {
        if !self.set.is_constrained() {
            return self.tally.apply(change);
        }
        let affected = affected_rules(self.set, change, &self.tally.sequence);
        self.count(change);
        affected.for_each(|rule| self.recheck(rule));
    }

    /// Makes a move, and brings all but the rules up to date.
    fn count(&mut self, change: Move) {
        let (added, removed) = (change.added(), change.removed(self.sequence()));
        self.faults = self.faults.wrapping_add_signed(self.count_change(added, removed));
        for (item, step) in [(added, 1), (removed, -1)] {
            let Some(item) = item else { continue };
            for (spent, budget) in self.spent.iter_mut().zip(&self.set.facts.budgets) {
                *spent += i64::from(step) * budget.units[item as usize];
            }
            for (counts, quota) in self.group_counts.iter_mut().zip(&self.set.facts.quotas) {
                quota.group(item).inspect(|&at| counts[at] = counts[at].wrapping_add_signed(step));
            }
        }
        self.tally.apply(change);
    }

    fn recheck(&mut self, rule: usize) {
        let now = self.set.facts.rules[rule].violation(&self.tally.view(None));
        self.faults += u64::from(now);
        self.faults -= u64::from(std::mem::replace(&mut self.broken[rule], now));
    }

    /// What an exchange of items adds to the violation of the quotas and the required items.
    #[inline]
    fn count_change(&self, added: Option<Item>, removed: Option<Item>) -> i64 {
        if added == removed {
            return 0;
        }
        let is_required_with = |item: Option<Item>, count| {
            item.is_some_and(|i| self.set.requires(i) && self.tally.counts[i as usize] == count)
        };
        let mut change =
            i64::from(is_required_with(removed, 1)) - i64::from(is_required_with(added, 0));
        for (counts, quota) in self.group_counts.iter().zip(&self.set.facts.quotas) {
            let [up, down] = [added, removed].map(|item| quota.group(item?));
            for (group, step) in [(up, 1), (down, -1)] {
                if let Some(group) = group.filter(|_| up != down) {
                    change += quota.violation(group, counts[group].wrapping_add_signed(step))
                        as i64
                        - quota.violation(group, counts[group]) as i64;
                }
            }
        }
        change
    }

    /// How far the budgets would be passed after an exchange of items, in items of average cost.
    #[inline]
    fn excess(&self, added: Option<Item>, removed: Option<Item>) -> f64 {
        let mut excess = 0.0;
        for (spent, budget) in self.spent.iter().zip(&self.set.facts.budgets) {
            let cost = |item: Option<Item>| item.map_or(0, |item| budget.units[item as usize]);
            let over = spent + cost(added) - cost(removed) - budget.capacity;
            if over > 0 {
                excess += over as f64 / budget.capacity as f64 * self.set.k.max(1) as f64;
            }
        }
        excess
    }

    #[inline]
    pub(crate) fn violation(&self) -> f64 {
        let shortfall = self.set.min_length().saturating_sub(self.sequence().len());
        (self.faults + shortfall as u64) as f64 + self.excess(None, None)
    }

    #[inline]
    pub(crate) fn is_feasible(&self) -> bool {
        self.violation() == 0.0
    }

    /// Infinite for a move that passes k, or repeats an item that may not repeat.
    #[inline]
    pub(crate) fn violation_after(&self, change: Move) -> f64 {
        let (added, removed) = (change.added(), change.removed(self.sequence()));
        let length = self.sequence().len().wrapping_add_signed(change.growth());
        if length > self.set.k || added.is_some_and(|item| self.is_used_up(item)) {
            return f64::INFINITY;
        }
        let mut rise = self.count_change(added, removed);
        if !self.broken.is_empty() {
            let view = self.tally.view(Some(change));
            for rule in affected_rules(self.set, change, self.sequence()) {
                rise += i64::from(self.set.facts.rules[rule].violation(&view))
                    - i64::from(self.broken[rule]);
            }
        }
        let shortfall = self.set.min_length().saturating_sub(length) as u64;
        (self.faults.wrapping_add_signed(rise) + shortfall) as f64 + self.excess(added, removed)
    }

    /// The part of [`violation_after`](Self::violation_after) that is the same for every slot.
    pub(crate) fn violation_of_items_after(&self, change: Move) -> f64 {
        let (added, removed) = (change.added(), change.removed(self.sequence()));
        let length = self.sequence().len().wrapping_add_signed(change.growth());
        let shortfall = self.set.min_length().saturating_sub(length) as u64;
        let lacking = self.lacking().wrapping_add_signed(self.count_change(added, removed));
        (lacking + shortfall) as f64 + self.excess(added, removed)
    }

    /// Whether the sequence would be feasible after a move.
    #[inline]
    pub(crate) fn allows(&self, change: Move) -> bool {
        self.violation_after(change) == 0.0
    }

    /// The work of asking about a move or making it.
    pub(crate) fn move_cost(&self) -> u64 {
        let facts = &self.set.facts;
        let length = self.sequence().len();
        let scoped = facts.rules.len() - self.set.global_rules.len();
        let global = self.set.global_rules.iter().map(|&rule| facts.rules[rule].cost(length));
        let own = 40 * scoped.div_ceil(self.set.rules_of.len().max(1));
        10 + (10 * (facts.budgets.len() + facts.quotas.len()) + own) as u64 + global.sum::<u64>()
    }

    /// The work of a [`reset`](Self::reset).
    pub(crate) fn reset_cost(&self) -> u64 {
        (20 * self.sequence().len() + 10 * self.broken.len()) as u64 + self.move_cost()
    }

    /// Whether an item can join without passing a budget or a quota, and without taking a slot that
    /// a quota or a required item needs.
    #[inline]
    pub(crate) fn has_room_for(&self, item: Item) -> bool {
        let is_below_caps =
            self.group_counts.iter().zip(&self.set.facts.quotas).all(|(counts, quota)| {
                quota.group(item).is_none_or(|at| counts[at] < quota.at_most[at])
            });
        let slots = (self.set.k - self.sequence().len()) as u64;
        is_below_caps
            && self.excess(Some(item), None) == 0.0
            && (self.faults < slots
                || self.lacking() < slots
                || self.count_change(Some(item), None) < 0)
    }

    /// The violation of the quotas and the required items.
    fn lacking(&self) -> u64 {
        self.faults - self.broken.iter().map(|&violation| u64::from(violation)).sum::<u64>()
    }

    /// A test for the items whose removal can make room for this one: those of its group if a quota
    /// is what keeps it out, and otherwise all.
    pub(crate) fn rival_of(&self, item: Item) -> impl Fn(Item) -> bool + use<'a> {
        let quotas = self.set.facts.quotas.iter().zip(&self.group_counts);
        let is_full = |(quota, counts): &(&Arc<Quota>, &Vec<u32>)| {
            quota.group(item).is_some_and(|group| counts[group] >= quota.at_most[group])
        };
        let full = quotas.into_iter().find(is_full).map(|(quota, _)| quota);
        move |other| full.is_none_or(|quota| quota.group(other) == quota.group(item))
    }

    /// Whether removing an item would leave out one that must appear.
    pub(crate) fn must_keep(&self, item: Item) -> bool {
        self.set.requires(item) && self.tally.counts[item as usize] == 1
    }

    /// The most [cost](FeasibleSet::cost) that can still be added. Negative if a budget is passed.
    #[inline]
    pub(crate) fn budget_left(&self) -> f64 {
        let (mut left, mut over) = (0.0, 0.0);
        let budgets = self.set.facts.budgets.iter().zip(&self.set.unit_costs);
        for (spent, (budget, unit)) in self.spent.iter().zip(budgets) {
            let slack = (budget.capacity - spent) as f64 * unit;
            *(if *spent > budget.capacity { &mut over } else { &mut left }) += slack;
        }
        if over < 0.0 { over } else { left }
    }
}

/// The rules whose violation a move can change, each once.
fn affected_rules<'a>(
    set: &'a FeasibleSet,
    change: Move,
    before: &[Item],
) -> impl Iterator<Item = usize> + use<'a> {
    let [first, second] = match set.rules_of.is_empty() {
        true => [&[][..]; 2],
        false => change.touched(before).map(|item| item.map_or(&[][..], |i| set.own_rules(i))),
    };
    let only_second = second.iter().filter(move |rule| first.binary_search(rule).is_err());
    set.global_rules.iter().chain(first).chain(only_second).copied()
}
