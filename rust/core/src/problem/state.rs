//! Follows a sequence through any moves, and knows how far it is from feasible.

use std::cell::RefCell;

use super::constraint::{Budget, IndexedSequence, Travel};
use super::feasible::FeasibleSet;
use super::usage::{Usage, counting_delta};
use crate::base::marks::Marks;
use crate::{Item, Move};

/// Does for the constraints what a [`State`](crate::State) does for the objective.
///
/// The *violation* of a sequence is zero if it is feasible, and otherwise roughly the number of
/// moves that would make it so. The caller keeps the prefix in place and uses only allowed items.
pub struct ConstraintState<'a> {
    pub(super) set: &'a FeasibleSet,
    pub(super) sequence: IndexedSequence,
    pub(super) usage: Usage<'a>,
    /// The violation of the quotas and the required items.
    count_violation: u64,
    /// The violation of each rule, and of all together.
    pub(super) rule_violations: Vec<u32>,
    rule_violation: u64,
    /// By travel, the units of the route.
    pub(super) travelled: Vec<i64>,
    /// The rules that have been asked about the move at hand.
    asked: RefCell<Marks>,
}

impl<'a> ConstraintState<'a> {
    /// Follows the empty sequence.
    pub fn new(set: &'a FeasibleSet) -> Self {
        let all = &set.constraint;
        let demand: u64 = all.quotas.iter().map(|quota| quota.demand()).sum();
        let mut state = Self {
            set,
            sequence: set.empty_sequence(),
            usage: Usage::new(all),
            count_violation: demand + all.required.len() as u64,
            rule_violations: vec![0; all.rules.len()],
            rule_violation: 0,
            travelled: vec![0; all.travels.len()],
            asked: RefCell::new(Marks::new(all.rules.len())),
        };
        state.reset(&[]);
        state
    }

    /// For a search that lets routes pass their limits, and so the budgets that those imply.
    pub(crate) fn without_implied_budgets(mut self) -> Self {
        let stated =
            self.set.statement.constraints.iter().map(|part| part.budgets.len()).sum::<usize>();
        self.usage.left[stated..].fill(i64::MAX - Budget::CAPACITY);
        self
    }

    pub(crate) fn sequence(&self) -> &[Item] {
        self.sequence.items()
    }

    /// Whether an item cannot be added because it is there already.
    pub(crate) fn is_used_up(&self, item: Item) -> bool {
        !self.set.shape.repeats && self.sequence.count(item) > 0
    }

    pub(crate) fn reset(&mut self, sequence: &[Item]) {
        let shared = self.sequence().iter().zip(sequence).take_while(|(a, b)| a == b).count();
        for position in (shared..self.sequence().len()).rev() {
            self.apply_to_counts(Move::Remove { position });
        }
        for (slot, &item) in sequence.iter().enumerate().skip(shared) {
            self.apply_to_counts(Move::Insert { slot, item });
        }
        for (violation, rule) in self.rule_violations.iter_mut().zip(&self.set.constraint.rules) {
            *violation = rule.violation(&self.sequence.view());
        }
        self.rule_violation = self.rule_violations.iter().copied().map(u64::from).sum();
        for (units, travel) in self.travelled.iter_mut().zip(&self.set.constraint.travels) {
            *units = travel.units_of(sequence);
        }
    }

    /// Whether a sequence that is well formed is feasible. The state follows it afterwards.
    pub fn accepts(&mut self, sequence: &[Item]) -> bool {
        self.reset(sequence);
        self.is_feasible()
    }

    /// Whether a bound may ask a callback about the sequence: it keeps the budgets, and it is a full
    /// one if only those are feasible.
    pub(crate) fn may_be_probed(&self) -> bool {
        let is_partial = self.set.min_length() == self.set.k && self.sequence().len() < self.set.k;
        !is_partial && !self.usage.is_over_budget()
    }

    #[inline(always)]
    pub(crate) fn apply(&mut self, change: Move) {
        if self.set.is_constrained() { self.follow(change) } else { self.sequence.apply(change) }
    }

    fn follow(&mut self, change: Move) {
        let (view, rules) = (self.sequence.view(), &self.set.constraint.rules);
        self.set.each_affected_rule(change, self.sequence.items(), self.asked.get_mut(), |rule| {
            let old = self.rule_violations[rule];
            self.rule_violations[rule] = rules[rule].violation_after(&view, change, old);
            self.rule_violation += u64::from(self.rule_violations[rule]);
            self.rule_violation -= u64::from(old);
        });
        for (units, travel) in self.travelled.iter_mut().zip(&self.set.constraint.travels) {
            *units += travel.delta(change, self.sequence.items());
        }
        self.apply_to_counts(change);
    }

    /// Makes a move, and brings all but the rules and the travels up to date.
    #[inline(always)]
    pub(crate) fn apply_to_counts(&mut self, change: Move) {
        let (added, removed) = (change.added(), change.removed(self.sequence.items()));
        let delta = self.count_delta(added, removed);
        self.count_violation = self.count_violation.wrapping_add_signed(delta);
        added.iter().for_each(|&item| self.usage.charge(item, 1));
        removed.iter().for_each(|&item| self.usage.charge(item, -1));
        self.sequence.apply(change);
    }

    /// What an exchange of items adds to the violation of the quotas and the required items.
    #[inline(always)]
    pub(super) fn count_delta(&self, added: &[Item], removed: &[Item]) -> i64 {
        let if_required = |item| self.set.requires(item).then_some(item as usize);
        let is_missing =
            |item: usize, more| i64::from(i32::from(self.sequence.count(item as Item)) + more == 0);
        counting_delta(added, removed, if_required, is_missing)
            + self.usage.quota_delta(added, removed)
    }

    /// The violation of all but the rules, after an exchange of items.
    #[inline(always)]
    fn violation_of_items(&self, added: &[Item], removed: &[Item]) -> f64 {
        let length = self.sequence().len() + added.len() - removed.len();
        let shortfall = self.set.min_length().saturating_sub(length) as u64;
        let counts = self.count_violation.wrapping_add_signed(self.count_delta(added, removed));
        // One item in k takes about one part in k of a budget.
        let overrun = self.usage.overrun_after(added, removed) * self.set.k.max(1) as f64;
        (counts + shortfall) as f64 + overrun
    }

    pub(crate) fn violation(&self) -> f64 {
        let of_order = self.rule_violation as f64 + self.travel_violation(|_| 0);
        self.violation_of_items(&[], &[]) + of_order
    }

    /// With these many more units on each route. It is scaled as the overrun of a budget is.
    #[inline(always)]
    fn travel_violation(&self, more: impl Fn(&Travel) -> i64) -> f64 {
        let travels = self.travelled.iter().zip(&self.set.constraint.travels);
        let overrun =
            travels.map(|(units, travel)| (units + more(travel) - Travel::CAPACITY).max(0));
        overrun.fold(0.0, |sum, units| sum + units as f64)
            * (self.set.k.max(1) as f64 / Travel::CAPACITY as f64)
    }

    /// Whether a move leaves the routes no further over their limits.
    pub(crate) fn has_travel_for(&self, change: Move) -> bool {
        self.travel_violation(|it| it.delta(change, self.sequence()))
            <= self.travel_violation(|_| 0)
    }

    /// What a move adds to all routes together, in their units.
    pub(crate) fn detour(&self, change: Move) -> i64 {
        let deltas = self.set.constraint.travels.iter().map(|it| it.delta(change, self.sequence()));
        deltas.fold(0, i64::saturating_add)
    }

    pub(crate) fn is_feasible(&self) -> bool {
        self.violation() == 0.0
    }

    /// Infinite for a move that passes k, or repeats an item that may not repeat.
    pub(crate) fn violation_after(&self, change: Move) -> f64 {
        let (added, length) = (change.added(), self.sequence().len());
        let is_repeat = |(at, item): (usize, &Item)| {
            self.sequence.count(*item) > 0 || added[..at].contains(item)
        };
        if length.wrapping_add_signed(change.growth()) > self.set.k
            || !self.set.shape.repeats && added.iter().enumerate().any(is_repeat)
        {
            return f64::INFINITY;
        }
        let violation = self.violation_of_items_after(change);
        if self.set.has_rules() { violation + self.rule_violation_after(change) } else { violation }
    }

    /// The part of [`violation_after`](Self::violation_after) that is the same for every slot.
    pub(crate) fn violation_of_items_after(&self, change: Move) -> f64 {
        // With lists of known length, the loops over them are compiled away.
        match (change.added(), change.removed(self.sequence())) {
            _ if !self.set.is_constrained() => 0.0,
            ([], []) => self.violation_of_items(&[], &[]),
            (&[added], []) => self.violation_of_items(&[added], &[]),
            ([], &[removed]) => self.violation_of_items(&[], &[removed]),
            (&[added], &[removed]) => self.violation_of_items(&[added], &[removed]),
            (added, removed) => self.violation_of_items(added, removed),
        }
    }

    fn rule_violation_after(&self, change: Move) -> f64 {
        let (view, rules) = (self.sequence.view(), &self.set.constraint.rules);
        let (mut total, asked) = (self.rule_violation, &mut self.asked.borrow_mut());
        self.set.each_affected_rule(change, self.sequence(), asked, |rule| {
            let old = self.rule_violations[rule];
            total += u64::from(rules[rule].violation_after(&view, change, old));
            total -= u64::from(old);
        });
        total as f64 + self.travel_violation(|travel| travel.delta(change, self.sequence()))
    }

    /// Whether the sequence would be feasible after a move.
    pub(crate) fn allows(&self, change: Move) -> bool {
        self.violation_after(change) == 0.0
    }

    /// The work of asking about a move of one or two items, or of making it.
    pub(crate) fn move_cost(&self) -> u64 {
        let (all, length) = (&self.set.constraint, self.sequence().len());
        let scoped = all.rules.len() - self.set.global_rules.len();
        let global = self.set.global_rules.iter().map(|&rule| all.rules[rule].cost(length));
        let own = 40 * scoped.div_ceil(self.set.rules_of.len().max(1));
        10 + (10 * (all.budgets.len() + all.quotas.len()) + 60 * all.travels.len() + own) as u64
            + global.sum::<u64>()
    }

    /// The work of a [`reset`](Self::reset).
    pub(crate) fn reset_cost(&self) -> u64 {
        (20 * self.sequence().len() + 10 * self.rule_violations.len()) as u64 + self.move_cost()
    }

    /// Whether an item can join without passing a budget or a quota, and without taking a slot that
    /// a quota or a required item needs.
    #[inline]
    pub(crate) fn has_room_for(&self, item: Item) -> bool {
        let slots = (self.set.k - self.sequence().len()) as u64;
        self.usage.has_room_for(item)
            && (self.count_violation < slots || self.count_delta(&[item], &[]) < 0)
    }

    /// A test for the items whose removal can make room for this one: those of its group if a quota
    /// is what keeps it out, and otherwise all.
    pub(crate) fn rival_of(&self, item: Item) -> impl Fn(Item) -> bool + use<'a> {
        let full = self.usage.full_quota(item).map(|quota| &self.set.constraint.quotas[quota]);
        move |other| full.is_none_or(|quota| quota.groups.of(other) == quota.groups.of(item))
    }

    /// Whether removing an item would leave out one that must appear.
    pub(crate) fn must_keep(&self, item: Item) -> bool {
        self.set.requires(item) && self.sequence.count(item) == 1
    }

    /// The most [cost](FeasibleSet::cost) that can still be added. Negative if a budget is passed.
    pub(crate) fn budget_left(&self) -> f64 {
        let (mut slack, mut overrun) = (0.0, 0.0);
        for (&left, unit) in self.usage.left.iter().zip(&self.set.unit_costs) {
            *(if left < 0 { &mut overrun } else { &mut slack }) += left as f64 * unit;
        }
        if overrun < 0.0 { overrun } else { slack }
    }
}

impl FeasibleSet {
    /// Whether a sequence is feasible.
    pub fn contains(&self, sequence: &[Item]) -> bool {
        self.is_well_formed(sequence, self.k)
            && (!self.is_constrained() || ConstraintState::new(self).accepts(sequence))
    }
}
