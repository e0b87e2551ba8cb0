//! Bounds by each item's best way in and, where all items must appear, by those on tours.

use super::Transitions;
use crate::base::assignment::Costs;
use crate::objective::prelude::*;
use crate::simd::higher;

/// With up to this many candidates, a bound looks for each one's best predecessor among them.
const FEW_CANDIDATES: usize = 48;
/// The bounds on tours need two tables of all pairs, which take 400 MB at this many items.
const MOST_TOUR_ITEMS: usize = 5000;

impl Transitions {
    /// The weight of the step that closes a sequence, which goes as soon as an item is appended.
    fn closing(&self, sequence: &[Item]) -> f64 {
        let ends = (sequence.last().copied(), sequence.first().copied());
        if self.is_closed { self.link(ends.0, ends.1) } else { 0.0 }
    }
}

impl Bounds for Transitions {
    fn cancellation(&self, k: usize) -> f64 {
        self.spread.cancellation(k)
    }

    fn is_integral(&self) -> bool {
        self.is_integral
    }

    fn trivial_bound(&self, k: usize) -> f64 {
        self.highest * if self.is_closed && k > 1 { k } else { k.saturating_sub(1) } as f64
    }

    fn gain_limits(&self, node: &Node, evaluator: &mut dyn Evaluator) -> Result<GainLimits<'_>> {
        let (last, items) = (node.sequence.last().copied(), node.candidates);
        let are_few = (2..=FEW_CANDIDATES).contains(&items.len());
        evaluator.spend(self.lookup_cost * items.len().pow(1 + u32::from(are_few)) as u64)?;
        let best_from_others = |item: Item| {
            let others = items.iter().filter(|&&other| other != item);
            others.fold(f64::NEG_INFINITY, |best, &other| higher(best, self.into.get(item, other)))
        };
        let later = |&item: &Item| match are_few {
            true => best_from_others(item),
            false => self.best_into[item as usize],
        };
        let later: Vec<f64> = items.iter().map(later).collect();
        // The next item also answers for the new way back.
        let first = match node.sequence.first().filter(|_| self.is_closed) {
            Some(&start) => {
                let back = best_from_others(start) - self.closing(node.sequence);
                items.iter().map(|&item| self.link(last, Some(item)) + back).collect()
            }
            None if self.is_closed && node.least > 1 => later.clone(),
            None if self.is_closed => later.iter().map(|&back| higher(back, 0.0)).collect(),
            None => items.iter().map(|&item| self.link(last, Some(item))).collect(),
        };
        Ok(GainLimits { first, later, discount: Discount::FLAT })
    }
}

impl Relaxation for Transitions {
    fn root_bound(&self, root: Root, evaluator: &mut dyn Evaluator) -> Result<f64> {
        let Node { sequence, candidates, least, value, .. } = *root.node;
        let end = evaluator.work() + root.allowance;
        if least < candidates.len() || !(3..=MOST_TOUR_ITEMS).contains(&least) {
            return Ok(f64::INFINITY);
        }
        // Node 0 is where the path comes from and goes to. A whole tour may start at any item.
        let (from, to, items) = match (self.is_closed, sequence.first()) {
            (true, None) => (Some(candidates[0]), Some(candidates[0]), &candidates[1..]),
            (true, first) => (sequence.last().copied(), first.copied(), candidates),
            (false, _) => (sequence.last().copied(), None, candidates),
        };
        let nodes = items.len() + 1;
        memory::ensure(16 * nodes * nodes, "the bound")?;
        let mut cells = Vec::with_capacity(nodes * nodes);
        for (row, from) in [from].into_iter().chain(items.iter().copied().map(Some)).enumerate() {
            let columns = [to].into_iter().chain(items.iter().copied().map(Some));
            cells.extend(columns.map(|to| -self.link(from, to)));
            cells[row * nodes + row] = f64::INFINITY;
            evaluator.spend(self.lookup_cost * nodes as u64)?;
        }
        let base = value - self.closing(sequence);
        let upper = base - self.value(root.incumbent)?;
        Ok(base - Costs { nodes, cells }.lower_bound(self.is_symmetric(), upper, end, evaluator)?)
    }
}
