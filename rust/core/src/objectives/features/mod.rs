//! A feature-based function (Kirchhoff and Bilmes 2014): over the columns, a weight times a concave
//! function of the chosen rows' total.

mod bound;
mod state;

use state::FeaturesState;

use super::shared::present_by_gain;
use crate::matrix::Matrix;
use crate::objective::prelude::*;

#[derive(Clone, Copy)]
pub enum Concavity {
    Sqrt,
    Log1p,
}

impl Concavity {
    #[inline(always)]
    fn at(self, total: f64) -> f64 {
        match self {
            Self::Sqrt => total.sqrt(),
            Self::Log1p => libm::log1p(total),
        }
    }

    fn slope(self, total: f64) -> f64 {
        match self {
            Self::Sqrt => 0.5 / total.sqrt(),
            Self::Log1p => 1.0 / (1.0 + total),
        }
    }
}

pub fn build(arguments: &Arguments, _: &mut Meter) -> Result<Arc<dyn Objective>> {
    let (weights, discount) = (arguments.floats("weights")?, Discount::read(arguments)?);
    let concavity = if arguments.flag("log1p")? { Concavity::Log1p } else { Concavity::Sqrt };
    let rows = arguments.matrix("features", weights.len())?;
    Ok(Arc::new(Features::new(rows, concavity, weights, discount)))
}

pub struct Features {
    rows: Matrix,
    concavity: Concavity,
    weights: Vec<f64>,
    discount: Discount,
    /// The work of one item's gain.
    gain_cost: u64,
}

/// By column: the total of some rows, and the concave function of it.
struct Columns {
    totals: Vec<f64>,
    levels: Vec<f64>,
}

impl Features {
    /// No entry and no weight is negative.
    pub fn new(rows: Matrix, concavity: Concavity, weights: &[f64], discount: Discount) -> Self {
        let entries: u64 = (0..rows.height() as Item).map(|item| rows.row_length(item)).sum();
        let each = if let Concavity::Sqrt = concavity { 2 } else { 8 };
        let gain_cost = 15 + each * entries / rows.height() as u64;
        Self { rows, concavity, weights: weights.to_vec(), discount, gain_cost }
    }

    fn totals(&self, items: &[Item]) -> Vec<f64> {
        let mut totals = vec![0.0; self.weights.len()];
        items.iter().for_each(|&item| self.rows.add_row(item, 1.0, &mut totals));
        totals
    }

    fn columns(&self, items: &[Item]) -> Columns {
        let totals = self.totals(items);
        let level = |&total: &f64| if total > 0.0 { self.concavity.at(total) } else { 0.0 };
        Columns { levels: totals.iter().map(level).collect(), totals }
    }

    /// What an item would add, before any discount.
    fn gain(&self, item: Item, columns: &Columns) -> f64 {
        let mut gain = 0.0;
        self.rows.each_in_row(item, |column, entry| {
            let level = self.concavity.at(columns.totals[column] + entry);
            gain += self.weights[column] * (level - columns.levels[column]);
        });
        gain
    }

    /// Adds an item's row, and returns its gain.
    fn add(&self, item: Item, columns: &mut Columns) -> f64 {
        let mut gain = 0.0;
        self.rows.each_in_row(item, |column, entry| {
            columns.totals[column] += entry;
            let level = self.concavity.at(columns.totals[column]);
            gain += self.weights[column]
                * (level - std::mem::replace(&mut columns.levels[column], level));
        });
        gain
    }

    fn discounted(&self, sequence: &[Item]) -> f64 {
        let (columns, items) = (&mut self.columns(&[]), sequence.iter().enumerate());
        items.fold(0.0, |total, (at, &item)| total + self.discount.at(at) * self.add(item, columns))
    }
}

impl Objective for Features {
    fn shape(&self) -> Shape {
        let order = if self.discount.is_flat() { Order::Irrelevant } else { Order::Free };
        let (width, stages) = (self.weights.len(), self.discount.stages());
        Shape { width, stages, order, ..Shape::of(self.rows.height()) }
    }

    fn value(&self, sequence: &[Item]) -> Result<f64, Error> {
        if !self.discount.is_flat() {
            return Ok(self.discounted(sequence));
        }
        // Rows are added in one order, so that every order of a set has the same bits.
        let mut items = sequence.to_vec();
        items.sort_unstable();
        let levels = self.columns(&items).levels;
        Ok(levels.iter().zip(&self.weights).fold(0.0, |total, (level, w)| total + level * w))
    }

    fn cost(&self, length: usize) -> u64 {
        let each = if self.discount.is_flat() { self.rows.row_cost() } else { self.gain_cost };
        60 + length as u64 * each + self.gain_cost + self.weights.len() as u64
    }

    fn abilities(&self) -> Abilities<'_> {
        Abilities {
            presentation: self.discount.is_flat().then_some(self),
            diminishing_returns: Some(self),
            ..Abilities::usual(self)
        }
    }
}

impl Incremental for Features {
    fn state(&self, _: StateOptions) -> Result<Option<Box<dyn State + '_>>, Error> {
        Ok(Some(Box::new(FeaturesState::new(self))))
    }
}

impl Presentation for Features {
    fn present(&self, sequence: &mut [Item], fixed: usize) {
        present_by_gain(self, sequence, fixed);
    }
}

impl DiminishingReturns for Features {
    fn is_monotone(&self) -> bool {
        true
    }

    fn discount(&self, position: usize) -> f64 {
        self.discount.at(position)
    }
}
