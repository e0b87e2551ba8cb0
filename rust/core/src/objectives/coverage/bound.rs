//! The value is a sum over m of (the fall in discount after m items) x (the weight that they cover).
//!
//! For any prices between zero and the elements' weights, m items cover at most the weight that is
//! not priced plus the prices of the m dearest items.

use super::Coverage;
use crate::objectives::shared::{Marks, keep_largest, sums_of_largest_after};
use crate::run::Watch;
use crate::{Halt, Item, Node};

const PRICING_WORK: u64 = 100_000_000;

/// The weights of the elements that are left to a node's candidates, and zero for the rest.
fn open_weights(coverage: &Coverage, node: &Node, watch: &mut Watch) -> Result<Vec<f64>, Halt> {
    let mut first = Marks::new(coverage.weights.len());
    coverage.cover_all(node.sequence, &mut first);
    let mut open = vec![0.0; coverage.weights.len()];
    watch.spend(4 * open.len() as u64)?;
    for &item in node.candidates {
        watch.spend(10 + 4 * coverage.covers.columns(item).len() as u64)?;
        for &element in coverage.covers.columns(item).iter().filter(|&&e| first.get(e).is_none()) {
            open[element as usize] = coverage.weights[element as usize];
        }
    }
    Ok(open)
}

fn item_prices(
    coverage: &Coverage,
    items: &[Item],
    prices: &[f64],
    watch: &mut Watch,
) -> Result<Vec<f64>, Halt> {
    let price = |&item: &Item| {
        let elements = coverage.covers.columns(item);
        watch.spend(20 + 2 * elements.len() as u64)?;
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
    watch: &mut Watch,
) -> Result<(), Halt> {
    let open = open_weights(coverage, node, watch)?;
    let (total, gains) =
        (open.iter().sum::<f64>(), item_prices(coverage, node.candidates, &open, watch)?);
    let later = sums_of_largest_after(&gains, node.open - 1, false);
    let (mut most, falls) = (vec![total; node.open], falls(coverage, node));
    apply_prices(&mut most, 0.0, gains.clone());
    for ((child, gain), later) in children.iter_mut().zip(gains).zip(later) {
        let gained = if gain == 0.0 {
            f64::NEG_INFINITY
        } else if coverage.discount.is_none() {
            total.min(gain + later)
        } else {
            watch.spend(2 * node.open as u64)?;
            let others = std::iter::once(&0.0).chain(&most);
            falls
                .iter()
                .zip(&most)
                .zip(others)
                .map(|((fall, most), others)| fall * most.min(gain + others))
                .sum()
        };
        *child = child.min(node.value + gained);
    }
    Ok(())
}

pub fn at_root(
    coverage: &Coverage,
    root: &Node,
    best: &[Item],
    watch: &mut Watch,
) -> Result<f64, Halt> {
    let open = open_weights(coverage, root, watch)?;
    let (total, falls) = (open.iter().sum::<f64>(), falls(coverage, root));
    let mut most = vec![total; root.open];
    let free = &best[root.sequence.len()..];
    let sizes: Vec<usize> = (1..=root.open).rev().filter(|size| falls[size - 1] > 0.0).collect();
    let (started, mut item_order) = (watch.work(), (0..root.candidates.len()).collect::<Vec<_>>());
    for (done, &size) in sizes.iter().enumerate() {
        if watch.work() - started > PRICING_WORK {
            break;
        }
        // Start by pricing only what the best sequence's first items leave; then follow the subgradient.
        let mut prices = open.clone();
        for &element in free.iter().take(size).flat_map(|&item| coverage.covers.columns(item)) {
            prices[element as usize] = 0.0;
        }
        let reached = total - prices.iter().sum::<f64>();
        let share = started + PRICING_WORK * (done as u64 + 1) / sizes.len() as u64;
        for step in 0..150 {
            let unpriced = total - prices.iter().sum::<f64>();
            let of_items = item_prices(coverage, root.candidates, &prices, watch)?;
            item_order.select_nth_unstable_by(size - 1, |&a, &b| {
                of_items[b].total_cmp(&of_items[a]).then(a.cmp(&b))
            });
            apply_prices(&mut most, unpriced, of_items);
            watch.spend(8 * prices.len() as u64)?;
            if most[size - 1] <= reached || watch.work() > share {
                break;
            }
            let mut excess = vec![-1.0f64; prices.len()];
            for &element in
                item_order[..size].iter().flat_map(|&i| coverage.covers.columns(root.candidates[i]))
            {
                excess[element as usize] += 1.0;
            }
            let stride = 0.5 / (1.0 + f64::from(step) / 2.0);
            for ((price, excess), &weight) in prices.iter_mut().zip(excess).zip(&open) {
                *price = (*price - stride * weight * excess).clamp(0.0, weight);
            }
        }
    }
    Ok(root.value + falls.iter().zip(most).map(|(fall, most)| fall * most).sum::<f64>())
}
