//! How well the chosen items stand for all columns. A column's *level* is its highest similarity to
//! a chosen item, or zero, and the value is the weighted sum of the levels.

mod bound;
mod cosines;
mod discounted;
mod state;

use std::sync::Arc;

use discounted::Staircases;
use state::Assignment;

use super::shared::{Discount, GainLimits, Matrix, Vectors, present_by_gain};
use crate::{Error, Evaluator, Halt, Item, Meter, Node, Objective, Order, Shape, State, Terms};

pub struct FacilityLocation {
    /// The similarities by item and by column: one matrix, if they are symmetric.
    by_item: Arc<Matrix>,
    by_column: Arc<Matrix>,
    weights: Vec<f64>,
    discount: Discount,
    /// By item, what it is worth alone.
    item_values: Vec<f64>,
    /// The levels with all items chosen, and their weighted sum.
    top_levels: Vec<f64>,
    top_value: f64,
}

fn weighted(levels: &[f64], weights: &[f64]) -> f64 {
    levels.iter().zip(weights).fold(0.0, |total, (level, weight)| total + level * weight)
}

impl FacilityLocation {
    pub fn new(similarity: Matrix, weights: &[f64], discount: Discount) -> Result<Self, Error> {
        let by_column = Arc::new(similarity.transposed()?);
        Ok(Self::of(Arc::new(similarity), by_column, weights, discount))
    }

    /// The similarities are cosines. With `neighbours`, each column keeps only that many.
    pub fn of_cosines(
        vectors: &Vectors,
        neighbours: Option<usize>,
        weights: &[f64],
        discount: Discount,
        meter: &mut dyn Meter,
    ) -> Result<Self, Halt> {
        let by_column = Arc::new(match neighbours {
            Some(count) => Matrix::Sparse(cosines::nearest(vectors, count, meter)?),
            None => Matrix::Dense(cosines::all(vectors, meter)?),
        });
        let by_item = match neighbours {
            Some(_) => Arc::new(by_column.transposed()?),
            None => by_column.clone(),
        };
        Ok(Self::of(by_item, by_column, weights, discount))
    }

    fn of(
        by_item: Arc<Matrix>,
        by_column: Arc<Matrix>,
        weights: &[f64],
        discount: Discount,
    ) -> Self {
        let (zeros, mut top_levels) = (vec![0.0; weights.len()], vec![0.0; weights.len()]);
        let alone = |item| {
            by_item.raise(item, &mut top_levels);
            by_item.excess(item, &zeros, weights)
        };
        let item_values = (0..by_item.height() as Item).map(alone).collect();
        let (top_value, weights) = (weighted(&top_levels, weights), weights.to_vec());
        Self { by_item, by_column, weights, discount, item_values, top_levels, top_value }
    }

    fn levels(&self, sequence: &[Item]) -> Vec<f64> {
        let mut levels = vec![0.0; self.weights.len()];
        sequence.iter().for_each(|&item| self.by_item.raise(item, &mut levels));
        levels
    }

    /// Visits the chosen items that may be similar to a column, and returns the work. `is_chosen`
    /// must agree with the `sequence`.
    #[inline(always)]
    fn each_chosen(
        &self,
        column: usize,
        sequence: &[Item],
        is_chosen: impl Fn(Item) -> bool,
        mut visit: impl FnMut(Item, f64),
    ) -> u64 {
        let column = column as Item;
        if self.by_item.is_dense() {
            sequence.iter().for_each(|&item| visit(item, self.by_item.get(item, column)));
            return 3 * sequence.len() as u64;
        }
        self.by_column.each_in_row(column, |item, similarity| {
            if is_chosen(item as Item) {
                visit(item as Item, similarity);
            }
        });
        20 + 2 * self.by_column.row_length(column)
    }

    fn gain_limits(&self, node: &Node, meter: &mut dyn Meter) -> Result<GainLimits, Halt> {
        let gains = if node.sequence.is_empty() {
            node.candidates.iter().map(|&item| self.item_values[item as usize]).collect()
        } else {
            meter.spend(self.cost(node.sequence.len()))?;
            self.gains_over(&self.levels(node.sequence), node.candidates, meter)?
        };
        Ok(GainLimits::falling(gains))
    }

    fn gains_over(
        &self,
        levels: &[f64],
        items: &[Item],
        meter: &mut dyn Meter,
    ) -> Result<Vec<f64>, Halt> {
        let (cost, mut gains) = (self.by_item.row_cost(), Vec::with_capacity(items.len()));
        for &item in items {
            meter.spend(cost)?;
            gains.push(self.by_item.excess(item, levels, &self.weights));
        }
        Ok(gains)
    }
}

impl Objective for FacilityLocation {
    fn shape(&self) -> Shape {
        Shape {
            items: self.item_values.len(),
            width: self.weights.len(),
            repeats: false,
            stages: self.discount.stages(),
            order: if self.ignores_order() { Order::Known } else { Order::Free },
        }
    }

    fn value(&self, sequence: &[Item]) -> Result<f64, Error> {
        if self.ignores_order() {
            return Ok(weighted(&self.levels(sequence), &self.weights));
        }
        let (mut levels, mut total) = (self.levels(&[]), 0.0);
        for (position, &item) in sequence.iter().enumerate() {
            total += self.discount.at(position) * self.by_item.excess(item, &levels, &self.weights);
            self.by_item.raise(item, &mut levels);
        }
        Ok(total)
    }

    fn cost(&self, length: usize) -> u64 {
        60 + length as u64 * self.by_item.row_cost() + 2 * self.weights.len() as u64
    }

    fn ignores_order(&self) -> bool {
        self.discount.is_flat()
    }

    fn present(&self, sequence: &mut [Item], fixed: usize) {
        if self.ignores_order() {
            present_by_gain(self, sequence, fixed);
        }
    }

    fn state(&self, _terms: Terms) -> Result<Box<dyn State + '_>, Error> {
        Ok(match self.ignores_order() {
            true => Box::new(Assignment::new(self)),
            false => Box::new(Staircases::new(self)),
        })
    }

    /// Keeping all gains of a dense matrix up to date is quicker than a queue of single ones.
    fn helped_by(&self, _item: Item) -> Option<&[Item]> {
        (!self.by_item.is_dense() || !self.ignores_order()).then_some(&[])
    }

    fn is_monotone(&self) -> bool {
        true
    }

    fn discount(&self, position: usize) -> f64 {
        self.discount.at(position)
    }

    fn has_bounds(&self) -> bool {
        true
    }

    fn trivial_bound(&self, _k: usize) -> f64 {
        self.top_value * self.discount.at(0)
    }

    fn worths(&self, node: &Node, evaluator: &mut dyn Evaluator) -> Result<Option<Vec<f64>>, Halt> {
        Ok(Some(self.gain_limits(node, evaluator)?.worths(node, &self.discount)))
    }

    fn bound(
        &self,
        node: &Node,
        children: &mut [f64],
        evaluator: &mut dyn Evaluator,
    ) -> Result<(), Halt> {
        let limits = self.gain_limits(node, evaluator)?;
        limits.lower(node, self.shape(), &self.discount, children, evaluator)
    }

    fn root_bound(
        &self,
        root: &Node,
        best: &[Item],
        allowance: u64,
        evaluator: &mut dyn Evaluator,
    ) -> Result<f64, Halt> {
        bound::lagrangian(self, root, None).bound(best, allowance, evaluator)
    }

    fn joint_bound(
        &self,
        root: &Node,
        extra: &[f64],
        best: &[Item],
        allowance: u64,
        evaluator: &mut dyn Evaluator,
    ) -> Result<f64, Halt> {
        match self.ignores_order() {
            true => bound::lagrangian(self, root, Some(extra)).bound(best, allowance, evaluator),
            false => Ok(f64::INFINITY),
        }
    }
}
