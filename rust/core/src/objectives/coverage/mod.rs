//! The weight of the elements covered, each discounted by the position that first covers it.

mod bound;
mod discounted;
mod owners;
mod state;
mod timed;

use discounted::Discounted;
use state::Cover;
pub use timed::TimedCoverage;

use super::shared::{are_whole, largest_gain_first};
use crate::base::marks::Marks;
use crate::matrix::Sparse;
use crate::objective::prelude::*;

pub fn build(arguments: &Arguments, _: &mut Meter) -> Result<Arc<dyn Objective>> {
    let weights = arguments.floats("weights")?;
    let covers = arguments.sparse("covers", weights.len())?;
    Ok(match arguments.optional("durations", Arguments::floats)? {
        Some(durations) => {
            Arc::new(TimedCoverage::new(covers, weights, durations, arguments.number("horizon")?))
        }
        None => Arc::new(Coverage::new(covers, weights, Discount::read(arguments)?)),
    })
}

pub struct Coverage {
    covers: Sparse,
    covered_by: Sparse,
    weights: Vec<f64>,
    /// If it is flat, order makes no difference.
    discount: Discount,
    /// The elements that have a weight and an item that covers them, and their weight in all.
    coverable: Vec<Item>,
    coverable_weight: f64,
    /// By item, the weight of its elements.
    item_weights: Vec<f64>,
    is_integral: bool,
}

impl Coverage {
    pub fn new(covers: Sparse, weights: &[f64], discount: Discount) -> Self {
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
            is_integral: discount.is_flat() && are_whole(weights),
            discount,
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
        sequence.iter().zip(0..).map(|(&item, at)| self.cover(item, at, first)).collect()
    }

    fn uncovered(&self, item: Item, first: &Marks) -> f64 {
        let new = self.covers.columns(item).iter().filter(|&&element| first.get(element).is_none());
        new.fold(0.0, |weight, &element| weight + self.weights[element as usize])
    }
}

impl Objective for Coverage {
    fn shape(&self) -> Shape {
        let order = if self.discount.is_flat() { Order::Irrelevant } else { Order::Free };
        let (width, stages) = (self.weights.len(), self.discount.stages());
        Shape { width, stages, order, ..Shape::of(self.covers.height()) }
    }

    fn value(&self, sequence: &[Item]) -> Result<f64, Error> {
        Ok(Marks::with(self.weights.len(), |first| match self.discount.factors() {
            Some(discount) => {
                let added = self.cover_all(sequence, first).into_iter().zip(discount);
                added.fold(0.0, |total, (weight, discount)| total + weight * discount)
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

    fn abilities(&self) -> Abilities<'_> {
        Abilities {
            presentation: self.discount.is_flat().then_some(self),
            diminishing_returns: Some(self),
            ..Abilities::usual(self)
        }
    }
}

impl Incremental for Coverage {
    fn state(&self, _options: StateOptions) -> Result<Option<Box<dyn State + '_>>, Error> {
        Ok(Some(match self.discount.factors() {
            Some(discount) => Box::new(Discounted::new(self, discount)),
            None => Box::new(Cover::new(self)),
        }))
    }
}

impl Presentation for Coverage {
    fn present(&self, sequence: &mut [Item], fixed: usize) {
        Marks::with(self.weights.len(), |first| {
            self.cover_all(&sequence[..fixed], first);
            let gain = |first: &mut Marks, item| self.uncovered(item, first);
            let add = |first: &mut Marks, item| _ = self.cover(item, 0, first);
            largest_gain_first(&mut sequence[fixed..], first, gain, add);
        });
    }
}

impl DiminishingReturns for Coverage {
    fn is_monotone(&self) -> bool {
        true
    }

    fn discount(&self, position: usize) -> f64 {
        self.discount.at(position)
    }
}

impl Bounds for Coverage {
    fn is_integral(&self) -> bool {
        self.is_integral
    }

    fn drop_useless(&self, sequence: &[Item], candidates: &mut Vec<Item>) {
        Marks::with(self.weights.len(), |first| {
            self.cover_all(sequence, first);
            let is_new = |&e: &Item| first.get(e).is_none() && self.weights[e as usize] > 0.0;
            candidates.retain(|&item| self.covers.columns(item).iter().any(is_new));
        });
    }

    fn trivial_bound(&self, _k: usize) -> f64 {
        self.coverable_weight * self.discount.at(0)
    }

    fn gain_limits(&self, node: &Node, evaluator: &mut dyn Evaluator) -> Result<GainLimits<'_>> {
        let open = bound::open_weights(self, node, evaluator)?;
        let gains = bound::sums_by_item(self, node.candidates, &open, evaluator)?;
        Ok(GainLimits { discount: &self.discount, ..GainLimits::falling(gains) })
    }

    fn child_bounds(&self, node: &Node, evaluator: &mut dyn Evaluator) -> Result<Vec<f64>> {
        bound::child_bounds(self, node, evaluator)
    }
}

impl Relaxation for Coverage {
    fn root_bound(&self, root: Root, evaluator: &mut dyn Evaluator) -> Result<f64> {
        bound::lagrangian(self, root, evaluator)?.bound(evaluator)
    }

    fn takes_extra(&self) -> bool {
        self.discount.is_flat()
    }
}
