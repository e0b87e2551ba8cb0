//! How well the chosen items stand for all columns. A column's *level* is its highest similarity to
//! a chosen item, or zero, and the value is the weighted sum of the levels.

mod bound;
pub(crate) mod cosines;
mod discounted;
mod state;

use discounted::Staircases;
use state::Assignment;

use super::shared::present_by_gain;
use crate::matrix::Matrix;
use crate::objective::prelude::*;

pub fn build(arguments: &Arguments, meter: &mut Meter) -> Result<Arc<dyn Objective>> {
    let (weights, discount) = (arguments.floats("weights")?, Discount::read(arguments)?);
    let Some(vectors) = arguments.optional("vectors", Arguments::vectors)? else {
        let similarity = arguments.matrix("similarity", weights.len())?;
        return Ok(Arc::new(FacilityLocation::new(similarity, weights, discount)?));
    };
    // The similarities are cosines. With `neighbours`, each column keeps only that many.
    let neighbours = arguments.optional("neighbours", Arguments::integer)?;
    let by_column = Arc::new(cosines::matrix(&vectors, neighbours, meter)?);
    let by_item =
        if by_column.is_dense() { by_column.clone() } else { by_column.transposed()?.into() };
    Ok(Arc::new(FacilityLocation::of([by_item, by_column], weights, discount)))
}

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
        Ok(Self::of([Arc::new(similarity), by_column], weights, discount))
    }

    fn of([by_item, by_column]: [Arc<Matrix>; 2], weights: &[f64], discount: Discount) -> Self {
        let (zeros, mut top_levels) = (vec![0.0; weights.len()], vec![0.0; weights.len()]);
        // One matrix for both is that of all cosines, and nothing is nearer to a vector than itself.
        let are_cosines = Arc::ptr_eq(&by_item, &by_column);
        let alone = |item| {
            match are_cosines {
                true => top_levels[item as usize] = by_item.get(item, item),
                false => by_item.raise(item, &mut top_levels),
            }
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

    fn gains_over(&self, levels: &[f64], items: &[Item], meter: &mut Meter) -> Result<Vec<f64>> {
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
        let order = if self.discount.is_flat() { Order::Irrelevant } else { Order::Free };
        let (width, stages) = (self.weights.len(), self.discount.stages());
        Shape { width, stages, order, ..Shape::of(self.item_values.len()) }
    }

    fn value(&self, sequence: &[Item]) -> Result<f64, Error> {
        if self.discount.is_flat() {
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

    fn abilities(&self) -> Abilities<'_> {
        let is_flat = self.discount.is_flat();
        // Keeping all gains of a dense matrix up to date is quicker than a queue of single ones.
        let is_lazy = !self.by_item.is_dense() || !is_flat;
        Abilities {
            presentation: is_flat.then_some(self),
            diminishing_returns: is_lazy.then_some(self),
            ..Abilities::usual(self)
        }
    }
}

impl Incremental for FacilityLocation {
    fn state(&self, _options: StateOptions) -> Result<Option<Box<dyn State + '_>>, Error> {
        Ok(Some(match self.discount.is_flat() {
            true => Box::new(Assignment::new(self)),
            false => Box::new(Staircases::new(self)),
        }))
    }
}

impl Presentation for FacilityLocation {
    fn present(&self, sequence: &mut [Item], fixed: usize) {
        present_by_gain(self, sequence, fixed);
    }
}

impl DiminishingReturns for FacilityLocation {
    fn is_monotone(&self) -> bool {
        true
    }

    fn discount(&self, position: usize) -> f64 {
        self.discount.at(position)
    }
}

impl Bounds for FacilityLocation {
    fn trivial_bound(&self, _k: usize) -> f64 {
        self.top_value * self.discount.at(0)
    }

    fn gain_limits(&self, node: &Node, evaluator: &mut dyn Evaluator) -> Result<GainLimits<'_>> {
        let gains = if node.sequence.is_empty() {
            node.candidates.iter().map(|&item| self.item_values[item as usize]).collect()
        } else {
            evaluator.spend(self.cost(node.sequence.len()))?;
            self.gains_over(&self.levels(node.sequence), node.candidates, evaluator)?
        };
        Ok(GainLimits { discount: &self.discount, ..GainLimits::falling(gains) })
    }
}

impl Relaxation for FacilityLocation {
    fn root_bound(&self, root: Root, evaluator: &mut dyn Evaluator) -> Result<f64> {
        bound::lagrangian(self, root).bound(evaluator)
    }

    fn takes_extra(&self) -> bool {
        self.discount.is_flat()
    }
}
