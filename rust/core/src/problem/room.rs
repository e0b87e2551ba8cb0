//! The linear relaxation of the constraints at a node: a fractional knapsack.
//!
//! The slots and one quota form a matroid, in which the greedy choice is best. Budgets are priced in
//! by Lagrange multipliers. Everything else is dropped, which can only raise the bound.

use std::cell::RefCell;

use super::Builder;
use crate::constraints::Quota;
use crate::{Halt, Item, Meter, Room, Selection};

/// The search for a multiplier is nested, so budgets beyond this many are added into one.
const PRICED_BUDGETS: usize = 2;
/// The search ends in about log2(candidates) steps; this guards against rounding.
const MAX_STEPS: usize = 24;
/// A mean of fewer choices than this still shows the prices that the bound started from.
const LEAST_CHOICES: usize = 50;

pub(crate) struct Knapsack<'a> {
    /// The candidates that must come. Their slots and costs are already set aside.
    awaited: Vec<usize>,
    is_choosable: Vec<bool>,
    slots: usize,
    repeats: bool,
    /// For each budget that can bind, the candidates' costs as shares of what is left of it.
    budgets: Vec<Vec<f64>>,
    /// A quota that can bind, with its counts so far.
    quota: Option<(&'a Quota, &'a [u32])>,
    candidates: &'a [Item],
}

/// A fractional choice, as a line in the multiplier of one budget.
#[derive(Default)]
struct Line {
    shares: Vec<(usize, f64)>,
    worth: f64,
    cost: f64,
}

impl<'a> Knapsack<'a> {
    /// The builder has room for each of the candidates.
    pub fn new(builder: &'a Builder, candidates: &'a [Item]) -> Self {
        let (set, repeats) = (builder.set, builder.set.shape.repeats);
        let slots = builder.open_slots() - builder.missing;
        let (mut awaited, mut is_choosable) = (Vec::new(), Vec::new());
        if builder.missing > 0 {
            awaited.extend((0..candidates.len()).filter(|&at| builder.awaits(candidates[at])));
            is_choosable.extend(candidates.iter().map(|&item| repeats || !builder.awaits(item)));
        }
        let mut budgets: Vec<Vec<f64>> = Vec::new();
        for (budget, &left) in set.facts.budgets.iter().zip(&builder.left) {
            let share = |&item: &Item| budget.units[item as usize] as f64 / left.max(1) as f64;
            let costs: Vec<f64> = candidates.iter().map(share).collect();
            if costs.iter().any(|cost| cost * slots as f64 > 1.0) {
                budgets.push(costs);
            }
        }
        if budgets.len() > PRICED_BUDGETS {
            let total = |costs: &Vec<f64>| costs.iter().sum::<f64>();
            budgets.sort_by(|a, b| total(b).total_cmp(&total(a)));
            let rest = budgets.split_off(PRICED_BUDGETS - 1);
            let mean = |at| rest.iter().map(|costs| costs[at]).sum::<f64>() / rest.len() as f64;
            budgets.push((0..candidates.len()).map(mean).collect());
        }
        let quotas = set.facts.quotas.iter().zip(&builder.quotas);
        let quota =
            quotas.map(|(quota, used)| (&**quota, &used.counts[..])).find(|(quota, used)| {
                quota.at_most.iter().zip(*used).any(|(most, used)| ((most - used) as usize) < slots)
            });
        Self { awaited, is_choosable, slots, repeats, budgets, quota, candidates }
    }

    /// Lowers each child to `value` plus the most that `worths` add up to with its item among them.
    pub fn bound_children(
        &self,
        value: f64,
        worths: &[f64],
        children: &mut [f64],
        meter: &mut dyn Meter,
    ) -> Result<(), Halt> {
        let (selection, reduced) = self.solve(worths, self.slots, meter)?;
        for (at, (child, reduced)) in children.iter_mut().zip(reduced).enumerate() {
            // An item that is not worth its price takes the difference off the Lagrangian bound.
            let loss = if self.awaited.binary_search(&at).is_ok() { 0.0 } else { reduced.min(0.0) };
            *child = child.min(value + selection.total + loss * (1.0 - 1e-9));
        }
        Ok(())
    }

    /// The best choice, and the worths less the prices that prove it.
    fn solve(
        &self,
        worths: &[f64],
        count: usize,
        meter: &mut dyn Meter,
    ) -> Result<(Selection, Vec<f64>), Halt> {
        let (mut selection, reduced) =
            self.priced(&self.budgets, worths.to_vec(), count.min(self.slots), meter)?;
        for &at in &self.awaited {
            selection.total += worths[at].max(0.0);
            selection.shares.push((at, 1.0));
        }
        Ok((selection, reduced))
    }

    /// The bound is convex and piecewise linear in the first budget's multiplier. Each step goes to
    /// where the lines of a choice that is too dear and of one that fits cross.
    fn priced(
        &self,
        budgets: &[Vec<f64>],
        worths: Vec<f64>,
        count: usize,
        meter: &mut dyn Meter,
    ) -> Result<(Selection, Vec<f64>), Halt> {
        let Some((costs, others)) = budgets.split_first() else {
            return Ok((self.greedy(&worths, count, meter)?, worths));
        };
        let line = |shares: Vec<(usize, f64)>| {
            let total = |of: &[f64]| shares.iter().map(|&(at, share)| share * of[at]).sum();
            Line { worth: total(&worths), cost: total(costs), shares }
        };
        let (free, mut proof) = self.priced(others, worths.clone(), count, meter)?;
        let (mut bound, mut dear, mut cheap) = (free.total, line(free.shares), Line::default());
        if dear.cost <= 1.0 {
            return Ok((Selection { total: bound, shares: dear.shares }, proof));
        }
        for _ in 0..MAX_STEPS {
            let price = ((dear.worth - cheap.worth) / (dear.cost - cheap.cost)).max(0.0);
            if !price.is_finite() {
                break;
            }
            let reduced = worths.iter().zip(costs).map(|(worth, cost)| worth - price * cost);
            let (selection, reduced) = self.priced(others, reduced.collect(), count, meter)?;
            let (lowest, new) = (cheap.worth + price * (1.0 - cheap.cost), line(selection.shares));
            let rounding = 8.0 * f64::EPSILON * (new.worth.abs() + price);
            if selection.total + price + rounding < bound {
                (bound, proof) = (selection.total + price + rounding, reduced);
            }
            if bound <= lowest * (1.0 + 1e-9) {
                break;
            }
            if new.cost > 1.0 { dear = new } else { cheap = new }
        }
        let part = (1.0 - cheap.cost) / (dear.cost - cheap.cost);
        let scaled = |line: Line, by: f64| line.shares.into_iter().map(move |(at, x)| (at, by * x));
        let shares = scaled(dear, part).chain(scaled(cheap, 1.0 - part)).collect();
        Ok((Selection { total: bound, shares }, proof))
    }

    fn greedy(
        &self,
        worths: &[f64],
        count: usize,
        meter: &mut dyn Meter,
    ) -> Result<Selection, Halt> {
        let is_choosable = |at: usize| self.is_choosable.get(at).copied().unwrap_or(true);
        let mut ranked: Vec<usize> =
            (0..worths.len()).filter(|&at| worths[at] > 0.0 && is_choosable(at)).collect();
        let falling = |a: &usize, b: &usize| worths[*b].total_cmp(&worths[*a]).then(a.cmp(b));
        let per_item = if self.quota.is_some() { 60 } else { 10 };
        meter.spend(50 + 3 * worths.len() as u64 + per_item * ranked.len() as u64)?;
        let each = if self.repeats { count } else { 1 };
        let mut shares = Vec::new();
        if let Some((quota, used)) = self.quota {
            ranked.sort_unstable_by(falling);
            let (mut used, mut left) = (used.to_vec(), count);
            for at in ranked {
                let group = quota.group(self.candidates[at]);
                let spare = group.map_or(left, |g| (quota.at_most[g] - used[g]) as usize);
                let times = each.min(left).min(spare);
                group.inspect(|&group| used[group] += times as u32);
                shares.extend((times > 0).then_some((at, times as f64)));
                left -= times;
            }
        } else {
            let different = if self.repeats { count.min(1) } else { count };
            if different < ranked.len() {
                ranked.select_nth_unstable_by(different, falling);
                ranked.truncate(different);
            }
            shares.extend(ranked.into_iter().map(|at| (at, each as f64)));
        }
        Ok(Selection { total: shares.iter().map(|&(at, times)| times * worths[at]).sum(), shares })
    }
}

impl Room for Knapsack<'_> {
    fn is_tight(&self) -> bool {
        !self.budgets.is_empty() || self.quota.is_some() || !self.awaited.is_empty()
    }

    fn select(
        &self,
        worths: &[f64],
        count: usize,
        meter: &mut dyn Meter,
    ) -> Result<Selection, Halt> {
        Ok(self.solve(worths, count, meter)?.0)
    }
}

/// A room that keeps the mean of the choices that a bound makes in it. For a subgradient method that
/// tends to the solution of the relaxation.
pub(crate) struct Averaging<'a> {
    room: Knapsack<'a>,
    /// The number of choices, the sum of their weights, and the weighted shares by candidate.
    sums: RefCell<(usize, f64, Vec<f64>)>,
}

impl<'a> Averaging<'a> {
    pub fn new(room: Knapsack<'a>) -> Self {
        Self { sums: RefCell::new((0, 0.0, vec![0.0; room.candidates.len()])), room }
    }

    /// Each candidate with its mean share, or none after too few choices to tell.
    pub fn shares(self) -> Vec<(Item, f64)> {
        let (choices, total, sums) = self.sums.into_inner();
        let shares = self.room.candidates.iter().zip(sums).map(|(&item, sum)| (item, sum / total));
        if choices < LEAST_CHOICES { Vec::new() } else { shares.collect() }
    }
}

impl Room for Averaging<'_> {
    fn is_tight(&self) -> bool {
        self.room.is_tight()
    }

    fn select(
        &self,
        worths: &[f64],
        count: usize,
        meter: &mut dyn Meter,
    ) -> Result<Selection, Halt> {
        let selection = self.room.select(worths, count, meter)?;
        let (choices, total, sums) = &mut *self.sums.borrow_mut();
        *choices += 1;
        // Later choices count for more, since the prices have settled by then.
        let weight = (*choices as f64).powi(2);
        *total += weight;
        selection.shares.iter().for_each(|&(at, share)| sums[at] += weight * share);
        Ok(selection)
    }
}
