//! The weight of the elements covered, each discounted by the position that first covers it.

mod bound;
mod weighting;

use std::collections::BinaryHeap;

use super::shared::{Marks, Sparse};
use crate::run::Watch;
use crate::{Error, Halt, Item, Node, Objective, Order, Placement, Problem, Shape};

pub struct Coverage {
    covers: Sparse,
    covered_by: Sparse,
    weights: Vec<f64>,
    /// By position; never rising. Without one, order makes no difference.
    discount: Option<Vec<f64>>,
    coverable: f64,
}

impl Coverage {
    pub fn new(covers: Sparse, weights: &[f64], discount: Option<&[f64]>) -> Self {
        let covered_by = covers.transposed();
        let reached =
            weights.iter().zip(0..).filter(|&(_, element)| !covered_by.columns(element).is_empty());
        let coverable = reached.map(|(weight, _)| weight).sum();
        Self {
            covers,
            covered_by,
            weights: weights.to_vec(),
            discount: discount.map(<[f64]>::to_vec),
            coverable,
        }
    }

    fn discount(&self, position: usize) -> f64 {
        self.discount.as_ref().map_or(1.0, |discount| discount[position])
    }

    /// Marks the elements that `item` is the first to cover, and returns their weight.
    #[inline(always)]
    fn cover(&self, item: Item, position: usize, first: &mut Marks) -> f64 {
        let mut weight = 0.0;
        for &element in self.covers.columns(item) {
            if first.get(element).is_none() {
                first.set(element, position);
                weight += self.weights[element as usize];
            }
        }
        weight
    }

    /// Marks what a sequence covers, and returns the weight that each position adds.
    fn cover_all(&self, sequence: &[Item], first: &mut Marks) -> Vec<f64> {
        sequence
            .iter()
            .enumerate()
            .map(|(position, &item)| self.cover(item, position, first))
            .collect()
    }

    fn uncovered(&self, item: Item, first: &Marks) -> f64 {
        let new = self.covers.columns(item).iter().filter(|&&element| first.get(element).is_none());
        new.fold(0.0, |weight, &element| weight + self.weights[element as usize])
    }
}

impl Objective for Coverage {
    fn shape(&self) -> Shape {
        let order = if self.discount.is_none() { Order::Known } else { Order::Free };
        let stages = self.discount.as_ref().map(Vec::len);
        Shape {
            items: self.covers.height(),
            width: self.weights.len(),
            repeats: false,
            stages,
            order,
        }
    }

    fn value(&self, sequence: &[Item]) -> Result<f64, Error> {
        Ok(Marks::with(self.weights.len(), |first| match &self.discount {
            Some(discount) => {
                let added = self.cover_all(sequence, first);
                added
                    .iter()
                    .zip(discount)
                    .fold(0.0, |total, (weight, discount)| total + weight * discount)
            }
            // Added up by element, so that order makes no difference to the rounding either.
            None => {
                let mut covered = vec![0u64; self.weights.len().div_ceil(64)];
                for &element in sequence.iter().flat_map(|&item| self.covers.columns(item)) {
                    covered[element as usize / 64] |= 1 << (element % 64);
                }
                let mut total = 0.0;
                for (mut bits, weights) in covered.into_iter().zip(self.weights.chunks(64)) {
                    while bits != 0 {
                        total += weights[bits.trailing_zeros() as usize];
                        bits &= bits - 1;
                    }
                }
                total
            }
        }))
    }

    fn cost(&self, length: usize) -> u64 {
        60 + length as u64 * (10 + 4 * self.covers.mean_row()) + self.weights.len() as u64 / 32
    }

    /// Without a discount any order is best. One is fixed so that equal sets are equal sequences.
    fn best_order(&self, items: &mut [Item]) -> Result<(), Error> {
        items.sort_unstable();
        Ok(())
    }

    /// Largest gain first, so that the answer also reads as a ranking.
    fn present(&self, sequence: &mut [Item], fixed: usize) {
        if self.discount.is_some() {
            return;
        }
        Marks::with(self.weights.len(), |first| {
            self.cover_all(&sequence[..fixed], first);
            // Gains only fall, so an item that is still on top when looked at again is the best.
            let entry = |item: Item, first: &Marks| (self.uncovered(item, first).to_bits(), !item);
            let mut queue: BinaryHeap<_> =
                sequence[fixed..].iter().map(|&item| entry(item, first)).collect();
            while let Some(top) = queue.pop() {
                let (item, position) = (!top.1, sequence.len() - 1 - queue.len());
                if entry(item, first) == top {
                    self.cover(item, position, first);
                    sequence[position] = item;
                } else {
                    queue.push(entry(item, first));
                }
            }
        });
    }

    fn scan_cost(&self, length: usize) -> Option<u64> {
        let slots = if self.discount.is_some() { 3 * length as u64 } else { 0 };
        Some(15 + 3 * self.covers.mean_row() + slots)
    }

    fn scans_anywhere(&self) -> bool {
        true
    }

    fn scan(
        &self,
        base: &[Item],
        from: usize,
        anywhere: bool,
        items: &[Item],
        placements: &mut [Placement],
    ) {
        Marks::with(self.weights.len(), |first| {
            let added = self.cover_all(base, first);
            let Some(discount) = &self.discount else {
                for (&item, placement) in items.iter().zip(placements) {
                    *placement = Placement { score: self.uncovered(item, first), slot: from };
                }
                return;
            };
            // What an item covers, by the position that covered it first; the last is for new elements.
            let mut shared = vec![0.0; base.len() + 1];
            for (&item, placement) in items.iter().zip(placements) {
                shared.fill(0.0);
                for &element in self.covers.columns(item) {
                    shared[first.get(element).unwrap_or(base.len())] +=
                        self.weights[element as usize];
                }
                // Moving up a slot wins a step of the discount on what the item covers ahead of the
                // rest, and loses it on what the item that it passes covers without it.
                let (mut slot, mut ahead) = (base.len(), shared[base.len()]);
                let mut score = discount[slot] * ahead;
                *placement = Placement { score, slot };
                while slot > from {
                    slot -= 1;
                    score += (discount[slot] - discount[slot + 1])
                        * (ahead + shared[slot] - added[slot]);
                    ahead += shared[slot];
                    if !anywhere || score >= placement.score {
                        *placement = Placement { score, slot };
                    }
                }
            }
        });
    }

    fn ceiling(&self, _k: usize) -> f64 {
        self.coverable * self.discount(0)
    }

    fn bound(&self, node: &Node, children: &mut [f64], watch: &mut Watch) -> Result<(), Halt> {
        bound::lower(self, node, children, watch)
    }

    fn root_bound(&self, root: &Node, best: &[Item], watch: &mut Watch) -> Result<f64, Halt> {
        bound::at_root(self, root, best, watch)
    }

    fn explore(
        &self,
        problem: &Problem,
        start: &[Item],
        seed: u64,
        watch: &mut Watch,
    ) -> Result<Option<Vec<Item>>, Halt> {
        // It looks at the set alone, which is all that matters only while the discount is level.
        let is_level = self.discount(problem.fixed()) == self.discount(problem.k - 1);
        is_level.then(|| weighting::search(self, problem, start, seed, watch)).transpose()
    }
}
