//! The Lagrangian bound for objectives in which the chosen items cover weighted columns.
//!
//! Give each column a price between zero and the weight that is open in it. Then m items cover at
//! most the weight that is not priced, plus what the dearest m items that fit are paid. At the best
//! prices that is the linear relaxation.

use super::keep_largest;
use crate::{Halt, Item, Meter, Node};

/// The share of each new subgradient in the direction, as in the volume algorithm (Barahona and
/// Anbil 2000). Averaging keeps the prices from zigzagging.
const AVERAGING: f64 = 0.05;
/// The step shrinks after this many steps without a lower bound, and grows with each lower one. It
/// must find its size early, since a first try has only some hundreds of steps.
const PATIENCE: usize = 3;
const SHRINKING: f64 = 0.6;
const GROWTH: f64 = 1.1;
/// A smaller step, as a share of Polyak's, no longer moves the bound.
const LEAST_STEP: f64 = 1e-6;
/// Under a discount each number of items needs prices of its own. Up to this many of them get a whole
/// allowance each, while that stays within about a tenth of a second.
const ALLOWED_SIZES: usize = 6;
const MOST_EXTENDED: u64 = 120_000_000;

/// An objective's columns, as the root leaves them.
pub(crate) trait Columns {
    /// By column, the most that an extension can gain in it.
    fn open(&self) -> &[f64];

    /// The weight that is not priced, and what each candidate is paid.
    fn pay(&mut self, prices: &[f64], meter: &mut dyn Meter) -> Result<(f64, Vec<f64>), Halt>;

    /// Adds `share` to the columns that count an item at the latest prices. Returns the work.
    fn count(&self, item: Item, share: f64, counts: &mut [f64]) -> u64;

    /// Takes what an item covers off the `open` weights, and returns how much that was.
    fn take(&self, item: Item, open: &mut [f64]) -> f64;
}

/// Lowers `most[m]`, a bound on the weight that `m + 1` items cover.
pub(crate) fn apply_prices(most: &mut [f64], unpriced: f64, mut paid: Vec<f64>) {
    keep_largest(&mut paid, most.len());
    let mut total = unpriced;
    for (index, most) in most.iter_mut().enumerate() {
        total += paid.get(index).unwrap_or(&0.0);
        *most = most.min(total);
    }
}

pub(crate) struct Lagrangian<'a, C> {
    pub columns: C,
    pub root: &'a Node<'a>,
    /// The [`falls`](super::falls) of the discount.
    pub falls: Vec<f64>,
    /// By candidate, what it gains besides. Only without a discount.
    pub extra: Option<&'a [f64]>,
}

impl<C: Columns> Lagrangian<'_, C> {
    /// Does the work of [`Objective::root_bound`](crate::Objective::root_bound).
    pub fn bound(
        mut self,
        best: &[Item],
        allowance: u64,
        meter: &mut dyn Meter,
    ) -> Result<f64, Halt> {
        let (root, started) = (self.root, meter.work());
        let total = self.extra.map_or(self.columns.open().iter().sum(), |_| f64::INFINITY);
        // By m, a bound on the weight that `m + 1` items cover.
        let mut most = vec![total; root.open];
        let sizes: Vec<_> = (1..=root.open).rev().filter(|m| self.falls[m - 1] > 0.0).collect();
        let extended = allowance.saturating_mul(sizes.len().min(ALLOWED_SIZES) as u64);
        let allowance = allowance.max(extended.min(MOST_EXTENDED));
        let added = &best[root.sequence.len()..];
        for (done, &size) in sizes.iter().enumerate() {
            if meter.work() - started > allowance {
                break;
            }
            let end = started + allowance / sizes.len() as u64 * (done as u64 + 1);
            let known = &added[..size.min(added.len())];
            self.lower(&mut most, size, known, sizes.len() == 1, end, meter)?;
        }
        let sizes = sizes.iter().rev();
        Ok(root.value + sizes.map(|size| self.falls[size - 1] * most[size - 1]).sum::<f64>())
    }

    /// The best prices that `allowance` work finds for as many items as there are open slots.
    pub fn prices(
        &mut self,
        known: &[Item],
        allowance: u64,
        meter: &mut dyn Meter,
    ) -> Result<Vec<f64>, Halt> {
        let (size, end) = (self.root.open, meter.work() + allowance);
        self.lower(&mut vec![self.columns.open().iter().sum(); size], size, known, true, end, meter)
    }

    /// Moves the prices by subgradient steps towards the best ones for `size` items, until the work
    /// reaches `end`. The items `known` are a good choice. Returns the best prices.
    fn lower(
        &mut self,
        most: &mut [f64],
        size: usize,
        known: &[Item],
        is_only_size: bool,
        end: u64,
        meter: &mut dyn Meter,
    ) -> Result<Vec<f64>, Halt> {
        let (root, open) = (self.root, self.columns.open().to_vec());
        // At first only what the known items leave is priced.
        let mut prices = open.clone();
        let mut reached: f64 = known.iter().map(|&i| self.columns.take(i, &mut prices)).sum();
        if let Some(extra) = self.extra {
            let mut known = known.to_vec();
            known.sort_unstable();
            let all = root.candidates.iter().zip(extra);
            reached += all.filter(|e| known.binary_search(e.0).is_ok()).map(|e| e.1).sum::<f64>();
        }
        // By column, how often the recent selections have covered it, and the latest one.
        let (mut average, mut latest) = (vec![0.0; open.len()], vec![0.0; open.len()]);
        let (mut lowest, mut centre) = (f64::INFINITY, prices.clone());
        let (mut step, mut failures) = (0.5, 0);
        for round in 0usize.. {
            let (unpriced, mut paid) = self.columns.pay(&prices, meter)?;
            paid.iter_mut().zip(self.extra.unwrap_or(&[])).for_each(|(paid, more)| *paid += more);
            let selection = root.room.select(&paid, size, meter)?;
            let bound = unpriced + selection.total;
            most[..size].iter_mut().for_each(|most| *most = most.min(bound));
            if !is_only_size {
                meter.spend(10 * paid.len() as u64 + 40 * root.open as u64)?;
                apply_prices(most, unpriced, paid);
            }
            if bound < lowest {
                (lowest, step, failures) = (bound, f64::min(GROWTH * step, 2.0), 0);
                centre.clone_from(&prices);
            } else if failures == PATIENCE {
                (step, failures) = (SHRINKING * step, 0);
            } else {
                failures += 1;
            }
            let gained = self.falls[size - 1] * most[size - 1];
            let is_enough = is_only_size && root.value + gained <= root.floor;
            if is_enough || most[size - 1] <= reached || step < LEAST_STEP || meter.work() > end {
                break;
            }
            latest.fill(0.0);
            for &(at, share) in &selection.shares {
                meter.spend(self.columns.count(root.candidates[at], share, &mut latest))?;
            }
            let fresh = AVERAGING.max(1.0 / (round + 1) as f64);
            let mut norm = 0.0;
            for (column, average) in average.iter_mut().enumerate() {
                *average += fresh * (latest[column] - *average);
                let limit = if *average > 1.0 { 0.0 } else { open[column] };
                let is_free = centre[column] != limit;
                norm += if is_free { open[column] * (*average - 1.0).powi(2) } else { 0.0 };
            }
            meter.spend(6 * prices.len() as u64)?;
            let stride = (step * (lowest - reached) / norm).min(1.0);
            for (column, price) in prices.iter_mut().enumerate() {
                let fall = stride * open[column] * (average[column] - 1.0);
                *price = (centre[column] - fall).clamp(0.0, open[column]);
            }
        }
        Ok(centre)
    }
}
