//! The objective and the constraints. Only this module says what is feasible, where an item may
//! go, and whether a reordering or a pruning is allowed.

mod builder;
mod clash;
mod presolve;
mod repair;
mod room;
mod start;
mod tracker;

use std::ops::Deref;
use std::sync::Arc;

pub(crate) use builder::Builder;
pub use clash::Clash;
pub(crate) use room::{Averaging, Knapsack};
use rustc_hash::{FxHashMap, FxHashSet};
pub use start::Start;
pub use tracker::Tracker;

use crate::constraints::{Constraint, Facts, Rule};
use crate::{Error, Item, Objective, Order, Shape, State, Terms};

/// An objective and the sequences that may be answers. It reads as its [`FeasibleSet`].
#[derive(Clone, Copy)]
pub struct Problem<'a> {
    pub objective: &'a dyn Objective,
    pub feasible: &'a FeasibleSet,
}

impl Deref for Problem<'_> {
    type Target = FeasibleSet;

    fn deref(&self) -> &FeasibleSet {
        self.feasible
    }
}

impl<'a> Problem<'a> {
    /// Puts what follows the prefix in its best order, where that is known and allowed.
    pub(crate) fn settle(&self, items: &mut [Item]) -> Result<(), Error> {
        match self.order() {
            Order::Free => Ok(()),
            _ => self.objective.best_order(&mut items[self.fixed()..]),
        }
    }

    /// Puts an answer in the order that people would expect, where that is allowed.
    pub(crate) fn present(&self, sequence: &mut [Item]) {
        let mut presented = sequence.to_vec();
        self.objective.present(&mut presented, self.fixed());
        if self.contains(&presented) {
            sequence.copy_from_slice(&presented);
        }
    }

    /// A state of the objective. It values sequences `in_best_order` only if they may be settled.
    pub(crate) fn state(&self, in_best_order: bool) -> Result<Box<dyn State + 'a>, Error> {
        let in_best_order = in_best_order && self.order() != Order::Free;
        self.objective.state(Terms { longest: self.k, fixed: self.fixed(), in_best_order })
    }
}

/// What the user asked for. The caller has checked that the items exist, and that the prefix is at
/// most `k` long, holds nothing excluded, and repeats an item only if that is allowed.
#[derive(Clone)]
pub struct Statement {
    pub shape: Shape,
    pub k: usize,
    pub prefix: Vec<Item>,
    pub exclude: Vec<Item>,
    pub constraints: Vec<Arc<dyn Constraint>>,
}

/// The sequences that may be answers.
///
/// ```
/// use std::sync::Arc;
///
/// use seqmax_core::constraints::{Before, Budget};
/// use seqmax_core::{FeasibleSet, Order, Shape, Statement};
///
/// let shape = Shape { items: 3, width: 0, repeats: false, stages: None, order: Order::Free };
/// let feasible = FeasibleSet::new(Statement {
///     shape,
///     k: 3,
///     prefix: vec![],
///     exclude: vec![],
///     constraints: vec![Arc::new(Budget::new(&[1.0, 2.0, 3.0], 4.0)), Arc::new(Before::new(0, 2))],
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
    statement: Statement,
    /// With `required` sorted, and closed under prerequisites.
    facts: Facts,
    /// By item; empty if none is.
    is_required: Vec<bool>,
    /// The rules that any move can affect, and by item those that only its own moves can.
    global_rules: Vec<usize>,
    rules_of: FxHashMap<Item, Vec<usize>>,
    /// By budget and m: the least that m allowed items cost.
    cheapest: Vec<Vec<i64>>,
    /// By quota, budget and group: the least that one of its allowed items costs.
    cheapest_in_group: Vec<Vec<Vec<i64>>>,
    /// By item, the cost under all budgets as one number; and by budget, what a unit adds to that.
    costs: Vec<f64>,
    unit_costs: Vec<f64>,
    /// Why nothing is feasible, if that was plain without a search.
    obstacle: Option<&'static str>,
}

impl FeasibleSet {
    /// The number of leading positions that no solver may touch.
    pub fn fixed(&self) -> usize {
        self.prefix.len()
    }

    pub fn min_length(&self) -> usize {
        self.facts.min_length
    }

    /// Whether it took no search to see that nothing is feasible.
    pub fn is_plainly_empty(&self) -> bool {
        self.obstacle.is_some()
    }

    /// Whether there is more to feasibility than k, the prefix and the excluded items.
    pub fn is_constrained(&self) -> bool {
        !self.statement.constraints.is_empty()
    }

    /// Whether any constraint looks at more than which items there are.
    pub(crate) fn has_rules(&self) -> bool {
        !self.facts.rules.is_empty()
    }

    /// What is known about the best order of a set, and may be used.
    pub fn order(&self) -> Order {
        if self.has_rules() { Order::Free } else { self.shape.order }
    }

    /// Whether two neighbours can always change places in a feasible sequence.
    pub(crate) fn allows_exchange(&self, first: Item, second: Item) -> bool {
        self.rules_for(first).all(|(_, rule)| rule.allows_exchange(first, second))
    }

    /// Whether a feasible sequence always stays so when an item after the prefix is removed.
    pub(crate) fn survives_removal(&self) -> bool {
        let Facts { quotas, required, min_length, rules, .. } = &self.facts;
        required.is_empty()
            && *min_length <= self.fixed()
            && quotas.iter().all(|quota| quota.demand() == 0)
            && rules.iter().all(|rule| rule.survives_removal())
    }

    /// The constraints, by index, that the start of a feasible sequence may break. A solver that
    /// grows its answer from nothing cannot obey them.
    pub fn demanding_constraints(&self) -> Vec<usize> {
        let demands = |constraint: &Arc<dyn Constraint>| {
            let mut facts = Facts::default();
            constraint.clone().declare(&mut facts);
            !facts.required.is_empty()
                || facts.min_length > self.fixed()
                || facts.quotas.iter().any(|quota| quota.demand() > 0)
        };
        let constraints = &self.statement.constraints;
        (0..constraints.len()).filter(|&index| demands(&constraints[index])).collect()
    }

    pub(crate) fn budgets(&self) -> usize {
        self.facts.budgets.len()
    }

    /// An item's cost under the one budget, or the sum of its shares of several. Zero without any.
    #[inline]
    pub(crate) fn cost(&self, item: Item) -> f64 {
        self.costs.get(item as usize).copied().unwrap_or(0.0)
    }

    /// The share of the budget that a sequence uses, if there is exactly one. It is free of rounding
    /// that depends on the order.
    pub(crate) fn sole_budget_share(&self, sequence: &[Item]) -> Option<f64> {
        let [budget] = &self.facts.budgets[..] else { return None };
        let units: i64 = sequence.iter().map(|&item| budget.units[item as usize]).sum();
        Some(units as f64 / budget.capacity as f64)
    }

    /// What [`cost`](Self::cost) may add up to at most.
    pub(crate) fn total_budget(&self) -> f64 {
        let budgets = self.facts.budgets.iter().zip(&self.unit_costs);
        budgets.map(|(budget, unit)| budget.capacity as f64 * unit).sum()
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

    pub fn contains(&self, sequence: &[Item]) -> bool {
        self.is_well_formed(sequence, self.k)
            && (!self.is_constrained() || Tracker::new(self).accepts(sequence))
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

    #[inline]
    fn requires(&self, item: Item) -> bool {
        self.is_required.get(item as usize).copied().unwrap_or(false)
    }

    fn own_rules(&self, item: Item) -> &[usize] {
        self.rules_of.get(&item).map_or(&[], Vec::as_slice)
    }

    /// The rules that a move of this item can affect, with their indices.
    fn rules_for(&self, item: Item) -> impl Iterator<Item = (usize, &dyn Rule)> {
        let indices = self.global_rules.iter().chain(self.own_rules(item));
        indices.map(|&index| (index, &*self.facts.rules[index]))
    }
}
