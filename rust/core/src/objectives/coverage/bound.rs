//! Bounds by the weight that each item would cover, and at the root by a Lagrangian relaxation.

use super::Coverage;
use crate::objective::prelude::*;
use crate::objectives::shared::{Columns, Lagrangian, apply_multipliers};

/// Beyond this many candidates times open slots, the children share one bound under a discount.
const MOST_CELLS: usize = 1 << 21;

/// The weights of the elements that are left to a node's candidates, and zero for the rest.
pub fn open_weights(coverage: &Coverage, node: &Node, meter: &mut Meter) -> Result<Vec<f64>> {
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

pub fn sums_by_item(
    coverage: &Coverage,
    items: &[Item],
    multipliers: &[f64],
    meter: &mut Meter,
) -> Result<Vec<f64>> {
    let multiplier = |&item: &Item| {
        let elements = coverage.covers.columns(item);
        meter.spend(20 + 2 * elements.len() as u64)?;
        Ok(elements.iter().map(|&element| multipliers[element as usize]).sum())
    };
    items.iter().map(multiplier).collect()
}

pub fn child_bounds(coverage: &Coverage, node: &Node, meter: &mut Meter) -> Result<Vec<f64>> {
    let mut children = node.inherited_bounds();
    let open = open_weights(coverage, node, meter)?;
    let (total, gains) =
        (open.iter().sum::<f64>(), sums_by_item(coverage, node.candidates, &open, meter)?);
    let later = sums_of_largest_after(&gains, node.open - 1, false);
    let (mut most, falls) =
        (vec![total; node.open], coverage.discount.falls(node.open_positions()));
    apply_multipliers(&mut most, 0.0, gains.clone());
    let starting_with = |gain: f64| {
        let others = std::iter::once(&0.0).chain(&most);
        let sizes = falls.iter().zip(&most).zip(others);
        sizes.map(|((fall, most), others)| fall * most.min(gain + others)).sum::<f64>()
    };
    let shared = (node.open * gains.len() > MOST_CELLS).then(|| starting_with(total));
    for ((child, gain), later) in children.iter_mut().zip(gains).zip(later) {
        let gained = match (coverage.discount.is_flat(), shared) {
            (true, _) => total.min(gain + later),
            (_, Some(shared)) => shared,
            _ => meter.spend(2 * node.open as u64).map(|()| starting_with(gain))?,
        };
        *child = child.min(node.value + gained);
    }
    Ok(children)
}

pub struct OpenElements<'a> {
    coverage: &'a Coverage,
    candidates: &'a [Item],
    open: Vec<f64>,
}

pub fn lagrangian<'a>(
    coverage: &'a Coverage,
    root: Root<'a>,
    meter: &mut Meter,
) -> Result<Lagrangian<'a, OpenElements<'a>>> {
    let open = open_weights(coverage, root.node, meter)?;
    let columns = OpenElements { coverage, candidates: root.node.candidates, open };
    Ok(Lagrangian { columns, root, falls: coverage.discount.falls(root.node.open_positions()) })
}

impl Columns for OpenElements<'_> {
    fn open(&self) -> &[f64] {
        &self.open
    }

    /// By element, since those that many items cover soon have a multiplier of zero.
    fn reduced_gains(&mut self, multipliers: &[f64], meter: &mut Meter) -> Result<(f64, Vec<f64>)> {
        let mut by_item = vec![0.0; self.coverage.covers.height()];
        meter.spend(2 * (by_item.len() + multipliers.len()) as u64)?;
        for (&multiplier, element) in
            multipliers.iter().zip(0..).filter(|(multiplier, _)| **multiplier > 0.0)
        {
            let items = self.coverage.covered_by.columns(element);
            meter.spend(15 + items.len() as u64)?;
            items.iter().for_each(|&item| by_item[item as usize] += multiplier);
        }
        let constant =
            self.open.iter().zip(multipliers).map(|(weight, multiplier)| weight - multiplier).sum();
        Ok((constant, self.candidates.iter().map(|&item| by_item[item as usize]).collect()))
    }

    fn count(&self, item: Item, share: f64, counts: &mut [f64]) -> u64 {
        let elements = self.coverage.covers.columns(item);
        elements.iter().for_each(|&element| counts[element as usize] += share);
        2 * elements.len() as u64
    }

    fn take(&self, item: Item, open: &mut [f64]) -> f64 {
        let elements = self.coverage.covers.columns(item).iter();
        elements.map(|&element| std::mem::take(&mut open[element as usize])).sum()
    }
}
