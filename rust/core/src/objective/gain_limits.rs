//! The bound that follows from a limit on each item's gain: give the best positions the best items.

use super::discount::Discount;
use super::node::Node;
use crate::base::largest::sums_of_largest_after;
use crate::{Meter, Order, Result};

/// By candidate of a node, the most that it gains before the discount.
pub struct GainLimits<'a> {
    /// In the next position.
    pub first: Vec<f64>,
    /// In any position after that.
    pub later: Vec<f64>,
    pub discount: &'a Discount,
}

impl GainLimits<'_> {
    /// For gains that never rise, and have no discount.
    pub fn falling(gains: Vec<f64>) -> Self {
        Self { later: gains.clone(), first: gains, discount: Discount::FLAT }
    }

    /// A number for each candidate, such that no extension gains more than its items' numbers add up
    /// to. With these, the node's knapsack takes budgets and quotas into account.
    pub fn gain_bounds(&self, node: &Node) -> Vec<f64> {
        let at = |offset: usize| self.discount.at(node.sequence.len() + offset);
        let gain = |(&first, &later): (&f64, &f64)| match node.open {
            1 => first * at(0),
            open => f64::max(first * at(0), later * at(if later > 0.0 { 1 } else { open - 1 })),
        };
        self.first.iter().zip(&self.later).map(gain).collect()
    }

    /// Does the work of [`Bounds::child_bounds`](crate::objective::Bounds::child_bounds).
    pub fn child_bounds(&self, node: &Node, meter: &mut Meter) -> Result<Vec<f64>> {
        let mut children = node.inherited_bounds();
        meter.spend(100 + 25 * children.len() as u64 + 60 * node.open as u64)?;
        let (next, discount) = (node.sequence.len(), self.discount);
        let mut others = self.others(node);
        if node.shape.order != Order::Free {
            let following = sums_of_largest_after(&self.later, node.open - 1, node.shape.repeats);
            for (others, following) in others.iter_mut().zip(following) {
                *others = others.min(discount.at(next + 1) * following);
            }
        }
        for ((child, first), others) in children.iter_mut().zip(&self.first).zip(others) {
            *child = child.min(node.value + discount.at(next) * first + others);
        }
        Ok(children)
    }

    /// By candidate, the most that the positions after it gain.
    fn others(&self, node: &Node) -> Vec<f64> {
        let (later, repeats) = (&self.later, node.shape.repeats);
        // A loss counts only in a position that must be filled.
        let gain = |offset: usize, at: usize| match later[at] > 0.0 || offset < node.least {
            true => self.discount.at(node.sequence.len() + offset) * later[at],
            false => 0.0,
        };
        let falling = |a: &usize, b: &usize| later[*b].total_cmp(&later[*a]).then(a.cmp(b));
        let mut best: Vec<usize> = (0..later.len()).collect();
        let different = if repeats { 1 } else { node.open };
        best.select_nth_unstable_by(different - 1, falling);
        best.truncate(different);
        best.sort_unstable_by(falling);
        let offsets = (1..node.open).zip(best.iter().cycle());
        let mut sums = vec![0.0];
        offsets.for_each(|(offset, &at)| sums.push(sums[offset - 1] + gain(offset, at)));
        let mut others = vec![sums[node.open - 1]; later.len()];
        if !repeats {
            // If one of the best goes first, those behind it move up.
            let mut behind = 0.0;
            for (rank, &at) in best.iter().enumerate().rev() {
                others[at] = sums[rank] + behind;
                behind += gain(rank, at);
            }
        }
        others
    }
}
