//! The sequences that may be answers, as the presolve leaves them.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::constraint::{Budget, Constraint, IndexedSequence, Pins, Rule, Travel};
use super::usage::Cheapest;
use crate::base::marks::Marks;
use crate::{Error, Item, Move, Order, Shape};

/// What the user asked for. The caller has checked that the items exist, and that the prefix is at
/// most `k` long, holds nothing excluded, and repeats an item only if that is allowed.
#[derive(Clone)]
pub struct Statement {
    pub shape: Shape,
    pub k: usize,
    pub prefix: Vec<Item>,
    pub exclude: Vec<Item>,
    pub constraints: Vec<Arc<Constraint>>,
}

/// The sequences that may be answers.
///
/// ```
/// use std::sync::Arc;
///
/// use seqmax_core::{Argument, Arguments, FeasibleSet, Shape, Statement, constraints};
///
/// let costs = ("costs", Argument::Floats(&[1.0, 2.0, 3.0], &[3]));
/// let budget = Arguments(vec![costs, ("limit", Argument::Number(4.0))]);
/// let before = Arguments(vec![("first", Argument::Integer(0)), ("second", Argument::Integer(2))]);
/// let feasible = FeasibleSet::new(Statement {
///     shape: Shape::of(3),
///     k: 3,
///     prefix: vec![],
///     exclude: vec![],
///     constraints: vec![
///         Arc::new(constraints::build("budget", &budget)?),
///         Arc::new(constraints::build("before", &before)?),
///     ],
/// })?;
/// assert_eq!(feasible.k, 2);
/// assert!(feasible.contains(&[0, 2]) && !feasible.contains(&[2, 0]));
/// # Ok::<(), seqmax_core::Error>(())
/// ```
pub struct FeasibleSet {
    pub shape: Shape,
    /// The stated k, or less if no feasible sequence can be that long.
    pub k: usize,
    pub prefix: Vec<Item>,
    /// The items that may follow the prefix, in rising order.
    pub allowed: Arc<[Item]>,
    pub(super) statement: Statement,
    /// All constraints as one, with `required` sorted and closed under prerequisites.
    pub(super) constraint: Constraint,
    /// Its pins, which are also the last of its rules if there are any.
    pub(super) pins: Arc<Pins>,
    /// By item; empty if none is.
    pub(super) is_required: Vec<bool>,
    /// The rules that any move can affect, and by item those that only its own moves can.
    pub(super) global_rules: Vec<usize>,
    pub(super) rules_of: FxHashMap<Item, Vec<usize>>,
    /// By budget.
    pub(super) cheapest: Vec<Cheapest>,
    /// By quota, budget and group: the least that one of its allowed items costs.
    pub(super) cheapest_in_group: Vec<Vec<Vec<i64>>>,
    /// By item, the cost under all budgets as one number; and by budget, what a unit adds to that.
    pub(super) costs: Vec<f64>,
    pub(super) unit_costs: Vec<f64>,
    /// Why nothing is feasible, if that was plain without a search.
    pub(super) obstacle: Option<&'static str>,
}

impl FeasibleSet {
    /// The number of leading positions that no solver may touch.
    pub fn fixed(&self) -> usize {
        self.prefix.len()
    }

    pub fn min_length(&self) -> usize {
        self.constraint.min_length
    }

    /// Whether it took no search to see that nothing is feasible.
    pub fn is_plainly_empty(&self) -> bool {
        self.obstacle.is_some()
    }

    /// Whether there is more to feasibility than k, the prefix and the excluded items.
    pub fn is_constrained(&self) -> bool {
        !self.statement.constraints.is_empty()
    }

    /// Whether a start of a feasible sequence can go wrong other than by its length or a sole budget.
    pub(crate) fn has_more_than_a_budget(&self) -> bool {
        self.has_rules() || !self.constraint.quotas.is_empty() || self.budgets() > 1
    }

    /// Whether any constraint looks at more than which items there are.
    pub(crate) fn has_rules(&self) -> bool {
        !self.constraint.rules.is_empty() || self.has_travel()
    }

    pub(crate) fn has_travel(&self) -> bool {
        !self.constraint.travels.is_empty()
    }

    /// Whether the [constraint](Self::constraint)'s pins, needs and precedences say all that its rules do.
    pub(crate) fn has_only_pins_and_precedences(&self) -> bool {
        let mut parts = self.statement.constraints.iter();
        parts.all(|part| part.rules.is_empty() || !part.precedes.is_empty())
    }

    /// All constraints as one, for a strategy that is made for some of them.
    pub(crate) fn constraint(&self) -> &Constraint {
        &self.constraint
    }

    /// The same problem without one of its travels, in any order that the other constraints allow.
    pub(crate) fn without(&self, travel: &Arc<Travel>) -> Result<Self, Error> {
        let mut statement = self.statement.clone();
        statement
            .constraints
            .retain(|part| !part.travels.iter().any(|own| Arc::ptr_eq(own, travel)));
        (statement.shape.order, statement.k) = (Order::Free, self.k);
        Self::new(statement)
    }

    /// Whether only the order is left to choose.
    pub(crate) fn takes_all_items(&self) -> bool {
        !self.shape.repeats && self.min_length() == self.fixed() + self.allowed.len()
    }

    /// What is known about the best order of a set, and may be used.
    pub fn order(&self) -> Order {
        if self.has_rules() { Order::Free } else { self.shape.order }
    }

    /// Whether two neighbours can always change places in a feasible sequence.
    pub(crate) fn allows_exchange(&self, first: Item, second: Item) -> bool {
        !self.has_travel()
            && self.rules_for(first).all(|(_, rule)| rule.allows_exchange(first, second))
    }

    /// Whether a feasible sequence always stays so when an item after the prefix is removed.
    pub(crate) fn survives_removal(&self) -> bool {
        !self.constraint.demands_items(self.fixed())
            && !self.has_travel()
            && self.constraint.rules.iter().all(|rule| rule.survives_removal())
    }

    /// The constraints, by index, that the start of a feasible sequence may break. A solver that
    /// grows its answer from nothing cannot obey them.
    pub fn demanding_constraints(&self) -> Vec<usize> {
        // A closed route may have no way back from the end of the prefix, until more items follow.
        let is_demanding = |part: &Constraint| {
            part.demands_items(self.fixed())
                || part.travels.iter().any(|it| it.is_passed_by(&self.prefix))
        };
        let constraints = &self.statement.constraints;
        (0..constraints.len()).filter(|&at| is_demanding(&constraints[at])).collect()
    }

    pub(crate) fn budgets(&self) -> usize {
        self.constraint.budgets.len()
    }

    /// An item's cost under the one budget, or the sum of its shares of several. Zero without any.
    pub(crate) fn cost(&self, item: Item) -> f64 {
        self.costs.get(item as usize).copied().unwrap_or(0.0)
    }

    /// The share of the budget that a sequence uses, if there is exactly one. It is free of rounding
    /// that depends on the order.
    pub(crate) fn sole_budget(&self) -> Option<&Budget> {
        let [budget] = &self.constraint.budgets[..] else { return None };
        Some(budget)
    }

    /// What [`cost`](Self::cost) may add up to at most.
    pub(crate) fn total_budget(&self) -> f64 {
        self.unit_costs.iter().map(|unit| Budget::CAPACITY as f64 * unit).sum()
    }

    /// A cost too small to count. Dividing gains by it ranks the free items first, by their gains.
    pub(crate) fn negligible_cost(&self) -> f64 {
        (self.total_budget() * 1e-18).max(1e-150)
    }

    /// The allowed items that are not used up by `sequence`, in rising order.
    pub fn insertable(&self, sequence: &[Item]) -> Vec<Item> {
        let mut used = if self.shape.repeats { Vec::new() } else { sequence.to_vec() };
        used.sort_unstable();
        let mut items = Vec::with_capacity(self.allowed.len());
        let mut rest = &self.allowed[..];
        for item in used {
            if let Ok(index) = rest.binary_search(&item) {
                items.extend_from_slice(&rest[..index]);
                rest = &rest[index + 1..];
            }
        }
        items.extend_from_slice(rest);
        items
    }

    pub(crate) fn allows(&self, item: Item) -> bool {
        self.allowed.binary_search(&item).is_ok()
    }

    /// Whether `sequence` is the prefix and then allowed items, at most `max_length` in all.
    pub(crate) fn is_well_formed(&self, sequence: &[Item], max_length: usize) -> bool {
        let mut seen = FxHashSet::default();
        let fits = |&item| self.allows(item) && (self.shape.repeats || seen.insert(item));
        sequence.len() <= max_length
            && sequence.strip_prefix(&self.prefix[..]).is_some_and(|free| free.iter().all(fits))
    }

    /// The number of sequences to score in an enumeration that minds only k, the least length and
    /// the allowed items, as (x, e) for x × 10^e. The exponent is zero below 10^100.
    pub fn count_sequences(&self) -> (f64, u32) {
        let (items, mut of_length, mut all, mut exponent) =
            (self.allowed.len() as f64, 1.0, 0.0, 0);
        for length in self.fixed()..=self.k {
            all += if length >= self.min_length() { of_length } else { 0.0 };
            let free = (length - self.fixed()) as f64;
            of_length = match (self.order(), self.shape.repeats) {
                (Order::Free, true) => of_length * items,
                (Order::Free, false) => of_length * (items - free),
                (_, true) => of_length * (items + free) / (free + 1.0),
                (_, false) => of_length * (items - free) / (free + 1.0),
            };
            if of_length > 1e200 {
                (of_length, all, exponent) = (of_length * 1e-100, all * 1e-100, exponent + 100);
            }
        }
        while exponent > 0 && all < 1e100 {
            (all, exponent) = (all * 1e100, exponent - 100);
        }
        (all.round(), exponent)
    }

    pub(crate) fn requires(&self, item: Item) -> bool {
        self.is_required.get(item as usize).copied().unwrap_or(false)
    }

    fn own_rules(&self, item: Item) -> &[usize] {
        self.rules_of.get(&item).map_or(&[], Vec::as_slice)
    }

    /// The rules that a move of this item can affect, with their indices.
    pub(super) fn rules_for(&self, item: Item) -> impl Iterator<Item = (usize, &dyn Rule)> {
        let indices = self.global_rules.iter().chain(self.own_rules(item));
        indices.map(|&index| (index, &*self.constraint.rules[index]))
    }

    /// Visits each rule whose violation a move can change, once. `visited` is scratch space.
    #[inline(always)]
    pub(super) fn each_affected_rule(
        &self,
        change: Move,
        before: &[Item],
        visited: &mut Marks,
        mut visit: impl FnMut(usize),
    ) {
        self.global_rules.iter().for_each(|&rule| visit(rule));
        if self.rules_of.is_empty() {
            return;
        }
        visited.clear();
        for items in change.touched(before) {
            for &rule in items.iter().flat_map(|&item| self.own_rules(item)) {
                if visited.get(rule as u32).is_none() {
                    visited.set(rule as u32, 0);
                    visit(rule);
                }
            }
        }
    }

    pub(super) fn empty_sequence(&self) -> IndexedSequence {
        IndexedSequence::new(
            self.shape.items,
            self.shape.repeats,
            !self.constraint.rules.is_empty(),
        )
    }
}
