//! The weight of the elements covered, each discounted by the position that first covers it.

mod bound;
mod discounted;
mod owners;
mod state;
mod timed;

use discounted::Discounted;
use state::Cover;
pub use timed::TimedCoverage;

use super::shared::{Sparse, are_whole, largest_gain_first};
use crate::marks::Marks;
use crate::{Error, Evaluator, Halt, Item, Node, Objective, Order, Shape, State, Terms};

pub struct Coverage {
    covers: Sparse,
    covered_by: Sparse,
    weights: Vec<f64>,
    /// By position; never rising. Without one, order makes no difference.
    discount: Option<Vec<f64>>,
    /// The elements that have a weight and an item that covers them, and their weight in all.
    coverable: Vec<Item>,
    coverable_weight: f64,
    /// By item, the weight of its elements.
    item_weights: Vec<f64>,
    is_integral: bool,
}

impl Coverage {
    pub fn new(covers: Sparse, weights: &[f64], discount: Option<&[f64]>) -> Self {
        let covered_by = covers.transposed();
        let matters = |&e: &Item| weights[e as usize] > 0.0 && !covered_by.columns(e).is_empty();
        let coverable: Vec<Item> = (0..weights.len() as Item).filter(matters).collect();
        let weight =
            |elements: &[Item]| elements.iter().fold(0.0, |sum, &e| sum + weights[e as usize]);
        Self {
            item_weights: (0..covers.height() as Item).map(|i| weight(covers.columns(i))).collect(),
            coverable_weight: weight(&coverable),
            coverable,
            covers,
            covered_by,
            weights: weights.to_vec(),
            discount: discount.map(<[f64]>::to_vec),
            is_integral: discount.is_none() && are_whole(weights),
        }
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

    fn is_integral(&self) -> bool {
        self.is_integral
    }

    fn ignores_order(&self) -> bool {
        self.discount.is_none()
    }

    fn present(&self, sequence: &mut [Item], fixed: usize) {
        if self.ignores_order() {
            Marks::with(self.weights.len(), |first| {
                self.cover_all(&sequence[..fixed], first);
                let gain = |first: &mut Marks, item| self.uncovered(item, first);
                let add = |first: &mut Marks, item| _ = self.cover(item, 0, first);
                largest_gain_first(&mut sequence[fixed..], first, gain, add);
            });
        }
    }

    fn state(&self, _terms: Terms) -> Result<Box<dyn State + '_>, Error> {
        Ok(match &self.discount {
            Some(discount) => Box::new(Discounted::new(self, discount)),
            None => Box::new(Cover::new(self)),
        })
    }

    fn helped_by(&self, _item: Item) -> Option<&[Item]> {
        Some(&[])
    }

    fn is_monotone(&self) -> bool {
        true
    }

    fn discount(&self, position: usize) -> f64 {
        self.discount.as_ref().map_or(1.0, |discount| discount[position])
    }

    fn drop_worthless(&self, sequence: &[Item], candidates: &mut Vec<Item>) {
        Marks::with(self.weights.len(), |first| {
            self.cover_all(sequence, first);
            let is_new = |&e: &Item| first.get(e).is_none() && self.weights[e as usize] > 0.0;
            candidates.retain(|&item| self.covers.columns(item).iter().any(is_new));
        });
    }

    fn has_bounds(&self) -> bool {
        true
    }

    fn trivial_bound(&self, _k: usize) -> f64 {
        self.coverable_weight * self.discount(0)
    }

    fn worths(&self, node: &Node, evaluator: &mut dyn Evaluator) -> Result<Option<Vec<f64>>, Halt> {
        let open = bound::open_weights(self, node, evaluator)?;
        let gains = bound::item_prices(self, node.candidates, &open, evaluator)?;
        Ok(Some(gains.into_iter().map(|gain| gain * self.discount(node.sequence.len())).collect()))
    }

    fn bound(
        &self,
        node: &Node,
        children: &mut [f64],
        evaluator: &mut dyn Evaluator,
    ) -> Result<(), Halt> {
        bound::lower(self, node, children, evaluator)
    }

    fn root_bound(
        &self,
        root: &Node,
        best: &[Item],
        allowance: u64,
        evaluator: &mut dyn Evaluator,
    ) -> Result<f64, Halt> {
        bound::lagrangian(self, root, None, evaluator)?.bound(best, allowance, evaluator)
    }

    fn joint_bound(
        &self,
        root: &Node,
        extra: &[f64],
        best: &[Item],
        allowance: u64,
        evaluator: &mut dyn Evaluator,
    ) -> Result<f64, Halt> {
        if !self.ignores_order() {
            return Ok(f64::INFINITY);
        }
        bound::lagrangian(self, root, Some(extra), evaluator)?.bound(best, allowance, evaluator)
    }
}
