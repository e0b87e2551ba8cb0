//! The bound that follows from a limit on each item's gain: give the best positions the best items.

use super::{Discount, sums_of_largest_after};
use crate::{Halt, Meter, Node, Order, Shape};

/// By candidate of a node, the most that it gains before the discount.
pub(crate) struct GainLimits {
    /// In the next position.
    pub first: Vec<f64>,
    /// In any position after that.
    pub later: Vec<f64>,
}

impl GainLimits {
    /// For gains that never rise.
    pub fn falling(gains: Vec<f64>) -> Self {
        Self { later: gains.clone(), first: gains }
    }

    pub fn worths(&self, node: &Node, discount: &Discount) -> Vec<f64> {
        let at = |offset: usize| discount.at(node.sequence.len() + offset);
        let worth = |(&first, &later): (&f64, &f64)| match node.open {
            1 => first * at(0),
            open => f64::max(first * at(0), later * at(if later > 0.0 { 1 } else { open - 1 })),
        };
        self.first.iter().zip(&self.later).map(worth).collect()
    }

    /// Does the work of [`Objective::bound`](crate::Objective::bound).
    pub fn lower(
        &self,
        node: &Node,
        shape: Shape,
        discount: &Discount,
        children: &mut [f64],
        meter: &mut dyn Meter,
    ) -> Result<(), Halt> {
        meter.spend(100 + 25 * children.len() as u64 + 60 * node.open as u64)?;
        let next = node.sequence.len();
        let mut others = self.others(node, shape.repeats, discount);
        if shape.order != Order::Free {
            let following = sums_of_largest_after(&self.later, node.open - 1, shape.repeats);
            for (others, following) in others.iter_mut().zip(following) {
                *others = others.min(discount.at(next + 1) * following);
            }
        }
        for ((child, first), others) in children.iter_mut().zip(&self.first).zip(others) {
            *child = child.min(node.value + discount.at(next) * first + others);
        }
        Ok(())
    }

    /// By candidate, the most that the positions after it gain.
    fn others(&self, node: &Node, repeats: bool, discount: &Discount) -> Vec<f64> {
        let later = &self.later;
        // A loss counts only in a position that must be filled.
        let gain = |offset: usize, at: usize| match later[at] > 0.0 || offset < node.least {
            true => discount.at(node.sequence.len() + offset) * later[at],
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
