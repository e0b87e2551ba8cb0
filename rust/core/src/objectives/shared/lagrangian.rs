//! The Lagrangian bound for objectives in which the chosen items cover weighted columns.
//!
//! Give each column a multiplier between zero and the weight that is open in it. An item's reduced
//! gain is the sum of its columns' multipliers. Then m items cover at most a constant, the weight
//! above the multipliers, plus the reduced gains of the best m items that fit. At the best
//! multipliers that is the linear relaxation.

use crate::objective::prelude::*;

/// The share of each new subgradient in the direction, as in the volume algorithm (Barahona and
/// Anbil 2000). Averaging keeps the multipliers from zigzagging.
const AVERAGING: f64 = 0.05;
/// The step shrinks after this many steps without a lower bound, and grows with each lower one. It
/// must find its size early, since a first try has only some hundreds of steps.
const PATIENCE: usize = 3;
const SHRINKING: f64 = 0.6;
const GROWTH: f64 = 1.1;
/// A smaller step, as a share of Polyak's, no longer moves the bound.
const LEAST_STEP: f64 = 1e-6;
/// Under a discount each number of items needs multipliers of its own. Up to this many of them get
/// a whole allowance each, while that stays within about a tenth of a second.
const ALLOWED_SIZES: usize = 6;
const MOST_EXTENDED: u64 = 120_000_000;

/// An objective's columns, as the root leaves them.
pub(crate) trait Columns {
    /// By column, the most that an extension can gain in it.
    fn open(&self) -> &[f64];

    /// The weight above the multipliers, and each candidate's reduced gain.
    fn reduced_gains(&mut self, multipliers: &[f64], meter: &mut Meter) -> Result<(f64, Vec<f64>)>;

    /// Adds `share` to the columns that count an item at the latest multipliers. Returns the work.
    fn count(&self, item: Item, share: f64, counts: &mut [f64]) -> u64;

    /// Takes what an item covers off the `open` weights, and returns how much that was.
    fn take(&self, item: Item, open: &mut [f64]) -> f64;
}

/// Lowers `most[m]`, a bound on the weight that `m + 1` items cover.
pub(crate) fn apply_multipliers(most: &mut [f64], constant: f64, mut gains: Vec<f64>) {
    keep_largest(&mut gains, most.len());
    let mut total = constant;
    for (index, most) in most.iter_mut().enumerate() {
        total += gains.get(index).unwrap_or(&0.0);
        *most = most.min(total);
    }
}

pub(crate) struct Lagrangian<'a, C> {
    pub columns: C,
    pub root: Root<'a>,
    /// The [`falls`](Discount::falls) of the discount.
    pub falls: Vec<f64>,
}

impl<C: Columns> Lagrangian<'_, C> {
    /// Does the work of [`Relaxation::root_bound`].
    pub fn bound(mut self, meter: &mut Meter) -> Result<f64> {
        let (Root { node: root, incumbent, allowance, extra }, started) = (self.root, meter.work());
        let total = extra.map_or(self.columns.open().iter().sum(), |_| f64::INFINITY);
        // By m, a bound on the weight that `m + 1` items cover.
        let mut most = vec![total; root.open];
        let sizes: Vec<_> = (1..=root.open).rev().filter(|m| self.falls[m - 1] > 0.0).collect();
        let extended = allowance.saturating_mul(sizes.len().min(ALLOWED_SIZES) as u64);
        let allowance = allowance.max(extended.min(MOST_EXTENDED));
        let added = &incumbent[root.sequence.len()..];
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

    /// The best multipliers that it finds for as many items as there are open slots.
    pub fn multipliers(&mut self, meter: &mut Meter) -> Result<Vec<f64>> {
        let Root { node, incumbent, allowance, .. } = self.root;
        let (size, known, end) =
            (node.open, &incumbent[node.sequence.len()..], meter.work() + allowance);
        self.lower(&mut vec![self.columns.open().iter().sum(); size], size, known, true, end, meter)
    }

    /// Moves the multipliers by subgradient steps towards the best ones for `size` items, until the work
    /// reaches `end`. The items `known` are a good choice. Returns the best multipliers.
    fn lower(
        &mut self,
        most: &mut [f64],
        size: usize,
        known: &[Item],
        is_only_size: bool,
        end: u64,
        meter: &mut Meter,
    ) -> Result<Vec<f64>> {
        let (root, open) = (self.root.node, self.columns.open().to_vec());
        // At first only what the known items leave has a multiplier.
        let mut multipliers = open.clone();
        let mut reached: f64 = known.iter().map(|&i| self.columns.take(i, &mut multipliers)).sum();
        if let Some(extra) = self.root.extra {
            let mut known = known.to_vec();
            known.sort_unstable();
            let all = root.candidates.iter().zip(extra);
            reached += all.filter(|e| known.binary_search(e.0).is_ok()).map(|e| e.1).sum::<f64>();
        }
        // By column, how often the recent selections have covered it, and the latest one.
        let (mut average, mut latest) = (vec![0.0; open.len()], vec![0.0; open.len()]);
        let (mut lowest, mut centre) = (f64::INFINITY, multipliers.clone());
        let (mut step, mut failures) = (0.5, 0);
        for round in 0usize.. {
            let (constant, mut gains) = self.columns.reduced_gains(&multipliers, meter)?;
            let extra = self.root.extra.unwrap_or(&[]);
            gains.iter_mut().zip(extra).for_each(|(gain, more)| *gain += more);
            let selection = root.knapsack.select(&gains, size, meter)?;
            let bound = constant + selection.total;
            most[..size].iter_mut().for_each(|most| *most = most.min(bound));
            if !is_only_size {
                meter.spend(10 * gains.len() as u64 + 40 * root.open as u64)?;
                apply_multipliers(most, constant, gains);
            }
            if bound < lowest {
                (lowest, step, failures) = (bound, f64::min(GROWTH * step, 2.0), 0);
                centre.clone_from(&multipliers);
            } else if failures == PATIENCE {
                (step, failures) = (SHRINKING * step, 0);
            } else {
                failures += 1;
            }
            let gained = self.falls[size - 1] * most[size - 1];
            let is_enough = is_only_size && root.value + gained <= root.cutoff;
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
            meter.spend(6 * multipliers.len() as u64)?;
            let stride = (step * (lowest - reached) / norm).min(1.0);
            for (column, multiplier) in multipliers.iter_mut().enumerate() {
                let fall = stride * open[column] * (average[column] - 1.0);
                *multiplier = (centre[column] - fall).clamp(0.0, open[column]);
            }
        }
        Ok(centre)
    }
}
