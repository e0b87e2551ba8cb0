//! The value is a sum over m of (the fall in discount after m items) x (the weight that they cover).
//!
//! For any prices between zero and the elements' weights, m items cover at most the weight that is
//! not priced plus the prices of the dearest m items that fit.

use super::Coverage;
use crate::marks::Marks;
use crate::objectives::shared::{keep_largest, sums_of_largest_after};
use crate::{Halt, Item, Meter, Node, Objective};

/// Beyond this many candidates times open slots, the children share one bound under a discount.
const MOST_CELLS: usize = 1 << 21;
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

/// The weights of the elements that are left to a node's candidates, and zero for the rest.
pub fn open_weights(
    coverage: &Coverage,
    node: &Node,
    meter: &mut dyn Meter,
) -> Result<Vec<f64>, Halt> {
    let mut open = vec![0.0; coverage.weights.len()];
    meter.spend(open.len() as u64 + coverage.cost(node.sequence.len()))?;
    for &item in node.candidates {
        meter.spend(10 + 2 * coverage.covers.columns(item).len() as u64)?;
        for &element in coverage.covers.columns(item) {
            open[element as usize] = coverage.weights[element as usize];
        }
    }
    for &element in node.sequence.iter().flat_map(|&item| coverage.covers.columns(item)) {
        open[element as usize] = 0.0;
    }
    Ok(open)
}

pub fn item_prices(
    coverage: &Coverage,
    items: &[Item],
    prices: &[f64],
    meter: &mut dyn Meter,
) -> Result<Vec<f64>, Halt> {
    let price = |&item: &Item| {
        let elements = coverage.covers.columns(item);
        meter.spend(20 + 2 * elements.len() as u64)?;
        Ok(elements.iter().map(|&element| prices[element as usize]).sum())
    };
    items.iter().map(price).collect()
}

/// Lowers `most[m]`, a bound on the weight that `m + 1` items cover.
fn apply_prices(most: &mut [f64], unpriced: f64, mut item_prices: Vec<f64>) {
    keep_largest(&mut item_prices, most.len());
    let mut total = unpriced;
    for (index, most) in most.iter_mut().enumerate() {
        total += item_prices.get(index).unwrap_or(&0.0);
        *most = most.min(total);
    }
}

/// The fall in discount after each open position; after the last it falls to zero.
fn falls(coverage: &Coverage, node: &Node) -> Vec<f64> {
    let end = node.sequence.len() + node.open;
    let next =
        |position: usize| if position + 1 < end { coverage.discount(position + 1) } else { 0.0 };
    (node.sequence.len()..end)
        .map(|position| coverage.discount(position) - next(position))
        .collect()
}

pub fn lower(
    coverage: &Coverage,
    node: &Node,
    children: &mut [f64],
    meter: &mut dyn Meter,
) -> Result<(), Halt> {
    let open = open_weights(coverage, node, meter)?;
    let (total, gains) =
        (open.iter().sum::<f64>(), item_prices(coverage, node.candidates, &open, meter)?);
    let later = sums_of_largest_after(&gains, node.open - 1, false);
    let (mut most, falls) = (vec![total; node.open], falls(coverage, node));
    apply_prices(&mut most, 0.0, gains.clone());
    let starting_with = |gain: f64| {
        let others = std::iter::once(&0.0).chain(&most);
        let sizes = falls.iter().zip(&most).zip(others);
        sizes.map(|((fall, most), others)| fall * most.min(gain + others)).sum::<f64>()
    };
    let shared = (node.open * gains.len() > MOST_CELLS).then(|| starting_with(total));
    for ((child, gain), later) in children.iter_mut().zip(gains).zip(later) {
        let gained = match (&coverage.discount, shared) {
            (None, _) => total.min(gain + later),
            (_, Some(shared)) => shared,
            _ => meter.spend(2 * node.open as u64).map(|()| starting_with(gain))?,
        };
        *child = child.min(node.value + gained);
    }
    Ok(())
}

pub fn at_root(
    coverage: &Coverage,
    root: &Node,
    best: &[Item],
    allowance: u64,
    meter: &mut dyn Meter,
) -> Result<f64, Halt> {
    let weights = open_weights(coverage, root, meter)?;
    let (total, falls) = (weights.iter().sum::<f64>(), falls(coverage, root));
    let mut pricing = Pricing { coverage, root, weights, total, most: vec![total; root.open] };
    // The weight that the best sequence adds with each of its items.
    let added = Marks::with(coverage.weights.len(), |first| coverage.cover_all(best, first));
    let sizes: Vec<usize> = (1..=root.open).rev().filter(|size| falls[size - 1] > 0.0).collect();
    let started = meter.work();
    for (done, &size) in sizes.iter().enumerate() {
        if meter.work() - started > allowance {
            break;
        }
        let end = best.len().min(root.sequence.len() + size);
        let reached = added[root.sequence.len()..end].iter().sum();
        let share = allowance / sizes.len() as u64 * (done as u64 + 1);
        pricing.lower(size, &best[..end], reached, started + share, meter)?;
    }
    Ok(root.value + falls.iter().zip(pricing.most).map(|(fall, most)| fall * most).sum::<f64>())
}

struct Pricing<'a> {
    coverage: &'a Coverage,
    root: &'a Node<'a>,
    weights: Vec<f64>,
    total: f64,
    /// By m, a bound on the weight that `m + 1` items cover.
    most: Vec<f64>,
}

impl Pricing<'_> {
    /// Moves the prices by subgradient steps towards those of the linear relaxation for `size`
    /// items, until the work reaches `end`. The sequence `known` covers the weight `reached`.
    fn lower(
        &mut self,
        size: usize,
        known: &[Item],
        reached: f64,
        end: u64,
        meter: &mut dyn Meter,
    ) -> Result<(), Halt> {
        let Self { coverage, root, ref weights, total, .. } = *self;
        // At first only what the known sequence leaves is priced.
        let mut prices = weights.clone();
        known
            .iter()
            .flat_map(|&i| coverage.covers.columns(i))
            .for_each(|&e| prices[e as usize] = 0.0);
        // By element, how often the recent selections have covered it, and the latest one.
        let (mut average, mut latest) = (vec![0.0; prices.len()], vec![0.0; prices.len()]);
        let (mut lowest, mut centre) = (f64::INFINITY, prices.clone());
        let (mut step, mut failures) = (0.5, 0);
        for round in 0usize.. {
            let unpriced: f64 = weights.iter().zip(&prices).map(|(w, price)| w - price).sum();
            let of_items = self.candidate_prices(&prices, meter)?;
            let selection = root.room.select(&of_items, size, meter)?;
            let bound = total.min(unpriced + selection.total);
            self.most[..size].iter_mut().for_each(|most| *most = most.min(bound));
            if coverage.discount.is_some() {
                meter.spend(10 * of_items.len() as u64 + 40 * root.open as u64)?;
                apply_prices(&mut self.most, unpriced, of_items);
            }
            if unpriced + selection.total < lowest {
                (lowest, step, failures) =
                    (unpriced + selection.total, f64::min(GROWTH * step, 2.0), 0);
                centre.clone_from(&prices);
            } else if failures == PATIENCE {
                (step, failures) = (SHRINKING * step, 0);
            } else {
                failures += 1;
            }
            let is_enough = coverage.discount.is_none() && root.value + bound <= root.floor;
            if is_enough || bound <= reached || step < LEAST_STEP || meter.work() > end {
                break;
            }
            latest.fill(0.0);
            for &(at, share) in &selection.shares {
                let elements = coverage.covers.columns(root.candidates[at]);
                meter.spend(2 * elements.len() as u64)?;
                elements.iter().for_each(|&element| latest[element as usize] += share);
            }
            let fresh = AVERAGING.max(1.0 / (round + 1) as f64);
            let mut norm = 0.0;
            for (element, average) in average.iter_mut().enumerate() {
                *average += fresh * (latest[element] - *average);
                let limit = if *average > 1.0 { 0.0 } else { weights[element] };
                let is_free = centre[element] != limit;
                norm += if is_free { weights[element] * (*average - 1.0).powi(2) } else { 0.0 };
            }
            meter.spend(6 * prices.len() as u64)?;
            let stride = (step * (lowest - reached) / norm).min(1.0);
            for (element, price) in prices.iter_mut().enumerate() {
                let fall = stride * weights[element] * (average[element] - 1.0);
                *price = (centre[element] - fall).clamp(0.0, weights[element]);
            }
        }
        Ok(())
    }

    /// By element, since those that many items cover soon have no price.
    fn candidate_prices(&self, prices: &[f64], meter: &mut dyn Meter) -> Result<Vec<f64>, Halt> {
        let mut by_item = vec![0.0; self.coverage.covers.height()];
        meter.spend(2 * (by_item.len() + prices.len()) as u64)?;
        for (&price, element) in prices.iter().zip(0..).filter(|(price, _)| **price > 0.0) {
            let items = self.coverage.covered_by.columns(element);
            meter.spend(15 + items.len() as u64)?;
            items.iter().for_each(|&item| by_item[item as usize] += price);
        }
        Ok(self.root.candidates.iter().map(|&item| by_item[item as usize]).collect())
    }
}
