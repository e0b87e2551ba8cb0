//! The linear relaxation of the constraints at a node: a fractional knapsack.
//!
//! The slots and one quota form a matroid, in which the greedy choice is best. Budgets are brought in
//! by Lagrange multipliers. Everything else is dropped, which can only raise the bound.

use std::cell::RefCell;

use super::builder::Builder;
use super::constraint::{Budget, Quota};
use crate::objective::{Knapsack, Selection};
use crate::{Item, Meter, Result};

/// The search for a multiplier is nested, so budgets beyond this many are added into one.
const DUALISED_BUDGETS: usize = 2;
/// Each budget takes a pass over the candidates, so any beyond this many are dropped.
const MOST_BUDGETS: usize = 32;
/// The search ends in about log2(candidates) steps; this guards against rounding.
const MAX_STEPS: usize = 24;
/// A mean of fewer choices than this still shows the multipliers that the bound started from.
const LEAST_CHOICES: usize = 50;

pub(crate) struct FractionalKnapsack<'a> {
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

/// A best choice, and the reduced gains that prove it.
type Proved = (Selection, Vec<f64>);

/// A fractional choice, as a line in the multiplier of one budget.
#[derive(Default)]
struct Line {
    shares: Vec<(usize, f64)>,
    gain: f64,
    cost: f64,
}

impl<'a> FractionalKnapsack<'a> {
    /// The builder has room for each of the candidates.
    pub fn new(builder: &'a Builder, candidates: &'a [Item]) -> Self {
        let (set, repeats) = (builder.set, builder.set.shape.repeats);
        let slots = builder.open_slots() - builder.missing;
        let (mut awaited, mut is_choosable) = (Vec::new(), Vec::new());
        if builder.missing > 0 {
            awaited.extend((0..candidates.len()).filter(|&at| builder.awaits(candidates[at])));
            is_choosable.extend(candidates.iter().map(|&item| repeats || !builder.awaits(item)));
        }
        let shares = |(budget, left): (&'a Budget, i64)| {
            candidates.iter().map(move |&item| budget.units(item) as f64 / left.max(1) as f64)
        };
        let all = set.constraint.budgets.iter().map(|budget| &**budget);
        let mut binding: Vec<_> =
            all.zip(builder.usage.left.iter().copied()).take(MOST_BUDGETS).collect();
        binding.retain(|&budget| shares(budget).any(|share| share * slots as f64 > 1.0));
        let mut rest = Vec::new();
        if binding.len() > DUALISED_BUDGETS {
            // Positive floats are ordered as their bits are.
            binding.sort_by_cached_key(|&budget| !shares(budget).sum::<f64>().to_bits());
            rest = binding.split_off(DUALISED_BUDGETS - 1);
        }
        let mut budgets: Vec<Vec<f64>> = binding.into_iter().map(|b| shares(b).collect()).collect();
        if !rest.is_empty() {
            let mut sums = vec![0.0; candidates.len()];
            for &budget in &rest {
                sums.iter_mut().zip(shares(budget)).for_each(|(sum, share)| *sum += share);
            }
            budgets.push(sums.into_iter().map(|sum| sum / rest.len() as f64).collect());
        }
        let quotas = set.constraint.quotas.iter().zip(&builder.usage.counts);
        let quota = quotas.map(|(quota, used)| (&**quota, &used[..])).find(|(quota, used)| {
            quota.at_most.iter().zip(*used).any(|(most, used)| ((most - used) as usize) < slots)
        });
        Self { awaited, is_choosable, slots, repeats, budgets, quota, candidates }
    }

    /// For each candidate, the most that `gains` add up to with it among the choice.
    pub fn child_gains(&self, gains: &[f64], meter: &mut Meter) -> Result<Vec<f64>> {
        let (selection, mut reduced) = self.solve(gains, self.slots, meter)?;
        self.awaited.iter().for_each(|&at| reduced[at] = 0.0);
        // An item with a negative reduced gain takes that off the Lagrangian bound.
        Ok(reduced
            .iter()
            .map(|reduced| selection.total + reduced.min(0.0) * (1.0 - 1e-9))
            .collect())
    }

    fn solve(&self, gains: &[f64], count: usize, meter: &mut Meter) -> Result<Proved> {
        let (mut selection, reduced) =
            self.dualised(&self.budgets, gains.to_vec(), count.min(self.slots), meter)?;
        for &at in &self.awaited {
            selection.total += gains[at].max(0.0);
            selection.shares.push((at, 1.0));
        }
        Ok((selection, reduced))
    }

    /// The bound is convex and piecewise linear in the first budget's multiplier. Each step goes to
    /// where the lines of a choice that is too dear and of one that fits cross.
    fn dualised(
        &self,
        budgets: &[Vec<f64>],
        gains: Vec<f64>,
        count: usize,
        meter: &mut Meter,
    ) -> Result<Proved> {
        let Some((costs, others)) = budgets.split_first() else {
            return Ok((self.greedy(&gains, count, meter)?, gains));
        };
        let line = |shares: Vec<(usize, f64)>| {
            let total = |of: &[f64]| shares.iter().map(|&(at, share)| share * of[at]).sum();
            Line { gain: total(&gains), cost: total(costs), shares }
        };
        let (free, mut proof) = self.dualised(others, gains.clone(), count, meter)?;
        let (mut bound, mut dear, mut cheap) = (free.total, line(free.shares), Line::default());
        if dear.cost <= 1.0 {
            return Ok((Selection { total: bound, shares: dear.shares }, proof));
        }
        for _ in 0..MAX_STEPS {
            let multiplier = ((dear.gain - cheap.gain) / (dear.cost - cheap.cost)).max(0.0);
            if !multiplier.is_finite() {
                break;
            }
            let reduced = gains.iter().zip(costs).map(|(gain, cost)| gain - multiplier * cost);
            let (selection, reduced) = self.dualised(others, reduced.collect(), count, meter)?;
            let (lowest, new) =
                (cheap.gain + multiplier * (1.0 - cheap.cost), line(selection.shares));
            let rounding = 8.0 * f64::EPSILON * (new.gain.abs() + multiplier);
            if selection.total + multiplier + rounding < bound {
                (bound, proof) = (selection.total + multiplier + rounding, reduced);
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

    fn greedy(&self, gains: &[f64], count: usize, meter: &mut Meter) -> Result<Selection> {
        let is_choosable = |at: usize| self.is_choosable.get(at).copied().unwrap_or(true);
        let mut ranked: Vec<usize> =
            (0..gains.len()).filter(|&at| gains[at] > 0.0 && is_choosable(at)).collect();
        let falling = |a: &usize, b: &usize| gains[*b].total_cmp(&gains[*a]).then(a.cmp(b));
        let per_item = if self.quota.is_some() { 60 } else { 10 };
        meter.spend(50 + 3 * gains.len() as u64 + per_item * ranked.len() as u64)?;
        let each = if self.repeats { count } else { 1 };
        let mut shares = Vec::new();
        if let Some((quota, used)) = self.quota {
            ranked.sort_unstable_by(falling);
            let (mut used, mut left) = (used.to_vec(), count);
            for at in ranked {
                let group = quota.groups.of(self.candidates[at]);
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
        Ok(Selection { total: shares.iter().map(|&(at, times)| times * gains[at]).sum(), shares })
    }
}

impl Knapsack for FractionalKnapsack<'_> {
    fn is_tight(&self) -> bool {
        !self.budgets.is_empty() || self.quota.is_some() || !self.awaited.is_empty()
    }

    fn select(&self, gains: &[f64], count: usize, meter: &mut Meter) -> Result<Selection> {
        Ok(self.solve(gains, count, meter)?.0)
    }
}

/// A knapsack that keeps the mean of the choices that a bound makes in it. For a subgradient method that
/// tends to the solution of the relaxation.
pub(crate) struct Averaging<'a> {
    knapsack: FractionalKnapsack<'a>,
    /// The number of choices, the sum of their weights, and the weighted shares by candidate.
    sums: RefCell<(usize, f64, Vec<f64>)>,
}

impl<'a> Averaging<'a> {
    pub fn new(knapsack: FractionalKnapsack<'a>) -> Self {
        Self { sums: RefCell::new((0, 0.0, vec![0.0; knapsack.candidates.len()])), knapsack }
    }

    /// Each candidate with its mean share, or none after too few choices to tell.
    pub fn shares(self) -> Vec<(Item, f64)> {
        let (choices, total, sums) = self.sums.into_inner();
        let shares =
            self.knapsack.candidates.iter().zip(sums).map(|(&item, sum)| (item, sum / total));
        if choices < LEAST_CHOICES { Vec::new() } else { shares.collect() }
    }
}

impl Knapsack for Averaging<'_> {
    fn is_tight(&self) -> bool {
        self.knapsack.is_tight()
    }

    fn select(&self, gains: &[f64], count: usize, meter: &mut Meter) -> Result<Selection> {
        let selection = self.knapsack.select(gains, count, meter)?;
        let (choices, total, sums) = &mut *self.sums.borrow_mut();
        *choices += 1;
        // Later choices count for more, since the multipliers have settled by then.
        let weight = (*choices as f64).powi(2);
        *total += weight;
        selection.shares.iter().for_each(|&(at, share)| sums[at] += weight * share);
        Ok(selection)
    }
}
